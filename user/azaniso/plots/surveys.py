"""CMP gathers, semblance, and the coverage of a survey."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from azaniso.data import columns
from azaniso.data.axis import padded
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.plots import maps, style
from azaniso.plots.style import Request
from azaniso.survey.cmps import cmp_layout, with_traces
from azaniso.survey.coverage import fold_map, offset_rose
from azaniso.survey.locations import by_location


def cmp_figure(request: Request) -> Figure:
    """Traces in order of offset or, for a wide-azimuth gather, of azimuth within rings of offset."""
    volumes = request.volumes
    figure, grid = style.panels(1, len(volumes), 3 + 3.5 * len(volumes), 5.5, sharey=True)
    clip = None
    for k, (axes, volume) in enumerate(zip(grid[0], volumes, strict=True)):
        layout = cmp_layout(volume.axes, request.geometry)
        index = request.index_among(layout.places.axes)
        if request.location is None and layout.location is not None:
            index = int(np.bincount(layout.location).argmax())
        span = range(index, index + 1)
        numbers = layout.trace_numbers(span)
        block = with_traces(layout.frame(span), numbers, True, volume.data.reshape(-1, layout.time.n)[numbers])
        require(len(block.x), f"location={index} is an empty bin")
        offset, azimuth = np.hypot(block.x, block.y), np.degrees(np.arctan2(block.y, block.x)) % 180
        wide = layout.has_azimuths and np.abs(np.exp(2j * np.radians(azimuth)).mean()) < 0.9
        order = np.lexsort((offset, azimuth, np.minimum(offset * 5 // offset.max(), 4)) if wide else (offset,))
        clip = clip or request.clip_of(block.traces)
        extent = (-0.5, len(order) - 0.5, *style.edges(layout.time)[::-1])
        axes.imshow(block.traces[order].T, cmap="gray_r", vmin=-clip, vmax=clip, extent=extent, aspect="auto")
        ticks = np.linspace(0, len(order) - 1, 5).astype(int)
        axes.set_xticks(ticks, [f"{value:.4g}" for value in np.sort(offset)[ticks]])
        label = style.labelled("Offset", layout.places.unit) + (", with the azimuth going round" if wide else "")
        axes.set(
            xlabel=label,
            ylim=request.depth_limits(layout.time),
            title=request.name(k, *(("Before", "After") if len(volumes) > 1 else ())),
        )
    grid[0, 0].set_ylabel("Time (s)")
    return figure


def semblance_figure(request: Request) -> Figure:
    """The best semblance over eta against velocity, and over velocity against eta."""
    volume = request.volumes[0]
    time, velocity, eta = padded(volume.axes, 3)[:3]
    cube = volume.data.reshape(-1, eta.n, velocity.n, time.n)[request.index_among(volume.axes[3:])]
    views = [(velocity, cube.max(axis=0), "vnmo"), (eta, cube.max(axis=1), "eta")][: 1 + (eta.n > 1)]
    figure, grid = style.panels(1, len(views), 2 + 3.2 * len(views), 5.5, sharey=True)
    for axes, (axis, values, name) in zip(grid[0], views, strict=True):
        extent = (*style.edges(axis), *style.edges(time)[::-1])
        picture = axes.imshow(
            values.T, cmap="viridis", vmin=0, vmax=request.clip or cube.max() or 1, extent=extent, aspect="auto"
        )
        for table, label, look in (
            (request.truth, "true", {"marker": "+", "ms": 10, "color": "white"}),
            (request.picks, "picked", {"marker": "o", "ms": 4, "color": style.RED}),
        ):
            if table is not None and name in table:
                picks = request.at_location(by_location(table, "Row", "the picks", ragged=True))
                axes.plot(
                    picks[name],
                    picks["t0"],
                    **({"color": look["color"]} if picks.shape[0] > 50 else {"ls": "", **look}),
                    label=label,
                )
        axes.set(xlabel=style.axis_label(axis), xlim=extent[:2], ylim=request.depth_limits(time))
    grid[0, 0].set_ylabel(style.axis_label(time))
    figure.colorbar(picture, ax=grid[0, -1], shrink=0.8, label="Semblance")
    return figure


def value_map_figure(request: Request) -> Figure:
    """Any columns of a table, on a map; a geometry gives its fold."""
    table = by_location(fold_map(request.table) if is_geometry(request.table) else request.table, "Row", "the table")
    names = [columns.canonical(name) for name in request.columns or ["fold"]]
    need_columns(table, "the table", *names)
    row = request.row_among(table)
    x, y, labels = maps.coordinates(table)
    figure, grid = style.panels(1, len(names), 1 + 5 * len(names), 5, sharey=True)
    for k, (axes, name) in enumerate(zip(grid[0], names, strict=True)):
        values = rows_of(table, name)[:, row]
        shown = np.isfinite(values + x + y)
        require(shown.any(), f"{name} has no values to map")
        scale = ScalarMappable(
            Normalize(0 if name == "fold" else values[shown].min(), request.clip or values[shown].max()), "viridis"
        )
        maps.paint(axes, x[shown], y[shown], scale.to_rgba(values[shown]))
        axes.set(xlabel=labels[0], title=request.name(k))
        axes.locator_params(nbins=5)
        figure.colorbar(scale, ax=axes, shrink=0.8, label=style.column_label(name, table))
    grid[0, 0].set_ylabel(labels[1])
    return figure


def rose_figure(request: Request) -> Figure:
    rose = offset_rose(request.table) if isinstance(request.content, Table) else request.volumes[0]
    offset, azimuth = padded(rose.axes, 2)[:2]
    figure, grid = style.panels(1, 1, 6, 5, subplot_kw={"projection": "polar"})
    turn, radius = (np.linspace(*style.edges(axis), axis.n + 1) for axis in (azimuth, offset))
    cells = grid[0, 0].pcolormesh(np.radians(turn), radius, rose.data.reshape(azimuth.n, offset.n).T, cmap="YlGnBu")
    grid[0, 0].set(title=f"{style.axis_label(offset)} and azimuth from x", yticks=radius[3::3].round(6))
    figure.colorbar(cells, ax=grid[0, 0], shrink=0.8, label="Traces")
    return figure


def is_geometry(table: Table) -> bool:
    return "fold" not in table and ("sx" in table or "offset" in table)
