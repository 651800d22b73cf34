"""Travel-time tables, from which the time between any station and any image point is interpolated.

There is one table for each point of a coarse grid on the surface, and it is indexed by the offset of the image point
from there. So a model that varies with depth alone needs a single table. `_lookup` describes the layout.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.execution.machine import require_memory, thread_map
from azaniso.imaging._fans import Fan, fill_table
from azaniso.imaging._lookup import FIELD_COUNT, T_PX, T_PX_CHANGE, T_PY, T_PY_CHANGE, T_SQUARED, TableGrid
from azaniso.rays.earth import Earth
from azaniso.rays.sampling import sampling_of

# The tables skip depths of the image where the model is smooth. These limits trade accuracy against time and memory.
_FEWEST_DEPTHS = 32
_LARGEST_STRIDE = 16
# A ray averages the model, so its time is smoother along the surface than the model is, by about this factor.
_SURFACE_SMOOTHING = 2.5
_SURFACE_STEPS_PER_DEPTH = 8  # by default the surface points are never closer than the deepest depth over this
# The offsets are the deepest depth over one of these apart: the first with which the tables keep to _WANTED_BYTES.
_OFFSET_STEPS_PER_DEPTH = (30, 24, 20, 16, 13, 10)
_WANTED_BYTES = 6e8
_BYTES_PER_VALUE = 4.0
_MEMORY_MARGIN = 1.5  # for the rays and the temporary arrays that make the tables

_STEP_ROUNDING = 1e-6  # a span that is a whole number of steps but for rounding gets no further sample


@dataclass(frozen=True)
class Tables:
    """The tables of one migration."""

    values: Array  # (surface y, surface x, offset y, offset x, field, depth)
    grid: TableGrid
    depths: Array
    stride: int  # the tables have every so many depths of the image


@dataclass(frozen=True)
class _Extent:
    """What the tables must cover along x or along y."""

    first_station: float
    last_station: float
    least_offset: float
    most_offset: float

    def surface_axis(self, smooth_length: float, deepest: float, step: float | None) -> Axis:
        if not np.isfinite(smooth_length):  # the model does not change this way
            return Axis(1, self.first_station)
        step = step or max(_SURFACE_SMOOTHING * smooth_length, deepest / _SURFACE_STEPS_PER_DEPTH)
        return _covering(self.first_station, self.last_station, step)

    def offset_axis(self, step: float) -> Axis:
        return _covering(self.least_offset, self.most_offset, step)


def _extent(stations: Array, columns: Array, reach: float) -> _Extent:
    """From one coordinate of the stations and of the columns."""
    near = np.clip(stations, columns.min() - reach, columns.max() + reach)
    return _Extent(
        first_station=near.min(),
        last_station=near.max(),
        least_offset=max(columns.min() - near.max(), -reach),
        most_offset=min(columns.max() - near.min(), reach),
    )


def _covering(low: float, high: float, longest_step: float) -> Axis:
    """The axis from `low` to `high` with the fewest samples."""
    count = int(np.ceil((high - low) / longest_step - _STEP_ROUNDING)) + 1
    return Axis(count, low, (high - low) / (count - 1) if count > 1 else 1.0)


def _offset_axes(x: _Extent, y: _Extent, deepest: float, bytes_per_offset: float) -> tuple[Axis, Axis]:
    """The finest offsets with which the tables keep to their size, or else the coarsest that are allowed."""
    for steps_per_depth in _OFFSET_STEPS_PER_DEPTH:
        offset_x = x.offset_axis(deepest / steps_per_depth)
        offset_y = y.offset_axis(deepest / steps_per_depth)
        size = bytes_per_offset * offset_x.n * offset_y.n
        if size < _WANTED_BYTES:
            break
    require_memory(_MEMORY_MARGIN * size, "the travel-time tables")
    return offset_x, offset_y


def time_tables(earth: Earth, depth: Axis, stations: Array, columns: Array, reach: float, step: float | None) -> Tables:
    """The tables for (point, 2) stations and image columns, as far as they are at most `reach` apart.

    `depth` is the axis of the image, and `step` the distance between surface points; by default it follows the model.
    """
    model_depth = earth.depth_axis
    is_imaged = model_depth.values <= max(depth.last, model_depth.o) + model_depth.d
    smooth = earth.smooth_lengths
    depth_step = min(smooth.depth[is_imaged].min(), depth.last / _FEWEST_DEPTHS)
    stride = int(np.clip(depth_step / depth.d, 1, _LARGEST_STRIDE))
    segment_count = (depth.n - 1) // stride + 1  # the last depth of the tables lies below that of the image
    depths = depth.o + stride * depth.d * np.arange(segment_count + 1)

    station_x, station_y = stations.T
    column_x, column_y = columns.T
    x = _extent(station_x, column_x, reach)
    y = _extent(station_y, column_y, reach)
    surface_x = x.surface_axis(smooth.x[is_imaged].min(), depth.last, step)
    surface_y = y.surface_axis(smooth.y[is_imaged].min(), depth.last, step)
    bytes_per_offset = _BYTES_PER_VALUE * FIELD_COUNT * len(depths) * surface_x.n * surface_y.n
    offset_x, offset_y = _offset_axes(x, y, depth.last, bytes_per_offset)

    grid = TableGrid(sampling_of(surface_x), sampling_of(surface_y), sampling_of(offset_x), sampling_of(offset_y))
    return Tables(_traced_values(earth, grid, depths, reach), grid, depths, stride)


def _traced_values(earth: Earth, grid: TableGrid, depths: Array, reach: float) -> Array:
    """The values of all tables, by a fan of rays from each surface point."""
    surface_x, surface_y, offset_x, offset_y = grid
    medium = earth.medium(depths[-1])
    # A point within reach is interpolated from nodes that lie up to one cell farther out.
    cell_diagonal = np.hypot(offset_x.step * (offset_x.size > 1), offset_y.step * (offset_y.size > 1))
    offsets_x = offset_x.first + offset_x.step * np.arange(offset_x.size)
    offsets_y = offset_y.first + offset_y.step * np.arange(offset_y.size)
    values = np.empty(
        (surface_y.size, surface_x.size, offset_y.size, offset_x.size, FIELD_COUNT, len(depths)), np.float32
    )

    def fill(index: tuple[int, ...]) -> None:
        j, i = index
        table = values[j, i]
        x = surface_x.first + surface_x.step * i
        y = surface_y.first + surface_y.step * j
        fill_table(Fan(medium, x, y, depths, float(reach + cell_diagonal)), grid, table)
        # `look_up` adds these terms again at the point itself, so that linear interpolation gives third order.
        table[:, :, T_SQUARED] -= (
            table[:, :, T_PX] * offsets_x[:, None]
            + table[:, :, T_PY] * offsets_y[:, None, None]
            + table[:, :, T_PX_CHANGE] * i * np.float64(surface_x.step)
            + table[:, :, T_PY_CHANGE] * j * np.float64(surface_y.step)
        )

    thread_map(fill, np.ndindex(surface_y.size, surface_x.size))
    return values
