"""Layer tables against depth, and any table's columns."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from azaniso.data import columns
from azaniso.data.axis import Array
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.medium.layers import layer_parameters
from azaniso.plots import style
from azaniso.plots.request import Request

_MOST_COLUMNS = 5  # unless the user names them
_MOST_DOTS = 60  # a longer curve is a plain line


class _Panel(NamedTuple):
    column: str  # gives the unit
    label: str
    curves: Mapping[str, str]  # the legend of each parameter


_PANELS = (
    _Panel("vp0", "Vertical velocity", {"vp0": "vp0"}),
    _Panel("delta", "δ", {"delta1": "δ₁", "delta2": "δ₂", "delta3": "δ₃"}),
    _Panel("eps", "ε", {"eps1": "ε₁", "eps2": "ε₂"}),
    _Panel("azimuth", "Azimuth", {"azimuth": "azimuth"}),
)


def _interfaces(layers: Table) -> Array:
    """The surface, and the base of each layer."""
    return np.concatenate([[0], np.cumsum(np.nan_to_num(layers["thickness"]))])


def _draw_layers(all_axes: Any, request: Request, given: Table, is_truth: bool) -> Table:
    """Each parameter as steps, with bars of two errors. Returns the layers that were drawn."""
    layers = request.rows_shown(given, "the layer table")
    need_columns(layers, "the layer table", "thickness", "vp0")
    parameters = layer_parameters(layers, "the layer table")
    interfaces = _interfaces(layers)
    tops_and_bases = np.repeat(interfaces, 2)[1:-1]
    middles = (interfaces[1:] + interfaces[:-1]) / 2
    for axes, panel in zip(all_axes, _PANELS, strict=True):
        for colour, (name, label) in zip(style.COLOURS, panel.curves.items(), strict=False):
            (values,) = parameters[name]
            look = {"lw": 5, "alpha": 0.25} if is_truth else {"lw": 1.3, "label": label}
            axes.plot(np.repeat(values, 2), tops_and_bases, color=colour, **look)
            if f"{name}_std" in layers:
                axes.errorbar(values, middles, xerr=2 * layers[f"{name}_std"], fmt="none", color=colour, capsize=2)
    return layers


def layers_figure(request: Request) -> Figure:
    """vp0, the deltas, the epsilons and the azimuth against depth, over the truth in pale bands."""
    figure, grid = style.panels(1, len(_PANELS), width=10, height=4.6, sharey=True)
    if request.truth is not None:
        _draw_layers(grid[0], request, request.truth, is_truth=True)
    layers = _draw_layers(grid[0], request, request.table, is_truth=False)
    for axes, panel in zip(grid[0], _PANELS, strict=True):
        axes.set_xlabel(style.column_label(panel.column, request.table, panel.label))
        if len(panel.curves) > 1:
            axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1, handlelength=1.2)

    velocity_axes, *_, azimuth_axes = grid[0]
    speeds = layers["vp0"][np.isfinite(layers["vp0"])]
    if speeds.size:
        velocity_axes.set_xlim(0.9 * speeds.min(), 1.1 * speeds.max())
    velocity_axes.set_ylabel(style.column_label("depth", request.table, "Depth"))
    velocity_axes.set_ylim(_interfaces(layers)[-1] or 1, 0)
    velocity_axes.set_title("Pale: true. Bars: two errors" if request.truth is not None else "")
    azimuth_axes.set(xlim=(0, 180), xticks=style.AZIMUTH_TICKS)
    return figure


def _columns_shown(request: Request, table: Table, down: str | None) -> list[str]:
    if request.columns:
        return [columns.canonical(name) for name in request.columns]
    values = [name for name in table if name not in (down, *columns.LOCATION_COLUMNS) and not name.endswith("_std")]
    return (values or list(table))[:_MOST_COLUMNS]


def _draw_column(axes: Any, table: Table, name: str, down: str | None, look: dict[str, Any]) -> None:
    """As a curve in a band of two errors."""
    at = table[down] if down and down in table else table.axes[0].values
    (values,) = rows_of(table, name)
    (error,) = 2 * rows_of(table, f"{name}_std")
    line = ".-" if len(at) < _MOST_DOTS else "-"
    if down == "t0" and "dt" in table:  # each value fills its layer, from its top to its base
        at = np.column_stack([at - table["dt"], at]).ravel()
        values = values.repeat(2)
        error = error.repeat(2)
        line = "-"
    axes.plot(values, at, line, **look)
    axes.fill_betweenx(at, values - error, values + error, color=look["color"], **style.ERROR_BAND)


def columns_figure(request: Request) -> Figure:
    """Each column against time or depth where the table has one, or else against its row."""
    table = request.rows_shown(request.table, "the table", ragged=True)
    down = next((name for name in ("t0", "depth") if name in table and len(table.columns) > 1), None)
    names = _columns_shown(request, table, down)
    need_columns(table, "the table", *names)
    figure, grid = style.panels(1, len(names), width=1.5 + 2.4 * len(names), height=5, sharey=True)
    curves = (
        (request.truth, "true", style.BLUE),
        (request.other, request.name(1, "other"), style.GREEN),
        (table, request.name(0), style.RED),
    )
    for given, label, colour in curves:
        if isinstance(given, Table):
            rows = request.rows_shown(given, "the table", ragged=True)
            for axes, name in zip(grid[0], names, strict=True):
                _draw_column(axes, rows, name, down, {"color": colour, "label": label or None})
    for axes, name in zip(grid[0], names, strict=True):
        axes.set_xlabel(style.column_label(name, table))
    grid[0, 0].set_ylabel(style.column_label(down, table) if down else "Row")
    grid[0, 0].invert_yaxis()
    style.legend_below(figure, grid[0, 0])
    return figure
