"""The forward Dix integrals with their derivatives, and the conjugate-gradient solver of each step.

    t0 V² = integral of v²        t0 V⁴ (1 + 8 eta_eff) = integral of v⁴ (1 + 8 eta)

A model holds, for each layer, the logarithms of `controls` velocities, and then each layer's eta. The velocity in a
layer is the Bernstein polynomial of its controls or, if `exponential`, the exponential of that of their logarithms.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

_NODES = 0.5 + 0.5 * math.sqrt(0.6) * np.array([-1.0, 0.0, 1.0])  # Gauss-Legendre on [0, 1]
_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18


@kernel
def velocity_at(logs: Array, speeds: Array, exponential: bool, s: float, slopes: Array) -> float:
    """At a fraction s of the way down a layer; `slopes` gets the derivatives of its logarithm."""
    if len(logs) == 1:
        slopes[0] = 1.0
    elif len(logs) == 2:
        slopes[0], slopes[1] = 1 - s, s
    else:
        slopes[0], slopes[1], slopes[2] = (1 - s) ** 2, 2 * s * (1 - s), s * s
    total = 0.0
    for c in range(len(logs)):
        total += slopes[c] * (logs[c] if exponential else speeds[c])
    if exponential:
        return math.exp(total)
    for c in range(len(logs)):
        slopes[c] *= speeds[c] / total
    return total


@kernel
def _add_layer(
    model: Array,
    speeds: Array,
    k: int,
    controls: int,
    exponential: bool,
    dt: float,
    part: float,
    slopes: Array,
    sums: Array,
) -> None:
    """Add the top `part` of layer k to the two integrals, in the last column of `sums`, and to their derivatives."""
    first, at_eta = k * controls, len(model) // (controls + 1) * controls + k
    logs, own = model[first : first + controls], speeds[first : first + controls]
    for node in range(3):
        square = velocity_at(logs, own, exponential, part * _NODES[node], slopes) ** 2
        second = _WEIGHTS[node] * part * dt * square
        fourth = second * square * (1 + 8 * model[at_eta])
        sums[0, -1] += second
        sums[1, -1] += fourth
        sums[1, at_eta] += 8 * second * square
        for c in range(controls):
            sums[0, first + c] += 2 * second * slopes[c]
            sums[1, first + c] += 4 * fourth * slopes[c]


@kernel
def fill_effective(
    models: Array, bases: Array, t0: Array, controls: int, exponential: bool, values: Array, jacobian: Array
) -> None:
    """ln V and eta, (location, 2, pick), at times that rise; the last layer continues. NaN times give zeros."""
    size, layers = models.shape[1], bases.shape[1]
    above, sums, slopes = np.empty((2, size + 1)), np.empty((2, size + 1)), np.empty(3)
    for i in range(len(models)):
        model, speeds = models[i], np.exp(models[i])
        above[:], k, top = 0.0, 0, 0.0
        for j in range(t0.shape[1]):
            values[i, :, j], jacobian[i, :, j] = 0.0, 0.0
            if not t0[i, j] > 0:
                continue
            while k < layers - 1 and t0[i, j] > bases[i, k]:
                _add_layer(model, speeds, k, controls, exponential, bases[i, k] - top, 1.0, slopes, above)
                top, k = bases[i, k], k + 1
            for m in range(size + 1):
                sums[0, m], sums[1, m] = above[0, m], above[1, m]
            dt = max(bases[i, k] - top, (t0[i, j] - top) / 1.2, 1e-9)
            _add_layer(model, speeds, k, controls, exponential, dt, (t0[i, j] - top) / dt, slopes, sums)
            second, fourth = sums[0, size], sums[1, size]
            values[i, 0, j], values[i, 1, j] = math.log(second / t0[i, j]) / 2, (fourth * t0[i, j] / second**2 - 1) / 8
            for m in range(size):
                jacobian[i, 0, j, m] = sums[0, m] / (2 * second)
                jacobian[i, 1, j, m] = t0[i, j] * (sums[1, m] - 2 * fourth * sums[0, m] / second) / (8 * second**2)


@kernel
def _conjugate_gradients(normal: Array, right: Array, free: Array, x: Array, work: Array) -> None:
    """Solve for the free entries of x, from where it stands, with the diagonal as preconditioner."""
    residual, direction, product, size = work[0], work[1], work[2], len(x)
    before = first = 0.0
    for a in range(size):
        residual[a], direction[a] = right[a], 0.0
        for b in range(size):
            residual[a] -= normal[a, b] * x[b]
    for iteration in range(20 * size):
        energy = 0.0
        for a in range(size):
            energy += free[a] * residual[a] ** 2 / normal[a, a]
        first = max(first, energy)
        if energy <= 1e-18 * first or energy < 1e-12:
            return
        for a in range(size):
            direction[a] = free[a] * residual[a] / normal[a, a] + (energy / before if iteration else 0.0) * direction[a]
        curvature = 0.0
        for a in range(size):
            total = 0.0
            for b in range(size):
                total += normal[a, b] * direction[b]
            product[a], curvature = total, curvature + total * direction[a]
        for a in range(size):
            x[a] += energy / curvature * direction[a]
            residual[a] -= energy / curvature * product[a]
        before = energy


@kernel
def solve_within(normal: Array, right: Array, low: Array, high: Array, models: Array) -> None:
    """The least-squares model of each location between bounds: entries that pass one are held there in turn."""
    work, free = np.empty((3, models.shape[1])), np.empty(models.shape[1])
    for i in range(len(models)):
        for a in range(len(free)):
            free[a] = 1.0 if low[a] < high[a] else 0.0
            models[i, a] = min(max(models[i, a], low[a]), high[a])
        while True:
            _conjugate_gradients(normal[i], right[i], free, models[i], work)
            worst, most = -1, 0.0
            for a in range(len(free)):
                beyond = max(low[a] - models[i, a], models[i, a] - high[a])
                if beyond > most:
                    worst, most = a, beyond
            if worst < 0:
                break
            models[i, worst], free[worst] = min(max(models[i, worst], low[worst]), high[worst]), 0.0
