"""The kernels of the velocity picker: a smooth path through semblance, and the peak at each time.

Positions are counted in nodes of the scan's grid, from 0, and may be fractional.
"""

import math
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

_FAINTEST = 1e-6  # semblance whose logarithm still says something of a peak's shape
_SEMBLANCE_CEILING = 1.02  # stands for 1 in the likelihood, which so stays finite on noise-free data
_LEAST_WEIGHT = 1e-12  # keeps the smoothing solvable where nothing has weight


class Peaks(NamedTuple):
    """The peak of semblance at each time. All are (time,) arrays."""

    velocity: Array  # in nodes
    eta: Array  # in nodes
    semblance: Array
    velocity_variance: Array  # in nodes squared; infinite where there is no peak inside the scanned range
    eta_variance: Array  # in nodes squared


class _Top(NamedTuple):
    """The top of a peak along one axis."""

    position: float
    height: float
    curvature: float  # minus the second derivative; 0 if it is no peak


class _Ridge(NamedTuple):
    """At one time, the `_Top` over velocity for each trial eta. All are (eta,) arrays."""

    position: Array
    height: Array
    curvature: Array


class _RidgeFit(NamedTuple):
    """Where along a ridge the pick lies."""

    eta: float  # in nodes
    eta_variance: float
    slope: float  # nodes of velocity for each node of eta


@kernel
def best_path(gain: Array, log_velocity: Array, rise: float, fall: float, path: Array) -> None:
    """Fill the (time,) `path` with the velocity nodes that collect the most of a (time, velocity) `gain`.

    Each unit by which log velocity goes up costs `rise`, and each by which it goes down `fall`. This is dynamic
    programming: `total[k]` is the most that any path can have collected on reaching node k.
    """
    count, trials = gain.shape
    total = np.zeros(trials)
    came_from = np.empty((count, trials), np.int32)
    for i in range(count):
        for k in range(trials):
            came_from[i, k] = k
        # The price is linear, so one sweep up and one down find the best move of any length.
        for k in range(1, trials):
            from_below = total[k - 1] - rise * (log_velocity[k] - log_velocity[k - 1])
            if from_below > total[k]:
                total[k] = from_below
                came_from[i, k] = came_from[i, k - 1]
        for k in range(trials - 2, -1, -1):
            from_above = total[k + 1] - fall * (log_velocity[k + 1] - log_velocity[k])
            if from_above > total[k]:
                total[k] = from_above
                came_from[i, k] = came_from[i, k + 1]
        for k in range(trials):
            total[k] += gain[i, k]
    path[count - 1] = np.argmax(total)
    for i in range(count - 1, 0, -1):
        path[i - 1] = came_from[i, path[i]]


@kernel
def _parabola_top(left: float, middle: float, right: float) -> _Top:
    """The top of the parabola through values at nodes -1, 0 and 1. If the middle one is no peak, it stays as it is."""
    curvature = 2 * middle - left - right
    if not (curvature > 0 and middle >= left and middle >= right):
        return _Top(0.0, np.float64(middle), 0.0)
    shift = (right - left) / (2 * curvature)
    return _Top(shift, middle + curvature * shift * shift / 2, curvature)


@kernel
def _climb(semblance: Array, k: int) -> _Top:
    """The peak of a (velocity,) row of semblance that is reached by climbing from node k. A Gaussian is fitted to it."""
    last = len(semblance) - 1
    while 0 < k < last and max(semblance[k - 1], semblance[k + 1]) > semblance[k]:
        k += 1 if semblance[k + 1] > semblance[k - 1] else -1
    if k == 0 or k == last or min(semblance[k - 1], semblance[k + 1]) <= _FAINTEST:
        return _Top(float(k), np.float64(semblance[k]), 0.0)
    in_logs = _parabola_top(math.log(semblance[k - 1]), math.log(semblance[k]), math.log(semblance[k + 1]))
    height = math.exp(in_logs.height)
    return _Top(k + in_logs.position, min(height, 1.0), in_logs.curvature * height)


@kernel
def _follow_ridge(semblance: Array, time: int, first_eta: int, first_velocity: int, ridge: _Ridge) -> None:
    """Fill `ridge` at one time of the (eta, velocity, time) semblance, going both ways in eta from a node near it."""
    positions, heights, curvatures = ridge
    for direction in (1, -1):
        e = first_eta
        k = first_velocity
        while 0 <= e < len(positions):
            top = _climb(semblance[e, :, time], k)
            positions[e] = top.position
            heights[e] = top.height
            curvatures[e] = top.curvature
            k = round(top.position)
            e += direction


