"""The moveout that is left in each event of a flattened gather, as weighted equations.

It is measured in two parts. Each trace is compared with the mean of its own ring, which cancels whatever is alike at
all azimuths: tuning, stretch, AVO and most of the multiples. The ring means are then compared with each other.
Both comparisons project onto the derivative of a pilot that is stacked over a range of angles. Primaries are flat
and stay in that pilot; multiples and converted waves cross the rings and do not.

An event's moveout is described by the amounts of a few *shapes*, each a curve over the rings times a harmonic of
azimuth. There are as many shapes as a cell has unknowns: two isotropic ones, and six azimuthal ones.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.noise import coherent_noise, random_noise
from azaniso.layerfit.rings import COS_2PSI, COS_4PSI, HARMONIC_COUNT, SIN_2PSI, SIN_4PSI, Rings
from azaniso.layerfit.stacks import Pilot, RingStacks
from azaniso.layerfit.warp import Sensitivity

_AVO_RINGS = 15.0  # What AVO leaves between a ring and its pilot is alike on about this many rings.
# The quartic shapes are drawn so that the scatter of thin-bed events is about equal, and independent, in all shapes.
_QUARTIC_ZERO = 0.75  # The quartic curve changes sign where the quadratic one has this value.
_QUARTIC_SIZE = 2.0
_FOUR_PSI_SIZE = 0.5
# The harmonic of each azimuthal shape, and of each azimuthal unknown: S's 2psi pair, then E's 2psi and 4psi pairs.
_HARMONIC = [COS_2PSI, SIN_2PSI, COS_2PSI, SIN_2PSI, COS_4PSI, SIN_4PSI]


@dataclass(frozen=True)
class Equations:
    """Each event's normal equations for the amounts of a few shapes of moveout, in seconds."""

    normal: Array  # (event, shape, shape)
    moments: Array  # (event, shape): the weighted residual moveout
    design: Array  # (event, shape, cell, unknown): the derivatives of the moments by the model


@dataclass(frozen=True)
class Residuals:
    isotropic: Equations
    azimuthal: Equations
    coherence: Array  # (event) up to 1, and 0 for what could be noise


class _Curves(NamedTuple):
    """How moveout grows from ring to ring, in each kind of shape."""

    quadratic: Array
    quartic: Array
    four_psi: Array


def residual_moveout(stacks: RingStacks, pilot: Pilot, intact: Array, sensitivity: Sensitivity) -> Residuals:
    """Measure both parts. `intact` is the (ring, sample) share of the traces that was not patched from the others."""
    coherence = stacks.coherence(pilot)
    trust = stacks.trust(coherence)
    # A patch is the mean of its ring, so it shows no moveout with azimuth.
    intact_share = stacks.events.sums(intact * pilot.derivative**2) / pilot.derivative_energy
    intact_pilot = replace(pilot, gain=pilot.gain * intact_share)
    return Residuals(
        isotropic=_between_rings(stacks, pilot, trust, sensitivity),
        azimuthal=_within_rings(stacks, intact_pilot, trust, sensitivity),
        coherence=coherence * (trust > 0),
    )


def _curves(rings: Rings) -> _Curves:
    sine = np.sin(np.radians(rings.ring_angle))
    quadratic = (sine / sine[-1]) ** 2
    return _Curves(
        quadratic=quadratic,
        quartic=_QUARTIC_SIZE * quadratic * (quadratic - _QUARTIC_ZERO),
        four_psi=_FOUR_PSI_SIZE * quadratic**2,
    )


def _design(weights: Array, sensitivity: Sensitivity, unknowns_of_s: int) -> Array:
    """The (event, shape, cell, unknown) design, from (ring, event, shape, unknown) weights on each ring's shift.

    The first `unknowns_of_s` unknowns are terms of S, and the rest are terms of E.
    """
    by_ring = weights.transpose(1, 3, 2, 0)  # (event, unknown, shape, ring)
    of_second = by_ring[:, :unknowns_of_s] @ sensitivity.by_second[:, None]
    of_fourth = by_ring[:, unknowns_of_s:] @ sensitivity.by_fourth[:, None]
    return np.moveaxis(np.concatenate([of_second, of_fourth], axis=1), 1, -1)


def _coverage(stacks: RingStacks) -> Array:
    """The (ring, event, harmonic, harmonic) sums of products over the live traces, about each ring's own mean."""
    rings = stacks.rings
    terms = stacks.live[..., None] * rings.harmonics[:, None]  # (trace, event, harmonic)
    totals = rings.sums(terms)
    products = rings.sums(terms[..., None] * rings.harmonics[:, None, None])
    of_means = totals[..., :, None] * totals[..., None, :] / np.maximum(stacks.fold, 1)[..., None, None]
    return products - of_means


