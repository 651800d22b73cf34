"""Layers and gridded models along a line."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from azaniso.data import columns
from azaniso.data.axis import Array, Axis, count_of
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.plots import style
from azaniso.plots.maps import CYCLIC
from azaniso.plots.style import Request
from azaniso.survey.locations import by_location, take_locations
from azaniso.survey.places import places_of

_DEFAULTS = ("vp0", "vnmo", "delta", "eps", "eta", "delta1", "delta2", "azimuth", "aniso", "strike", "reliability")
_LEAST_RELIABILITY = 0.3


def _line(request: Request, given: Table) -> Table:
    """The line that holds the location asked for, or the middle one."""
    table = given if given.axes[0].label == "Depth" else by_location(given, "Layer", "the table", ragged=True)
    if len(table.axes) <= 2:
        return table
    length = table.axes[1].n
    line = count_of(table.axes[2:]) // 2 if request.location is None else request.index_among(table.axes[1:]) // length
    return take_locations(table, slice(line * length, (line + 1) * length), table.axes[1:2])


def _sampled(table: Table, name: str) -> tuple[Axis, Array]:
    """A column on a fine vertical axis: depth if the table has thicknesses, else time."""
    from azaniso.wells.thomsen import depth_grid

    if "thickness" in table:
        table = depth_grid(table)
        need_columns(table, "the model", name)
    if table.axes[0].label == "Depth":
        return table.axes[0], rows_of(table, name)
    bases = rows_of(table, "t0")
    axis = Axis(500, 0.0, float(np.nanmax(bases)) / 499, "Time", "s")
    layer = np.minimum(sum(axis.values > column[:, None] for column in bases.T), bases.shape[1] - 1)
    values, middle = np.take_along_axis(rows_of(table, name), layer, 1), bases - np.diff(bases, axis=1, prepend=0) / 2
    if name == "vnmo":
        values = values + np.take_along_axis(rows_of(table, "gradient", 0.0), layer, 1) * (
            axis.values - np.take_along_axis(middle, layer, 1)
        )
    return axis, values


def _colours(name: str, low: float, high: float) -> dict[str, Any]:
    if name == "strike":
        return {"cmap": CYCLIC, "vmin": 0, "vmax": 180}
    if name == "reliability":
        return {"cmap": "viridis", "vmin": 0, "vmax": 1}
    if name == "aniso":
        return {"cmap": "YlOrRd", "vmin": 0, "vmax": high}
    margin = 0.1 * (high - low)
    return {"cmap": "viridis", "vmin": low - margin, "vmax": high + margin}


def section_figure(request: Request) -> Figure:
    """A row for each column, and the table, another and the truth side by side, in the same colours."""
    given = [(request.table, request.name(0)), (request.other, request.name(1)), (request.truth, "True")]
    tables = [
        (_line(request, table.to_unit(request.table.unit)), title) for table, title in given if isinstance(table, Table)
    ]
    names = [
        columns.canonical(name) for name in request.columns or [name for name in _DEFAULTS if name in request.table][:3]
    ]
    figure, grid = style.panels(
        max(len(names), 1), len(tables), 2 + 4 * len(tables), 0.8 + 2.3 * len(names), sharex=True, sharey=True
    )
    for row, name in zip(grid, names, strict=False):
        for table, _ in tables:
            need_columns(table, "the table", name)
        sections = [_sampled(table, name) for table, _ in tables]
        scaled = sections[-1 if request.truth is not None else 0][1]
        low, high = np.nanpercentile(scaled, [0.2, 99.8]) if np.isfinite(scaled).any() else (0, 1)
        for axes, (down, values), (table, title) in zip(row, sections, tables, strict=True):
            label, along = next(reversed(places_of(table).coordinates().items()), ("", np.zeros(1)))
            order = np.argsort(along)
            if name == "strike" and "reliability" in table:  # where there are no fractures it is random
                values = np.where(_sampled(table, "reliability")[1] >= _LEAST_RELIABILITY, values, np.nan)
            picture = axes.pcolormesh(
                along[order],
                down.values,
                values[order].T,
                rasterized=True,
                **_colours(name, low, high),
            )
            axes.set(
                ylim=request.depth_limits(sections[0][0]),
                title=title if name == names[0] else "",
                xlabel=style.column_label(label, table) if name == names[-1] else "",
            )
        row[0].set_ylabel(style.axis_label(sections[0][0]))
        figure.colorbar(picture, ax=row[-1], label=style.column_label(name, request.table))
    return figure
