"""Layer tables against depth, and any table's columns."""

import numpy as np
from matplotlib.figure import Figure

from azaniso.data import columns
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.medium.layers import layer_parameters
from azaniso.plots import style
from azaniso.plots.style import Request
from azaniso.survey.locations import by_location

_PANELS = (
    ("vp0", "Vertical velocity", {"vp0": "vp0"}),
    ("delta", "δ", {"delta1": "δ₁", "delta2": "δ₂", "delta3": "δ₃"}),
    ("eps", "ε", {"eps1": "ε₁", "eps2": "ε₂"}),
    ("azimuth", "Azimuth", {"azimuth": "azimuth"}),
)


def layers_figure(request: Request) -> Figure:
    figure, grid = style.panels(1, len(_PANELS), 10, 4.6, sharey=True)
    for given, is_truth in ((request.truth, True), (request.table, False)):
        if given is None:
            continue
        table = request.at_location(by_location(given, "Layer", "the layer table")).to_unit(request.table.unit)
        need_columns(table, "the layer table", "thickness", "vp0")
        values = layer_parameters(table, "the layer table")
        depths = np.concatenate([[0], np.cumsum(np.nan_to_num(table["thickness"]))])
        for axes, (_, _, names) in zip(grid[0], _PANELS, strict=True):
            for colour, (name, label) in zip(style.COLOURS, names.items(), strict=False):
                look = {"lw": 5, "alpha": 0.25} if is_truth else {"lw": 1.3, "label": label}
                axes.plot(np.repeat(values[name][0], 2), np.repeat(depths, 2)[1:-1], color=colour, **look)
                if f"{name}_std" in table:
                    middle = (depths[1:] + depths[:-1]) / 2
                    axes.errorbar(
                        values[name][0], middle, xerr=2 * table[f"{name}_std"], fmt="none", color=colour, capsize=2
                    )
    for axes, (column, label, names) in zip(grid[0], _PANELS, strict=True):
        axes.set_xlabel(style.column_label(column, request.table, label))
        if len(names) > 1:
            axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1, handlelength=1.2)
    speeds = values["vp0"][np.isfinite(values["vp0"])]
    if speeds.size:
        grid[0, 0].set_xlim(0.9 * speeds.min(), 1.1 * speeds.max())
    grid[0, 0].set(ylabel=style.column_label("depth", request.table, "Depth"), ylim=(depths[-1] or 1, 0))
    grid[0, 0].set_title("Pale: true. Bars: two errors" if request.truth is not None else "")
    grid[0, -1].set(xlim=(0, 180), xticks=range(0, 181, 45))
    return figure


def columns_figure(request: Request) -> Figure:
    """Each column against time or depth where the table has one, or else against its row."""
    table = request.at_location(by_location(request.table, "Row", "the table", ragged=True))
    down = next((name for name in ("t0", "depth") if name in table and len(table.columns) > 1), None)
    plain = [
        name for name in table if name != down and not name.endswith("_std") and name not in columns.LOCATION_COLUMNS
    ]
    names = [columns.canonical(name) for name in request.columns] if request.columns else plain[:5] or list(table)[:5]
    need_columns(table, "the table", *names)
    figure, grid = style.panels(1, len(names), 1.5 + 2.4 * len(names), 5, sharey=True)
    tables = (
        (request.truth, "true", style.BLUE),
        (request.other, request.name(1, "", "other"), style.GREEN),
        (table, request.name(0), style.RED),
    )
    for given, label, colour in tables:
        if not isinstance(given, Table):
            continue
        given = request.at_location(by_location(given, "Row", "the table", ragged=True)).to_unit(table.unit)
        rows = given[down] if down and down in given else given.axes[0].values
        for axes, name in zip(grid[0], names, strict=True):
            values, error = rows_of(given, name)[0], 2 * rows_of(given, f"{name}_std")[0]
            at = rows
            if down == "t0" and "dt" in given:  # each value fills its layer
                at, values, error = (
                    np.ravel([rows - rows_of(given, "dt")[0], rows], "F"),
                    values.repeat(2),
                    error.repeat(2),
                )
            axes.plot(values, at, ".-" if at is rows and len(rows) < 60 else "-", color=colour, label=label or None)
            axes.fill_betweenx(at, values - error, values + error, color=colour, alpha=0.18, lw=0)
            axes.set_xlabel(style.column_label(name, table))
    grid[0, 0].set_ylabel(style.column_label(down, table) if down else "Row")
    grid[0, 0].invert_yaxis()
    style.legend_below(figure, grid[0, 0])
    return figure
