"""The Kirchhoff sum. Weights and angles are worked out at the depths of the tables, and interpolated between them.

Traces come twice integrated, so that three samples give the trace under a triangle of any width.
"""

import math
from typing import Any

import numpy as np

from azaniso.data.axis import Array
from azaniso.imaging._fans import FIELDS
from azaniso.numerics.jit import inline_kernel, kernel

F = np.float32
# What `limits` holds. Times are in samples of the traces, and angles in radians.
PER_SECOND, FIRST_SAMPLE, NODE_STEP, APERTURE, DIP, MUTE, SPACING, IS_LINE, FIRST_ANGLE, ANGLE_STEP, FIRST_AZIMUTH = (
    range(11)
)
WIDEST_TRIANGLE = 64
_TIME, _SLOPE, _WEIGHT, _MUTED, _WIDTH, _ANGLE, _AZIMUTH = range(7)
_ARCTAN = tuple(
    np.polyfit(np.linspace(0.01, 1, 99) ** 2, np.arctan(np.linspace(0.01, 1, 99)) / np.linspace(0.01, 1, 99), 4).astype(
        F
    )
)


@inline_kernel
def _arctan(up: Any, across: Any) -> Any:
    """Within 1e-4, for sides that are not negative. The library's would keep the loop from being vectorised."""
    ratio = min(up, across) / (max(up, across) + F(1e-30))
    s = ratio * ratio
    angle = ratio * ((((_ARCTAN[0] * s + _ARCTAN[1]) * s + _ARCTAN[2]) * s + _ARCTAN[3]) * s + _ARCTAN[4])
    return F(math.pi / 2) - angle if up > across else angle


@inline_kernel
def _fade(inside: Any) -> Any:
    u = min(inside, F(1)) if inside > 0 else F(0)
    return u * u * (F(3) - F(2) * u)


@inline_kernel
def _cell(frame: Array, axis: int, point: float) -> tuple[int, float]:
    position = min(max((point - frame[axis, 0]) / frame[axis, 1], 0.0), frame[axis, 2] - 1)
    return int(position), position - int(position)


@kernel
def look_up(tables: Array, frame: Array, x: float, y: float, column_x: float, column_y: float, out: Array) -> None:
    """The flat (field, depth) of a station, down one column."""
    size, dx, dy = np.uint64(len(out)), column_x - x, column_y - y
    (i, u), (j, v), (m, w), (n, s) = _cell(frame, 0, x), _cell(frame, 1, y), _cell(frame, 2, dx), _cell(frame, 3, dy)
    across, table = int(frame[2, 2]), int(frame[2, 2] * frame[3, 2])
    out[:] = 0
    for corner in range(4):
        share = (u if corner & 1 else 1 - u) * (v if corner & 2 else 1 - v)
        if share > 0:
            first = (i + (corner & 1) + (j + (corner >> 1)) * int(frame[0, 2])) * table + n * across + m
            a, b = np.uint64(first) * size, np.uint64(first + (w > 0)) * size
            c, d = a + np.uint64(across * (s > 0)) * size, b + np.uint64(across * (s > 0)) * size
            wa, wb, wc, wd = (
                F(share * (1 - w) * (1 - s)),
                F(share * w * (1 - s)),
                F(share * (1 - w) * s),
                F(share * w * s),
            )
            for k in range(size):
                out[k] += wa * tables[a + k] + wb * tables[b + k] + wc * tables[c + k] + wd * tables[d + k]
    f, sx, sy = size // np.uint64(FIELDS), F(x - frame[0, 0]), F(y - frame[1, 0])
    for k in range(f):
        out[k] += out[k + f] * F(dx) + out[k + f + f] * F(dy) + out[k + size - f - f] * sx + out[k + size - f] * sy


@kernel
def _fill_nodes(s: Array, r: Array, limits: Array, taper: float, per_turn: float, nodes: Array) -> None:
    """From the (field, depth) of source and receiver."""
    rate, first, step, spacing = (
        F(limits[PER_SECOND]),
        F(limits[FIRST_SAMPLE]),
        F(limits[NODE_STEP]),
        F(limits[SPACING]),
    )
    by_dip, by_mute, on_line, outer = F(3 / limits[DIP]), F(6 / limits[MUTE]), limits[IS_LINE] > 0, F(taper)
    first_angle, by_angle, first_azimuth = F(limits[FIRST_ANGLE]), F(1 / limits[ANGLE_STEP]), F(limits[FIRST_AZIMUTH])
    for k in range(s.shape[1]):
        by_s, by_r = F(1) / math.sqrt(s[0, k]), F(1) / math.sqrt(r[0, k])
        t = s[0, k] * by_s + r[0, k] * by_r
        px, py, pz = s[1, k] * by_s + r[1, k] * by_r, s[2, k] * by_s + r[2, k] * by_r, s[3, k] * by_s + r[3, k] * by_r
        moved_x, moved_y = px - s[4, k] * by_s - r[4, k] * by_r, py - s[5, k] * by_s - r[5, k] * by_r
        nodes[_TIME, k], nodes[_SLOPE, k] = t * rate - first, pz * rate * step
        nodes[_WIDTH, k] = math.sqrt(moved_x * moved_x + moved_y * moved_y) * spacing * rate
        dip = _arctan(math.sqrt(px * px + py * py), abs(pz))
        nodes[_WEIGHT, k] = outer * _fade(F(3) - dip * by_dip) / (math.sqrt(t) if on_line else t)
    for k in range(s.shape[1]):
        by_s = F(1) / math.sqrt(s[1, k] * s[1, k] + s[2, k] * s[2, k] + s[3, k] * s[3, k])
        by_r = F(1) / math.sqrt(r[1, k] * r[1, k] + r[2, k] * r[2, k] + r[3, k] * r[3, k])
        x, y, z = s[1, k] * by_s - r[1, k] * by_r, s[2, k] * by_s - r[2, k] * by_r, s[3, k] * by_s - r[3, k] * by_r
        square = x * x + y * y + z * z
        angle, azimuth = _arctan(math.sqrt(square), math.sqrt(F(4) - square)), _arctan(abs(y), abs(x))
        nodes[_MUTED, k], nodes[_ANGLE, k] = _fade(F(6) - angle * by_mute), (angle - first_angle) * by_angle
        nodes[_AZIMUTH, k] = ((azimuth if x * y > 0 else -azimuth) - first_azimuth + F(2 * math.pi)) * F(per_turn)


