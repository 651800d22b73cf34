"""Linear interpolation between scattered points or the nodes of a grid, as weights that can be used many times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.numerics.grids import brackets

# A float32 header moves a coordinate by less than this share of a step; nobody places a point there on purpose.
ROUNDING = 1e-3
_TRIANGLE_CORNERS = 3
_NEGLIGIBLE = 1e-9  # a weight, or a distance as a share of the points' extent
_LINE_WIDTH = 1e-3  # points lie on a line if their spread across it is under this share of that along it
_POINTS_FOR_DIRECTION = 5000  # enough to find the direction of a line


class Weights(NamedTuple):
    """For each wanted point, the known ones that it is made from. Both arrays are (point, corner)."""

    known: Array
    weight: Array

    def at(self, points: slice) -> "Weights":
        return Weights(self.known[points], self.weight[points])

    def heaviest(self) -> Array:
        """The known point that counts most for each."""
        return self.known[np.arange(len(self.known)), self.weight.argmax(axis=1)]


def copies_of(known: Array) -> Weights:
    """Each wanted point takes the value of one known point."""
    return Weights(known[:, None], np.ones((len(known), 1)))


def blended(values: Array, known: Array, weight: Array) -> Array:
    """(known point, ...) values at the wanted points. A corner with no weight may be NaN."""
    weight = weight.reshape(weight.shape + (1,) * (values.ndim - 1))
    total = np.where(weight[:, 0] > 0, weight[:, 0] * values[known[:, 0]], 0)
    for corner in range(1, known.shape[1]):
        share = weight[:, corner]
        if share.any():
            total = total + np.where(share > 0, share * values[known[:, corner]], 0)
    return total


def between_nodes(axes: Sequence[Axis], points: Sequence[Array]) -> Weights:
    """Linear along each axis of a grid, and level beyond its ends. `points` has an array for each axis."""
    node = np.zeros((1, len(points[0])), dtype=int)  # (corner, point): each axis doubles the corners
    weight = np.ones(node.shape)
    stride = 1
    for axis, along in zip(axes, points, strict=True):
        below, above, share = brackets(axis, along)
        share = np.where(np.abs(share - np.rint(share)) < ROUNDING, np.rint(share), share)
        node = np.concatenate([node + stride * below, node + stride * above])
        weight = np.concatenate([weight * (1 - share), weight * share])
        stride *= axis.n
    used = weight.any(axis=1)
    return Weights(node[used].T, weight[used].T)


def between_points(known: Array, wanted: Array) -> Weights:
    """Linear along a line of (point, coordinate) or within triangles of them; beyond them, the nearest value."""
    centre = known.mean(axis=0)  # map coordinates are large, and their differences small
    known = known - centre
    wanted = np.nan_to_num(wanted - centre)
    sample = known[:: max(1, len(known) // _POINTS_FOR_DIRECTION)]
    _, spreads, directions = np.linalg.svd(sample, full_matrices=False)
    is_line = len(known) < _TRIANGLE_CORNERS or len(spreads) == 1 or spreads[1] < _LINE_WIDTH * spreads[0]
    found = _along_line(known @ directions[0], wanted @ directions[0]) if is_line else _in_triangles(known, wanted)
    return Weights(found.known, np.where(found.weight > _NEGLIGIBLE, found.weight, 0.0))


def _along_line(known: Array, wanted: Array) -> Weights:
    order = np.argsort(known)
    position = np.interp(wanted, known[order], np.arange(len(known)))
    below = position.astype(int)
    above = np.minimum(below + 1, len(known) - 1)
    share = position - below
    return Weights(np.column_stack([order[below], order[above]]), np.column_stack([1 - share, share]))


def _in_triangles(known: Array, wanted: Array) -> Weights:
    from scipy.spatial import Delaunay, KDTree

    corners = np.zeros((len(wanted), _TRIANGLE_CORNERS), dtype=int)
    weight = np.zeros(corners.shape)
    distance, corners[:, 0] = KDTree(known).query(wanted)
    weight[:, 0] = 1
    between = np.flatnonzero(distance > _NEGLIGIBLE * np.ptp(known))
    if len(between) == 0 or known.shape[1] != 2:
        return Weights(corners, weight)

    mesh = Delaunay(known)
    triangle = mesh.find_simplex(wanted[between])
    between = between[triangle >= 0]
    triangle = triangle[triangle >= 0]
    # SciPy keeps, for each triangle, the matrix to barycentric coordinates and then its last corner.
    matrix = mesh.transform[triangle, :-1]
    last_corner = mesh.transform[triangle, -1]
    first_two = np.einsum("nij,nj->ni", matrix, wanted[between] - last_corner)
    corners[between] = mesh.simplices[triangle]
    weight[between] = np.column_stack([first_two, 1 - first_two.sum(axis=1)])
    return Weights(corners, weight)
