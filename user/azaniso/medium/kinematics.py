"""Intercept times, image depths and reflection times of P-waves in flat layers.

A plane wave keeps its horizontal slowness p, of azimuth psi, in every layer, so its intercept time tau is the sum of
2 h q over the layers. A migration images an event at the depth z where the background's intercept time equals the true
one: tau_bg(p, psi; z) = tau(p, psi). The functions here allocate for the kernels that compute these.
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import _ladder, _slowness, _two_point
from azaniso.medium.layers import Layers


def _dense(array: Array) -> Array:
    """An array in the one type and memory layout of all calls, so that each kernel is compiled only once."""
    return np.require(array, np.float64, ["C", "W"])


def _media(layers: Layers, location: int | slice = slice(None)) -> tuple[Array, Array]:
    """The thickness and the stiffness as the kernels take them, at all locations or at one."""
    return _dense(layers.thickness[location]), _dense(layers.stiffness[location])


def intercept_times(layers: Layers, px: Array, py: Array) -> Array:
    """The two-way intercept time through all the layers, for (location, pick) slownesses."""
    tau = np.empty(px.shape)
    _slowness.fill_intercepts(*_media(layers), _dense(px), _dense(py), tau)
    return tau


def pick_slowness(background: Layers, depth: Array, guide: Array, angle: Array, azimuth: Array) -> Array:
    """The slowness and intercept time of (location, pick) depths, picked at angles and azimuths in degrees.

    The result unpacks into px, py, tau and d tau / d depth, each (location, pick). A pick is taken to lie in the
    background layer that holds its `guide` depth.
    """
    out = np.empty((_slowness.PICK_ROWS, *depth.shape))
    _slowness.fill_pick_slowness(*_media(background), _dense(depth), _dense(guide), _dense(angle), _dense(azimuth), out)
    return out


def image_depths(earth: Layers, background: Layers, location: int, angle: Array, azimuth: Array) -> tuple[Array, Array]:
    """The depth at which the background images the base of each layer of the earth, and d tau / d depth there.

    Both are (trace, horizon), for traces at `angle` and `azimuth` in degrees. The depth is NaN past the critical angle.
    """
    shape = (len(angle), earth.thickness.shape[1])
    depth = np.zeros(shape)
    rate = np.zeros(shape)
    true_ladder = _ladder.ladder_of(*_media(earth, location))
    background_ladder = _ladder.ladder_of(*_media(background, location))
    _ladder.fill_image_depths(true_ladder, background_ladder, _dense(angle), _dense(azimuth), depth, rate)
    return depth, rate


def reflection_times(earth: Layers, location: Array, x: Array, y: Array) -> Array:
    """Exact (trace, horizon) two-way times at the offsets (x, y), each trace over the layers at its `location`."""
    location = np.array(location, dtype=np.int64)
    times = np.empty((len(x), earth.thickness.shape[1]))
    _two_point.fill_reflection_times(location, *_media(earth), _dense(x), _dense(y), times)
    return times


def rays_through(layers: Layers, x: Array, y: Array) -> Array:
    """The reflection from the base of all the layers, at the (location, trace) offsets (x, y).

    The result unpacks into the two-way time, px and py, each (location, trace).
    """
    out = np.empty((_two_point.RAY_ROWS, *x.shape))
    _two_point.fill_rays(*_media(layers), _dense(x), _dense(y), out)
    return out
