"""CMP gathers, semblance, and the coverage of a survey."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from azaniso.data import columns
from azaniso.data.axis import padded
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.volume import Volume
from azaniso.plots import style
from azaniso.plots.kinds import is_geometry
from azaniso.plots.points import map_points
from azaniso.plots.request import Request, row_index
from azaniso.survey.cmps import CmpLayout, Cmps, cmp_layout, with_traces
from azaniso.survey.coverage import fold_map, offset_rose
from azaniso.survey.locations import by_location

# The mean of unit vectors at twice the azimuths is 1 long on a line, and 0 where all azimuths are covered.
_NARROW_AZIMUTH = 0.9
_OFFSET_RINGS = 5
_OFFSET_TICKS = 5
_MOST_MARKERS = 50  # denser picks are a line
_TRUE_MARKER = {"marker": "+", "ms": 10}
_PICKED_MARKER = {"marker": "o", "ms": 4}


def _gather_shown(request: Request, volume: Volume, layout: CmpLayout) -> Cmps:
    """Of irregular gathers, by default the one with the most traces."""
    index = request.index_among(layout.places.axes)
    if request.location is None and layout.location is not None:
        index = int(np.bincount(layout.location).argmax())
    span = range(index, index + 1)
    numbers = layout.trace_numbers(span)
    require(len(numbers), f"location={index} is an empty bin")
    traces = volume.data.reshape(-1, layout.time.n)[numbers]
    return with_traces(layout.frame(span), numbers, skip_nan=True, traces=traces)


def _draw_cmp(axes: Any, request: Request, volume: Volume, clip: float | None) -> float:
    """Traces in order of offset or, for a wide-azimuth gather, of azimuth within rings of offset. Returns the clip."""
    layout = cmp_layout(volume.axes, request.geometry)
    gather = _gather_shown(request, volume, layout)
    offset = np.hypot(gather.x, gather.y)
    azimuth = np.degrees(np.arctan2(gather.y, gather.x)) % 180
    order = np.argsort(offset, kind="stable")
    label = style.labelled("Offset", layout.places.unit)
    if layout.has_azimuths and np.abs(np.exp(2j * np.radians(azimuth)).mean()) < _NARROW_AZIMUTH:
        ring = np.minimum(offset * _OFFSET_RINGS // offset.max(), _OFFSET_RINGS - 1)
        order = np.lexsort((offset, azimuth, ring))
        label += ", with the azimuth going round"
    clip = clip or request.clip_of(gather.traces)
    style.draw_traces(axes, gather.traces[order], layout.time, clip)
    ticks = np.linspace(0, len(order) - 1, _OFFSET_TICKS).astype(int)
    axes.set_xticks(ticks, [f"{value:.4g}" for value in np.sort(offset)[ticks]])
    axes.set(xlabel=label, ylim=request.depth_limits(layout.time))
    return clip


def cmp_figure(request: Request) -> Figure:
    """One gather of each volume, side by side and with one clip."""
    volumes = request.volumes
    figure, grid = style.panels(1, len(volumes), width=3 + 3.5 * len(volumes), height=5.5, sharey=True)
    clip = None
    for number, (axes, volume) in enumerate(zip(grid[0], volumes, strict=True)):
        clip = _draw_cmp(axes, request, volume, clip)
        axes.set_title(request.gather_title(number))
    grid[0, 0].set_ylabel("Time (s)")
    return figure


def _draw_velocity_picks(axes: Any, request: Request, name: str) -> None:
    for table, label, colour, marker in (
        (request.truth, "true", "white", _TRUE_MARKER),
        (request.picks, "picked", style.RED, _PICKED_MARKER),
    ):
        if table is not None and name in table:
            picks = request.rows_shown(table, "the picks", ragged=True)
            look = {} if picks.shape[0] > _MOST_MARKERS else {"ls": "", **marker}
            axes.plot(picks[name], picks["t0"], color=colour, label=label, **look)


def semblance_figure(request: Request) -> Figure:
    """The best semblance over eta against velocity, and over velocity against eta."""
    volume = request.volumes[0]
    time, velocity, eta, *locations = padded(volume.axes, 3)
    cube = volume.data.reshape(-1, eta.n, velocity.n, time.n)[request.index_among(locations)]
    views = [("vnmo", velocity, cube.max(axis=0))]
    if eta.n > 1:
        views.append(("eta", eta, cube.max(axis=1)))
    top = request.clip or cube.max() or 1
    figure, grid = style.panels(1, len(views), width=2 + 3.2 * len(views), height=5.5, sharey=True)
    for axes, (name, axis, semblance) in zip(grid[0], views, strict=True):
        extent = style.downward_extent(axis, time)
        picture = axes.imshow(semblance.T, cmap="viridis", vmin=0, vmax=top, extent=extent, aspect="auto")
        _draw_velocity_picks(axes, request, name)
        axes.set(xlabel=style.axis_label(axis), xlim=style.edges(axis), ylim=request.depth_limits(time))
    grid[0, 0].set_ylabel(style.axis_label(time))
    figure.colorbar(picture, ax=grid[0, -1], shrink=0.8, label="Semblance")
    return figure


def value_map_figure(request: Request) -> Figure:
    """Any columns of a table, on a map; a geometry gives its fold."""
    given = fold_map(request.table) if is_geometry(request.table) else request.table
    table = by_location(given, "Row", "the table")
    names = [columns.canonical(name) for name in request.columns or ["fold"]]
    need_columns(table, "the table", *names)
    row = row_index(request.row, table)
    points = map_points(table)
    figure, grid = style.panels(1, len(names), width=1 + 5 * len(names), height=5, sharey=True)
    for number, (axes, name) in enumerate(zip(grid[0], names, strict=True)):
        values = rows_of(table, name)[:, row]
        shown = np.isfinite(values + points.x + points.y)
        require(shown.any(), f"{name} has no values to map")
        values = values[shown]
        low = 0 if name == "fold" else values.min()
        scale = ScalarMappable(Normalize(low, request.clip or values.max()), "viridis")
        points.where(shown).paint(axes, scale.to_rgba(values))
        axes.set(xlabel=points.x_label, title=request.name(number))
        axes.locator_params(nbins=5)
        figure.colorbar(scale, ax=axes, shrink=0.8, label=style.column_label(name, table))
    grid[0, 0].set_ylabel(points.y_label)
    return figure


def rose_figure(request: Request) -> Figure:
    """The number of traces at each offset and azimuth."""
    rose = offset_rose(request.table) if isinstance(request.content, Table) else request.volumes[0]
    offset, azimuth, *_ = padded(rose.axes, 2)
    azimuth_edges = np.linspace(*style.edges(azimuth), azimuth.n + 1)
    offset_edges = np.linspace(*style.edges(offset), offset.n + 1)
    counts = rose.data.reshape(azimuth.n, offset.n)
    figure, grid = style.panels(1, 1, width=6, height=5, subplot_kw=style.POLAR)
    axes = grid[0, 0]
    cells = axes.pcolormesh(np.radians(azimuth_edges), offset_edges, counts.T, cmap="YlGnBu")
    every_third_ring = offset_edges[3::3].round(6)
    axes.set(title=f"{style.axis_label(offset)} and azimuth from x", yticks=every_third_ring)
    figure.colorbar(cells, ax=axes, shrink=0.8, label="Traces")
    return figure
