"""The depth axis of modelled angle gathers, where the user gives none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Axis
from azaniso.medium.layers import Layers
from azaniso.modelling.recording import round_step

_SAMPLES_PER_WAVELENGTH = 12
_ROOM_FOR_MOVEOUT = 1.15  # times the deepest event's depth at normal incidence
_ROOM_FOR_WAVELET = 2  # wavelengths


@dataclass(frozen=True)
class Extent:
    """Of some gathers: the depth at which the last base images, and the range of the background's vp0."""

    deepest: float
    slowest: float
    fastest: float
    unit: str


def extent_of(earth: Layers, background: Layers, unit: str) -> Extent:
    t0 = earth.interval_times.sum(axis=1)
    deepest = np.nanmax(background.average(background.vp0, np.zeros_like(t0), t0) * t0 / 2)
    return Extent(float(deepest), float(background.vp0.min()), float(background.vp0.max()), unit)


def depth_axis(
    extents: Sequence[Extent], frequency: float, n: int | None = None, o: float = 0.0, d: float | None = None
) -> Axis:
    """An axis that holds all the extents, with whichever of `n`, `o` and `d` are given."""
    shortest = min(extent.slowest for extent in extents) / (2 * frequency)
    longest = max(extent.fastest for extent in extents) / (2 * frequency)
    base = _ROOM_FOR_MOVEOUT * max(extent.deepest for extent in extents) + _ROOM_FOR_WAVELET * longest
    d = d or round_step(shortest / _SAMPLES_PER_WAVELENGTH)
    return Axis(n or max(int((base - o) / d) + 1, 1), o, d, "Depth", extents[0].unit)
