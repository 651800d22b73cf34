"""The kernels of the semblance scan.

They work on one gather, or on sixteen that have the same offsets; each gather is a lane (see `_lanes`). Times are in
seconds. In the inner loops, indices are made unsigned so that Numba does not test them for being negative.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._moveout import moveout_time
from azaniso.numerics.jit import kernel
from azaniso.velocity._lanes import LANES, add_lanes

_CHUNK = 128  # samples; the sums of one chunk stay in the fastest cache
_ENERGY_FLOOR = np.float32(0.003)  # of the gather's mean energy: the faint tails of a clean wavelet are no event
_MUTE_ROUNDING = 1e-6  # seconds; a sample on the very edge of the mute is kept
# Where there are no live traces, these make the semblance 0 rather than 0 / 0.
_EMPTY_SUM = 1e-30
_EMPTY_DENOMINATOR = np.float32(1e-20)

# The middle axis of `_Stack.sums`.
_SUM = 0
_SUM_OF_SQUARES = 1


class Gathers(NamedTuple):
    """The gathers of one pass, with their traces in order of offset."""

    samples: Array  # (offset, time, lane) float32, with an rms of 1 in each lane
    offsets: Array  # (offset,)
    fold: Array  # (offset + 1, lane) float32: entry k is the fold of the k nearest traces


class Settings(NamedTuple):
    """What is the same for all trial velocities."""

    t0: Array  # (time,) float32
    etas: Array  # (eta,)
    classic: bool  # which formula of `moveout_time`
    max_time_ratio: float  # samples with a greater t / t0 are left out
    half_window: int  # in samples


class _Trial(NamedTuple):
    """One moveout to stack along."""

    velocity: float
    eta: float
    classic: bool
    max_time_ratio: float


class _Stack(NamedTuple):
    """The stack along one trial moveout."""

    sums: Array  # (time, 2, lane) float32: of the samples, and of their squares
    reach: Array  # (time,) how many traces lie before the mute and the end of the record
    position: Array  # (time,) float32 scratch: where the moveout crosses one trace, in samples


@kernel
def _fill_positions(t0: Array, h: float, eta: float, classic: bool, start: float, rate: float, position: Array) -> None:
    """The fractional sample at which each t0 arrives on one trace, where h = (offset / velocity)².

    The trace begins at the time `start` and has `rate` samples a second. Each formula has a loop of its own, in
    float32, so that it is vectorised.
    """
    h32 = np.float32(h)
    eta32 = np.float32(eta)
    start32 = np.float32(start)
    rate32 = np.float32(rate)
    if eta == 0:
        for i in range(len(t0)):
            position[i] = (np.sqrt(t0[i] * t0[i] + h32) - start32) * rate32
    elif classic:
        for i in range(len(t0)):
            position[i] = (moveout_time(t0[i], h32, eta32, True) - start32) * rate32
    else:
        for i in range(len(t0)):
            position[i] = (moveout_time(t0[i], h32, eta32, False) - start32) * rate32


@kernel
def _stack_chunk(samples: Array, offsets: Array, t0: Array, first: int, trial: _Trial, stack: _Stack) -> None:
    """Add the (offset, time, lane) samples along a trial moveout to the stack, for _CHUNK values of t0 from `first`."""
    sums, reach, position = stack
    _, count, lanes = samples.shape
    rate = (count - 1) / (t0[-1] - t0[0])
    flat_samples = samples.reshape(-1)
    flat_sums = sums.reshape(-1)

    # The times from `low` up to `high` are still live. With growing offset the mute takes the early ones, and the late
    # ones run off the end of the trace.
    low = first
    high = min(first + _CHUNK, count)
    for j in range(len(offsets)):
        h = (offsets[j] / trial.velocity) ** 2
        _fill_positions(t0[low:high], h, trial.eta, trial.classic, t0[0], rate, position[low:high])
        # The tests are written with "not" so that a time of NaN fails them too.
        while low < high and not t0[0] + position[low] / rate <= trial.max_time_ratio * t0[low] + _MUTE_ROUNDING:
            reach[low] = j
            low += 1
        while low < high and not position[high - 1] < count - 1:
            reach[high - 1] = j
            high -= 1

        trace_start = j * count
        if lanes == LANES:
            for i in range(low, high):
                whole = int(position[np.uint64(i)])
                fraction = position[np.uint64(i)] - np.float32(whole)
                add_lanes(flat_samples, (trace_start + whole) * LANES, fraction, flat_sums, 2 * LANES * i)
        else:
            for i in range(low, high):
                whole = int(position[np.uint64(i)])
                fraction = position[np.uint64(i)] - np.float32(whole)
                earlier = flat_samples[np.uint64(trace_start + whole)]
                later = flat_samples[np.uint64(trace_start + whole + 1)]
                value = earlier + fraction * (later - earlier)
                flat_sums[np.uint64(2 * i + _SUM)] += value
                flat_sums[np.uint64(2 * i + _SUM_OF_SQUARES)] += value * value
    reach[low:high] = len(offsets)


@kernel
def _fill_energies(sums: Array, reach: Array, fold: Array, energies: Array) -> None:
    """The numerator and the denominator of semblance at each time, from a `_Stack` and the `Gathers.fold`.

    `energies` is flat, and laid out as the (time, 2, lane) sums are.
    """
    count, _, lanes = sums.shape
    for i in range(count):
        numerators = 2 * lanes * i
        denominators = numerators + lanes
        live = fold[reach[i]]
        for lane in range(lanes):
            energy = sums[i, _SUM_OF_SQUARES, lane] + _ENERGY_FLOOR * live[lane]
            energies[np.uint64(numerators + lane)] = sums[i, _SUM, lane] ** 2
            energies[np.uint64(denominators + lane)] = live[lane] * energy


@kernel
def _sum_over_window(padded: Array, window: int, per_time: int, windowed: Array) -> None:
    """Running sums over `window` times of a flat array that has `per_time` values at each, and zeros at both ends."""
    windowed[:] = _EMPTY_SUM
    for k in range(window):
        shifted = padded[k * per_time :]
        for i in range(len(windowed)):
            windowed[i] += shifted[i]


@kernel
def scan_velocity(gathers: Gathers, settings: Settings, velocity: float, semblance: Array, column: int) -> None:
    """Fill semblance[:, :, column, :] for one trial velocity. It is float32, (gather, eta, velocity, time)."""
    samples, offsets, fold = gathers
    t0, etas, classic, max_time_ratio, half_window = settings
    _, count, lanes = samples.shape
    per_time = 2 * lanes
    stack = _Stack(np.empty((count, 2, lanes), np.float32), np.empty(count, np.int64), np.empty(count, np.float32))
    padded_energies = np.zeros((count + 2 * half_window) * per_time, np.float32)
    energies = padded_energies[half_window * per_time :]
    windowed = np.empty(count * per_time, np.float32)

    for e in range(len(etas)):
        trial = _Trial(velocity, etas[e], classic, max_time_ratio)
        stack.sums[:] = 0
        for first in range(0, count, _CHUNK):
            _stack_chunk(samples, offsets, t0, first, trial, stack)
        _fill_energies(stack.sums, stack.reach, fold, energies)
        _sum_over_window(padded_energies, 2 * half_window + 1, per_time, windowed)
        for lane in range(len(semblance)):
            result = semblance[lane, e, column]
            for i in range(count):
                numerator = windowed[np.uint64(i * per_time + lane)]
                denominator = windowed[np.uint64(i * per_time + lanes + lane)]
                result[i] = numerator / (denominator + _EMPTY_DENOMINATOR)
