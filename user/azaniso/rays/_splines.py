"""Quadratic B-splines through the nodes of a model, and through the depths of a surface.

A grid is a flat array of values and a `frame`, as `with_ghosts` makes them. The frame has a row for each of x, y and,
in a model, z. A spline needs three values along each axis, so the grid has a ghost value past each end.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.medium.tensor import NODE_SIZE
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.rays._blend import blend

# The rows of a frame, and its columns. The stride is the distance between neighbours in the flat array. It is 0 along
# an axis that has one sample.
_X, _Y, _Z = range(3)
_ORIGIN, _INVERSE_STEP, _LAST_INDEX, _STRIDE = range(4)
_FRAME_COLUMNS = 4

# Where `interpolate_node` leaves the node and its derivatives by x, y and z in its scratch array.
NODE = 0
BY_X = NODE_SIZE
BY_Y = 2 * NODE_SIZE
BY_Z = 3 * NODE_SIZE
# The rest holds partial sums, three nodes of each kind. A column is summed along z, and a row along z and x.
_ROWS = BY_Z + NODE_SIZE
_ROWS_BY_X = _ROWS + 3 * NODE_SIZE
_ROWS_BY_Z = _ROWS_BY_X + 3 * NODE_SIZE
_COLUMNS = _ROWS_BY_Z + 3 * NODE_SIZE
_COLUMNS_BY_Z = _COLUMNS + 3 * NODE_SIZE
SCRATCH_SIZE = _COLUMNS_BY_Z + 3 * NODE_SIZE

_EDGE_ROUNDING = 1e-6  # a point that is outside the grid by less than this share of a step is on its edge


class Surface(NamedTuple):
    """The grid of a reflector's depths."""

    depths: Array
    frame: Array


class SurfacePoint(NamedTuple):
    """The depth of a surface at one point, and its derivatives by x and y."""

    depth: float
    slope_x: float
    slope_y: float


class _Stencil(NamedTuple):
    """The three values along one axis that count at a point."""

    first: int  # the offset of the first in the flat array
    stride: int
    weights: tuple[float, float, float]
    slopes: tuple[float, float, float]  # the derivatives of the weights, per unit of length


def with_ghosts(values: Array, axes: tuple[Axis, ...]) -> tuple[Array, Array]:
    """The flat values and the frame of a grid. `values` is (y, x) or (y, x, depth, entry), and `axes` are in that order."""
    widths = [(1, 1) if axis.n > 1 else (0, 0) for axis in axes]
    widths += [(0, 0)] * (values.ndim - len(axes))
    # An odd reflection extrapolates linearly, so a gradient stays the same up to the edge.
    padded = np.ascontiguousarray(np.pad(values, widths, mode="reflect", reflect_type="odd"))
    rows = []
    for axis, bytes_apart in zip(axes, padded.strides, strict=False):
        stride = bytes_apart // padded.itemsize if axis.n > 1 else 0
        rows.append((axis.o, 1 / axis.d, axis.n - 1, stride))
    y_row, x_row, *z_row = rows
    return padded.ravel(), np.array([x_row, y_row, *z_row], dtype=float)


def plane_surface(x: float, y: float, depth: float, slope_x: float, slope_y: float) -> Surface:
    """The plane through a point. Its grid is that one point, with a ghost at a distance of 1 on each side."""
    steps = np.arange(-1.0, 2.0)
    depths = depth + slope_x * steps + slope_y * steps[:, None]
    frame = np.zeros((2, _FRAME_COLUMNS))
    frame[:, _ORIGIN] = (x, y)
    frame[:, _INVERSE_STEP] = 1
    frame[:, _STRIDE] = (1, len(steps))
    return Surface(depths.ravel(), frame)


@inline_kernel
def new_scratch() -> Array:
    """Room for `interpolate_node`, to be made once and used for many rays."""
    return np.empty(SCRATCH_SIZE, np.float32)


