import numpy as np

from azaniso.data.axis import Array
from azaniso.medium._moveout import moveout_time
from azaniso.medium.offset_moveout import ETA_RANGE
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import TAPS, resample, sample_at

_TAPER = 8  # samples over which a mute opens


@kernel
def _fill_moveout(t0: Array, terms: Array, powers: Array, hyperbolic: bool, classic: bool, times: Array) -> None:
    a, b, c = np.float32(powers[0]), np.float32(powers[1]), np.float32(powers[2])
    for i in range(len(t0)):
        times[i] = a * terms[0, i] + b * terms[1, i] + c * terms[2, i]
    if hyperbolic:
        for i in range(len(t0)):
            times[i] = np.sqrt(t0[i] * t0[i] + times[i])
        return
    for i in range(len(t0)):
        quartic = 0.0
        for k in range(3, 8):
            quartic += powers[k] * terms[k, i]
        eta = min(max(quartic / max(2.0 * times[i] * times[i], 1e-30), ETA_RANGE[0]), ETA_RANGE[1])
        times[i] = moveout_time(t0[i], times[i], np.float32(eta), classic)


@kernel
def _fill_gain(times: Array, latest: Array, gain: Array) -> None:
    """Most of a trace lies past its last muted sample, so only the part before needs a scalar loop."""
    last = np.int32(-1)
    for i in range(len(times)):
        gain[i] = 1
        last = max(last, np.int32(-1) if times[i] <= latest[i] else np.int32(i))
    opened = _TAPER
    for i in range(min(int(last) + _TAPER, len(times))):
        opened = min(opened + 1, _TAPER) if times[i] <= latest[i] else 0
        gain[i] = opened / _TAPER


@kernel
def correct(
    traces: Array, powers: Array, t0: Array, terms: Array, most_ratio: float, classic: bool, inverse: bool, out: Array
) -> None:
    """NMO of one gather. `terms` is (8, time). Where t / t0 is over `most_ratio` the output is muted."""
    count, start, rate = len(t0), t0[0], (len(t0) - 1) / (t0[-1] - t0[0])
    times, hyperbolic = np.empty(count, np.float32), not terms[3:].any()
    gain, padded, starts = (
        np.empty(count, np.float32),
        np.zeros(count + 4 * TAPS, np.float32),
        np.empty((2, count), np.int32),
    )
    latest = (most_ratio * t0 + 1e-6).astype(np.float32)
    for j in range(len(traces)):
        _fill_moveout(t0, terms, powers[j], hyperbolic, classic, times)
        trace, result = traces[j], out[j]
        if not inverse:
            _fill_gain(times, latest, gain)
            for i in range(count):
                times[i] = (times[i] - start) * np.float32(rate)
            resample(trace, times, gain, padded, starts, result)
            continue
        result[:] = 0
        opened, reached = _TAPER, 0
        for i in range(count):
            before = max(i - 1, 0)
            here, step = (times[i] - start) * rate, (times[before + 1] - times[before]) * rate
            opened = min(opened + 1, _TAPER) if times[i] <= latest[i] else 0
            # Each output sample comes from the first t0 that reaches it.
            while reached < count and reached <= here + 1e-3:
                if opened and reached >= here - step - 1e-3 and step > 0:
                    result[reached] = sample_at(trace, i - (here - reached) / step) * np.float32(opened / _TAPER)
                reached += 1


@kernel
def stack(traces: Array, out: Array) -> None:
    """The mean of the samples that are not muted."""
    fold = np.zeros(len(out), np.float32)
    out[:] = 0
    for j in range(len(traces)):
        for i in range(len(out)):
            out[i] += traces[j, i]
            fold[i] += traces[j, i] != 0
    for i in range(len(out)):
        out[i] /= max(fold[i], np.float32(1))


@kernel
def cut_along(traces: Array, position: Array, windows: Array) -> None:
    """Windows about a fractional sample on each trace: a moveout correction that does not stretch."""
    half = windows.shape[1] // 2
    for j in range(len(windows)):
        for k in range(windows.shape[1]):
            windows[j, k] = sample_at(traces[j], position[j] + k - half)
