"""From the fitted blocks of a survey, in order, to the blocks of its tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.data.errors import tally
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.layerfit.blocks import BlockResult, Options
from azaniso.layerfit.pooling import Pool
from azaniso.layerfit.tables import fracture_columns, layer_columns
from azaniso.survey.angle_gathers import AngleLayout


@dataclass(frozen=True)
class Finished:
    """The next locations of each result, along one axis. Pooling holds the tables back until their neighbours come."""

    layers: Table | None
    flat: Volume | None
    volume: Table | None


class _WaitingColumns:
    """Columns of (location, layer) values, which wait while the estimates of their locations are in a pool."""

    def __init__(self) -> None:
        self._columns: dict[str, Array] = {}

    def add(self, columns: dict[str, Array]) -> None:
        if not self._columns:
            self._columns = dict(columns)
            return
        for name, values in columns.items():
            self._columns[name] = np.concatenate([self._columns[name], values])

    def take(self, count: int) -> dict[str, Array]:
        """Remove and return the first so many locations."""
        taken = {name: values[:count] for name, values in self._columns.items()}
        self._columns = {name: values[count:] for name, values in self._columns.items()}
        return taken


def _table(columns: dict[str, Array], rows: Axis, unit: str) -> Table:
    locations = Axis(len(columns["reliability"]), label="Location")
    return Table(columns, (rows, locations), unit)


def finished_blocks(
    results: Iterable[BlockResult], layout: AngleLayout, smooth: float | Sequence[float], options: Options
) -> Iterator[Finished]:
    """Pool the estimates of each block with those of its neighbours, and give them as tables."""
    layer_pool = Pool(layout.locations, smooth)
    depth_pool = Pool(layout.locations, smooth if options.volume else 0)
    extents = _WaitingColumns()
    for result in results:
        extents.add(result.extent)
        layers = None
        by_layer = layer_pool.feed(result.layers)
        if by_layer is not None:
            location_count, layer_count = by_layer.quality.shape
            columns = layer_columns(by_layer, extents.take(location_count), shear_is_known=options.vsvp is not None)
            tally(
                columns["flag"], "layers have no thickness or no reflections to measure them; they are NaN with flag 1"
            )
            layers = _table(columns, Axis(layer_count, 1.0, label="Layer"), result.unit)

        volume = None
        by_depth = None if result.depths is None else depth_pool.feed(result.depths)
        if by_depth is not None:
            depth = replace(layout.depth, label="Depth", unit=result.unit)
            volume = _table(fracture_columns(by_depth), depth, result.unit)
        yield Finished(layers, result.flat, volume)
