"""A background of any form as columns at places, which are read when a block of gathers needs them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from numbers import Real

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.columns import LOCATION_COLUMNS
from azaniso.data.errors import require
from azaniso.data.streams import Source
from azaniso.data.table import Table, need_columns
from azaniso.data.volume import Volume
from azaniso.medium.background_volume import depth_first, depth_position, velocity_table
from azaniso.medium.gridded import from_rows, is_gridded
from azaniso.medium.layers import check_names, layer_table
from azaniso.survey.locations import take_locations
from azaniso.survey.places import Places, places_of


@dataclass(frozen=True)
class Model:
    """`read` gives the columns with the given numbers, as a volume or a table on (depth or layer, location)."""

    what: str
    places: Places
    read: Callable[[Array], Volume | Table]

    def columns(self, numbers: Array) -> Table:
        """A layer table, or a gridded model whose depths increase and are in the unit of its velocities."""
        content = self.read(numbers)
        if isinstance(content, Volume):
            depth = replace(content.axes[0], unit=content.axes[0].unit or self.places.unit)
            content = velocity_table(Volume(content.data, (depth, *content.axes[1:]), content.header), self.what)
        return _downward(content) if is_gridded(content) else content

    @cached_property
    def first(self) -> Table:
        """One column, which shows the names, the rows and the unit of all."""
        return self.columns(np.zeros(1, dtype=int))

    @property
    def unit(self) -> str:
        return self.first.unit


def _downward(grid: Table) -> Table:
    depth = grid.axes[0]
    unit = grid.unit or units.standard(depth.unit)
    scale = units.length_factor(depth.unit, unit, "the depth axis")
    order = slice(None, None, -1 if depth.d < 0 else 1)
    depth = Axis(depth.n, scale * min(depth.o, depth.last), scale * abs(depth.d), "Depth", unit)
    return Table({name: grid[name][..., order] for name in grid}, (depth, *grid.axes[1:]), unit)


def _volume_columns(volume: Volume, numbers: Array) -> Volume:
    samples = volume.data[np.unravel_index(numbers, volume.data.shape[:-1])] if volume.data.ndim > 1 else volume.data
    return Volume(samples, (volume.axes[0], Axis(len(numbers), label="Location")), volume.header)


def _table_columns(table: Table, numbers: Array) -> Table:
    return take_locations(table, numbers, [Axis(len(numbers), label="Location")])


def grid_places(axes: tuple[Axis, ...], unit: str = "") -> Places:
    """Of a grid on depth and locations. An axis that states no unit has that of the others."""
    stated = next((units.standard(axis.unit) for axis in axes if units.is_length(axis.unit)), "")
    return Places(axes[1:], unit=unit or stated)


def _on_disk(source: Source, what: str) -> Model | None:
    """A grid whose columns can be read one by one, so that it need not fit in memory; None for anything else."""
    if not source.is_on_disk:
        return None
    if not source.is_table:
        if depth_position(source.axes, what) > 0:
            return None
        return Model(what, grid_places(source.axes), source.random_access(rank=1))
    is_grid = source.axes[0].label == "Depth" and count_of(source.axes[1:]) > 1
    has_coordinates = set(source.columns) & set(LOCATION_COLUMNS)
    if not is_grid or has_coordinates or "vp0" not in source.columns:
        return None
    model = Model(what, grid_places(source.axes, source.unit), source.random_access(rank=1))
    check_names(model.first, what)
    return model


def model_of(background: float | Volume | Table | Source, what: str) -> Model:
    """From a number, a velocity volume, a gridded model or a layer table, in memory or in a file."""
    if isinstance(background, Source):
        return _on_disk(background, what) or model_of(background.read(), what)
    if isinstance(background, Volume):
        volume = depth_first(background, what)
        return Model(what, grid_places(volume.axes), partial(_volume_columns, volume))
    if not isinstance(background, Table):
        require(
            isinstance(background, Real),
            f"{what} must be a Table, a Volume or a number, not {type(background).__name__}",
        )
        require(0 < background < np.inf, f"{what}{background:g} must be a positive velocity")
        background = Table({"thickness": 0.0, "vp0": background})
    table = from_rows(background, what)
    if is_gridded(table):
        check_names(table, what)
        need_columns(table, what, "vp0")
        require(table.axes[0].d != 0 or table.axes[0].n == 1, f"the depth step of {what} is 0; set it with sfput")
    else:
        table = layer_table(table, what)
    places = places_of(table) if count_of(table.axes[1:]) > 1 else Places(table.axes[1:], unit=table.unit)
    return Model(what, places, partial(_table_columns, table))