def _harmonic_precision(stacks: RingStacks, pilot: Pilot, waves: Array, lateness: Array, coverage: Array) -> Array:
    """The (ring, event, harmonic, harmonic) inverse covariance of the random and the coherent noise together."""
    events = stacks.events
    residual_energy = stacks.rings.sums(events.sums(stacks.differences**2))
    independent_traces = np.maximum(stacks.fold - 1, 0)  # One is spent on the ring's mean.
    noise = random_noise(stacks, pilot, residual_energy, independent_traces)

    # Nothing but moveout shifts an isolated reflection, so its shift is not noise.
    shift = lateness / pilot.derivative_energy[:, None] * events.is_isolated
    unexplained = waves + events.spread(shift) * pilot.derivative[:, None]
    coherent = coherent_noise(stacks, unexplained, coverage, noise)
    return np.linalg.inv(noise[..., None, None] * np.eye(HARMONIC_COUNT) + coverage @ coherent)


def _within_rings(stacks: RingStacks, pilot: Pilot, trust: Array, sensitivity: Sensitivity) -> Equations:
    """The azimuthal equations, from the differences between the traces and the means of their rings."""
    coverage = _coverage(stacks)
    waves = stacks.rings.harmonic_sums(stacks.differences)  # (ring, harmonic, sample)
    # A trace that is late by a small shift differs from the mean by minus the shift times the derivative.
    lateness = -stacks.events.sums(waves * pilot.derivative[:, None])  # (ring, harmonic, event)
    precision = _harmonic_precision(stacks, pilot, waves, lateness, coverage) * trust[:, None, None]

    # The normal equations of each (ring, event) for the shift in each harmonic.
    lateness_columns = lateness.swapaxes(1, 2)[..., None]
    ring_moments = (precision @ lateness_columns)[..., 0] * pilot.gain[..., None]
    ring_normal = precision @ coverage * (pilot.gain**2 * pilot.derivative_energy)[..., None, None]

    # The rings are summed, each weighted by the shapes' curves. Every curve has a cosine and a sine.
    shapes = np.repeat(np.stack(_curves(stacks.rings), axis=1), 2, axis=1)  # (ring, shape)
    shape_normal = ring_normal[..., _HARMONIC, :][..., _HARMONIC]
    weighted = shape_normal * shapes[:, None, :, None]
    return Equations(
        normal=np.einsum("resu,ru->esu", weighted, shapes),
        moments=np.einsum("res,rs->es", ring_moments[..., _HARMONIC], shapes),
        design=_design(weighted, sensitivity, unknowns_of_s=2),
    )


def _between_rings(stacks: RingStacks, pilot: Pilot, trust: Array, sensitivity: Sensitivity) -> Equations:
    """The isotropic equations, from the differences between the means of the rings and their pilots."""
    differences = stacks.means - pilot.trace
    lateness = -stacks.events.sums(differences * pilot.derivative)  # (ring, event)
    is_present = (stacks.fold > 0).astype(float)
    residual_energy = stacks.energy_beyond_avo(differences, pilot)
    noise = random_noise(stacks, pilot, residual_energy * is_present, is_present)
    precision = is_present * trust / (_AVO_RINGS * noise)

    # The pilot moves with the rings that make it, so only the moveout relative to theirs is seen.
    in_pilot = pilot.nearness * stacks.fold.T[:, None, :]  # (event, ring, other ring)
    pilot_shares = in_pilot / np.maximum(in_pilot.sum(axis=2, keepdims=True), 1e-30)
    relative = np.eye(len(is_present)) - pilot_shares
    curves = _curves(stacks.rings)
    shapes = relative @ np.stack([curves.quadratic, curves.quartic], axis=1)  # (event, ring, shape)

    information = precision * pilot.gain**2 * pilot.derivative_energy
    weighted = shapes * information.T[..., None]
    on_ring_shifts = np.einsum("ers,erk->kes", weighted, relative)
    for_both_unknowns = np.stack([on_ring_shifts, on_ring_shifts], axis=-1)
    return Equations(
        normal=np.einsum("ers,eru->esu", weighted, shapes),
        moments=np.einsum("ers,re->es", shapes, precision * pilot.gain * lateness),
        design=_design(for_both_unknowns, sensitivity, unknowns_of_s=1),
    )
