"""The traces of an angle gather, grouped into rings of nearly one reflection angle."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import require
from azaniso.medium import harmonics

# The harmonics of azimuth within a ring are those of `harmonics.basis` but the mean.
HARMONIC_COUNT = harmonics.FOURTH_TERMS - 1
COS_2PSI, SIN_2PSI, COS_4PSI, SIN_4PSI = range(HARMONIC_COUNT)

_RING_DEGREES = 1.9  # Tuning and stretch hardly change over two degrees.
_FEWEST_IN_RING = 3  # as many as an ellipse has unknowns
_FEWEST_RINGS = 3  # as many as an event's time, its quadratic and its quartic moveout need
_MOST_AZIMUTHS = 72  # Moveout is as good as linear over 2.5 degrees of azimuth.
_AZIMUTH_DIGITS = 3  # Azimuths that agree to so many decimals of a degree are one.
_ANGLE_ROUNDING = 1e-4  # degrees: a trace at the largest angle is kept, however that was rounded


@dataclass(frozen=True)
class AzimuthNodes:
    """The azimuths, in degrees, at which moveout is computed, and where each trace lies between two of them."""

    values: Array  # (node)
    before: Array  # (trace) the nodes on either side
    after: Array
    share: Array  # (trace) of the node after


@dataclass(frozen=True)
class Rings:
    """Arrays are over the traces in use, in order of angle, unless they say otherwise."""

    order: Array  # the number of each trace in its gather
    angle: Array  # degrees
    azimuth: Array
    ring: Array  # the one that it belongs to
    starts: Array  # (ring) its first trace
    ring_angle: Array  # (ring) degrees
    harmonics: Array  # (trace, harmonic)

    def sums(self, values: Array) -> Array:
        """The (ring, ...) sums of (trace, ...) values."""
        return np.stack([values[span].sum(axis=0) for span in self._spans])

    def harmonic_sums(self, traces: Array) -> Array:
        """The (ring, harmonic, sample) sums of (trace, sample) values times each harmonic."""
        return np.stack([self.harmonics[span].T.astype(traces.dtype) @ traces[span] for span in self._spans])

    def nearness(self, degrees: float) -> Array:
        """The (ring, ring) Gaussian weights of that width, or wider where the rings are far apart."""
        width = max(degrees, self._usual_spacing)
        apart = (self.ring_angle[:, None] - self.ring_angle) / width
        return np.exp(-0.5 * apart**2)

    @cached_property
    def _spans(self) -> list[slice]:
        bounds = [*self.starts, len(self.ring)]
        return [slice(first, end) for first, end in itertools.pairwise(bounds)]

    @cached_property
    def _usual_spacing(self) -> float:
        return float(np.median(np.diff(self.ring_angle)))


def _distinct(azimuth: Array) -> tuple[Array, Array]:
    """The distinct azimuths, and which of them each given one is. By reciprocity, opposite azimuths are one."""
    rounded = np.round(azimuth % 180, _AZIMUTH_DIGITS) % 180
    return np.unique(rounded, return_inverse=True)


def azimuth_nodes(azimuth: Array) -> AzimuthNodes:
    """The traces' own azimuths where these are few, or else an even set."""
    values, index = _distinct(azimuth)
    if len(values) <= _MOST_AZIMUTHS:
        return AzimuthNodes(values, before=index, after=index, share=np.zeros(len(index)))
    step = 180 / _MOST_AZIMUTHS
    whole, share = np.divmod(azimuth % 180 / step, 1)
    before = whole.astype(int) % _MOST_AZIMUTHS
    after = (before + 1) % _MOST_AZIMUTHS
    return AzimuthNodes(step * np.arange(_MOST_AZIMUTHS), before, after, share)


def _ring_starts(angle: Array) -> Array:
    """The first trace of each ring, for rising angles. The last ring takes in what is too few for another."""
    starts = []
    start = 0
    while start + _FEWEST_IN_RING <= len(angle):
        starts.append(start)
        wide_enough = int(np.searchsorted(angle, angle[start] + _RING_DEGREES))
        start = max(wide_enough, start + _FEWEST_IN_RING)
    return np.array(starts, dtype=int)


def rings_of(angle: Array, azimuth: Array, max_angle: float) -> Rings:
    """The rings of the traces up to `max_angle` degrees."""
    order = np.argsort(angle, kind="stable")
    order = order[angle[order] <= max_angle + _ANGLE_ROUNDING]
    angle = angle[order]
    azimuth = azimuth[order]
    starts = _ring_starts(angle)

    azimuths_in_use, _ = _distinct(azimuth[angle > 0])
    require(
        len(azimuths_in_use) >= _FEWEST_IN_RING or not len(angle),
        f"the gathers have {len(azimuths_in_use)} azimuth(s) modulo 180 degrees, and an ellipse needs three",
    )
    require(
        len(starts) >= _FEWEST_RINGS,
        f"the gathers have fewer than {_FEWEST_RINGS} angles that are 2 degrees apart, up to {max_angle:g} degrees; "
        "give wider angles, and check that they are in degrees",
    )
    sizes = np.diff(starts, append=len(angle))
    return Rings(
        order=order,
        angle=angle,
        azimuth=azimuth,
        ring=np.repeat(np.arange(len(starts)), sizes),
        starts=starts,
        ring_angle=np.add.reduceat(angle, starts) / sizes,
        harmonics=harmonics.basis(azimuth)[:, harmonics.MEAN + 1 :],
    )
