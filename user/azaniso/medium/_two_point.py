"""Reflection times between a source and a receiver, through flat layers."""

import math

from azaniso.data.axis import Array
from azaniso.medium._slowness import slowness_slopes
from azaniso.numerics.jit import kernel


@kernel
def _ray(h: Array, c: Array, layers: int, px: float, py: float) -> tuple[float, float, float]:
    """The intercept time and the offset vector, which is minus its gradient."""
    tau = x = y = 0.0
    for k in range(layers):
        if h[k] > 0:
            q, by_x, by_y = slowness_slopes(c[k], px, py)
            tau, x, y = tau + 2 * h[k] * q, x - 2 * h[k] * by_x, y - 2 * h[k] * by_y
    return tau, x, y


@kernel
def _reflection(h: Array, c: Array, layers: int, x: float, y: float) -> tuple[float, float, float]:
    """Time and slowness. The time is the maximum of tau + p . x, found by Newton's method with backtracking."""
    px = py = 0.0
    tau, ray_x, ray_y = _ray(h, c, layers, px, py)
    time = tau
    if not tau > 0:
        return math.nan, 0.0, 0.0
    step = 1e-8 * tau / h[:layers].sum()
    for _ in range(200):
        # Steps toward the vertical, so that none passes the critical slowness.
        step_x, step_y = -math.copysign(step, px), -math.copysign(step, py)
        _, x1, y1 = _ray(h, c, layers, px + step_x, py)
        _, x2, y2 = _ray(h, c, layers, px, py + step_y)
        xx, yy, xy = (x1 - ray_x) / step_x, (y2 - ray_y) / step_y, ((y1 - ray_y) / step_x + (x2 - ray_x) / step_y) / 2
        if not (xx > 0 and xx * yy > xy * xy):  # the slowness surface is not convex here
            xx, yy, xy = abs(xx) + abs(yy), abs(xx) + abs(yy), 0.0
        dx = (yy * (x - ray_x) - xy * (y - ray_y)) / (xx * yy - xy * xy)
        dy = (xx * (y - ray_y) - xy * (x - ray_x)) / (xx * yy - xy * xy)
        if not dx * (x - ray_x) + dy * (y - ray_y) > 1e-13 * time:
            break
        for _ in range(60):
            tau, new_x, new_y = _ray(h, c, layers, px + dx, py + dy)
            if tau + (px + dx) * x + (py + dy) * y >= time:
                break
            dx, dy = dx / 2, dy / 2
        else:
            break
        px, py, ray_x, ray_y = px + dx, py + dy, new_x, new_y
        time = tau + px * x + py * y
    return time, px, py


@kernel
def fill_reflection_times(location: Array, h: Array, c: Array, x: Array, y: Array, times: Array) -> None:
    for j in range(len(x)):
        for k in range(h.shape[1]):
            times[j, k] = _reflection(h[location[j]], c[location[j]], k + 1, x[j], y[j])[0]


@kernel
def fill_rays(h: Array, c: Array, x: Array, y: Array, out: Array) -> None:
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            out[0, i, j], out[1, i, j], out[2, i, j] = _reflection(h[i], c[i], h.shape[1], x[i, j], y[i, j])
