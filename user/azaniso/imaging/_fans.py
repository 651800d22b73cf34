"""A table of first-arrival times from one surface point, painted from a fan of rays.

A table is (y offset, x offset, field, depth). The fields are t², t times the slowness, and t times the change in
horizontal slowness along the ray. Those are half the slopes of t², so interpolation with them is of third order.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._christoffel import slowness_along
from azaniso.numerics.jit import kernel
from azaniso.rays._blend import SCRATCH, sample
from azaniso.rays._tracing import Medium, trace

FIELDS = 6
_WIDEST = math.tan(math.radians(78))  # rays that are flatter may leave gaps
_SPOKES, _MOST_RAYS, _GAP = 48, 200, 0.12  # the gap between rays is a fraction of their length
_X, _Y = FIELDS, FIELDS + 1


@kernel
def _follow(
    earth: Medium, x: float, y: float, angle: float, azimuth: float, depths: Array, reach: float, c: Array, out: Array
) -> None:
    """(depth, fields and offset) of one ray."""
    sample(earth[0], earth[1], x, y, 0.0, c)
    p = slowness_along(c, math.sin(angle) * math.cos(azimuth), math.sin(angle) * math.sin(azimuth), math.cos(angle))
    ray, z, no_path = (x, y, p[0], p[1], p[2], 0.0), 0.0, np.empty((0, 7))
    out[:] = math.nan
    for k in range(len(depths)):
        if depths[k] > 0:
            ray, z = trace(earth, ray, z, depths[k], c, no_path)[0], depths[k]
            t = ray[5]
            if not math.hypot(ray[0] - x, ray[1] - y) + 0 * t < 1.3 * reach + 0.3 * depths[-1]:
                return
            for field, value in enumerate(
                (
                    t * t,
                    t * ray[2],
                    t * ray[3],
                    t * ray[4],
                    t * (ray[2] - p[0]),
                    t * (ray[3] - p[1]),
                    ray[0] - x,
                    ray[1] - y,
                )
            ):
                out[k, field] = value


@kernel
def _spoke(
    earth: Medium, x: float, y: float, azimuth: float, depths: Array, reach: float, c: Array, rays: Array
) -> int:
    """Rays at one azimuth, as close as the model asks for; and their number."""
    _follow(earth, x, y, 0.0, azimuth, depths, reach, c, rays[0])
    count, angle, step = 1, 0.0, 0.08
    while count < len(rays):
        _follow(earth, x, y, angle + step, azimuth, depths, reach, c, rays[count])
        widest = -1.0
        for k in range(len(depths)):
            old, new = rays[count - 1, k], rays[count, k]
            distance = math.hypot(old[_X], old[_Y])
            if distance < 1.01 * reach and math.hypot(old[1], old[2]) < _WIDEST * old[3]:
                gap = math.hypot(new[_X] - old[_X], new[_Y] - old[_Y]) / math.hypot(distance, depths[k]) / _GAP
                widest = max(widest, gap if gap >= 0 else 1.6)
        if widest < 0:
            break
        if widest < 1.3 or step < 1e-3:
            count, angle = count + 1, angle + step
        step = max(step * min(0.9 / widest, 1.5), 9e-4)
    return count


@kernel
def _paint(a: Array, b: Array, c: Array, offsets: Array, table: Array, k: int) -> None:
    """The nodes inside one triangle, unless an earlier arrival is there."""
    area = (b[_X] - a[_X]) * (c[_Y] - a[_Y]) - (c[_X] - a[_X]) * (b[_Y] - a[_Y])
    if not abs(area) > 0:
        return
    x0, dx, y0, dy = offsets[0, 0], offsets[0, 1], offsets[1, 0], offsets[1, 1]
    first, last = (min(a[_X], b[_X], c[_X]) - x0) / dx - 1e-6, (max(a[_X], b[_X], c[_X]) - x0) / dx + 1e-6
    top, bottom = (min(a[_Y], b[_Y], c[_Y]) - y0) / dy - 1e-6, (max(a[_Y], b[_Y], c[_Y]) - y0) / dy + 1e-6
    for j in range(max(math.ceil(top), 0), min(math.floor(bottom) + 1, table.shape[0])):
        for i in range(max(math.ceil(first), 0), min(math.floor(last) + 1, table.shape[1])):
            x, y = x0 + i * dx, y0 + j * dy
            v = ((x - a[_X]) * (c[_Y] - a[_Y]) - (c[_X] - a[_X]) * (y - a[_Y])) / area
            w = ((b[_X] - a[_X]) * (y - a[_Y]) - (x - a[_X]) * (b[_Y] - a[_Y])) / area
            if min(v, w, 1 - v - w) > -1e-6:
                square = 0.0
                for share, corner in ((1 - v - w, a), (v, b), (w, c)):
                    square += share * (corner[0] + corner[1] * (x - corner[_X]) + corner[2] * (y - corner[_Y]))
                if not square >= table[j, i, 0, k]:
                    table[j, i, 0, k] = square
                    for field in range(1, FIELDS):
                        table[j, i, field, k] = (1 - v - w) * a[field] + v * b[field] + w * c[field]


@kernel
def fill_table(earth: Medium, x: float, y: float, depths: Array, reach: float, offsets: Array, table: Array) -> None:
    """`offsets` holds the first and the step, in x and in y. Where no ray comes, the table is NaN."""
    c, rays = np.empty(SCRATCH, np.float32), np.empty((2, _MOST_RAYS, len(depths), FIELDS + 2))
    table[:] = math.nan
    before = 0
    for spoke in range(_SPOKES + 1):
        old, new = rays[1 - spoke % 2], rays[spoke % 2]
        count = _spoke(earth, x, y, 2 * math.pi * (spoke % _SPOKES + 0.5) / _SPOKES, depths, reach, c, new)
        for k in range(len(depths) if spoke else 0):
            i = j = 0
            while True:  # zip the two spokes together, by whichever has the nearer next ray
                left = math.hypot(old[i + 1, k, _X], old[i + 1, k, _Y]) if i + 1 < before else math.nan
                right = math.hypot(new[j + 1, k, _X], new[j + 1, k, _Y]) if j + 1 < count else math.nan
                if math.isnan(left) and math.isnan(right):
                    break
                on_left = left <= right or math.isnan(right)
                a, b, ahead = old[i, k], new[j, k], old[i + 1, k] if on_left else new[j + 1, k]
                if math.hypot(a[_X] - b[_X], a[_Y] - b[_Y]) < 4 * _GAP * math.hypot(
                    math.hypot(a[_X], a[_Y]), depths[k]
                ):
                    _paint(a, b, ahead, offsets, table, k)
                i, j = i + on_left, j + (not on_left)
        before = count
