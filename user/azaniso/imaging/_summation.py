"""The Kirchhoff sum, which adds each trace to each column of the image along its curve.

A curve is known at the depths of the tables. Over each *segment* between two of those, its time is interpolated by a
cubic, and its weights and angles linearly. Traces come twice integrated, so that a second difference of three samples
gives the trace smoothed by a triangle of any width. That is the anti-alias filter.

Arithmetic is in single precision, and indices are unsigned, which spares the loops Numba's test for negative ones. The
inlined helpers that take arrays must not branch around their loops: Numba would then count references at every call.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.imaging._curves import (
    ANGLE,
    AZIMUTH,
    CURVE_SIZE,
    MUTE,
    SLOPE,
    TIME,
    WEIGHT,
    WIDTH,
    SummationLimits,
    fade,
    fill_angles,
    fill_times,
)
from azaniso.imaging._lookup import FIELD_COUNT, TableGrid, look_up
from azaniso.numerics.jit import inline_kernel, kernel
from azaniso.rays.ends import RECEIVER_X, RECEIVER_Y, SOURCE_X, SOURCE_Y

F32 = np.float32

WIDEST_TRIANGLE = 64  # its half-width, in samples of a filtered trace
ANTIALIAS_PAD = WIDEST_TRIANGLE + 2  # room at each end of a filtered trace for that triangle, and for rounding
SPARE_ANGLES = 1  # at each end of an angle gather, so that its first and last angle get their share from both sides
NONE = -1  # the slot of a column that has no gather, or the class of a trace that is in no offset gather

_APERTURE_FADE_PARTS = 4  # the outer quarter of the aperture is faded, since a sharp edge would ring in the image
_INDEX_ROUNDING = 0.001  # keeps an interpolated angle short of the last index, whose neighbour does not exist


class TraceBatch(NamedTuple):
    """The traces that are summed in one call."""

    samples: Array  # (trace, sample), filtered
    ends: Array  # (trace, 4)
    offset_classes: Array  # the trace of an offset gather that each adds to, or NONE


class Sums(NamedTuple):
    """The float32 sums of one tile. Depths go on to the last depth of the tables."""

    stack: Array  # (column, depth)
    offsets: Array  # (slot, offset class, depth)
    angles: Array  # (slot, azimuth, angle, depth), with the spare angles
    fold: Array  # (slot, azimuth, angle, depth of the tables): the sum of the weights that went into `angles`


class _Segment(NamedTuple):
    """Where a segment lies."""

    node: int  # the depth of the tables at its top
    first: Any  # the depth of the image there, as an unsigned index
    length: Any  # in depths of the image, also unsigned
    step: Any  # one over that
    top: Any  # the time of the curve at its top, in samples
    bottom: Any  # and at its bottom


@inline_kernel
def _add_to_stack(samples: Array, n: int, curve: Array, segment: _Segment, values: Array, stack: Array) -> None:
    """Read filtered trace `n` along one segment into `values`, and add those with their mute to a column's `stack`."""
    k = segment.node
    top = segment.top
    bottom = segment.bottom
    # Hermite's cubic has the times and the slopes of both ends.
    rise = bottom - top
    linear = curve[SLOPE, k]
    quadratic = F32(3) * rise - F32(2) * linear - curve[SLOPE, k + 1]
    cubic = linear + curve[SLOPE, k + 1] - F32(2) * rise
    width = np.uint64(min(max(curve[WIDTH, k] + F32(0.5), F32(1)), F32(WIDEST_TRIANGLE)))
    per_area = F32(1) / F32(width * width)
    weight = curve[WEIGHT, k]
    weight_change = curve[WEIGHT, k + 1] - weight
    mute = curve[MUTE, k]
    mute_change = curve[MUTE, k + 1] - mute
    for i in range(segment.length):
        u = F32(i) * segment.step
        time = min(max(top + u * (linear + u * (quadratic + u * cubic)), top), bottom)
        nearest = np.uint64(np.int32(time + F32(0.5)))
        under_triangle = F32(2) * samples[n, nearest] - samples[n, nearest - width] - samples[n, nearest + width]
        values[i] = under_triangle * (weight + u * weight_change) * per_area
        stack[segment.first + i] += values[i] * (mute + u * mute_change)


@inline_kernel
def _add_to_offsets(values: Array, curve: Array, segment: _Segment, offsets: Array, slot: int, number: int) -> None:
    """Add the `values` of one segment, with their mute, to one trace of the offset gather in a slot."""
    mute = curve[MUTE, segment.node]
    mute_change = curve[MUTE, segment.node + 1] - mute
    for i in range(segment.length):
        offsets[slot, number, segment.first + i] += values[i] * (mute + F32(i) * segment.step * mute_change)


@inline_kernel
def _is_within_gather(top_angle: Any, bottom_angle: Any, angle_count: int) -> bool:
    """Whether both ends of a segment have an ANGLE that lies among those of a gather, with its spares."""
    narrowest = min(top_angle + F32(SPARE_ANGLES), bottom_angle + F32(SPARE_ANGLES))
    widest = max(top_angle + F32(SPARE_ANGLES), bottom_angle + F32(SPARE_ANGLES))
    return narrowest > 0 and widest < angle_count - (1 + _INDEX_ROUNDING)


