"""Any volume, by its first two axes."""

import numpy as np
from matplotlib.figure import Figure

from azaniso.core.axis import padded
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
