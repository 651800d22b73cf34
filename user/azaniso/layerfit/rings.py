"""The traces of an angle gather, grouped into rings of nearly one reflection angle."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.medium import harmonics

_RING_DEGREES = 1.9  # tuning and stretch hardly change over two degrees
_FEWEST_IN_RING = 3  # as many as an ellipse has unknowns
_FEWEST_RINGS = 3
_MOST_AZIMUTHS = 72  # moveout is as good as linear over 2.5 degrees of azimuth


@dataclass(frozen=True)
class AzimuthNodes:
    """The azimuths, in degrees, at which moveout is computed, and where each trace lies between two of them."""

    values: Array
    before: Array
    after: Array
    share: Array  # of the node after


@dataclass(frozen=True)
class Rings:
    """Arrays are over the traces in use, in order of angle, unless they say otherwise."""

    order: Array  # the number of each trace in its gather
    angle: Array  # degrees
    azimuth: Array
    ring: Array
    starts: Array  # (ring) its first trace
    ring_angle: Array  # (ring) degrees
    harmonics: Array  # (trace, 4): cos 2psi, sin 2psi, cos 4psi, sin 4psi

    def sums(self, values: Array) -> Array:
        """(ring, ...) sums of (trace, ...) values."""
        return np.stack([values[span].sum(axis=0) for span in self._spans])

    def harmonic_sums(self, traces: Array) -> Array:
        """(ring, harmonic, sample) sums of (trace, sample) values times each harmonic."""
        return np.stack([self.harmonics[span].T.astype(traces.dtype) @ traces[span] for span in self._spans])

    @cached_property
    def _spans(self) -> list[slice]:
        return [slice(first, end) for first, end in itertools.pairwise([*self.starts, len(self.ring)])]

    @cached_property
    def _step(self) -> float:
        return float(np.median(np.diff(self.ring_angle)))

    def nearness(self, degrees: float) -> Array:
        """(ring, ring) Gaussian weights of that width, or wider where the rings are far apart."""
        width = max(degrees, self._step)
        return np.exp(-0.5 * ((self.ring_angle[:, None] - self.ring_angle) / width) ** 2)


def _distinct(azimuth: Array) -> tuple[Array, Array]:
    """By reciprocity, opposite azimuths are one."""
    return np.unique(np.round(azimuth % 180, 3) % 180, return_inverse=True)


def azimuth_nodes(azimuth: Array) -> AzimuthNodes:
    """The traces' own azimuths where these are few, or else an even set."""
    values, index = _distinct(azimuth)
    if len(values) <= _MOST_AZIMUTHS:
        return AzimuthNodes(values, index, index, np.zeros(len(index)))
    step = 180 / _MOST_AZIMUTHS
    whole, share = np.divmod(azimuth % 180 / step, 1)
    before = whole.astype(int) % _MOST_AZIMUTHS
    return AzimuthNodes(step * np.arange(_MOST_AZIMUTHS), before, (before + 1) % _MOST_AZIMUTHS, share)


def rings_of(angle: Array, azimuth: Array, max_angle: float) -> Rings:
    """Of the traces up to `max_angle` degrees."""
    order = np.argsort(angle, kind="stable")
    order = order[angle[order] <= max_angle + 1e-4]
    angle = angle[order]
    azimuth = azimuth[order]
    starts = [0]
    while starts[-1] < len(angle):
        wide_enough = int(np.searchsorted(angle, angle[starts[-1]] + _RING_DEGREES))
        starts.append(max(wide_enough, starts[-1] + _FEWEST_IN_RING))
    first = np.array([start for start in starts if start + _FEWEST_IN_RING <= len(angle)], dtype=int)
    count = len(_distinct(azimuth[angle > 0])[0])
    require(
        count >= _FEWEST_IN_RING or not len(angle),
        f"the gathers have {count} azimuth(s) modulo 180 degrees, and an ellipse needs three",
    )
    require(
        len(first) >= _FEWEST_RINGS,
        f"the gathers have fewer than {_FEWEST_RINGS} angles that are 2 degrees apart, up to {max_angle:g} degrees; "
        "give wider angles, and check that they are in degrees",
    )
    sizes = np.diff(first, append=len(angle))
    return Rings(
        order=order,
        angle=angle,
        azimuth=azimuth,
        ring=np.repeat(np.arange(len(first)), sizes),
        starts=first,
        ring_angle=np.add.reduceat(angle, first) / sizes,
        harmonics=harmonics.basis(azimuth)[:, 1:],
    )
