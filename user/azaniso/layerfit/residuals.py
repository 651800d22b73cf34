"""The moveout that is left in each event of a flattened gather, as weighted equations.

It is measured in two parts. Each trace is compared with the mean of its own ring, which cancels whatever is alike at
all azimuths: tuning, stretch, AVO and most of the multiples. The ring means are then compared with each other.
Both comparisons project onto the derivative of a pilot that is stacked over a range of angles. Primaries are flat
and stay in that pilot; multiples and converted waves cross the rings and do not.
"""

from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.noise import coherent_noise, random_noise
from azaniso.layerfit.rings import Rings
from azaniso.layerfit.stacks import Pilot, RingStacks
from azaniso.layerfit.warp import Sensitivity

_AVO_RINGS = 15.0  # what AVO leaves between a ring and its pilot is alike on about this many rings
# The quartic shapes are drawn so that the scatter of thin-bed events is about equal, and independent, in all shapes.
_QUARTIC_ZERO, _QUARTIC_SIZE, _FOUR_PSI_SIZE = 0.75, 2.0, 0.5
_HARMONIC = [0, 1, 0, 1, 2, 3]  # of each azimuthal shape and unknown: the 2psi terms twice, then the 4psi terms


@dataclass(frozen=True)
class Equations:
    """Each event's normal equations for the amounts of a few shapes of moveout, in seconds."""

    normal: Array  # (event, shape, shape)
    moments: Array  # (event, shape): the weighted residual moveout
    design: Array  # (event, shape, cell, unknown): how the moments answer the model


@dataclass(frozen=True)
class Residuals:
    isotropic: Equations
    azimuthal: Equations
    coherence: Array  # (event) up to 1, and 0 for what could be noise


def residual_moveout(stacks: RingStacks, pilot: Pilot, intact: Array, sensitivity: Sensitivity) -> Residuals:
    """`intact` is the (ring, sample) share of the traces that is their own, and not patched from the others."""
    coherence = stacks.coherence(pilot)
    trust = stacks.trust(coherence)
    own_share = stacks.events.sums(intact * pilot.derivative**2) / pilot.derivative_energy
    return Residuals(
        isotropic=_between_rings(stacks, pilot, trust, sensitivity),
        azimuthal=_within_rings(stacks, replace(pilot, gain=pilot.gain * own_share), trust, sensitivity),
        coherence=coherence * (trust > 0),
    )


def _shapes(rings: Rings) -> tuple[Array, Array, Array]:
    """How moveout grows from ring to ring: its quadratic part, its quartic part, and that of the 4psi terms."""
    quadratic = (np.sin(np.radians(rings.ring_angle)) / np.sin(np.radians(rings.ring_angle[-1]))) ** 2
    return quadratic, _QUARTIC_SIZE * quadratic * (quadratic - _QUARTIC_ZERO), _FOUR_PSI_SIZE * quadratic**2


def _design(weights: Array, sensitivity: Sensitivity, second_order: int) -> Array:
    """(event, shape, cell, unknown) from (ring, event, shape, unknown) weights; the first unknowns belong to S."""
    by_ring = weights.transpose(1, 3, 2, 0)
    of_second = by_ring[:, :second_order] @ sensitivity.by_second[:, None]
    of_fourth = by_ring[:, second_order:] @ sensitivity.by_fourth[:, None]
    return np.concatenate([of_second, of_fourth], axis=1).transpose(0, 2, 3, 1)


def _coverage(stacks: RingStacks) -> Array:
    """(ring, event, harmonic, harmonic) sums of products over the live traces, about each ring's own mean."""
    rings = stacks.rings
    terms = stacks.live[..., None] * rings.harmonics[:, None]
    totals = rings.sums(terms)
    products = rings.sums(terms[..., None] * rings.harmonics[:, None, None])
    return products - totals[..., :, None] * totals[..., None, :] / np.maximum(stacks.fold, 1)[..., None, None]


def _within_rings(stacks: RingStacks, pilot: Pilot, trust: Array, sensitivity: Sensitivity) -> Equations:
    rings = stacks.rings
    sums = stacks.events.sums
    coverage = _coverage(stacks)
    waves = rings.harmonic_sums(stacks.differences)
    # A trace that is late by a small shift differs from the mean by minus the shift times the derivative.
    lateness = -sums(waves * pilot.derivative[:, None])

    # Nothing but moveout shifts an isolated reflection, so its shift is not noise.
    shift = lateness / pilot.derivative_energy[:, None] * stacks.events.is_isolated
    unexplained = waves + stacks.events.spread(shift) * pilot.derivative[:, None]
    noise = random_noise(stacks, pilot, rings.sums(sums(stacks.differences**2)), np.maximum(stacks.fold - 1, 0))
    covariance = noise[..., None, None] * np.eye(4) + coverage @ coherent_noise(stacks, unexplained, coverage, noise)
    precision = np.linalg.inv(covariance) * trust[:, None, None]

    moments = (precision @ lateness.transpose(0, 2, 1)[..., None])[..., 0] * pilot.gain[..., None]
    normal = precision @ coverage * (pilot.gain**2 * pilot.derivative_energy)[..., None, None]

    shapes = np.repeat(np.stack(_shapes(rings), axis=1), 2, axis=1)  # a cosine and a sine of each
    weighted = normal[..., _HARMONIC, :][..., _HARMONIC] * shapes[:, None, :, None]
    return Equations(
        normal=np.einsum("resu,ru->esu", weighted, shapes),
        moments=np.einsum("res,rs->es", moments[..., _HARMONIC], shapes),
        design=_design(weighted, sensitivity, second_order=2),
    )


def _between_rings(stacks: RingStacks, pilot: Pilot, trust: Array, sensitivity: Sensitivity) -> Equations:
    sums = stacks.events.sums
    present = (stacks.fold > 0).astype(float)
    differences = stacks.means - pilot.trace
    energy = sums(differences**2) - sums(differences * pilot.trace) ** 2 / pilot.energy
    precision = present * trust / (_AVO_RINGS * random_noise(stacks, pilot, energy * present, present))
    lateness = -sums(differences * pilot.derivative)

    # The pilot moves with the rings that make it, so only the moveout relative to theirs is seen.
    shares = pilot.nearness * stacks.fold.T[:, None, :]
    relative = np.eye(len(present)) - shares / np.maximum(shares.sum(axis=2, keepdims=True), 1e-30)
    shapes = relative @ np.stack(_shapes(stacks.rings)[:2], axis=1)
    weighted = shapes * (precision * pilot.gain**2 * pilot.derivative_energy).T[..., None]
    by_ring = np.einsum("ers,erk->kes", weighted, relative)
    return Equations(
        normal=np.einsum("ers,eru->esu", weighted, shapes),
        moments=np.einsum("ers,re->es", shapes, precision * pilot.gain * lateness),
        design=_design(np.stack([by_ring, by_ring], axis=-1), sensitivity, second_order=1),
    )