@inline_kernel
def _stencil(frame: Array, axis: int, point: float) -> _Stencil:
    """The spline along one axis of a frame. Beyond the ends of the axis nothing changes."""
    position = (point - frame[axis, _ORIGIN]) * frame[axis, _INVERSE_STEP]
    held = min(position, frame[axis, _LAST_INDEX]) if position > 0 else 0.0
    nearest = int(held + 0.5)  # with the ghost in front, this is the index of the value before the nearest
    stride = int(frame[axis, _STRIDE])
    u = held - nearest
    per_length = frame[axis, _INVERSE_STEP] if abs(position - held) < _EDGE_ROUNDING else 0.0
    weights = ((0.5 - u) ** 2 / 2, 0.75 - u * u, (0.5 + u) ** 2 / 2)
    slopes = ((u - 0.5) * per_length, -2 * u * per_length, (u + 0.5) * per_length)
    return _Stencil(nearest * stride, stride, weights, slopes)


@kernel
def interpolate_node(nodes: Array, frame: Array, x: float, y: float, z: float, scratch: Array) -> None:
    """Put the node at a point into `scratch`, followed by its derivatives per unit of length at BY_X, BY_Y and BY_Z.

    `nodes` is the flat (y, x, depth, NODE_SIZE) grid. The 27 nodes about the point are summed along z, x and y in turn.
    """
    along_x = _stencil(frame, _X, x)
    along_y = _stencil(frame, _Y, y)
    along_z = _stencil(frame, _Z, z)
    # Along an axis with one sample, one partial sum is made, and a stride of 0 reads it three times.
    column_stride = NODE_SIZE if along_x.stride else 0
    row_stride = NODE_SIZE if along_y.stride else 0
    for row in range(3 if along_y.stride else 1):
        for column in range(3 if along_x.stride else 1):
            start = along_x.first + along_y.first + along_z.first + row * along_y.stride + column * along_x.stride
            blend(scratch, _COLUMNS + column * NODE_SIZE, nodes, start, along_z.stride, along_z.weights)
            blend(scratch, _COLUMNS_BY_Z + column * NODE_SIZE, nodes, start, along_z.stride, along_z.slopes)
        blend(scratch, _ROWS + row * NODE_SIZE, scratch, _COLUMNS, column_stride, along_x.weights)
        blend(scratch, _ROWS_BY_X + row * NODE_SIZE, scratch, _COLUMNS, column_stride, along_x.slopes)
        blend(scratch, _ROWS_BY_Z + row * NODE_SIZE, scratch, _COLUMNS_BY_Z, column_stride, along_x.weights)
    blend(scratch, NODE, scratch, _ROWS, row_stride, along_y.weights)
    blend(scratch, BY_X, scratch, _ROWS_BY_X, row_stride, along_y.weights)
    blend(scratch, BY_Y, scratch, _ROWS, row_stride, along_y.slopes)
    blend(scratch, BY_Z, scratch, _ROWS_BY_Z, row_stride, along_y.weights)


@inline_kernel
def _held_within(frame: Array, axis: int, point: float) -> float:
    """The nearest coordinate that lies on the grid."""
    first = frame[axis, _ORIGIN]
    last = first + frame[axis, _LAST_INDEX] / frame[axis, _INVERSE_STEP]
    return min(max(point, first), last)


@kernel
def surface_at(depths: Array, frame: Array, x: float, y: float) -> SurfacePoint:
    """The depth and slopes of a surface with flat (y, x) `depths`. Beyond its grid it goes on as a plane."""
    held_x = _held_within(frame, _X, x)
    held_y = _held_within(frame, _Y, y)
    along_x = _stencil(frame, _X, held_x)
    along_y = _stencil(frame, _Y, held_y)
    depth = slope_x = slope_y = 0.0
    for row in range(3):
        for column in range(3):
            value = depths[along_x.first + along_y.first + row * along_y.stride + column * along_x.stride]
            depth += along_y.weights[row] * along_x.weights[column] * value
            slope_x += along_y.weights[row] * along_x.slopes[column] * value
            slope_y += along_y.slopes[row] * along_x.weights[column] * value
    return SurfacePoint(depth + slope_x * (x - held_x) + slope_y * (y - held_y), slope_x, slope_y)
