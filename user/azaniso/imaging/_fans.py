"""The table of first-arrival times from one surface point, painted from a fan of rays.

The fan is made of spokes, each a set of rays that leave at one azimuth and at rising angles. At each depth, the rays of
two neighbouring spokes are joined into triangles, and the table's nodes inside each triangle are interpolated.

A table is (offset y, offset x, field, depth), with the fields of `_lookup`. Angles are in radians.
"""

import math
from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.imaging._lookup import FIELD_COUNT, T_PX, T_PX_CHANGE, T_PY, T_PY_CHANGE, T_PZ, T_SQUARED, TableGrid
from azaniso.medium._christoffel import direction_at, slowness_along
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.rays._splines import interpolate_node, new_scratch
from azaniso.rays._tracing import Medium, ray_from, trace

# An arrival is a ray at one depth: the fields of a table, and then its offset from the surface point.
_X = FIELD_COUNT
_Y = FIELD_COUNT + 1
_ARRIVAL_SIZE = FIELD_COUNT + 2

# The gap that is wanted between neighbouring rays, as a share of their length. A smaller one gives better times, and
# needs more rays. The spokes are about as far apart as that, in radians.
_GAP = 0.12
_SPOKE_COUNT = 48
_MOST_RAYS = 200  # in one spoke
_WIDEST_TANGENT = math.tan(math.radians(78))  # rays that are nearer the horizontal may leave gaps
_TORN = 4 * _GAP  # rays of neighbouring spokes that are farther apart have a shadow between them, which stays NaN

# A ray is followed past the table's edge, by this share of the reach and of the depth, to give the edge its triangles.
_OVERSHOOT = 0.3
_REACH_MARGIN = 1.01  # gaps count up to just past the reach

# The step in angle from ray to ray adapts to the widest gap, which is measured in units of _GAP.
_FIRST_STEP = 0.08
_AIMED_GAP = 0.9  # a little under 1, so that most steps are accepted
_ACCEPTED_GAP = 1.3
_GAP_TO_LOST_RAY = 1.6  # over the accepted gap, so that the step shrinks toward the last ray that arrives
_MOST_GROWTH = 1.5
_ALWAYS_ACCEPTED_STEP = 1e-3  # where no step closes a gap, the fan goes on past it
_SMALLEST_STEP = 9e-4  # just under that
_NO_GAP = -1.0

_EDGE_ROUNDING = 1e-6  # a node that lies on the edge of a triangle is inside it


class Fan(NamedTuple):
    """The rays from one surface point."""

    medium: Medium
    x: float
    y: float
    depths: Array  # those of the table
    reach: float  # the farthest horizontal distance at which times are needed


@inline_kernel
def _offset_of(arrival: Array) -> float:
    """The horizontal distance of an arrival from the surface point."""
    return math.hypot(arrival[_X], arrival[_Y])


@inline_kernel
def _relative_gap(arrival: Array, other: Array, depth: float) -> float:
    """The distance between two arrivals at one depth, over the straight length of the first one's ray."""
    return math.hypot(other[_X] - arrival[_X], other[_Y] - arrival[_Y]) / math.hypot(_offset_of(arrival), depth)


@kernel
def _follow_ray(fan: Fan, angle: float, azimuth: float, scratch: Array, arrivals: Array) -> None:
    """Fill the (depth, _ARRIVAL_SIZE) arrivals of the ray that leaves in this phase direction; NaN where it has none."""
    interpolate_node(fan.medium.nodes, fan.medium.frame, fan.x, fan.y, 0.0, scratch)
    first_slowness = slowness_along(scratch, direction_at(angle, azimuth))
    ray = ray_from(fan.x, fan.y, first_slowness, 0.0)
    z = 0.0
    farthest = (1 + _OVERSHOOT) * fan.reach + _OVERSHOOT * fan.depths[-1]
    arrivals[:] = math.nan
    for k in range(len(fan.depths)):
        if not fan.depths[k] > 0:
            continue
        ray = trace(fan.medium, ray, z, fan.depths[k], scratch)
        z = fan.depths[k]
        t = ray.time
        if not (math.isfinite(t) and math.hypot(ray.x - fan.x, ray.y - fan.y) < farthest):
            return
        arrivals[k, T_SQUARED] = t * t
        arrivals[k, T_PX] = t * ray.px
        arrivals[k, T_PY] = t * ray.py
        arrivals[k, T_PZ] = t * ray.pz
        arrivals[k, T_PX_CHANGE] = t * (ray.px - first_slowness.x)
        arrivals[k, T_PY_CHANGE] = t * (ray.py - first_slowness.y)
        arrivals[k, _X] = ray.x - fan.x
        arrivals[k, _Y] = ray.y - fan.y


@kernel
def _widest_gap(inner: Array, outer: Array, depths: Array, reach: float) -> float:
    """The widest gap, in units of _GAP, between the (depth, _ARRIVAL_SIZE) arrivals of two rays.

    Only depths count at which the inner ray is within reach and steep enough. If there are none, it is _NO_GAP.
    """
    widest = _NO_GAP
    for k in range(len(depths)):
        arrival = inner[k]
        is_steep = math.hypot(arrival[T_PX], arrival[T_PY]) < _WIDEST_TANGENT * arrival[T_PZ]
        if is_steep and _offset_of(arrival) < _REACH_MARGIN * reach:
            gap = _relative_gap(arrival, outer[k], depths[k]) / _GAP
            widest = max(widest, _GAP_TO_LOST_RAY if math.isnan(gap) else gap)
    return widest


