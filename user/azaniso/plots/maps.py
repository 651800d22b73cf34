"""Maps of fracture direction and intensity."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from azaniso.core.axis import Array, padded, regular_axis
from azaniso.core.locations import by_location
from azaniso.core.report import require
from azaniso.core.table import Table, need_columns, rows_of
from azaniso.plots import style
from azaniso.plots.style import Request

_MOST_TICKS = 900
# Cyclic and nowhere grey, since grey is what an unreliable place fades to.
_CYCLIC = LinearSegmentedColormap.from_list("direction", ["#332288", style.SKY, style.YELLOW, style.RED, "#332288"])


def coordinates(table: Table) -> tuple[Array, Array, tuple[str, str]]:
    """Each location's place on a map, from the table's columns or else its axes, and the two labels."""
    for east, north in (("x", "y"), ("cdpx", "cdpy")):
        if east in table and north in table:
            labels = (style.column_label(east, table, "x"), style.column_label(north, table, "y"))
            return rows_of(table, east)[:, 0], rows_of(table, north)[:, 0], labels
    require(len(table.axes) <= 3, "a map needs one or two location axes; window the table first")
    first, second = padded(table.axes, 3)[1:]
    x, y = np.meshgrid(first.values, second.values)
    return x.ravel(), y.ravel(), (style.axis_label(first), style.axis_label(second))


def spacing(x: Array, y: Array) -> float:
    """The usual distance between neighbouring points."""
    from scipy.spatial import KDTree

    points = np.unique(np.stack([x, y], axis=-1), axis=0)
    return (
        float(np.median(KDTree(points).query(points[:: max(1, len(points) // 500)], k=2)[0][:, 1]))
        if len(points) > 1
        else 1.0
    )


def paint(axes: Any, x: Array, y: Array, colours: Array) -> None:
    """RGBA colours as cells where the points lie on a grid, or else as dots."""
    (east, column), (north, row) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    along, across = regular_axis(east), regular_axis(north)
    if along and across and along.n * across.n <= 4 * len(x):
        cells = np.zeros((across.n, along.n, 4))
        cells[row, column] = colours
        step = spacing(x, y)
        extent = [
            edge for a in (along, across) for edge in (style.edges(a) if a.n > 1 else (a.o - step / 2, a.o + step / 2))
        ]
        axes.imshow(cells, origin="lower", extent=extent, interpolation="nearest")
    else:
        step = spacing(x, y)
        dots = EllipseCollection(
            1.25 * step,
            1.25 * step,
            0,
            units="xy",
            offsets=np.stack([x, y], -1),
            offset_transform=axes.transData,
            facecolors=colours,
            rasterized=True,
        )
        axes.add_collection(dots, autolim=False)
        axes.set(xlim=(x.min() - step, x.max() + step), ylim=(y.min() - step, y.max() + step))
    axes.set_aspect("equal")


def _directions(table: Table) -> tuple[Array, Array]:
    """Fast direction and percent anisotropy, (location, row)."""
    if "strike" in table and "aniso" in table:
        return rows_of(table, "strike"), rows_of(table, "aniso")
    need_columns(table, "a table to map", "delta1", "delta2", "azimuth")
    across, along = (np.sqrt(1 + 2 * rows_of(table, name)) for name in ("delta1", "delta2"))
    return (rows_of(table, "azimuth") + 90 * (across >= along)) % 180, 200 * np.abs(across - along) / (across + along)


def _ticks(x: Array, y: Array, strike: Array, length: Array, fade: Array) -> LineCollection:
    cell = spacing(x, y) * max(1.0, np.sqrt(len(x) / _MOST_TICKS))
    shown = np.arange(len(x))
    if len(x) > _MOST_TICKS:
        shown = np.unique(np.stack([(x - x.min()) // cell, (y - y.min()) // cell]), axis=1, return_index=True)[1]
    half = 0.5 * cell * length[:, None] * np.stack([np.cos(np.radians(strike)), np.sin(np.radians(strike))], axis=-1)
    centre = np.stack([x, y], axis=-1)
    colours = np.column_stack([np.zeros((len(x), 3)), fade])
    return LineCollection(
        list(np.stack([centre - half, centre + half], axis=1)[shown]), colors=colours[shown], linewidths=1.2
    )


def map_figure(request: Request) -> Figure:
    table = by_location(request.table, "Row", "the table")
    row = request.row_among(table)
    x, y, labels = coordinates(table)
    placed = np.isfinite(x + y)
    require(placed.any(), "no location of the table has coordinates")
    strike, aniso, fade = (v[placed, row] for v in (*_directions(table), rows_of(table, "reliability", 1.0)))
    x, y = x[placed], y[placed]
    fade = np.where(np.isfinite(strike + aniso), np.clip(np.nan_to_num(fade), 0, 1), 0)
    fade = np.minimum(fade / max(fade.max(), 0.5), 1)
    top = request.clip or (float(np.percentile(aniso[fade > 0.3], 99)) if (fade > 0.3).any() else 0) or 1.0

    shape = np.clip((np.ptp(y) + spacing(x, y)) / (np.ptp(x) + spacing(x, y)), 0.25, 1.4)
    figure, grid = style.panels(1, 2, 10.5, 1.7 + 4.6 * shape, sharex=True, sharey=True)
    convention = "clockwise from north" if request.compass else "counter-clockwise from x"
    layers: Any = (
        (aniso, "YlOrRd", top, "NMO anisotropy (%)", "Intensity, with the fast direction"),
        (
            (90 - strike) % 180 if request.compass else strike,
            _CYCLIC,
            180,
            f"Fast direction (deg {convention})",
            "Direction",
        ),
    )
    for k, (axes, (values, palette, highest, label, title)) in enumerate(zip(grid[0], layers, strict=True)):
        scale = ScalarMappable(Normalize(0, highest), palette)
        colours = scale.to_rgba(np.nan_to_num(values))
        colours[:, 3] = fade
        paint(axes, x, y, colours)
        axes.set(xlabel=labels[0], title=request.name(k) or f"{title}, faded by reliability", facecolor="0.8")
        axes.locator_params(nbins=5)
        figure.colorbar(
            scale, ax=axes, location="bottom", shrink=0.8, label=label, ticks=range(0, 181, 45) if k else None
        )
    length = np.clip(np.nan_to_num(aniso) / top, 0.25, 1)
    grid[0, 0].add_collection(_ticks(x, y, np.nan_to_num(strike), length, fade), autolim=False)
    grid[0, 0].set_ylabel(labels[1])
    return figure
