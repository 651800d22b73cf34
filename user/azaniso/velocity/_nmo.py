"""The kernels of moveout correction and stacking. Each works on one gather, whose traces are (trace, time) float32.

Times are in seconds. The moveout is given as in `medium.offset_moveout`: by its (8, time) `terms`, and by the
(trace, 8) `powers` of the offset that multiply them.
"""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._moveout import moveout_time
from azaniso.medium.harmonics import SIZE, W20, W22C, W22S, W40
from azaniso.medium.offset_moveout import HIGHEST_ETA, LOWEST_ETA
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import TAPS, resample, sample_at

_TAPER = 8  # samples over which a mute opens
_MUTE_ROUNDING = 1e-6  # seconds; a sample on the very edge of the mute is kept
_SAMPLE_ROUNDING = 1e-3  # samples; more than the rounding of a float32 time
_TINY = 1e-30  # keeps 0 / 0 out of eta at zero offset


class Moveout(NamedTuple):
    """The moveout of one gather."""

    t0: Array  # (time,) float32
    terms: Array  # (8, time) float32
    hyperbolic: bool  # the five quartic terms are zero
    classic: bool  # otherwise, which formula of `moveout_time`
    max_time_ratio: float  # samples with a greater t / t0 are muted


@kernel
def _fill_times(t0: Array, terms: Array, powers: Array, hyperbolic: bool, classic: bool, times: Array) -> None:
    """The (time,) arrival of each t0 on one trace, whose offset has these eight `powers`."""
    of_mean = np.float32(powers[W20])
    of_cos = np.float32(powers[W22C])
    of_sin = np.float32(powers[W22S])
    # `times` first holds h = (offset / vnmo)².
    for i in range(len(t0)):
        times[i] = of_mean * terms[W20, i] + of_cos * terms[W22C, i] + of_sin * terms[W22S, i]
    if hyperbolic:
        for i in range(len(t0)):
            times[i] = np.sqrt(t0[i] * t0[i] + times[i])
        return
    for i in range(len(t0)):
        quartic = 0.0
        for k in range(W40, SIZE):
            quartic += powers[k] * terms[k, i]
        h = times[i]
        eta = quartic / max(2.0 * h * h, _TINY)
        eta = min(max(eta, LOWEST_ETA), HIGHEST_ETA)
        times[i] = moveout_time(t0[i], h, np.float32(eta), classic)


@kernel
def _latest_times(t0: Array, max_time_ratio: float) -> Array:
    """For each t0, the latest arrival that is not muted, as (time,) float32."""
    return (max_time_ratio * t0 + _MUTE_ROUNDING).astype(np.float32)


@kernel
def _fill_gain(times: Array, latest: Array, gain: Array) -> None:
    """The (time,) stretch mute of one trace: 0 where `times` is past `latest`, and then a ramp up to 1.

    Most of a trace lies past its last muted sample, so only the part before that needs a scalar loop.
    """
    last_muted = np.int32(-1)
    for i in range(len(times)):
        gain[i] = 1
        last_muted = max(last_muted, np.int32(-1) if times[i] <= latest[i] else np.int32(i))
    opened = _TAPER
    for i in range(min(int(last_muted) + _TAPER, len(times))):
        opened = min(opened + 1, _TAPER) if times[i] <= latest[i] else 0
        gain[i] = opened / _TAPER


@kernel
def remove_moveout(traces: Array, powers: Array, moveout: Moveout, corrected: Array) -> None:
    """NMO: fill `corrected`, at each t0, with the trace at the time when that t0 arrives."""
    t0, terms, hyperbolic, classic, max_time_ratio = moveout
    count = len(t0)
    start = t0[0]
    rate = (count - 1) / (t0[-1] - start)
    latest = _latest_times(t0, max_time_ratio)

    times = np.empty(count, np.float32)
    gain = np.empty(count, np.float32)
    # The scratch arrays of `resample`.
    padded = np.zeros(count + 4 * TAPS, np.float32)
    starts = np.empty((2, count), np.int32)
    for j in range(len(traces)):
        _fill_times(t0, terms, powers[j], hyperbolic, classic, times)
        _fill_gain(times, latest, gain)
        for i in range(count):
            times[i] = (times[i] - start) * np.float32(rate)  # now in samples
        resample(traces[j], times, gain, padded, starts, corrected[j])


@kernel
def restore_moveout(traces: Array, powers: Array, moveout: Moveout, restored: Array) -> None:
    """Inverse NMO: fill `restored`, at each time, with the corrected trace at the first t0 that arrives then."""
    t0, terms, hyperbolic, classic, max_time_ratio = moveout
    count = len(t0)
    start = t0[0]
    rate = (count - 1) / (t0[-1] - start)
    latest = _latest_times(t0, max_time_ratio)

    times = np.empty(count, np.float32)
    for j in range(len(traces)):
        _fill_times(t0, terms, powers[j], hyperbolic, classic, times)
        trace = traces[j]
        result = restored[j]
        result[:] = 0
        opened = _TAPER
        sample = 0  # the next one of the output to fill
        for i in range(count):
            # Between t0[i - 1] and t0[i] the arrival moves by `advance` samples, to `arrival`.
            before = max(i - 1, 0)
            arrival = (times[i] - start) * rate
            advance = (times[before + 1] - times[before]) * rate
            opened = min(opened + 1, _TAPER) if times[i] <= latest[i] else 0
            while sample < count and sample <= arrival + _SAMPLE_ROUNDING:
                if opened and sample >= arrival - advance - _SAMPLE_ROUNDING and advance > 0:
                    position = i - (arrival - sample) / advance
                    result[sample] = sample_at(trace, position) * np.float32(opened / _TAPER)
                sample += 1


@kernel
def stack(traces: Array, mean: Array) -> None:
    """Fill the (time,) `mean` with that of the samples that are not muted, which is to say not zero."""
    fold = np.zeros(len(mean), np.float32)
    mean[:] = 0
    for j in range(len(traces)):
        for i in range(len(mean)):
            mean[i] += traces[j, i]
            fold[i] += traces[j, i] != 0
    for i in range(len(mean)):
        mean[i] /= max(fold[i], np.float32(1))


@kernel
def cut_along(traces: Array, position: Array, windows: Array) -> None:
    """Fill the (trace, lag) `windows` about a fractional sample of each trace: a correction that does not stretch."""
    half = windows.shape[1] // 2
    for j in range(len(windows)):
        for k in range(windows.shape[1]):
            windows[j, k] = sample_at(traces[j], position[j] + k - half)