@kernel
def _trace_spoke(fan: Fan, azimuth: float, scratch: Array, rays: Array) -> int:
    """Fill (ray, depth, _ARRIVAL_SIZE) `rays` from the vertical outward, as densely as the model needs. Give their number."""
    _follow_ray(fan, 0.0, azimuth, scratch, rays[0])
    count = 1
    angle = 0.0
    step = _FIRST_STEP
    while count < len(rays):
        _follow_ray(fan, angle + step, azimuth, scratch, rays[count])
        gap = _widest_gap(rays[count - 1], rays[count], fan.depths, fan.reach)
        if gap == _NO_GAP:
            break
        if gap < _ACCEPTED_GAP or step < _ALWAYS_ACCEPTED_STEP:
            count += 1
            angle += step
        growth = min(_AIMED_GAP / gap, _MOST_GROWTH)
        step = max(step * growth, _SMALLEST_STEP)
    return count


@inline_kernel
def _squared_time_from(corner: Array, x: float, y: float) -> float:
    """The t² at an offset, from a corner with half its gradient. The mean of these over a triangle is exact for a quadratic."""
    return corner[T_SQUARED] + corner[T_PX] * (x - corner[_X]) + corner[T_PY] * (y - corner[_Y])


@kernel
def _paint_triangle(a: Array, b: Array, c: Array, grid: TableGrid, table: Array, k: int) -> None:
    """At depth `k`, fill the table's nodes between three arrivals, unless an earlier arrival is there."""
    area = (b[_X] - a[_X]) * (c[_Y] - a[_Y]) - (c[_X] - a[_X]) * (b[_Y] - a[_Y])  # doubled, and signed
    if not abs(area) > 0:
        return
    x_axis = grid.offset_x
    y_axis = grid.offset_y
    first_i = math.ceil((min(a[_X], b[_X], c[_X]) - x_axis.first) / x_axis.step - _EDGE_ROUNDING)
    last_i = math.floor((max(a[_X], b[_X], c[_X]) - x_axis.first) / x_axis.step + _EDGE_ROUNDING)
    first_j = math.ceil((min(a[_Y], b[_Y], c[_Y]) - y_axis.first) / y_axis.step - _EDGE_ROUNDING)
    last_j = math.floor((max(a[_Y], b[_Y], c[_Y]) - y_axis.first) / y_axis.step + _EDGE_ROUNDING)
    for j in range(max(first_j, 0), min(last_j + 1, y_axis.size)):
        for i in range(max(first_i, 0), min(last_i + 1, x_axis.size)):
            x = x_axis.first + i * x_axis.step
            y = y_axis.first + j * y_axis.step
            share_b = ((x - a[_X]) * (c[_Y] - a[_Y]) - (c[_X] - a[_X]) * (y - a[_Y])) / area
            share_c = ((b[_X] - a[_X]) * (y - a[_Y]) - (x - a[_X]) * (b[_Y] - a[_Y])) / area
            share_a = 1 - share_b - share_c
            if not min(share_b, share_c, share_a) > -_EDGE_ROUNDING:
                continue
            squared_time = (
                share_a * _squared_time_from(a, x, y)
                + share_b * _squared_time_from(b, x, y)
                + share_c * _squared_time_from(c, x, y)
            )
            if squared_time >= table[j, i, T_SQUARED, k]:  # false where the table is still NaN
                continue
            table[j, i, T_SQUARED, k] = squared_time
            for field in range(T_SQUARED + 1, FIELD_COUNT):
                table[j, i, field, k] = share_a * a[field] + share_b * b[field] + share_c * c[field]


@kernel
def _paint_strip(left: Array, right: Array, k: int, depth: float, grid: TableGrid, table: Array) -> None:
    """At depth `k`, paint the triangles between the (ray, depth, _ARRIVAL_SIZE) rays of two neighbouring spokes.

    The spokes are zipped together from the vertical outward, each time by the one whose next ray is the nearer.
    """
    i = j = 0
    while True:
        next_left = _offset_of(left[i + 1, k]) if i + 1 < len(left) else math.nan
        next_right = _offset_of(right[j + 1, k]) if j + 1 < len(right) else math.nan
        if math.isnan(next_left) and math.isnan(next_right):
            return
        on_left = left[i, k]
        on_right = right[j, k]
        if next_left <= next_right or math.isnan(next_right):
            i += 1
            ahead = left[i, k]
        else:
            j += 1
            ahead = right[j, k]
        if _relative_gap(on_left, on_right, depth) < _TORN:
            _paint_triangle(on_left, on_right, ahead, grid, table, k)


@kernel
def fill_table(fan: Fan, grid: TableGrid, table: Array) -> None:
    """Fill the (offset y, offset x, field, depth) table of one surface point. Where no ray comes it is NaN."""
    scratch = new_scratch()
    rays = np.empty((_MOST_RAYS, len(fan.depths), _ARRIVAL_SIZE))
    earlier_rays = np.empty_like(rays)
    earlier_count = 0
    table[:] = math.nan
    for spoke in range(_SPOKE_COUNT + 1):  # the first spoke comes again at the end, to close the fan
        azimuth = 2 * math.pi * (spoke % _SPOKE_COUNT + 0.5) / _SPOKE_COUNT
        count = _trace_spoke(fan, azimuth, scratch, rays)
        if spoke > 0:
            left = earlier_rays[:earlier_count]
            right = rays[:count]
            for k in range(len(fan.depths)):
                _paint_strip(left, right, k, fan.depths[k], grid, table)
        rays, earlier_rays = earlier_rays, rays
        earlier_count = count
