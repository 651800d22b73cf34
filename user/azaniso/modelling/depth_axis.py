"""The depth axis of modelled angle gathers, where the user gives none or only a part of one.

Each block of a survey reports its `Extent`, and one axis is then chosen to hold them all. A wavelength here is that of
the migrated image, vp0 / (2 frequency).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.open_axis import OpenAxis
from azaniso.medium.layers import Layers
from azaniso.modelling.recording import round_step

# In the slowest layer of the background. More samples draw the wavelet better, and make the gathers larger.
_SAMPLES_PER_WAVELENGTH = 12
# The axis reaches this many times the deepest event's depth at normal incidence, for events that curve downward.
_ROOM_FOR_MOVEOUT = 1.15
# It then goes on for this many of the longest wavelengths, to hold that event's wavelet.
_ROOM_FOR_WAVELET = 2


@dataclass(frozen=True)
class Extent:
    """The greatest depth at which some gathers image their last base, and the range of their background's vp0."""

    deepest: float
    slowest: float
    fastest: float


def mean_velocity(layers: Layers, t0: Array) -> Array:
    """The average vp0 at each location, from the surface down to the (location,) two-way times `t0`."""
    return layers.average(layers.vp0, np.zeros_like(t0), t0)


def extent_of(earth: Layers, background: Layers) -> Extent:
    """The extent of the gathers of an earth that is migrated with a background."""
    t0 = earth.interval_times.sum(axis=1)
    image_depth = mean_velocity(background, t0) * t0 / 2
    return Extent(
        deepest=float(np.nanmax(image_depth)),
        slowest=float(background.vp0.min()),
        fastest=float(background.vp0.max()),
    )


def depth_axis(extents: Sequence[Extent], frequency: float, given: OpenAxis) -> Axis:
    """An axis that holds all the extents, and keeps whatever of it is `given`."""
    shortest_wavelength = min(extent.slowest for extent in extents) / (2 * frequency)
    longest_wavelength = max(extent.fastest for extent in extents) / (2 * frequency)
    deepest = max(extent.deepest for extent in extents)
    bottom = _ROOM_FOR_MOVEOUT * deepest + _ROOM_FOR_WAVELET * longest_wavelength

    step = given.d or round_step(shortest_wavelength / _SAMPLES_PER_WAVELENGTH)
    first = given.o or 0.0
    count = given.n or max(int((bottom - first) / step) + 1, 1)
    return Axis(count, first, step)
