"""Any volume, by its first two axes."""

import numpy as np
from matplotlib.figure import Figure

from azaniso.core.axis import padded
from azaniso.plots import style
from azaniso.plots.style import Request


def image_figure(request: Request) -> Figure:
    """Signed data in grey about zero; a model, which keeps one sign, in colour over its range."""
    volumes = request.volumes
    figure, grid = style.panels(1, len(volumes), 4 + 3.5 * len(volumes), 5, sharey=True)
    look = None
    for k, (axes, volume) in enumerate(zip(grid[0], volumes, strict=True)):
        down, across, *rest = padded(volume.axes, 2)
        section = volume.data.reshape(-1, across.n, down.n)[request.index_among(rest)]
        section = np.abs(section) if np.iscomplexobj(section) else section.astype(float)
        finite = section[np.isfinite(section)]
        if across.n == 1:
            axes.plot(section[0], down.values, color=style.BLUE)
        else:
            if look is None and finite.size and -finite.min() > 0.1 * finite.max() > 0:
                look = {"cmap": "gray_r", "vmin": -request.clip_of(section), "vmax": request.clip_of(section)}
            elif look is None and finite.size:
                look = {"cmap": "viridis", "vmin": finite.min(), "vmax": request.clip or finite.max()}
            extent = (*style.edges(across), *style.edges(down)[::-1])
            picture = axes.imshow(section.T, extent=extent, aspect="auto", **(look or {}))
            if k == len(volumes) - 1:
                figure.colorbar(picture, ax=axes, shrink=0.8)
        axes.set(xlabel=style.axis_label(across), title=request.name(k))
        if down.n > 1:
            axes.set_ylim(request.depth_limits(down))
    grid[0, 0].set_ylabel(style.axis_label(volumes[0].axes[0]))
    return figure
