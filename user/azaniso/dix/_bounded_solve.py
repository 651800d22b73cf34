"""Kernels that solve each location's normal equations by conjugate gradients, with bounds on the unknowns."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel

_RESIDUAL, _DIRECTION, _PRODUCT = range(3)  # the rows of the working space
_WORK_ROWS = 3
# In exact arithmetic one iteration for each unknown would do. With rounding, poorly conditioned equations need more.
_ITERATIONS_PER_UNKNOWN = 20
# The iterations end when the squared, preconditioned residual is below this share of its greatest, or below this size.
_RELATIVE_TOLERANCE = 1e-18
_ABSOLUTE_TOLERANCE = 1e-12


@kernel
def _conjugate_gradients(normal: Array, right: Array, free: Array, x: Array, work: Array) -> None:
    """Solve normal x = right for the free entries of x, from where it stands, with the diagonal as preconditioner.

    `normal` is (entry, entry). `right`, `x` and `free` are (entry,), and `free` is 1 or 0. `work` is (3, entry).
    """
    residual = work[_RESIDUAL]
    direction = work[_DIRECTION]
    product = work[_PRODUCT]
    size = len(x)
    for a in range(size):
        direction[a] = 0.0
        residual[a] = right[a]
        for b in range(size):
            residual[a] -= normal[a, b] * x[b]

    previous_energy = 0.0
    greatest_energy = 0.0
    for iteration in range(_ITERATIONS_PER_UNKNOWN * size):
        energy = 0.0
        for a in range(size):
            energy += free[a] * residual[a] ** 2 / normal[a, a]
        greatest_energy = max(greatest_energy, energy)
        if energy <= _RELATIVE_TOLERANCE * greatest_energy or energy < _ABSOLUTE_TOLERANCE:
            return

        carried = energy / previous_energy if iteration else 0.0
        for a in range(size):
            direction[a] = free[a] * residual[a] / normal[a, a] + carried * direction[a]
        curvature = 0.0
        for a in range(size):
            total = 0.0
            for b in range(size):
                total += normal[a, b] * direction[b]
            product[a] = total
            curvature += total * direction[a]
        length = energy / curvature
        for a in range(size):
            x[a] += length * direction[a]
            residual[a] -= length * product[a]
        previous_energy = energy


@kernel
def solve_within(normal: Array, right: Array, low: Array, high: Array, models: Array) -> None:
    """Overwrite the (location, entry) `models` with the solutions that lie between the (entry,) bounds.

    `normal` is (location, entry, entry) and `right` is (location, entry). The entry that lies furthest beyond a bound
    is held at that bound, and the rest are solved for again, until all are within theirs.
    """
    size = models.shape[1]
    work = np.empty((_WORK_ROWS, size))
    free = np.empty(size)
    for i in range(len(models)):
        for a in range(size):
            free[a] = 1.0 if low[a] < high[a] else 0.0
            models[i, a] = min(max(models[i, a], low[a]), high[a])
        while True:
            _conjugate_gradients(normal[i], right[i], free, models[i], work)
            worst = -1
            furthest = 0.0
            for a in range(size):
                beyond = max(low[a] - models[i, a], models[i, a] - high[a])
                if beyond > furthest:
                    worst = a
                    furthest = beyond
            if worst < 0:
                break
            models[i, worst] = min(max(models[i, worst], low[worst]), high[worst])
            free[worst] = 0.0
