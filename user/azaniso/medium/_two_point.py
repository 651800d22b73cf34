"""Kernels for two-point ray tracing through flat layers: the reflection time from a source to a receiver.

A ray keeps its horizontal slowness p. It emerges at the offset -d tau / d p, where tau is its intercept time, so the
time at the offset x is the maximum of tau(p) + p · x. Times are in seconds, and lengths are in the layers' unit.
"""

import math

from azaniso.data.axis import Array
from azaniso.medium._slowness import slowness_slopes
from azaniso.numerics.jit import kernel

# The rows that `fill_rays` fills.
RAY_TIME = 0
RAY_PX = 1
RAY_PY = 2
RAY_ROWS = 3

# The finite-difference step, as a share of the vertical slowness. Near the root of the machine precision, the errors
# of truncation and of rounding are alike.
_DIFFERENCE_STEP = 1e-8
# The search ends when the next step promises less than this share of the time, which is close to its rounding error.
_TIME_TOLERANCE = 1e-13
# These two limits only end a search that makes no progress. Sixty halvings leave nothing of a double-precision step.
_MOST_STEPS = 200
_MOST_HALVINGS = 60


@kernel
def _ray(thickness: Array, stiffness: Array, layers: int, px: float, py: float) -> tuple[float, float, float]:
    """The intercept time and the offset (x, y) of the ray that reflects below the first `layers` layers.

    `thickness` is (layer,) and `stiffness` is (layer, 11).
    """
    tau = 0.0
    x = 0.0
    y = 0.0
    for k in range(layers):
        if thickness[k] > 0:
            q, q_by_px, q_by_py = slowness_slopes(stiffness[k], px, py)
            tau += 2 * thickness[k] * q
            x -= 2 * thickness[k] * q_by_px
            y -= 2 * thickness[k] * q_by_py
    return tau, x, y


@kernel
def _reflection(thickness: Array, stiffness: Array, layers: int, x: float, y: float) -> tuple[float, float, float]:
    """The time and the slowness (px, py) of the reflection below the first `layers` layers, at the offset (x, y).

    Newton's method, with backtracking, climbs from the vertical ray to the maximum of tau + p · x. `thickness` is
    (layer,) and `stiffness` is (layer, 11).
    """
    px = 0.0
    py = 0.0
    tau, ray_x, ray_y = _ray(thickness, stiffness, layers, px, py)
    time = tau
    if not tau > 0:
        return math.nan, 0.0, 0.0
    nudge = _DIFFERENCE_STEP * tau / thickness[:layers].sum()

    for _ in range(_MOST_STEPS):
        # The symmetric matrix d offset / d p is found by nudges toward the vertical, so that none passes the critical
        # slowness.
        nudge_x = -math.copysign(nudge, px)
        nudge_y = -math.copysign(nudge, py)
        _, x1, y1 = _ray(thickness, stiffness, layers, px + nudge_x, py)
        _, x2, y2 = _ray(thickness, stiffness, layers, px, py + nudge_y)
        xx = (x1 - ray_x) / nudge_x
        yy = (y2 - ray_y) / nudge_y
        xy = ((y1 - ray_y) / nudge_x + (x2 - ray_x) / nudge_y) / 2
        if not (xx > 0 and xx * yy > xy * xy):
            # The slowness surface is not convex here, so follow the gradient.
            xx = abs(xx) + abs(yy)
            yy = xx
            xy = 0.0

        miss_x = x - ray_x
        miss_y = y - ray_y
        determinant = xx * yy - xy * xy
        step_x = (yy * miss_x - xy * miss_y) / determinant
        step_y = (xx * miss_y - xy * miss_x) / determinant
        if not step_x * miss_x + step_y * miss_y > _TIME_TOLERANCE * time:
            break

        # Halve the step until the time does not fall. Past the critical slowness tau is NaN, which fails the test too.
        for _ in range(_MOST_HALVINGS):
            tau, new_x, new_y = _ray(thickness, stiffness, layers, px + step_x, py + step_y)
            if tau + (px + step_x) * x + (py + step_y) * y >= time:
                break
            step_x /= 2
            step_y /= 2
        else:
            break
        px += step_x
        py += step_y
        ray_x = new_x
        ray_y = new_y
        time = tau + px * x + py * y
    return time, px, py


@kernel
def fill_reflection_times(
    location: Array, thickness: Array, stiffness: Array, x: Array, y: Array, times: Array
) -> None:
    """Fill `times` (trace, layer) with the two-way time of the reflection from the base of each layer.

    `thickness` is (location, layer) and `stiffness` is (location, layer, 11). Each trace has the offset (`x`, `y`) and
    the index of its `location`; these three are (trace,).
    """
    for j in range(len(x)):
        i = location[j]
        for k in range(thickness.shape[1]):
            time, _, _ = _reflection(thickness[i], stiffness[i], k + 1, x[j], y[j])
            times[j, k] = time


@kernel
def fill_rays(thickness: Array, stiffness: Array, x: Array, y: Array, out: Array) -> None:
    """Fill `out` (RAY_ROWS, location, trace) with the time and slowness of the reflection below all the layers.

    `thickness` is (location, layer), `stiffness` is (location, layer, 11), and the offsets `x` and `y` are
    (location, trace).
    """
    layers = thickness.shape[1]
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            time, px, py = _reflection(thickness[i], stiffness[i], layers, x[i, j], y[i, j])
            out[RAY_TIME, i, j] = time
            out[RAY_PX, i, j] = px
            out[RAY_PY, i, j] = py