@kernel
def sum_traces(
    traces: Array, ends: Array, classes: Array, tables: Array, frame: Array, stride: int, limits: Array,
    columns: Array, slots: Array, stack: Array, offsets: Array, angles: Array, hits: Array,
) -> None:  # fmt: skip
    """Add traces to (column, depth) `stack` and, where a column has a slot, to (slot, class, depth) `offsets`,
    (slot, azimuth, angle, depth) `angles` and its weights at the nodes, `hits`. Angles have a spare at each end."""
    count, azimuths = stack.shape[1] // stride + 1, angles.shape[1]
    source, receiver, nodes = np.empty((FIELDS, count), F), np.empty((FIELDS, count), F), np.empty((7, count), F)
    flat_source, flat_receiver, values = source.reshape(-1), receiver.reshape(-1), np.empty(stride, F)
    last, part = F(traces.shape[1] - WIDEST_TRIANGLE - 2), F(1 / stride)
    for column in range(len(columns)):
        x, y, slot = columns[column, 0], columns[column, 1], slots[column]
        source_x = source_y = math.nan
        for n in range(len(traces)):
            inside = (
                1 - math.hypot((ends[n, 0] + ends[n, 2]) / 2 - x, (ends[n, 1] + ends[n, 3]) / 2 - y) / limits[APERTURE]
            )
            if inside <= 0:
                continue
            if ends[n, 0] != source_x or ends[n, 1] != source_y:
                source_x, source_y = ends[n, 0], ends[n, 1]
                look_up(tables, frame, source_x, source_y, x, y, flat_source)
            look_up(tables, frame, ends[n, 2], ends[n, 3], x, y, flat_receiver)
            _fill_nodes(source, receiver, limits, _fade(F(4 * inside)), azimuths / math.pi, nodes)
            by_offset, by_angle = slot >= 0 and classes[n] >= 0, slot >= 0 and azimuths > 0
            for k in range(count - 1):
                w, w_end = nodes[_WEIGHT, k], nodes[_WEIGHT, k + 1]
                t, t_end = nodes[_TIME, k], nodes[_TIME, k + 1]
                if not (w + w_end > 0 and t > WIDEST_TRIANGLE + 1 and t_end < last and t < t_end):
                    continue
                slope, rise = nodes[_SLOPE, k], t_end - t
                bend, twist = (
                    F(3) * rise - F(2) * slope - nodes[_SLOPE, k + 1],
                    slope + nodes[_SLOPE, k + 1] - F(2) * rise,
                )
                width = np.uint64(min(max(nodes[_WIDTH, k] + F(0.5), F(1)), F(WIDEST_TRIANGLE)))
                scale, mute, z = F(1) / F(width * width), nodes[_MUTED, k], np.uint64(k * stride)
                for i in range(np.uint64(stride)):
                    u = F(i) * part
                    at = np.uint64(np.int32(min(max(t + u * (slope + u * (bend + u * twist)), t), t_end) + F(0.5)))
                    values[i] = (
                        (F(2) * traces[n, at] - traces[n, at - width] - traces[n, at + width])
                        * (w + u * (w_end - w))
                        * scale
                    )
                    stack[column, z + i] += values[i] * (mute + u * (nodes[_MUTED, k + 1] - mute))
                for i in range(np.uint64(stride if by_offset else 0)):
                    offsets[slot, classes[n], z + i] += values[i] * (mute + F(i) * part * (nodes[_MUTED, k + 1] - mute))
                angle, angle_end = nodes[_ANGLE, k] + F(1), nodes[_ANGLE, k + 1] + F(1)
                if not (by_angle and min(angle, angle_end) > 0 and max(angle, angle_end) < angles.shape[2] - 1.001):
                    continue
                turn = np.uint32(nodes[_AZIMUTH, k])
                share, left = nodes[_AZIMUTH, k] - F(turn), np.uint64(turn % np.uint32(azimuths))
                right = np.uint64(left + np.uint64(1) if left + 1 < azimuths else 0)
                for i in range(np.uint64(stride)):
                    position = angle + F(i) * part * (angle_end - angle)
                    low = np.uint64(np.int32(position))
                    high, upper = low + np.uint64(1), position - F(low)
                    for side, portion in ((left, F(1) - share), (right, share)):
                        angles[slot, side, low, z + i] += values[i] * portion * (F(1) - upper)
                        angles[slot, side, high, z + i] += values[i] * portion * upper
                        if i == 0:
                            hits[slot, side, low, k] += w * portion * (F(1) - upper)
                            hits[slot, side, high, k] += w * portion * upper
