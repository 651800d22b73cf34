"""Where the medium changes: block boundaries that the measurements pay for, judged by Bayesian evidence."""

from collections.abc import Callable, Sequence

import numpy as np

from azaniso.data.axis import Array
from azaniso.layerfit.regression import Measurements, Prior

# In log evidence. There are some fifty places to choose from, and neighbouring events do not err independently.
BREAK_PRICE = 10.0

# The evidence of each of several (trial, block) sets of first cells.
Score = Callable[[Array], Array]


class Evidence:
    """The log probability of some measurements under any division of the cells into blocks, but for a constant."""

    def __init__(self, data: Measurements, prior: Prior) -> None:
        count, self._cells, self._unknowns = data.design.shape
        # Running sums over cells make the normal equations of any block a few differences.
        scaled = data.design @ np.linalg.cholesky(prior(1, None)[0]) / np.sqrt(data.variance)[:, None, None]
        running = np.zeros((count, self._cells + 1, self._unknowns))
        running[:, 1:] = np.cumsum(scaled, axis=1)
        self._moments = np.einsum("m,mcu->cu", data.value / np.sqrt(data.variance), running)
        self._normal = np.tensordot(running, running, (0, 0)).transpose(0, 2, 1, 3)

    def _equations(self, starts: Array) -> tuple[Array, Array]:
        """The normal equations of each trial, for unknowns that are scaled to a prior of unit variance."""
        edges = np.column_stack([starts, np.full(len(starts), self._cells)])
        size = starts.shape[1] * self._unknowns
        corners = self._normal[edges[:, :, None], edges[:, None, :]]
        normal = np.diff(np.diff(corners, axis=1), axis=2).transpose(0, 1, 3, 2, 4).reshape(-1, size, size)
        normal += np.eye(size)
        moments = np.diff(self._moments[edges], axis=1).reshape(-1, size, 1)
        return normal, moments

    def akaike(self, starts: Array) -> Array:
        """The log likelihood less the number of fitted unknowns, which asks less of a boundary than the evidence."""
        normal, moments = self._equations(starts)
        inverse = np.linalg.inv(normal)
        fitted = normal.shape[-1] - np.trace(inverse, axis1=1, axis2=2)
        return (moments * (inverse @ moments)).sum(axis=(1, 2)) / 2 - fitted

    def __call__(self, starts: Array) -> Array:
        normal, moments = self._equations(starts)
        explained = (moments * np.linalg.solve(normal, moments)).sum(axis=(1, 2))
        return (explained - np.linalg.slogdet(normal)[1]) / 2


def _best_addition(score: Score, starts: Sequence[int], edges: Array, thinnest: float) -> list[int]:
    """The cell at which one more block had best begin; none if there is no room."""
    taken = edges[[*starts, -1]]
    free = np.flatnonzero(np.abs(edges[:, None] - taken).min(axis=1) >= thinnest)
    if not len(free):
        return []
    evidence = score(np.sort([[*starts, cell] for cell in free], axis=1))
    return [int(free[np.argmax(evidence)])]


def find_breaks(score: Score, fixed: Array, edges: Array, thinnest: float, price: float) -> Array:
    """The first cells of the blocks: the `fixed` ones, and others that each raise the evidence by `price`.

    `edges` are those of the cells, and no added boundary is nearer than `thinnest` to another.
    """

    def worth(added: Sequence[int]) -> float:
        return float(score(np.sort([[*fixed, *added]], axis=1))[0]) - price * len(added)

    def with_one_more(added: Sequence[int]) -> list[int]:
        return sorted([*added, *_best_addition(score, [*fixed, *added], edges, thinnest)])

    added: list[int] = []
    for _ in edges:  # each move gains, so the search ends long before this
        # An early boundary may be a compromise between two real ones, and two may straddle a real one.
        fewer = [added[:k] + added[k + count :] for count in (1, 2) for k in range(len(added) - count + 1)]
        best = max([added, *fewer, *map(with_one_more, [added, *fewer])], key=worth)
        if best == added:
            break
        added = best
    return np.sort([*fixed, *added])
