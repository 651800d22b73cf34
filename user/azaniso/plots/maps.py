"""Maps of fracture direction and intensity."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from azaniso.data.axis import Array, padded, regular_axis
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.medium.fractures import percent_difference
from azaniso.plots import style
from azaniso.plots.style import Request
from azaniso.survey.locations import by_location

_MOST_TICKS = 900
# Cyclic and nowhere grey, since grey is what an unreliable place fades to.
CYCLIC = LinearSegmentedColormap.from_list("direction", ["#332288", style.SKY, style.YELLOW, style.RED, "#332288"])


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
    return (rows_of(table, "azimuth") + 90 * (across >= along)) % 180, percent_difference(across, along)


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


@dataclass(frozen=True)
class _Fractures:
    """One layer of a table, at the locations that have coordinates."""

    x: Array
    y: Array
    labels: tuple[str, str]
    strike: Array
    aniso: Array
    fade: Array  # 1 where the colour is full, and 0 where the value is unreliable


def _fractures(request: Request, given: Table) -> _Fractures:
    table = given if given.axes[0].label == "Depth" else by_location(given, "Row", "the table")
    row = request.row_among(table)
    x, y, labels = coordinates(table)
    placed = np.isfinite(x + y)
    require(placed.any(), "no location of the table has coordinates")
    strike, aniso, fade = (v[placed, row] for v in (*_directions(table), rows_of(table, "reliability", 1.0)))
    fade = np.where(np.isfinite(strike + aniso) & (aniso > 0), np.clip(np.nan_to_num(fade), 0, 1), 0)
    return _Fractures(x[placed], y[placed], labels, strike, aniso, np.minimum(fade / max(fade.max(), 0.5), 1))


def _draw(axes: Any, fractures: _Fractures, values: Array, scale: ScalarMappable, title: str) -> None:
    colours = scale.to_rgba(np.nan_to_num(values))
    colours[:, 3] = fractures.fade
    paint(axes, fractures.x, fractures.y, colours)
    axes.set(title=title, facecolor="0.8")
    axes.locator_params(nbins=5)


def map_figure(request: Request) -> Figure:
    """Intensity beside direction or, with a truth, each above the other and the truth beside them."""
    found = _fractures(request, request.table)
    maps = [found]
    if request.truth is not None:
        maps.append(_fractures(request, request.truth.to_unit(request.table.unit)))
    shown = np.concatenate([fractures.aniso[fractures.fade > 0.3] for fractures in maps])
    top = request.clip or (float(np.percentile(shown, 99)) if len(shown) else 0) or 1.0
    intensity = ScalarMappable(Normalize(0, top), "YlOrRd")
    direction = ScalarMappable(Normalize(0, 180), CYCLIC)

    step = spacing(found.x, found.y)
    shape = np.clip((np.ptp(found.y) + step) / (np.ptp(found.x) + step), 0.25, 1.4)
    height = 1.7 + 4.6 * shape if request.truth is None else 0.9 + 8.6 * shape
    figure, grid = style.panels(len(maps), 2, 10.5, height, sharex=True, sharey=True)
    titles = [("Intensity, with the fast direction, faded by reliability", "Direction, faded by reliability")]
    titles.append(("True intensity", "True direction"))
    by_map = grid if request.truth is None else grid.T
    for number, (fractures, (left, right)) in enumerate(zip(maps, by_map, strict=True)):
        strike = (90 - fractures.strike) % 180 if request.compass else fractures.strike
        _draw(left, fractures, fractures.aniso, intensity, request.name(2 * number) or titles[number][0])
        _draw(right, fractures, strike, direction, request.name(2 * number + 1) or titles[number][1])
        length = np.clip(np.nan_to_num(fractures.aniso) / top, 0.25, 1)
        ticks = _ticks(fractures.x, fractures.y, np.nan_to_num(fractures.strike), length, fractures.fade)
        left.add_collection(ticks, autolim=False)

    convention = "clockwise from north" if request.compass else "counter-clockwise from x"
    bar: dict[str, Any] = {"location": "bottom" if request.truth is None else "right", "shrink": 0.8}
    figure.colorbar(intensity, ax=by_map[:, 0], label="NMO anisotropy (%)", **bar)
    label = f"Fast direction (deg {convention})"
    figure.colorbar(direction, ax=by_map[:, 1], label=label, ticks=range(0, 181, 45), **bar)
    for axes in grid[-1]:
        axes.set_xlabel(found.labels[0])
    for axes in grid[:, 0]:
        axes.set_ylabel(found.labels[1])
    return figure
