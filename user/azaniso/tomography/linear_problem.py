"""The linear least-squares problem of one Gauss-Newton step, and how well it resolves the unknowns."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from azaniso.data.axis import Array
from azaniso.execution.machine import thread_map
from azaniso.tomography.equations import Jacobian
from azaniso.tomography.unknowns import Unknowns

NO_EVENT = -1

_PART_COUNT = 4  # of the matrix; it is fixed, so that sums do not depend on the number of cores
# Conjugate gradients stop at this relative residual, or after this many iterations. More buy a better step, which
# the next linearisation would partly replace.
_TOLERANCE = 1e-4
_STEP_ITERATIONS = 120
# Resolution is only estimated, from few draws that are solved less well. Each variance is then averaged with its
# neighbours in x and y, which takes the place of more draws.
_DRAWS = 8
_DRAW_ITERATIONS = _STEP_ITERATIONS // 2
_VARIANCE_SMOOTHING = (3, 3, 1, 1)  # along y, x, depth and parameter


class _Part(NamedTuple):
    """Some rows of the matrix, for one thread."""

    rows: slice
    matrix: Any


class LinearProblem:
    """The operator A from white unknowns to weighted residuals.

    A reflector is free to move, so whatever a shift in the depth of each event would explain is taken out of its rows.

    Parameters
    ----------
    jacobian : Jacobian
        The derivatives of the times.
    scale : array
        One over the error of each row.
    event : array
        The number of each row's event, or NO_EVENT.
    unknowns : Unknowns
        Their prior.
    """

    def __init__(self, jacobian: Jacobian, scale: Array, event: Array, unknowns: Unknowns) -> None:
        self._scale = scale[:, None]
        self._unknowns = unknowns
        edges = np.linspace(0, len(scale), _PART_COUNT + 1).astype(int)
        self._parts = [_Part(slice(first, end), jacobian.by_unknowns[first:end]) for first, end in pairwise(edges)]
        # Each column of `_shifts` is what a shift of one event does to the rows, scaled to unit length.
        shift = np.where(event != NO_EVENT, scale * jacobian.by_facet_depth, 0)
        column = np.maximum(event, 0)
        length = np.sqrt(np.maximum(np.bincount(column, shift**2), 1e-300))
        self._shifts = sparse.csr_array((shift / length[column], (np.arange(len(event)), column)))

    def _without_shifts(self, rows: Array) -> Array:
        return rows - self._shifts @ (self._shifts.T @ rows)

    def _forward(self, white: Array) -> Array:
        """A times (unknown, column) numbers."""
        update = self._unknowns.coloured(white).astype(np.float32)
        times = np.concatenate(thread_map(lambda part: part.matrix @ update, self._parts))
        return self._without_shifts(self._scale * times)

    def _adjoint(self, rows: Array) -> Array:
        """The transpose of A times (row, column) numbers."""
        times = (self._scale * self._without_shifts(rows)).astype(np.float32)
        updates = thread_map(lambda part: part.matrix.T @ times[part.rows], self._parts)
        return self._unknowns.coloured_adjoint(np.sum(updates, axis=0, dtype=float))

    def solve(self, rows: Array, start: Array, iterations: int = _STEP_ITERATIONS) -> Array:
        """The (unknown, column) u that minimises |A (u - start) - rows|² + |u|², by conjugate gradients."""

        def normal_matrix_times(flat: Array) -> Array:
            return self._adjoint(self._forward(flat.reshape(start.shape))).ravel() + flat

        operator = LinearOperator((start.size, start.size), normal_matrix_times, dtype=float)
        right_side = (self._adjoint(rows) - start).ravel()
        step, _ = cg(operator, right_side, rtol=_TOLERANCE, maxiter=iterations)
        return start + step.reshape(start.shape)

    def resolved(self) -> Array:
        """One less the posterior variance over the prior variance, as a (y, x, depth, parameter) array.

        Models are drawn from the prior, with a fixed seed. Their data get noise and are inverted, and what that misses
        is a draw from the posterior.
        """
        random = np.random.default_rng(0)
        models = random.standard_normal((self._unknowns.size, _DRAWS))
        noise = random.standard_normal((len(self._scale), _DRAWS)) * (self._scale > 0)
        missed = models - self.solve(self._forward(models) + noise, np.zeros_like(models), _DRAW_ITERATIONS)
        return np.clip(1 - self._variance(missed) / self._variance(models), 0, 1)

    def _variance(self, white_draws: Array) -> Array:
        from scipy.ndimage import uniform_filter

        variance = np.mean(self._unknowns.coloured(white_draws) ** 2, axis=1)
        return uniform_filter(variance.reshape(self._unknowns.shape), _VARIANCE_SMOOTHING)
