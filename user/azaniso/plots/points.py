"""The locations of a table on a map, painted as cells or as dots."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.collections import EllipseCollection

from azaniso.data.axis import Array, Axis, padded, regular_axis
from azaniso.data.errors import require
from azaniso.data.table import Table, rows_of
from azaniso.numerics.robust import typical_spacing
from azaniso.plots import style

_POINTS_FOR_SPACING = 500  # enough for a median
_MOST_CELLS_PER_POINT = 4  # an emptier grid, such as that of an oblique line, is drawn as dots
_DOT_SIZE = 1.25  # spacings, so that neighbouring dots overlap


@dataclass(frozen=True)
class MapPoints:
    x: Array
    y: Array
    x_label: str
    y_label: str

    def where(self, chosen: Array) -> "MapPoints":
        return MapPoints(self.x[chosen], self.y[chosen], self.x_label, self.y_label)

    @cached_property
    def spacing(self) -> float:
        """The usual distance between neighbouring points."""
        points = np.unique(np.column_stack([self.x, self.y]), axis=0)
        if len(points) < 2:
            return 1.0
        return typical_spacing(points, stride=max(1, len(points) // _POINTS_FOR_SPACING))

    def paint(self, axes: Any, colours: Array) -> None:
        """(point, 4) RGBA colours as cells where the points lie on a grid, or else as dots."""
        eastings, column = np.unique(self.x, return_inverse=True)
        northings, row = np.unique(self.y, return_inverse=True)
        east = regular_axis(eastings)
        north = regular_axis(northings)
        if east and north and east.n * north.n <= _MOST_CELLS_PER_POINT * len(self.x):
            cells = np.zeros((north.n, east.n, colours.shape[1]))
            cells[row, column] = colours
            extent = (*self._edges(east), *self._edges(north))
            axes.imshow(cells, origin="lower", extent=extent, interpolation="nearest")
        else:
            self._paint_dots(axes, colours)
        axes.set_aspect("equal")

    def _edges(self, axis: Axis) -> tuple[float, float]:
        """A single row of cells is as wide as they are long."""
        return style.edges(axis if axis.n > 1 else Axis(1, axis.o, self.spacing))

    def _paint_dots(self, axes: Any, colours: Array) -> None:
        size = _DOT_SIZE * self.spacing
        dots = EllipseCollection(
            widths=size,
            heights=size,
            angles=0,
            units="xy",
            offsets=np.column_stack([self.x, self.y]),
            offset_transform=axes.transData,
            facecolors=colours,
            rasterized=True,
        )
        axes.add_collection(dots, autolim=False)
        axes.set_xlim(self.x.min() - self.spacing, self.x.max() + self.spacing)
        axes.set_ylim(self.y.min() - self.spacing, self.y.max() + self.spacing)


def map_points(table: Table) -> MapPoints:
    """Each location's place on a map, from the table's columns or else from its axes."""
    for east, north in (("x", "y"), ("cdpx", "cdpy")):
        if east in table and north in table:
            return MapPoints(
                x=rows_of(table, east)[:, 0],
                y=rows_of(table, north)[:, 0],
                x_label=style.column_label(east, table, "x"),
                y_label=style.column_label(north, table, "y"),
            )
    require(len(table.axes) <= 3, "a map needs one or two location axes; window the table first")
    _, first, second = padded(table.axes, 3)
    x, y = np.meshgrid(first.values, second.values)
    return MapPoints(x.ravel(), y.ravel(), style.axis_label(first), style.axis_label(second))
