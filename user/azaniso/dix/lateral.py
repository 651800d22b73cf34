"""Smoothing across locations, by pooling their normal equations.

Each location is solved with its neighbours' data as well as its own, weighted by their errors and by distance.
A noisy or empty location so takes from the others and gives little, and the cost is linear in the survey.
"""

from collections.abc import Sequence

import numpy as np

from azaniso.core.axis import Array, Axis, shape_of
from azaniso.core.report import require


def radii_for(smooth: float | Sequence[float], locations: Sequence[Axis]) -> list[float]:
    """One radius, in locations, for each axis; the last given stands for the rest."""
    radii = [float(radius) for radius in np.atleast_1d(smooth)]
    require(all(0 <= radius < np.inf for radius in radii), f"smooth={smooth} must be 0 or more")
    return (radii + radii[-1:] * len(locations))[: len(locations)]


def pooled(values: Array, locations: Sequence[Axis], radii: Sequence[float], power: int = 1) -> Array:
    """(location, ...) values summed over a triangle of height 1; `power` 2 gives what the errors of a sum need."""
    grid = values.reshape(*shape_of(locations), -1)
    for number, (axis, radius) in enumerate(zip(locations, radii, strict=True)):
        if radius > 0 and axis.n > 1:
            from scipy.ndimage import convolve1d

            reach = min(int(np.ceil(radius)), axis.n - 1)
            triangle = np.maximum(1 - np.abs(np.arange(-reach, reach + 1)) / (radius + 1), 0) ** power
            grid = convolve1d(grid, triangle, axis=len(locations) - 1 - number, mode="constant")
    return grid.reshape(values.shape)
