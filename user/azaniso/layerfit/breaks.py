"""Where the medium changes: the boundaries between blocks that the measurements justify."""

from collections.abc import Callable, Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.regression import Measurements, Prior

# In log evidence. There are some fifty places to choose from, and neighbouring events do not err independently.
BREAK_PRICE = 10.0

# From (trial, block) first cells to the score of each trial. Higher is better.
Score = Callable[[Array], Array]


class Evidence:
    """Scores of some measurements under any division of the cells into blocks.

    The design of a block is the sum of those of its cells. With running sums over the cells, the normal equations of
    any blocks are therefore a few differences. The unknowns are scaled to a prior of unit variance.
    """

    def __init__(self, data: Measurements, prior: Prior) -> None:
        measurement_count, self._cell_count, self._unknown_count = data.design.shape
        error = np.sqrt(data.variance)
        prior_root = np.linalg.cholesky(prior(1, None)[0])
        scaled = data.design @ prior_root / error[:, None, None]
        running = np.zeros((measurement_count, self._cell_count + 1, self._unknown_count))
        running[:, 1:] = np.cumsum(scaled, axis=1)
        self._moments = np.einsum("m,mcu->cu", data.value / error, running)  # (edge, unknown)
        self._normal = np.tensordot(running, running, (0, 0)).transpose(0, 2, 1, 3)  # (edge, edge, unknown, unknown)

    def _equations(self, starts: Array) -> tuple[Array, Array]:
        """The (trial, n, n) normal matrices and the (trial, n, 1) right-hand sides, for all n unknowns of the blocks."""
        trial_count, block_count = starts.shape
        size = block_count * self._unknown_count
        edges = np.column_stack([starts, np.full(trial_count, self._cell_count)])
        at_edges = self._normal[edges[:, :, None], edges[:, None, :]]
        of_blocks = np.diff(np.diff(at_edges, axis=1), axis=2)  # (trial, block, block, unknown, unknown)
        normal = of_blocks.swapaxes(2, 3).reshape(-1, size, size)
        normal += np.eye(size)
        moments = np.diff(self._moments[edges], axis=1).reshape(-1, size, 1)
        return normal, moments

    def bayesian(self, starts: Array) -> Array:
        """The log probability of the measurements, but for a constant."""
        normal, moments = self._equations(starts)
        explained = (moments * np.linalg.solve(normal, moments)).sum(axis=(1, 2))
        _, log_determinant = np.linalg.slogdet(normal)
        return (explained - log_determinant) / 2

    def akaike(self, starts: Array) -> Array:
        """The log likelihood less the number of fitted unknowns, which asks less of a boundary than `bayesian`."""
        normal, moments = self._equations(starts)
        inverse = np.linalg.inv(normal)
        explained = (moments * (inverse @ moments)).sum(axis=(1, 2))
        fitted_unknowns = normal.shape[-1] - np.trace(inverse, axis1=1, axis2=2)
        return explained / 2 - fitted_unknowns


def _best_addition(score: Score, starts: Sequence[int], edges: Array, thinnest: float) -> list[int]:
    """The cell at which one more block had best begin, in a list that is empty if there is no room."""
    taken = np.append(edges[list(starts)], edges[-1])
    clearance = np.abs(edges[:, None] - taken).min(axis=1)
    free = np.flatnonzero(clearance >= thinnest)
    if not len(free):
        return []
    trials = np.sort([[*starts, cell] for cell in free], axis=1)
    return [int(free[np.argmax(score(trials))])]


def _with_some_removed(breaks: list[int]) -> list[list[int]]:
    """The list without each one of its boundaries, and without each pair of neighbours.

    An early boundary may be a compromise between two real ones, and two may straddle a real one.
    """
    shorter = []
    for count in (1, 2):
        for first in range(len(breaks) - count + 1):
            shorter.append(breaks[:first] + breaks[first + count :])
    return shorter


def find_breaks(score: Score, fixed: Array, edges: Array, thinnest: float, price: float) -> Array:
    """The first cells of the blocks: the `fixed` ones, and others that each raise the score by `price`.

    `edges` are those of the cells, and no added boundary is nearer than `thinnest` to another. The search is greedy:
    each move removes up to two of the added boundaries, and may add the best new one.
    """

    def worth(added: Sequence[int]) -> float:
        only_trial = np.sort([[*fixed, *added]], axis=1)
        return float(score(only_trial)[0]) - price * len(added)

    def with_one_more(added: Sequence[int]) -> list[int]:
        addition = _best_addition(score, [*fixed, *added], edges, thinnest)
        return sorted([*added, *addition])

    added: list[int] = []
    for _ in range(len(edges)):  # Each move gains, so the search ends long before this.
        kept = [added, *_with_some_removed(added)]
        extended = [with_one_more(breaks) for breaks in kept]
        best = max(kept + extended, key=worth)
        if best == added:
            break
        added = best
    return np.sort([*fixed, *added])