@inline_kernel
def _add_to_angles(values: Array, curve: Array, segment: _Segment, angles: Array, fold: Array, slot: int) -> None:
    """Share each of the `values` of one segment among the two nearest angles and azimuths of the gather in a slot."""
    k = segment.node
    azimuth_count = angles.shape[1]
    top_angle = curve[ANGLE, k] + F32(SPARE_ANGLES)
    bottom_angle = curve[ANGLE, k + 1] + F32(SPARE_ANGLES)
    unwrapped = np.uint32(curve[AZIMUTH, k])
    next_share = curve[AZIMUTH, k] - F32(unwrapped)
    azimuth = np.uint64(unwrapped % np.uint32(azimuth_count))
    next_azimuth = np.uint64(azimuth + np.uint64(1) if azimuth + 1 < azimuth_count else 0)
    weight = curve[WEIGHT, k]
    for i in range(segment.length):
        position = top_angle + F32(i) * segment.step * (bottom_angle - top_angle)
        narrower = np.uint64(np.int32(position))
        wider = narrower + np.uint64(1)
        wider_share = position - F32(narrower)
        for side, side_share in ((azimuth, F32(1) - next_share), (next_azimuth, next_share)):
            angles[slot, side, narrower, segment.first + i] += values[i] * side_share * (F32(1) - wider_share)
            angles[slot, side, wider, segment.first + i] += values[i] * side_share * wider_share
            if i == 0:
                fold[slot, side, narrower, k] += weight * side_share * (F32(1) - wider_share)
                fold[slot, side, wider, k] += weight * side_share * wider_share


@kernel
def sum_traces(
    batch: TraceBatch, tables: Array, grid: TableGrid, limits: SummationLimits, columns: Array, slots: Array, sums: Sums
) -> None:
    """Add a batch of traces to the `sums` of a tile.

    `tables` is the flat array of travel-time tables. `columns` has the (column, 2) coordinates of the tile, and `slots`
    the place of each column's gathers in the sums, or NONE.
    """
    samples, ends, offset_classes = batch
    stack, offsets, angles, fold = sums
    stride = limits.stride
    node_count = stack.shape[1] // stride + 1
    _, azimuth_count, angle_count, _ = angles.shape
    earliest = ANTIALIAS_PAD - 1
    latest = F32(samples.shape[1] - ANTIALIAS_PAD)
    step = F32(1 / stride)
    source = np.empty((FIELD_COUNT, node_count), F32)
    receiver = np.empty((FIELD_COUNT, node_count), F32)
    flat_source = source.reshape(-1)
    flat_receiver = receiver.reshape(-1)
    curve = np.empty((CURVE_SIZE, node_count), F32)
    values = np.empty(stride, F32)

    for column in range(len(columns)):
        x = columns[column, 0]
        y = columns[column, 1]
        slot = slots[column]
        stack_trace = stack[column]
        source_x = source_y = math.nan
        for n in range(len(samples)):
            midpoint_x = (ends[n, SOURCE_X] + ends[n, RECEIVER_X]) / 2
            midpoint_y = (ends[n, SOURCE_Y] + ends[n, RECEIVER_Y]) / 2
            inside = 1 - math.hypot(midpoint_x - x, midpoint_y - y) / limits.aperture
            if inside <= 0:
                continue
            if ends[n, SOURCE_X] != source_x or ends[n, SOURCE_Y] != source_y:  # the traces of a shot share this
                source_x = ends[n, SOURCE_X]
                source_y = ends[n, SOURCE_Y]
                look_up(tables, grid, source_x, source_y, x, y, flat_source)
            look_up(tables, grid, ends[n, RECEIVER_X], ends[n, RECEIVER_Y], x, y, flat_receiver)
            fill_times(source, receiver, limits, fade(F32(_APERTURE_FADE_PARTS * inside)), curve)
            fill_angles(source, receiver, limits, curve)

            offset_class = offset_classes[n]
            into_offsets = slot != NONE and offset_class != NONE
            into_angles = slot != NONE and azimuth_count > 0
            for k in range(node_count - 1):
                top = curve[TIME, k]
                bottom = curve[TIME, k + 1]
                # Where no ray comes the times are NaN, and fail this test too.
                if not (curve[WEIGHT, k] + curve[WEIGHT, k + 1] > 0 and earliest < top < bottom < latest):
                    continue
                segment = _Segment(k, np.uint64(k * stride), np.uint64(stride), step, top, bottom)
                _add_to_stack(samples, n, curve, segment, values, stack_trace)
                if into_offsets:
                    _add_to_offsets(values, curve, segment, offsets, slot, offset_class)
                if into_angles and _is_within_gather(curve[ANGLE, k], curve[ANGLE, k + 1], angle_count):
                    _add_to_angles(values, curve, segment, angles, fold, slot)