@kernel
def _fit_along_ridge(ridge: _Ridge, best: int, sharpness: float, etas: Array, eta_price: float) -> _RidgeFit:
    """The top of the log-likelihood along a ridge of at least three nodes, within one node of the `best`.

    There the log-likelihood is `sharpness` times the semblance, less eta_price eta². A least-squares parabola over
    five nodes, or three near an end, rides out the ripple that the velocity grid leaves on the ridge.
    """
    positions, heights, _ = ridge
    trials = len(etas)
    reach = 2 if 2 <= best < trials - 2 else 1
    centre = min(max(best, 1), trials - 2)

    # Over the nodes m, the polynomials m and m² - mean(m²) are orthogonal. These are their sums of squares.
    linear_norm = 10 if reach == 2 else 2
    quadratic_norm = 14.0 if reach == 2 else 2 / 3
    mean_square = reach * (reach + 1) / 3
    linear = 0.0
    quadratic = 0.0
    drift = 0.0
    for m in range(-reach, reach + 1):
        likelihood = sharpness * heights[centre + m] - eta_price * etas[centre + m] ** 2
        linear += m * likelihood
        drift += m * positions[centre + m]
        quadratic += (m * m - mean_square) * likelihood
    gradient = linear / linear_norm
    curvature = -2 * quadratic / quadratic_norm

    eta = float(best)
    if curvature > 0:
        lowest = max(best - 1.0, 0.0)
        highest = min(best + 1.0, trials - 1.0)
        eta = min(max(centre + gradient / curvature, lowest), highest)
    least_curvature = 12 / trials**2  # one over the variance of an eta that may be anywhere in the scan
    return _RidgeFit(eta, 1 / max(curvature, least_curvature), drift / linear_norm)


@kernel
def fill_peaks(
    semblance: Array, eta_path: Array, velocity_path: Array, etas: Array, eta_price: Array, dof: float, peaks: Peaks
) -> None:
    """Find the peak at each time of an (eta, velocity, time) semblance, from the (time,) nodes of a path near it.

    Velocity trades against eta along a ridge. The pick is the point of that ridge with the greatest log-likelihood,

        -dof / 2 ln(1 - semblance) - eta_price eta²,

    and its variances come from the curvature there. `eta_price` is (time,), and `etas` are the trial values.
    """
    trials = len(etas)
    ridge = _Ridge(np.empty(trials), np.empty(trials), np.empty(trials))
    positions, heights, curvatures = ridge
    likelihood = np.empty(trials)
    for i in range(len(velocity_path)):
        _follow_ridge(semblance, i, eta_path[i], velocity_path[i], ridge)
        for e in range(trials):
            likelihood[e] = -dof / 2 * math.log(_SEMBLANCE_CEILING - heights[e]) - eta_price[i] * etas[e] ** 2
        best = int(np.argmax(likelihood))
        sharpness = dof / (2 * (_SEMBLANCE_CEILING - heights[best]))  # d log-likelihood / d semblance

        fit = _RidgeFit(float(best), 0.0, 0.0)
        if trials >= 3:
            fit = _fit_along_ridge(ridge, best, sharpness, etas, eta_price[i])
        velocity_variance = math.inf
        if curvatures[best] > 0:
            at_fixed_eta = 1 / (sharpness * curvatures[best])
            velocity_variance = at_fixed_eta + fit.slope * fit.slope * fit.eta_variance

        peaks.velocity[i] = positions[best] + fit.slope * (fit.eta - best)
        peaks.eta[i] = fit.eta
        peaks.semblance[i] = heights[best]
        peaks.velocity_variance[i] = velocity_variance
        peaks.eta_variance[i] = fit.eta_variance


@kernel
def smooth_through(values: Array, weight: Array, stiffness: float) -> None:
    """Replace (time,) `values` by the curve c that minimises sum(weight (c - values)²) + stiffness sum(diff(c)²).

    It follows the values that have weight, and runs straight between them. The equations are tridiagonal, and are
    solved by elimination downward and substitution upward.
    """
    count = len(values)
    coupling = np.empty(count)  # c[i] = partial[i] + coupling[i] c[i + 1]
    partial = np.empty(count)
    for i in range(count):
        neighbours = (i > 0) + (i < count - 1)
        pivot = weight[i] + stiffness * neighbours + _LEAST_WEIGHT
        right_side = (weight[i] + _LEAST_WEIGHT) * values[i]
        if i > 0:
            pivot -= stiffness * coupling[i - 1]
            right_side += stiffness * partial[i - 1]
        coupling[i] = stiffness / pivot
        partial[i] = right_side / pivot
    values[count - 1] = partial[count - 1]
    for i in range(count - 2, -1, -1):
        values[i] = partial[i] + coupling[i] * values[i + 1]
