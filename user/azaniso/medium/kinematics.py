"""Intercept times and image depths in flat layers.

An event images where the background's intercept time equals the true one: tau_bg(p, psi; z) = tau(p, psi).
"""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium import _ladder, _slowness
from azaniso.medium._two_point import fill_rays, fill_reflection_times
from azaniso.medium.layers import Layers


def _dense(*arrays: Array) -> list[Array]:
    """One memory layout for every call, so that each kernel is compiled once."""
    return [np.require(array, np.float64, ["C", "W"]) for array in arrays]


def intercept_times(layers: Layers, px: Array, py: Array) -> Array:
    """Two-way tau through all layers, for (location, pick) slownesses."""
    tau = np.empty(px.shape)
    _slowness.fill_intercepts(*_dense(layers.thickness, layers.stiffness, px, py, tau))
    return tau


def pick_slowness(background: Layers, depth: Array, guide: Array, angle: Array, azimuth: Array) -> Array:
    """px, py, tau and d tau / d depth, stacked, for (location, pick) depths at angles in degrees.

    A pick is taken to lie in the background layer that holds its `guide` depth.
    """
    out = np.empty((4, *depth.shape))
    _slowness.fill_pick_slowness(*_dense(background.thickness, background.stiffness, depth, guide, angle, azimuth, out))
    return out


def image_depths(earth: Layers, background: Layers, location: int, angle: Array, azimuth: Array) -> tuple[Array, Array]:
    """The (trace, horizon) depth of each layer's base, NaN past the critical angle, and d tau / d depth there."""
    depth, rate = np.zeros((2, len(angle), earth.thickness.shape[1]))
    media = (part[location] for layers in (earth, background) for part in (layers.thickness, layers.stiffness))
    _ladder.fill_image_depths(*_dense(*media, angle, azimuth, depth, rate))
    return depth, rate


def reflection_times(earth: Layers, location: Array, x: Array, y: Array) -> Array:
    """Exact (trace, horizon) two-way times at offset vectors, each trace over the layers at its `location`."""
    times = np.empty((len(x), earth.thickness.shape[1]))
    fill_reflection_times(np.array(location, dtype=np.int64), *_dense(earth.thickness, earth.stiffness, x, y, times))
    return times


def rays_through(layers: Layers, x: Array, y: Array) -> Array:
    """Time, px and py, stacked, of the reflection from the base of all layers at (location, trace) offsets."""
    out = np.empty((3, *x.shape))
    fill_rays(*_dense(layers.thickness, layers.stiffness, x, y, out))
    return out
