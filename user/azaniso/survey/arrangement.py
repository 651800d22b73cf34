"""A new order for the traces of a survey, which is carried out a few traces at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis, count_of

_SAMPLES_AT_ONCE = 1 << 23  # 32 MB of floats, as in any other block of a survey


@dataclass(frozen=True)
class AxisIndex:
    """An axis of regular gathers, such as offset, and where on it each trace lies."""

    axis: Axis
    index: Array  # (trace,) from 0


@dataclass(frozen=True)
class Arrangement:
    """Input trace `source[k]` goes to output trace `cell[k]`.

    The live traces that share a cell are averaged, and a cell that gets none is zero.
    """

    source: Array
    cell: Array  # never falls
    axes: tuple[Axis, ...]  # on which the output traces lie

    def blocks(self, read: Callable[[Array], Array], length: int) -> Iterator[Array]:
        """The output as (trace, sample) blocks. `read` gives the input traces, of `length` samples, by number."""
        total = count_of(self.axes)
        traces_at_once = max(1, _SAMPLES_AT_ONCE // length)
        for first_cell in range(0, total, traces_at_once):
            cell_count = min(traces_at_once, total - first_cell)
            sums = np.zeros((cell_count, length), np.float32)
            fold = np.zeros(cell_count)
            start, end = np.searchsorted(self.cell, [first_cell, first_cell + cell_count])
            # Far more traces may go into these cells than fit in memory, so they too are taken in parts.
            for first in range(start, end, traces_at_once):
                part = slice(first, min(first + traces_at_once, end))
                traces = read(self.source[part]).astype(np.float32, copy=False)
                _add_to_cells(traces, self.cell[part] - first_cell, sums, fold)
            sums /= np.maximum(fold, 1, dtype=np.float32)[:, None]
            yield sums


def _add_to_cells(traces: Array, cell: Array, sums: Array, fold: Array) -> None:
    cells, run_starts = np.unique(cell, return_index=True)
    if len(cells) == len(traces):
        sums[cells] += traces
    else:
        sums[cells] += np.add.reduceat(traces, run_starts)
    is_live = traces.any(axis=1)
    fold[cells] += np.add.reduceat(is_live.astype(int), run_starts)


def in_sequence(source: Array, axes: Sequence[Axis]) -> Arrangement:
    """The input traces with the numbers `source`, one after another."""
    return Arrangement(source, np.arange(len(source)), tuple(axes))


def into_gathers(
    source: Array, gather_axes: Sequence[AxisIndex], location: Array, locations: Sequence[Axis]
) -> Arrangement:
    """Regular gathers: input trace `source[k]` goes to its index on each of the `gather_axes`, at `location[k]`."""
    axes = [each.axis for each in gather_axes]
    indices = [each.index for each in gather_axes]
    sizes = [axis.n for axis in axes]
    cell = np.ravel_multi_index([*indices, location], [*sizes, count_of(locations)], order="F")
    order = np.argsort(cell, kind="stable")
    return Arrangement(source[order], cell[order], (*axes, *locations))
