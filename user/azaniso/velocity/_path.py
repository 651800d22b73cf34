"""A smooth path through semblance, and the peak of each time slice between the grid's nodes."""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel


@kernel
def best_path(gain: Array, log_velocity: Array, rise: float, fall: float, path: Array) -> None:
    """The (time, velocity) path of most gain, less a price for each unit that log velocity rises or falls."""
    count, trials = gain.shape
    total, came_from = np.zeros(trials), np.empty((count, trials), np.int32)
    for i in range(count):
        for k in range(trials):
            came_from[i, k] = k
        for k in range(1, trials):
            moved = total[k - 1] - rise * (log_velocity[k] - log_velocity[k - 1])
            if moved > total[k]:
                total[k], came_from[i, k] = moved, came_from[i, k - 1]
        for k in range(trials - 2, -1, -1):
            moved = total[k + 1] - fall * (log_velocity[k + 1] - log_velocity[k])
            if moved > total[k]:
                total[k], came_from[i, k] = moved, came_from[i, k + 1]
        for k in range(trials):
            total[k] += gain[i, k]
    path[count - 1] = np.argmax(total)
    for i in range(count - 1, 0, -1):
        path[i - 1] = came_from[i, path[i]]


@kernel
def _vertex(left: float, middle: float, right: float) -> tuple[float, float, float]:
    """Offset, height and curvature of the parabola's top; a node that is no peak stays as it is."""
    bend = 2 * middle - left - right
    if not (bend > 0 and middle >= left and middle >= right):
        return 0.0, middle, 0.0
    offset = (right - left) / (2 * bend)
    return offset, middle + bend * offset * offset / 2, bend


@kernel
def _ridge_point(row: Array, k: int) -> tuple[float, float, float]:
    """Climb from node k to a peak over velocity: its position, semblance and curvature."""
    while 0 < k < len(row) - 1 and max(row[k - 1], row[k + 1]) > row[k]:
        k += 1 if row[k + 1] > row[k - 1] else -1
    if k == 0 or k == len(row) - 1 or min(row[k - 1], row[k + 1]) <= 1e-6:
        return float(k), float(row[k]), 0.0
    offset, height, bend = _vertex(math.log(row[k - 1]), math.log(row[k]), math.log(row[k + 1]))
    return k + offset, min(math.exp(height), 1.0), bend * math.exp(height)


@kernel
def refine(semblance: Array, start: Array, path: Array, etas: Array, eta_price: Array, dof: float, out: Array) -> None:
    """For each time, out holds the velocity and eta as fractional nodes, the semblance, and the two variances.

    The ridge along which velocity trades against eta is followed from the node `start`, and the pick is where the
    log-likelihood, -dof / 2 ln(1 - semblance), less eta_price eta², is greatest.
    """
    trials = len(etas)
    where, height, bend, merit = np.empty(trials), np.empty(trials), np.empty(trials), np.empty(trials)
    for i in range(len(path)):
        for direction in (1, -1):
            e, k = start[i], path[i]
            while 0 <= e < trials:
                where[e], height[e], bend[e] = _ridge_point(semblance[e, :, i], k)
                e, k = e + direction, round(where[e])
        for e in range(trials):
            merit[e] = -dof / 2 * math.log(1.02 - height[e]) - eta_price[i] * etas[e] ** 2
        best = int(np.argmax(merit))
        sharpness = dof / (2 * (1.02 - height[best]))
        position, velocity, slope, eta_variance = float(best), where[best], 0.0, 0.0
        if trials >= 3:
            # A least-squares parabola over five nodes rides out the ripple that the velocity grid leaves on the ridge.
            reach = 2 if 2 <= best < trials - 2 else 1
            centre = min(max(best, 1), trials - 2)
            first = second = drift = 0.0
            for m in range(-reach, reach + 1):
                value = sharpness * height[centre + m] - eta_price[i] * etas[centre + m] ** 2
                first, drift = first + m * value, drift + m * where[centre + m]
                second += (m * m - reach * (reach + 1) / 3) * value
            first, slope, curvature = (
                first / (8 * reach - 6),
                drift / (8 * reach - 6),
                -2 * second / (14.0 if reach == 2 else 2 / 3),
            )
            if curvature > 0:
                position = min(max(centre + first / curvature, max(best - 1.0, 0.0)), min(best + 1.0, trials - 1.0))
            velocity = where[best] + slope * (position - best)
            eta_variance = 1 / max(curvature, 12 / trials**2)
        velocity_variance = 1 / (sharpness * bend[best]) + slope * slope * eta_variance if bend[best] > 0 else math.inf
        out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = (
            velocity,
            position,
            height[best],
            velocity_variance,
            eta_variance,
        )


@kernel
def smooth_through(values: Array, weight: Array, stiffness: float) -> None:
    """Weighted least squares with a price on slope: it follows firm values and runs straight between them."""
    count = len(values)
    ratio, carried = np.empty(count), np.empty(count)
    for i in range(count):
        pivot = weight[i] + stiffness * ((i > 0) + (i < count - 1)) + 1e-12 - (stiffness * ratio[i - 1] if i else 0.0)
        ratio[i] = stiffness / pivot
        carried[i] = ((weight[i] + 1e-12) * values[i] + (stiffness * carried[i - 1] if i else 0.0)) / pivot
    for i in range(count - 1, -1, -1):
        values[i] = carried[i] + (ratio[i] * values[i + 1] if i < count - 1 else 0.0)
