"""Angle gathers and their picks."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from azaniso.data.axis import Array, count_of
from azaniso.data.errors import require
from azaniso.data.table import Table
from azaniso.data.volume import Volume
from azaniso.plots import style
from azaniso.plots.request import Request
from azaniso.plots.selection import reliability_extremes
from azaniso.survey.angle_gathers import angle_layout

_PICKED = {"color": style.YELLOW, "ls": "", "marker": ".", "ms": 3.5, "mew": 0}
_PREDICTED = {"color": style.RED, "lw": 1.0}
_ROUNDING = 1e-6  # of an angle, in degrees
_FINE_TICKS_UP_TO = 25  # degrees of angle; a wider gather has a tick every 10 degrees, not every 5
_HORIZONS_ACROSS = 4
_INNER_PERCENT = 10  # of the picks, by angle, whose median stands for the depth at normal incidence


def _picks_by_horizon(request: Request, picks: Table, unit: str = "") -> dict[str, Array]:
    """(horizon, trace) columns at the location shown."""
    from azaniso.moveout.picks import gridded_picks, pick_rank

    table = gridded_picks(picks, "the picks").to_unit(unit)
    table = request.at_location(table, pick_rank(table.axes) or 0)
    return {name: table[name].reshape(table.axes[-1].n, -1) for name in table}


def _draw_picks(axes: Any, request: Request, order: Array, unit: str) -> None:
    """Over a gather whose traces are in this order."""
    for label, table, look in (("picked", request.picks, _PICKED), ("predicted", request.predicted, _PREDICTED)):
        if table is None:
            continue
        depth = _picks_by_horizon(request, table, unit)["depth"]
        require(depth.shape[1] == len(order), f"the picks have {depth.shape[1]} traces and the gather {len(order)}")
        for number, horizon in enumerate(depth):
            axes.plot(horizon[order], label=None if number else label, **look)


def _label_angles(axes: Any, angles: Array) -> None:
    """Each tick stands at the first trace that has its angle."""
    step = 10 if np.ptp(angles) > _FINE_TICKS_UP_TO else 5
    ticks = np.arange(np.ceil(angles[0] / 5) * 5, angles[-1] + _ROUNDING, step)
    axes.set_xticks(np.searchsorted(angles, ticks - _ROUNDING), [f"{tick:g}" for tick in ticks])
    is_narrow = axes.get_gridspec().ncols > 2
    gap = "\n" if is_narrow else " "
    axes.set_xlabel(f"Reflection angle (deg),{gap}with the azimuth going round")


def _draw_gather(axes: Any, request: Request, volume: Volume, clip: float | None, with_picks: bool) -> float:
    """Traces in order of angle, so that the azimuth goes round and round as in a spiral gather. Returns the clip."""
    layout = angle_layout(volume.axes, request.geometry)
    order = np.lexsort((layout.azimuth % 360, layout.angle))
    gathers = volume.data.reshape(-1, len(order), layout.depth.n)
    gather = gathers[request.index_among(layout.locations), order]
    clip = clip or request.clip_of(gather)
    style.draw_traces(axes, gather, layout.depth, clip)
    if with_picks:
        _draw_picks(axes, request, order, layout.unit)
    if axes.get_subplotspec().is_first_col():
        axes.set_ylabel(style.axis_label(layout.depth) or "Depth")
    _label_angles(axes, layout.angle[order])
    axes.set_ylim(request.depth_limits(layout.depth))
    return clip


def gather_figure(request: Request) -> Figure:
    """One location of each volume, side by side and with one clip, with any picks over the first."""
    volumes = request.volumes
    figure, grid = style.panels(1, len(volumes), width=10, height=5.5, sharey=True)
    clip = None
    for number, (axes, volume) in enumerate(zip(grid[0], volumes, strict=True)):
        clip = _draw_gather(axes, request, volume, clip, with_picks=number == 0)
        axes.set_title(request.gather_title(number))
    style.legend_below(figure, grid[0, 0])
    return figure


def reliability_figure(request: Request) -> Figure:
    """The gathers with the highest and the lowest reliability, and their picks: Figure 8 of Korkidi et al."""
    extremes = reliability_extremes(request.other, request.row)
    (volume,) = replace(request, other=None, more=()).volumes
    count = count_of(angle_layout(volume.axes, request.geometry).locations)
    require(count in (2, extremes.count), f"other= has {extremes.count} locations and the gathers {count}")
    # From a file, those two gathers alone have been read, in their order there.
    held = sorted(extremes.locations) if count == 2 else range(count)
    figure, grid = style.panels(1, 2, width=10, height=5.5, sharey=True)
    clip = None
    for number, (axes, location) in enumerate(zip(grid[0], extremes.locations, strict=True)):
        clip = _draw_gather(axes, replace(request, location=held.index(location)), volume, clip, with_picks=True)
        axes.set_title(request.name(number, extremes.titles[number]))
    style.legend_below(figure, grid[0, 0])
    return figure


def picks_figure(request: Request) -> Figure:
    """Each horizon's moveout on a polar plot of angle and azimuth."""
    picks = _picks_by_horizon(request, request.table)
    count = len(picks["depth"])
    across = min(count, _HORIZONS_ACROSS)
    rows = math.ceil(count / across)
    figure, grid = style.panels(rows, across, width=3.6 * across, height=3.9 * rows, subplot_kw=style.POLAR)
    for axes in grid.flat[count:]:
        axes.set_visible(False)
    for horizon, axes in enumerate(grid.flat[:count]):
        live = np.isfinite(picks["depth"][horizon])
        if live.any():
            _draw_moveout(axes, request, horizon, {name: values[horizon, live] for name, values in picks.items()})
    return figure


def _draw_moveout(axes: Any, request: Request, horizon: int, picks: dict[str, Array]) -> None:
    angle = np.abs(picks["angle"])
    azimuth = np.radians(np.where(picks["angle"] < 0, picks["azimuth"] + 180, picks["azimuth"]))
    vertical = np.median(picks["depth"][angle <= np.percentile(angle, _INNER_PERCENT)])
    moveout = picks["depth"] - vertical
    clip = request.clip_of(moveout)
    look = {"s": 22, "cmap": "RdBu_r", "vmin": -clip, "vmax": clip, "lw": 0, "rasterized": True}
    if np.ptp(azimuth) < np.pi:  # by reciprocity, the other half is the same
        axes.scatter(azimuth + np.pi, angle, c=moveout, **look)
    dots = axes.scatter(azimuth, angle, c=moveout, **look)
    axes.set_yticks(np.arange(10, angle.max() + 1, 10))
    axes.set_title(request.name(horizon) or f"Horizon {horizon + 1}, at {vertical:.4g} {request.table.unit}")
    label = style.column_label("depth", request.table, "Moveout")
    axes.figure.colorbar(dots, ax=axes, location="bottom", shrink=0.8, label=label)
