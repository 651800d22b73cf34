"""Smoothing across locations, by pooling their normal equations.

Each location is solved with its neighbours' data as well as its own, weighted by their errors and by distance.
A noisy or empty location so takes from the others and gives little, and the cost is linear in the survey.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from azaniso.data.axis import Array, shape_of
from azaniso.data.columns import LOCATION_KEYS
from azaniso.data.errors import require
from azaniso.survey.places import Places


def scattered_points(places: Places) -> Array | None:
    """(location, 1 or 2) coordinates of locations that are listed rather than on a grid."""
    if len(places.axes) != 1 or places.axes[0].label != "Location":
        return None
    names = next(filter(None, ([name for name in group if name in places.columns] for group in LOCATION_KEYS)), None)
    return np.nan_to_num(np.stack([places.columns[name] for name in names], axis=-1)) if names else None


class Smoother:
    """Sums over a triangle of height 1 about each location. Radii are in locations, or in their usual spacing."""

    def __init__(self, places: Places, smooth: float | Sequence[float]) -> None:
        radii = [float(radius) for radius in np.atleast_1d(smooth)]
        require(all(0 <= radius < np.inf for radius in radii), f"smooth={smooth} must be 0 or more")
        self._places, self._radii = places, (radii + radii[-1:] * len(places.axes))[: len(places.axes)]
        self.is_active = any(radius > 0 and axis.n > 1 for radius, axis in zip(self._radii, places.axes, strict=True))

    @cached_property
    def _by_distance(self) -> Any:
        if (points := scattered_points(self._places)) is None:
            return None
        from scipy.spatial import KDTree

        tree = KDTree(points)
        reach = (self._radii[0] + 1) * (np.median(tree.query(points, k=2)[0][:, 1]) or 1.0)
        weights = tree.sparse_distance_matrix(tree, reach, output_type="coo_matrix")
        weights.data = 1 - weights.data / reach
        return weights.tocsr()

    def pooled(self, values: Array, power: int = 1) -> Array:
        """Of (location, ...) values; `power` 2 gives what the error of such a sum needs."""
        if not self.is_active:
            return values
        if self._by_distance is not None:
            return (self._by_distance.power(power) @ values.reshape(len(values), -1)).reshape(values.shape)
        from scipy.ndimage import convolve1d

        axes = self._places.axes
        grid = values.reshape(*shape_of(axes), -1)
        for number, (axis, radius) in enumerate(zip(axes, self._radii, strict=True)):
            reach = min(int(np.ceil(radius)), axis.n - 1)
            triangle = np.maximum(1 - np.abs(np.arange(-reach, reach + 1)) / (radius + 1), 0) ** power
            grid = convolve1d(grid, triangle, axis=len(axes) - 1 - number, mode="constant")
        return grid.reshape(values.shape)
