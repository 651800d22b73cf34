"""Where the locations of a survey are."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array, Axis, block_axis, count_of, shape_of
from azaniso.data.table import Table
from azaniso.survey.locations import axis_names, location_columns

_MAP_COORDINATES = {"cdpx": "x", "cdpy": "y"}


@dataclass(frozen=True)
class Places:
    """Location axes, and any coordinates that the axes do not give, with one entry for each location."""

    axes: tuple[Axis, ...] = ()
    columns: Mapping[str, Array] = field(default_factory=dict)
    unit: str = ""

    @property
    def count(self) -> int:
        return count_of(self.axes)

    def coordinates(self) -> dict[str, Array]:
        """By name, with map coordinates as x and y whichever way they came."""
        names = axis_names((Axis(1, label="Row"), *self.axes))[1:]
        found = {}
        for position, (name, axis) in enumerate(zip(names, self.axes, strict=True)):
            scale = units.axis_factor(axis.unit, self.unit)
            along_axis = scale * axis.values.reshape([-1] + [1] * position)
            found[name] = np.broadcast_to(along_axis, shape_of(self.axes)).ravel()
        found |= self.columns
        return {_MAP_COORDINATES.get(name, name): values for name, values in found.items()}

    def span(self, span: range) -> "Places":
        """The places of one block."""
        part = {name: values[span.start : span.stop] for name, values in self.columns.items()}
        return Places((block_axis(span),), part, self.unit)

    def table(self, values: Mapping[str, Array], rows: Axis) -> Table:
        """(location, row) columns as a table at these places."""
        merged = {name: column[:, None] for name, column in self.columns.items()} | dict(values)
        filled = {name: np.broadcast_to(column, (self.count, rows.n)) for name, column in merged.items()}
        return Table(filled, (rows, *self.axes), self.unit)


def places_of(table: Table) -> Places:
    """Of a table that is grouped by location."""
    coordinates = {name: values[:, 0] for name, values in location_columns(table).items()}
    return Places(table.axes[1:], coordinates, table.unit)
