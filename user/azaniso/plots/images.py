"""Any volume, by its first two axes or at one depth, and columns that vary with direction."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from azaniso.data.axis import padded
from azaniso.data.errors import require
from azaniso.data.table import need_columns
from azaniso.data.volume import Volume
from azaniso.plots import style
from azaniso.plots.style import Request


def image_figure(request: Request) -> Figure:
    """Signed data in grey about zero; a model, which keeps one sign, in colour over its range."""
    volumes = request.volumes
    figure, grid = style.panels(1, len(volumes), min(4 + 3.5 * len(volumes), 13), 5, sharey=True)
    sections = []
    for volume in volumes:
        down, across, *rest = padded(volume.axes, 2)
        section = volume.data.reshape(-1, across.n, down.n)[request.index_among(rest)]
        sections.append(np.abs(section) if np.iscomplexobj(section) else section.astype(float))
    finite = np.concatenate([section[np.isfinite(section)] for section in sections])
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
    clip = max(map(request.clip_of, sections))
    look = ("gray_r", -clip, clip) if -low > 0.1 * high > 0 else ("viridis", low, request.clip or high)
    for k, (axes, volume, section) in enumerate(zip(grid[0], volumes, sections, strict=True)):
        down, across = padded(volume.axes, 2)[:2]
        if across.n == 1:
            axes.plot(section[0], down.values, color=style.BLUE)
            axes.locator_params(axis="x", nbins=4)
            if low <= 0.5 * high:
                axes.axvline(0, color="0.6", linewidth=0.6)
        else:
            extent = (*style.edges(across), *style.edges(down)[::-1])
            picture = axes.imshow(section.T, extent=extent, aspect="auto", cmap=look[0], vmin=look[1], vmax=look[2])
            if k == len(volumes) - 1:
                figure.colorbar(picture, ax=axes, shrink=0.8)
        axes.set(xlabel=style.axis_label(across) if across.n > 1 else "Value", title=request.name(k))
        if down.n > 1:
            axes.set_ylim(request.depth_limits(down))
    grid[0, 0].set_ylabel(style.axis_label(volumes[0].axes[0]))
    return figure


def slice_figure(request: Request) -> Figure:
    """A map at one sample of the first axis; by default the middle one."""
    maps = []
    for volume in request.volumes:
        down, x, y = padded(volume.axes, 3)[:3]
        row = (down.n + 1) // 2 if request.row is None else request.row
        require(1 <= row <= down.n, f"row={row} is not among the {down.n} samples, from 1")
        maps.append(Volume(volume.data.reshape(-1, y.n, x.n, down.n)[0, ..., row - 1].T, (y, x)))
    figure = image_figure(
        replace(request, content=maps[0], other=None, more=maps[1:], location=None, window=(None, None))
    )
    figure.axes[0].invert_yaxis()
    for axes in figure.axes[: len(maps)]:
        axes.set_aspect("equal" if x.unit == y.unit else "auto")
    figure.suptitle(f"{down.label} {down.values[row - 1]:g} {down.unit}")
    return figure


def directions_figure(request: Request) -> Figure:
    """A polar map of each column, with the angle from the vertical as its radius."""
    table = request.table
    names = list(request.columns or table)[:12]
    need_columns(table, "the table", *names)
    require(len(table.axes) == 2, "the table must have the axes angle and azimuth")
    rows = -(-len(names) // 3)
    figure, grid = style.panels(rows, min(len(names), 3), 11, 3.2 * rows, subplot_kw={"projection": "polar"})
    for k, (axes, name) in enumerate(zip(grid.flat, names, strict=False)):
        picture = axes.contourf(
            np.radians(table.axes[1].values), table.axes[0].values, table[name].T, 12, cmap="viridis"
        )
        axes.set(title=request.name(k) or name, yticks=[30, 60])
        figure.colorbar(picture, ax=axes, shrink=0.8)
    for axes in grid.flat[len(names) :]:
        axes.remove()
    return figure
