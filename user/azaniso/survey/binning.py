"""Traces sorted into CMP gathers, supergathers, azimuth sectors or offset-vector tiles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.errors import require, require_choice, require_positive, require_within
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.survey.bin_grid import with_bins
from azaniso.survey.geometry import completed, gathers_in, offset_vectors

_SAMPLES_AT_ONCE = 1 << 23


@dataclass(frozen=True)
class Arrangement:
    """Input trace `source[k]` goes to output trace `cell[k]`, which rises; traces that share a cell are averaged."""

    source: Array
    cell: Array
    axes: tuple[Axis, ...]

    def blocks(self, read: Callable[[Array], Array], length: int) -> Iterator[Array]:
        """The output, a few traces at a time, from a function that gives input traces by number."""
        total, step = count_of(self.axes), max(1, _SAMPLES_AT_ONCE // length)
        for first in range(0, total, step):
            block = np.zeros((min(step, total - first), length), np.float32)
            fold = np.zeros(len(block))
            start, end = np.searchsorted(self.cell, [first, first + step])
            for part in (slice(k, min(k + step, end)) for k in range(start, end, step)):
                cells, firsts = np.unique(self.cell[part] - first, return_index=True)
                traces = read(self.source[part]).astype(np.float32, copy=False)
                block[cells] += traces if len(cells) == len(traces) else np.add.reduceat(traces, firsts)
                fold[cells] += np.add.reduceat(traces.any(axis=1).astype(int), firsts)
            yield block / np.maximum(fold, 1, dtype=np.float32)[:, None]

    def volume(self, traces: Array, first_axis: Axis) -> Volume:
        data = np.concatenate(list(self.blocks(traces.__getitem__, first_axis.n)))
        axes = (first_axis, *self.axes)
        return Volume(data.reshape([axis.n for axis in reversed(axes)]), axes)


def arrangement(source: Array, cell: Array, axes: Sequence[Axis]) -> Arrangement:
    order = np.argsort(cell, kind="stable")
    return Arrangement(source[order], cell[order], tuple(axes))


def sector_numbers(
    x: Array, y: Array, count: int, equal_fold: bool, first: float = 0.0, survey: tuple[Array, Array] | None = None
) -> Array:
    """From 0. Sectors of equal width are centred on `first`, and those of equal fold start where these would.

    The fold is that of the offsets in `survey`, if it is given.
    """
    require_within(1, 180, nsector=count)

    def turn_of(east: Array, north: Array) -> Array:
        return (np.degrees(np.arctan2(north, east)) - first + 90 / count + 1e-9) % 180

    turn = turn_of(x, y)
    if not equal_fold:
        return np.minimum(turn * count / 180, count - 1).astype(int)
    starts = np.quantile(turn_of(*survey) if survey else turn, np.arange(1, count) / count, method="higher")
    return np.searchsorted(starts, turn, side="right")


def _supergathers(table: Table, size: Sequence[int], step: Sequence[int]) -> tuple[Array, Table]:
    """The input trace of each output trace, and their geometry, with the bin of the supergather's centre."""
    require(
        all(n > 0 and n % 2 for n in size) and min(step) > 0,
        "super= takes odd numbers of bins, and step= positive ones",
    )
    location, places = gathers_in(table, by_sector=False)
    require(places.axes, "geometry= has no bins to join; give binsize=")
    shape = np.array([axis.n for axis in places.axes])
    reach, stride = (np.array([values[0], values[-1]][: len(shape)]) for values in (np.array(size) // 2, step))
    position, first = (
        np.array(np.unravel_index(location, shape, order="F")).T,
        np.minimum(stride // 2, (shape - 1) // 2),
    )
    sources, centres = [], []
    for shift in np.ndindex(*(2 * reach + 1)):
        centre = position + shift - reach
        kept = np.flatnonzero(((centre >= 0) & (centre < shape) & ((centre - first) % stride == 0)).all(axis=1))
        sources.append(kept)
        centres.append(np.ravel_multi_index(tuple(centre[kept].T), shape, order="F"))
    source, centre = np.concatenate(sources), np.concatenate(centres)
    place = {
        {"x": "cdpx", "y": "cdpy"}.get(name, name): values[centre]
        for name, values in places.coordinates().items()
        if name != "location"
    }
    if len(shape) == 2 or "bin" not in place:
        place["bin"] = centre + 1.0 if len(shape) == 2 else next(iter(place.values()))
    return source, Table({name: table[name][source] for name in table} | place, unit=table.unit)


def _centred_axis(values: Array, step: float, label: str, unit: str) -> tuple[Array, Axis]:
    cell = np.floor(values / step + 0.5 + 1e-9).astype(int)
    return cell - cell.min(), Axis(int(np.ptp(cell)) + 1, float(cell.min() * step), step, label, unit)


def plan_binning(
    geometry: Table,
    traces: int,
    mode: str = "cmp",
    bin_size: Sequence[float] | None = None,
    rotation: float | None = None,
    origin: Sequence[float] | None = None,
    supergather: Sequence[int] = (1,),
    step: Sequence[int] = (1,),
    sectors: int = 6,
    equal_fold: bool = False,
    first_azimuth: float = 0.0,
    tile: Sequence[float] | None = None,
    regular: bool = False,
    offset_step: float | None = None,
) -> tuple[Arrangement, Table]:
    """Where each trace goes, and the geometry of the sorted traces. `bin_traces` explains the arguments."""
    require_choice("mode", mode, "cmp", "sector", "ovt")
    table = completed(geometry)
    require(
        table.shape[0] == traces,
        f"geometry= has {table.shape[0]} rows and there are {traces} traces; give a row for each",
    )
    require(mode == "cmp" or "y" in table, f"mode={mode} needs azimuths, and geometry= has offsets alone")
    require(
        mode != "ovt" or (tile and min(tile) > 0), "mode=ovt needs tile=, its size in x and y: twice the line spacings"
    )
    require(not regular or mode == "ovt" or offset_step, "regular=y needs doffset=, the offset step")
    require(not (regular and equal_fold), "sectors of equal fold are not regular; remove regular=y or equalfold=y")
    require_positive(doffset=offset_step)
    unbinned = not any(name in table for name in ("bin", "cdp", "cmp", "inline"))
    if bin_size is not None or (unbinned and "cdpx" in table):
        table = with_bins(table, bin_size, rotation, origin)
    source = np.arange(traces)
    if max(*supergather, *step) > 1 or min(*supergather, *step) < 1:
        source, table = _supergathers(table, supergather, step)
    x, y = offset_vectors(table)
    location, places = gathers_in(table, by_sector=False)
    inner: list[tuple[Array, Axis]] = []
    keys = [np.hypot(x, y), location]
    if regular and mode != "ovt":
        inner.append(_centred_axis(np.hypot(x, y), offset_step or 1.0, "Offset", table.unit))
    if mode == "sector":
        sector = sector_numbers(x, y, sectors, equal_fold, first_azimuth)
        inner.append((sector, Axis(sectors, first_azimuth, 180 / sectors, "Azimuth", "deg")))
        table, keys = table.assign(sector=sector + 1), [*keys, sector]
    if mode == "ovt" and tile:
        inner = [_centred_axis(x, tile[0], "x", table.unit), _centred_axis(y, tile[-1], "y", table.unit)]
        number = inner[0][0] + inner[0][1].n * inner[1][0]
        table, keys = table.assign(tile=number + 1), [keys[0], number, location]
    order = np.lexsort(keys)
    result = Table({name: table[name][order] for name in table}, [Axis(len(order), label="Trace")], table.unit)
    if not regular:
        return Arrangement(source[order], np.arange(len(order)), result.axes), result
    cell = np.ravel_multi_index(
        [*(index for index, _ in inner), location], [*(axis.n for _, axis in inner), places.count], order="F"
    )
    return arrangement(source, cell, (*(axis for _, axis in inner), *places.axes)), result


def bin_traces(
    traces: Volume,
    geometry: Table,
    *,
    mode: str = "cmp",
    bin_size: Sequence[float] | None = None,
    rotation: float | None = None,
    origin: Sequence[float] | None = None,
    supergather: Sequence[int] = (1,),
    step: Sequence[int] = (1,),
    sectors: int = 6,
    equal_fold: bool = False,
    first_azimuth: float = 0.0,
    tile: Sequence[float] | None = None,
    regular: bool = False,
    offset_step: float | None = None,
) -> tuple[Volume, Table]:
    """Sort traces into gathers, and give them with their new geometry.

    Parameters
    ----------
    mode : "cmp" sorts by bin, then offset. "sector" sorts by azimuth sector first, and other programs then treat
        each sector of a bin as a gather. "ovt" sorts by bin, then offset-vector tile.
    bin_size, rotation, origin : a new grid: its spacing, its turn in degrees, and the centre of its first bin.
        By default the geometry's bins are kept, or are found from the coordinates if it has none.
    supergather, step : join this many bins, crossline and inline, about every `step`th one.
    sectors, equal_fold, first_azimuth : how many sectors, whether they hold equal numbers of traces rather than
        equal angles, and the centre of the first.
    tile : the size of an offset-vector tile in x and y.
    regular, offset_step : average into regular gathers: time, offset (, azimuth); or time, x, y for tiles. That
        moves traces to the centres of their cells, so it suits data after NMO.
    """
    samples = traces.data.reshape(-1, traces.axes[0].n)
    plan, table = plan_binning(
        geometry,
        len(samples),
        mode,
        bin_size,
        rotation,
        origin,
        supergather,
        step,
        sectors,
        equal_fold,
        first_azimuth,
        tile,
        regular,
        offset_step,
    )
    return plan.volume(samples, traces.axes[0]), table
