"""Semblance along trial moveouts. `data` is (offset, time, lane), sorted by offset, with one lane or sixteen."""

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._moveout import moveout_time
from azaniso.numerics.jit import kernel
from azaniso.velocity._lanes import LANES, add_lanes

_CHUNK = 128  # samples; the sums of one chunk stay in the fastest cache


@kernel
def _fill_positions(t0: Array, square: float, eta: float, classic: bool, start: float, rate: float, out: Array) -> None:
    h, e, first, scale = np.float32(square), np.float32(eta), np.float32(start), np.float32(rate)
    if eta == 0:
        for i in range(len(t0)):
            out[i] = (np.sqrt(t0[i] * t0[i] + h) - first) * scale
    elif classic:
        for i in range(len(t0)):
            out[i] = (moveout_time(t0[i], h, e, True) - first) * scale
    else:
        for i in range(len(t0)):
            out[i] = (moveout_time(t0[i], h, e, False) - first) * scale


@kernel
def _stack_chunk(
    data: Array, offsets: Array, t0: Array, first: int, velocity: float, eta: float, classic: bool, stretch: float,
    position: Array, sums: Array, reach: Array,
) -> None:  # fmt: skip
    """Sums and sums of squares, and how many offsets `reach` each time before the mute or the end of the trace."""
    count, lanes = data.shape[1], data.shape[2]
    end, rate = min(first + _CHUNK, count), (count - 1) / (t0[-1] - t0[0])
    flat, totals = data.reshape(-1), sums.reshape(-1)
    low, high = first, end
    for j in range(len(offsets)):
        _fill_positions(t0[low:high], (offsets[j] / velocity) ** 2, eta, classic, t0[0], rate, position[low:high])
        while low < high and not t0[0] + position[low] / rate <= stretch * t0[low] + 1e-6:
            reach[low], low = j, low + 1
        while low < high and not position[high - 1] < count - 1:
            reach[high - 1], high = j, high - 1
        row = j * count
        if lanes == LANES:
            for i in range(low, high):
                whole = int(position[np.uint64(i)])
                add_lanes(
                    flat, (row + whole) * LANES, position[np.uint64(i)] - np.float32(whole), totals, 2 * LANES * i
                )
        else:
            for i in range(low, high):
                whole = int(position[np.uint64(i)])
                below = flat[np.uint64(row + whole)]
                value = below + (position[np.uint64(i)] - np.float32(whole)) * (
                    flat[np.uint64(row + whole + 1)] - below
                )
                totals[np.uint64(2 * i)] += value
                totals[np.uint64(2 * i + 1)] += value * value
    reach[low:high] = len(offsets)


@kernel
def scan_velocity(
    data: Array, offsets: Array, live: Array, t0: Array, velocity: float, etas: Array, classic: bool, stretch: float,
    half_window: int, floor: float, out: Array, column: int,
) -> None:  # fmt: skip
    """Fill out[lane, :, column]. `live[k, lane]` counts the live traces among the first k; samples have unit rms."""
    count, lanes = data.shape[1], data.shape[2]
    position, reach = np.empty(count, np.float32), np.empty(count, np.int64)
    sums, width = np.empty((count, 2, lanes), np.float32), 2 * lanes
    parts, smooth = np.zeros((count + 2 * half_window) * width, np.float32), np.empty(count * width, np.float32)
    for e in range(len(etas)):
        sums[:] = 0
        for first in range(0, count, _CHUNK):
            _stack_chunk(data, offsets, t0, first, velocity, etas[e], classic, stretch, position, sums, reach)
        for i in range(count):
            at, fold = (i + half_window) * width, live[reach[i]]
            for lane in range(lanes):
                parts[np.uint64(at + lane)] = sums[i, 0, lane] ** 2
                parts[np.uint64(at + lanes + lane)] = fold[lane] * (sums[i, 1, lane] + np.float32(floor) * fold[lane])
        smooth[:] = 1e-30
        for k in range(2 * half_window + 1):
            shifted = parts[k * width :]
            for i in range(len(smooth)):
                smooth[i] += shifted[i]
        for lane in range(out.shape[0]):
            result = out[lane, e, column]
            for i in range(count):
                result[i] = smooth[np.uint64(i * width + lane)] / (
                    smooth[np.uint64(i * width + lanes + lane)] + np.float32(1e-20)
                )
