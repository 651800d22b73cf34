"""Angle gathers and their picks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from azaniso.data.axis import Array, count_of
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns, rows_of
from azaniso.data.volume import Volume
from azaniso.plots import style
from azaniso.plots.style import Request
from azaniso.survey.angle_gathers import angle_layout
from azaniso.survey.locations import by_location, describe_location


def _picks_by_horizon(request: Request, picks: Table, unit: str = "") -> dict[str, Array]:
    """(horizon, trace) columns at the location shown."""
    from azaniso.moveout.picks import gridded_picks, pick_rank

    table = gridded_picks(picks, "the picks").to_unit(unit)
    table = request.at_location(table, pick_rank(table.axes) or 0)
    return {name: table[name].reshape(table.axes[-1].n, -1) for name in table}


def _overlay(axes: Any, request: Request, order: Array, unit: str) -> None:
    looks = {
        "picked": (request.picks, {"color": style.YELLOW, "ls": "", "marker": ".", "ms": 3.5, "mew": 0}),
        "predicted": (request.predicted, {"color": style.RED, "lw": 1.0}),
    }
    for label, (table, look) in looks.items():
        if table is not None:
            depth = _picks_by_horizon(request, table, unit)["depth"]
            require(depth.shape[1] == len(order), f"the picks have {depth.shape[1]} traces and the gather {len(order)}")
            for k, horizon in enumerate(depth):
                axes.plot(horizon[order], label=None if k else label, **look)


def _draw_gather(axes: Any, request: Request, volume: Volume, clip: float | None, overlaid: bool) -> float:
    """Traces in order of angle, so that the azimuth goes round and round as in a spiral gather. Returns the clip."""
    layout = angle_layout(volume.axes, request.geometry)
    order = np.lexsort((layout.azimuth % 360, layout.angle))
    gather = volume.data.reshape(-1, len(order), layout.depth.n)[request.index_among(layout.locations), order]
    clip = clip or request.clip_of(gather)
    extent = (-0.5, len(order) - 0.5, *style.edges(layout.depth)[::-1])
    axes.imshow(gather.T, cmap="gray_r", vmin=-clip, vmax=clip, extent=extent, aspect="auto")
    if overlaid:
        _overlay(axes, request, order, layout.unit)
    if axes.get_subplotspec().is_first_col():
        axes.set_ylabel(style.axis_label(layout.depth) or "Depth")
    angles = layout.angle[order]
    ticks = np.arange(np.ceil(angles[0] / 5) * 5, angles[-1] + 1e-6, 10 if np.ptp(angles) > 25 else 5)
    axes.set_xticks(np.searchsorted(angles, ticks - 1e-6), [f"{tick:g}" for tick in ticks])
    gap = "\n" if axes.get_gridspec().ncols > 2 else " "
    axes.set_xlabel(f"Reflection angle (deg),{gap}with the azimuth going round")
    axes.set_ylim(request.depth_limits(layout.depth))
    return clip


def gather_figure(request: Request) -> Figure:
    """One location of each volume, side by side, with any picks over the first."""
    volumes = request.volumes
    figure, grid = style.panels(1, len(volumes), 10, 5.5, sharey=True)
    clip = None
    for k, (axes, volume) in enumerate(zip(grid[0], volumes, strict=True)):
        clip = _draw_gather(axes, request, volume, clip, overlaid=k == 0)
        axes.set_title(request.name(k, *(("Before", "After") if len(volumes) > 1 else ())))
    style.legend_below(figure, grid[0, 0])
    return figure


@dataclass(frozen=True)
class Extremes:
    """The most and then the least reliable of the `count` locations of a table, with a title for each."""

    locations: tuple[int, int]
    titles: tuple[str, ...]
    count: int


def reliability_extremes(fitted: Volume | Table | None, row: int | None) -> Extremes:
    """Among the locations where this row, from 1, was measured."""
    require(isinstance(fitted, Table), "kind=reliability needs other=, the table that holds the reliability; give it")
    assert isinstance(fitted, Table)
    table = by_location(fitted, "Row", "other=")
    need_columns(table, "other=", "reliability")
    row = table.axes[0].n if row is None else row
    require(1 <= row <= table.axes[0].n, f"row={row} is not among the table's {table.axes[0].n} rows, from 1")
    reliability = rows_of(table, "reliability")[:, row - 1]
    measured = np.flatnonzero(np.isfinite(reliability + rows_of(table, "aniso", 0.0)[:, row - 1]))
    require(len(measured) > 1, "kind=reliability needs two measured locations; use kind=gather for one")
    ranked = measured[np.argsort(reliability[measured], kind="stable")]
    chosen = (int(ranked[-1]), int(ranked[0]))
    titles = tuple(f"Reliability {reliability[k]:.2f}{describe_location(k, table.axes[1:])}" for k in chosen)
    return Extremes(chosen, titles, len(reliability))


def reliability_figure(request: Request) -> Figure:
    """The gathers with the highest and the lowest reliability, and their picks: Figure 8 of Korkidi et al."""
    extremes = reliability_extremes(request.other, request.row)
    (volume,) = replace(request, other=None, more=()).volumes
    count = count_of(angle_layout(volume.axes, request.geometry).locations)
    # The program reads those two gathers alone, in the order of the file.
    held = sorted(extremes.locations) if count == 2 else range(count)
    require(count in (2, extremes.count), f"other= has {extremes.count} locations and the gathers {count}")
    figure, grid = style.panels(1, 2, 10, 5.5, sharey=True)
    clip = None
    for k, (axes, location) in enumerate(zip(grid[0], extremes.locations, strict=True)):
        clip = _draw_gather(axes, replace(request, location=held.index(location)), volume, clip, overlaid=True)
        axes.set_title(request.name(k, *extremes.titles))
    style.legend_below(figure, grid[0, 0])
    return figure


def picks_figure(request: Request) -> Figure:
    """Each horizon's moveout on a polar plot of angle and azimuth."""
    picks = _picks_by_horizon(request, request.table)
    count = len(picks["depth"])
    across = min(count, 4)
    figure, grid = style.panels(
        -(-count // across), across, 3.6 * across, 3.9 * -(-count // across), subplot_kw={"projection": "polar"}
    )
    for k, axes in enumerate(grid.ravel()):
        axes.set_visible(k < count)
        if k >= count or not (live := np.isfinite(picks["depth"][k])).any():
            continue
        depth, angle, azimuth = (picks[name][k, live] for name in ("depth", "angle", "azimuth"))
        azimuth = np.radians(np.where(angle < 0, azimuth + 180, azimuth))
        vertical = np.median(depth[np.abs(angle) <= np.percentile(np.abs(angle), 10)])
        moveout = depth - vertical
        clip = request.clip_of(moveout)
        for turn in (np.pi, 0) if np.ptp(azimuth) < np.pi else (0,):  # by reciprocity, the other half is the same
            dots = axes.scatter(
                azimuth + turn, np.abs(angle), 22, moveout, cmap="RdBu_r", vmin=-clip, vmax=clip, lw=0, rasterized=True
            )
        axes.set_yticks(np.arange(10, np.abs(angle).max() + 1, 10))
        axes.set_title(request.name(k) or f"Horizon {k + 1}, at {vertical:.4g} {request.table.unit}")
        figure.colorbar(
            dots, ax=axes, location="bottom", shrink=0.8, label=style.column_label("depth", request.table, "Moveout")
        )
    return figure
