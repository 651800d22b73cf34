"""The layout of the travel-time tables, and their interpolation for one station and one column of the image.

The tables are (surface y, surface x, offset y, offset x, field, depth), in float32. The offset is that of the image
point from the surface point. With t the one-way time in seconds, the first field is t², and the other five are half its
derivatives. That makes the interpolation of third order.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.rays.sampling import Sampling, position_on

F32 = np.float32

# The fields. After t² come t times the slowness at the image point, and t times the change in horizontal slowness
# along the ray. The latter is the derivative when the surface point and the image point move together.
T_SQUARED, T_PX, T_PY, T_PZ, T_PX_CHANGE, T_PY_CHANGE = range(6)
FIELD_COUNT = 6


class TableGrid(NamedTuple):
    """The first four axes of the tables, in the unit of length."""

    surface_x: Sampling
    surface_y: Sampling
    offset_x: Sampling
    offset_y: Sampling


@inline_kernel
def _cell(axis: Sampling, point: float) -> tuple[int, float]:
    """The sample before a point, and the share of the next one."""
    position = position_on(axis, point)
    return int(position), position - int(position)


@kernel
def look_up(tables: Array, grid: TableGrid, x: float, y: float, column_x: float, column_y: float, out: Array) -> None:
    """Fill the flat (field, depth) array `out` for the rays from the station at x, y to a column of the image.

    `tables` is flat too. Its first field holds t² less the other fields times their coordinates, which are added
    again here at the point itself. Indices are unsigned, which spares the loops Numba's test for negative ones.
    """
    offset_x = column_x - x
    offset_y = column_y - y
    surface_i, surface_u = _cell(grid.surface_x, x)
    surface_j, surface_v = _cell(grid.surface_y, y)
    offset_i, u = _cell(grid.offset_x, offset_x)
    offset_j, v = _cell(grid.offset_y, offset_y)
    size = np.uint64(len(out))
    # A neighbour that has no share is not read, since it may be NaN or lie past the end.
    to_next_x = np.uint64(u > 0) * size
    to_next_y = np.uint64(grid.offset_x.size * (v > 0)) * size

    out[:] = 0
    for corner in range(4):
        step_x = corner & 1
        step_y = corner >> 1
        share_x = surface_u if step_x else 1 - surface_u
        share_y = surface_v if step_y else 1 - surface_v
        share = share_x * share_y
        if not share > 0:
            continue
        table = (surface_j + step_y) * grid.surface_x.size + surface_i + step_x
        cell = (table * grid.offset_y.size + offset_j) * grid.offset_x.size + offset_i
        # The four offsets about the column in that table, and their bilinear weights.
        at_00 = np.uint64(cell) * size
        at_10 = at_00 + to_next_x
        at_01 = at_00 + to_next_y
        at_11 = at_10 + to_next_y
        w00 = F32(share * (1 - u) * (1 - v))
        w10 = F32(share * u * (1 - v))
        w01 = F32(share * (1 - u) * v)
        w11 = F32(share * u * v)
        for k in range(size):
            out[k] += w00 * tables[at_00 + k] + w10 * tables[at_10 + k] + w01 * tables[at_01 + k] + w11 * tables[at_11 + k]  # fmt: skip

    depth_count = size // np.uint64(FIELD_COUNT)
    px = np.uint64(T_PX) * depth_count
    py = np.uint64(T_PY) * depth_count
    px_change = np.uint64(T_PX_CHANGE) * depth_count
    py_change = np.uint64(T_PY_CHANGE) * depth_count
    from_first_x = F32(x - grid.surface_x.first)
    from_first_y = F32(y - grid.surface_y.first)
    for k in range(depth_count):
        out[k] += (
            out[px + k] * F32(offset_x)
            + out[py + k] * F32(offset_y)
            + out[px_change + k] * from_first_x
            + out[py_change + k] * from_first_y
        )
