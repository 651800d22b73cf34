"""Rays by Runge-Kutta steps in depth. `earth` is the grid's nodes and frame, and the levels that end the steps.

A ray is x, y, px, py, pz and t. One that turns back or comes within 3 degrees of the horizontal is lost, and is NaN.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._christoffel import half_change, p_wave
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.rays._blend import BY_X, BY_Y, BY_Z, sample

Ray = tuple[float, float, float, float, float, float]
Medium = tuple[Array, Array, Array]
_STEEPEST = 20.0


@kernel
def _rates(c: Array, ray: Ray, sign: float) -> tuple[Ray, float]:
    """Its derivatives by depth, and the change in pz that puts it on the slowness surface."""
    value, (u, v, w), strain = p_wave(c, ray[2], ray[3], ray[4])
    rate = 1 / w if sign * w > 0 and u * u + v * v < _STEEPEST**2 * w * w else math.nan
    return (
        u * rate,
        v * rate,
        -half_change(c, BY_X, value, strain) * rate,
        -half_change(c, BY_Y, value, strain) * rate,
        -half_change(c, BY_Z, value, strain) * rate,
        value * rate,
    ), (1 - value) * rate / 2


@inline_kernel
def _moved(ray: Ray, rates: Ray, h: float) -> Ray:
    return (
        ray[0] + h * rates[0],
        ray[1] + h * rates[1],
        ray[2] + h * rates[2],
        ray[3] + h * rates[3],
        ray[4] + h * rates[4],
        ray[5] + h * rates[5],
    )


@kernel
def step(nodes: Array, frame: Array, ray: Ray, z: float, h: float, c: Array) -> Ray:
    sign = 1.0 if h > 0 else -1.0
    sample(nodes, frame, ray[0], ray[1], z, c)
    for _ in range(4):
        rates, mend = _rates(c, ray, sign)
        ray = (ray[0], ray[1], ray[2], ray[3], ray[4] + mend, ray[5])
        if not abs(mend) > 1e-5 * abs(ray[4]):
            break
    total = _moved(ray, rates, h / 6)
    for part, weight in ((0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
        trial = _moved(ray, rates, part * h)
        sample(nodes, frame, trial[0], trial[1], z + part * h, c)
        rates = _rates(c, trial, sign)[0]
        total = _moved(total, rates, weight * h)
    return total


@kernel
def trace(earth: Medium, ray: Ray, z: float, end: float, c: Array, path: Array) -> tuple[Ray, int]:
    """The ray at depth `end`. A `path` with room gets the ray and z at each level; the count of those comes too."""
    nodes, frame, levels = earth
    down, count = end > z, 0
    k = np.searchsorted(levels, z, side="right") if down else np.searchsorted(levels, z) - 1
    while True:
        if count < len(path):
            for entry in range(6):
                path[count, entry] = ray[entry]
            path[count, 6] = z
            count += 1
        if z == end or not ray[5] >= 0:
            return ray, count
        to = (min(levels[k], end) if down else max(levels[k], end)) if 0 <= k < len(levels) else end
        ray, z, k = step(nodes, frame, ray, z, to - z, c), to, k + 1 if down else k - 1
