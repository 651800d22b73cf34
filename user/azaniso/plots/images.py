"""Any volume, by its first two axes or at one depth, and columns that vary with direction."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from azaniso.data.axis import Array, padded
from azaniso.data.errors import require
from azaniso.data.table import need_columns
from azaniso.data.volume import Volume
from azaniso.plots import style
from azaniso.plots.request import Request

_SIGNED_FROM = 0.1  # data are signed if their least value is this share of the greatest, below zero
_MOST_DIRECTION_MAPS = 12
_MAPS_ACROSS = 3


def _section(request: Request, volume: Volume) -> Array:
    """(trace, sample) at the location shown; of complex samples, their size."""
    down, across, *locations = padded(volume.axes, 2)
    section = volume.data.reshape(-1, across.n, down.n)[request.index_among(locations)]
    return np.abs(section) if np.iscomplexobj(section) else section.astype(float)


def image_figure(request: Request) -> Figure:
    """Signed data in grey about zero; a model, which keeps one sign, in colour over its range."""
    volumes = request.volumes
    sections = [_section(request, volume) for volume in volumes]
    finite = np.concatenate([section[np.isfinite(section)] for section in sections])
    low = finite.min() if finite.size else 0.0
    high = finite.max() if finite.size else 1.0
    colours: dict[str, Any] = {"cmap": "viridis", "vmin": low, "vmax": request.clip or high}
    if -low > _SIGNED_FROM * high > 0:
        clip = max(map(request.clip_of, sections))
        colours = {"cmap": "gray_r", "vmin": -clip, "vmax": clip}

    figure, grid = style.panels(1, len(volumes), width=min(4 + 3.5 * len(volumes), 13), height=5, sharey=True)
    for number, (axes, volume, section) in enumerate(zip(grid[0], volumes, sections, strict=True)):
        down, across, *_ = padded(volume.axes, 2)
        if across.n == 1:  # one trace is a curve
            axes.plot(section[0], down.values, color=style.BLUE)
            axes.locator_params(axis="x", nbins=4)
            axes.set_xlabel("Value")
            if low <= 0.5 * high:  # else the line at zero would squeeze the curve
                axes.axvline(0, color="0.6", linewidth=0.6)
        else:
            picture = axes.imshow(section.T, extent=style.downward_extent(across, down), aspect="auto", **colours)
            axes.set_xlabel(style.axis_label(across))
            if number == len(volumes) - 1:
                figure.colorbar(picture, ax=axes, shrink=0.8)
        axes.set_title(request.name(number))
        if down.n > 1:
            axes.set_ylim(request.depth_limits(down))
    grid[0, 0].set_ylabel(style.axis_label(volumes[0].axes[0]))
    return figure


def slice_figure(request: Request) -> Figure:
    """A map at one sample of the first axis; by default the middle one."""
    maps = []
    for volume in request.volumes:
        down, x, y, *_ = padded(volume.axes, 3)
        row = (down.n + 1) // 2 if request.row is None else request.row
        require(1 <= row <= down.n, f"row={row} is not among the {down.n} samples, from 1")
        first_cube = volume.data.reshape(-1, y.n, x.n, down.n)[0]
        maps.append(Volume(first_cube[..., row - 1].T, (y, x)))
    as_images = replace(request, content=maps[0], other=None, more=maps[1:], location=None, window=(None, None))
    figure = image_figure(as_images)
    figure.axes[0].invert_yaxis()  # north is up, whereas depth is down
    for axes in figure.axes[: len(maps)]:
        axes.set_aspect("equal" if x.unit == y.unit else "auto")
    figure.suptitle(f"{down.label} {down.values[row - 1]:g} {down.unit}")
    return figure


def directions_figure(request: Request) -> Figure:
    """A polar map of each column, with the angle from the vertical as its radius."""
    table = request.table
    names = list(request.columns or table)[:_MOST_DIRECTION_MAPS]
    need_columns(table, "the table", *names)
    require(len(table.axes) == 2, "the table must have the axes angle and azimuth")
    angle, azimuth = table.axes
    rows = math.ceil(len(names) / _MAPS_ACROSS)
    figure, grid = style.panels(
        rows, min(len(names), _MAPS_ACROSS), width=11, height=3.2 * rows, subplot_kw=style.POLAR
    )
    for number, (axes, name) in enumerate(zip(grid.flat, names, strict=False)):
        picture = axes.contourf(np.radians(azimuth.values), angle.values, table[name].T, levels=12, cmap="viridis")
        axes.set(title=request.name(number) or name, yticks=[30, 60])
        figure.colorbar(picture, ax=axes, shrink=0.8)
    for axes in grid.flat[len(names) :]:
        axes.remove()
    return figure
