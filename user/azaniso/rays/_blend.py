"""Quadratic B-splines through a grid of nodes that has a ghost on each side.

A `grid` is the flat nodes and a (3, 4) frame: for x, y and z the origin, one over the step, the last index and the
stride.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from azaniso.data.axis import Array
from azaniso.medium.tensor import WIDTH
from azaniso.numerics.jit import inline_kernel, kernel

Weights = tuple[float, float, float]
BY_X, BY_Y, BY_Z, _ROWS, _COLUMNS = WIDTH, 2 * WIDTH, 3 * WIDTH, 4 * WIDTH, 13 * WIDTH
SCRATCH = 19 * WIDTH


@intrinsic
def _blend(context: Any, target: Any, at: Any, source: Any, start: Any, stride: Any, weights: Any) -> Any:
    """A weighted sum of three nodes. Numba unrolls so short a loop, and then leaves it scalar."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        node = ir.VectorType(ir.FloatType(), WIDTH)

        def pointer(which: int, offset: Any) -> Any:
            array = context.make_array(signature.args[which])(context, builder, arguments[which])
            return builder.bitcast(builder.gep(array.data, [offset]), node.as_pointer())

        total, offset = None, arguments[3]
        for k in range(3):
            weight = builder.fptrunc(builder.extract_value(arguments[5], k), ir.FloatType())
            first = builder.insert_element(ir.Constant(node, None), weight, ir.IntType(32)(0))
            spread = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))
            term = builder.fmul(builder.load(pointer(2, offset), align=4), spread, flags=["contract"])
            total = term if total is None else builder.fadd(total, term, flags=["contract"])
            offset = builder.add(offset, arguments[4])
        builder.store(total, pointer(0, arguments[1]), align=4)
        return context.get_dummy_value()

    return types.void(target, types.int64, source, types.int64, types.int64, weights), generate


@inline_kernel
def spline(frame: Array, axis: int, point: float) -> tuple[int, int, Weights, Weights]:
    """The offset of the first of three nodes, their stride, weights and slopes. Beyond the ends all is level."""
    free = (point - frame[axis, 0]) * frame[axis, 1]
    held = min(free, frame[axis, 2]) if free > 0 else 0.0
    nearest, stride = int(held + 0.5), int(frame[axis, 3])
    u, rate = held - nearest, frame[axis, 1] if abs(free - held) < 1e-6 else 0.0
    return (
        nearest * stride,
        stride,
        ((0.5 - u) ** 2 / 2, 0.75 - u * u, (0.5 + u) ** 2 / 2),
        ((u - 0.5) * rate, -2 * u * rate, (u + 0.5) * rate),
    )


@kernel
def sample(nodes: Array, frame: Array, x: float, y: float, z: float, c: Array) -> None:
    """Fill `c` with the node at a point, and then with its slopes by x, y and z."""
    (i, di, wx, sx), (j, dj, wy, sy), (k, dk, wz, sz) = spline(frame, 0, x), spline(frame, 1, y), spline(frame, 2, z)
    for row in range(3 if dj else 1):
        for column in range(3 if di else 1):
            start = i + j + k + row * dj + column * di
            _blend(c, _COLUMNS + column * WIDTH, nodes, start, dk, wz)
            _blend(c, _COLUMNS + (3 + column) * WIDTH, nodes, start, dk, sz)
        step = WIDTH if di else 0
        _blend(c, _ROWS + row * WIDTH, c, _COLUMNS, step, wx)
        _blend(c, _ROWS + (3 + row) * WIDTH, c, _COLUMNS, step, sx)
        _blend(c, _ROWS + (6 + row) * WIDTH, c, _COLUMNS + 3 * WIDTH, step, wx)
    step = WIDTH if dj else 0
    _blend(c, 0, c, _ROWS, step, wy)
    _blend(c, BY_X, c, _ROWS + 3 * WIDTH, step, wy)
    _blend(c, BY_Y, c, _ROWS, step, sy)
    _blend(c, BY_Z, c, _ROWS + 6 * WIDTH, step, wy)


@kernel
def surface_at(heights: Array, frame: Array, x: float, y: float) -> tuple[float, float, float]:
    """The depth of a gridded surface and its two slopes. Beyond the grid it goes on as a plane."""
    held_x = min(max(x, frame[0, 0]), frame[0, 0] + frame[0, 2] / frame[0, 1])
    held_y = min(max(y, frame[1, 0]), frame[1, 0] + frame[1, 2] / frame[1, 1])
    (i, di, wx, sx), (j, dj, wy, sy) = spline(frame, 0, held_x), spline(frame, 1, held_y)
    depth = by_x = by_y = 0.0
    for row in range(3):
        for column in range(3):
            height = heights[i + j + row * dj + column * di]
            depth += wy[row] * wx[column] * height
            by_x += wy[row] * sx[column] * height
            by_y += sy[row] * wx[column] * height
    return depth + by_x * (x - held_x) + by_y * (y - held_y), by_x, by_y
