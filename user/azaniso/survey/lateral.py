"""Smoothing across locations, by pooling their normal equations.

Each location is solved with its neighbours' data as well as its own, weighted by their errors and by distance.
A noisy or empty location thus takes from the others and gives little, and the cost is linear in the survey's size.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from azaniso.data.axis import Array, shape_of
from azaniso.data.columns import LOCATION_KEYS
from azaniso.data.errors import require
from azaniso.numerics.robust import typical_spacing
from azaniso.survey.places import Places


def scattered_points(places: Places) -> Array | None:
    """(location, 1 or 2) coordinates of locations that are listed; None if they lie on a grid or have none."""
    is_listed = len(places.axes) == 1 and places.axes[0].label == "Location"
    if not is_listed:
        return None
    for group in LOCATION_KEYS:
        coordinates = [places.columns[name] for name in group if name in places.columns]
        if coordinates:
            return np.nan_to_num(np.stack(coordinates, axis=-1))
    return None


class Smoother:
    """Sums over a triangle of height 1 about each location, which falls to 0 one location beyond its radius.

    `smooth` is the radius along each axis, in locations; the last one given serves the remaining axes. For listed
    locations it is in units of their typical spacing.
    """

    def __init__(self, places: Places, smooth: float | Sequence[float]) -> None:
        radii = [float(radius) for radius in np.atleast_1d(smooth)]
        require(all(0 <= radius < np.inf for radius in radii), f"smooth={smooth} must be 0 or more")
        rank = len(places.axes)
        padded = radii + radii[-1:] * rank
        self._places = places
        self._radii = padded[:rank]
        self.is_active = any(radius > 0 and axis.n > 1 for radius, axis in zip(self._radii, places.axes, strict=True))

    def pooled(self, values: Array, power: int = 1) -> Array:
        """The weighted sums of (location, ...) values. The variance of such a sum needs the weights to the `power` 2."""
        if not self.is_active:
            return values
        if self._scattered_weights is None:
            return self._pooled_on_grid(values, power)
        sums = self._scattered_weights.power(power) @ values.reshape(len(values), -1)
        return sums.reshape(values.shape)

    @cached_property
    def _scattered_weights(self) -> Any:
        """A sparse (location, location) matrix of weights by distance; None for locations on a grid."""
        points = scattered_points(self._places)
        if points is None:
            return None
        from scipy.spatial import KDTree

        reach = (self._radii[0] + 1) * (typical_spacing(points) or 1.0)
        tree = KDTree(points)
        weights = tree.sparse_distance_matrix(tree, reach, output_type="coo_matrix")
        weights.data = 1 - weights.data / reach
        return weights.tocsr()

    def _pooled_on_grid(self, values: Array, power: int) -> Array:
        """Convolve with a triangle along each axis in turn."""
        from scipy.ndimage import convolve1d

        axes = self._places.axes
        grid = values.reshape(*shape_of(axes), -1)
        for number, (axis, radius) in enumerate(zip(axes, self._radii, strict=True)):
            reach = min(int(np.ceil(radius)), axis.n - 1)
            distance = np.abs(np.arange(-reach, reach + 1))
            triangle = np.maximum(1 - distance / (radius + 1), 0)
            array_axis = len(axes) - 1 - number  # the first axis of a file is the last of its array
            grid = convolve1d(grid, triangle**power, axis=array_axis, mode="constant")
        return grid.reshape(values.shape)
