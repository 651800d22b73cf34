"""Band-limited interpolation between samples."""

import numpy as np

from azaniso.core.axis import Array
from azaniso.core.jit import inline_kernel, kernel

TAPS = 8
_STEPS = 1024


def _weights() -> Array:
    distance = np.arange(TAPS) - (TAPS // 2 - 1) - np.linspace(0, 1, _STEPS + 1)[:, None]
    weights = np.sinc(distance) * np.i0(5.0 * np.sqrt(np.maximum(1 - (2 * distance / TAPS) ** 2, 0)))
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


_WEIGHTS = _weights()


@kernel
def cut_window(trace: Array, centre: float, window: Array) -> None:
    """The samples about a fractional index; zero outside the trace, and at NaN."""
    window[:] = 0
    if -len(window) < centre < len(trace) + len(window):
        whole = int(np.floor(centre))
        step = int((centre - whole) * _STEPS + 0.5)
        for tap in range(TAPS):
            weight, first = _WEIGHTS[step, tap], whole - (TAPS // 2 - 1) - len(window) // 2 + tap
            for k in range(max(0, -first), min(len(window), len(trace) - first)):
                window[np.uint64(k)] += weight * trace[np.uint64(first + k)]


@inline_kernel
def sample_at(trace: Array, position: float) -> float:
    """The trace at a fractional index, by a Kaiser-windowed sinc; zero outside it, and at NaN."""
    total = np.float32(0.0)
    if -TAPS < position < len(trace) + TAPS:
        whole = int(np.floor(position))
        step = np.uint64((position - whole) * _STEPS + 0.5)
        first = whole - (TAPS // 2 - 1)
        if 0 <= first <= len(trace) - TAPS:
            for k in range(TAPS):
                total += _WEIGHTS[step, k] * trace[np.uint64(first + k)]
        else:
            for k in range(max(0, -first), min(TAPS, len(trace) - first)):
                total += _WEIGHTS[step, k] * trace[first + k]
    return total  # type: ignore[return-value]
