"""Band-limited interpolation between samples."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel

TAPS = 8
_STEPS = 1024


def _weights() -> Array:
    distance = np.arange(TAPS) - (TAPS // 2 - 1) - np.linspace(0, 1, _STEPS + 1)[:, None]
    weights = np.sinc(distance) * np.i0(5.0 * np.sqrt(np.maximum(1 - (2 * distance / TAPS) ** 2, 0)))
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


_WEIGHTS = _weights()


@intrinsic
def dot8(context: Any, first: Any, at: Any, second: Any, start: Any) -> Any:
    """Of eight float32 from each of two flat arrays, as one vector. Numba would leave so short a loop scalar."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, loaded = ir.VectorType(ir.FloatType(), TAPS), []
        for k in (0, 2):
            data = context.make_array(signature.args[k])(context, builder, arguments[k]).data
            loaded.append(
                builder.load(builder.bitcast(builder.gep(data, [arguments[k + 1]]), vector.as_pointer()), align=4)
            )
        total = builder.fmul(*loaded)
        for half in (4, 2, 1):
            order = ir.Constant(ir.VectorType(ir.IntType(32), TAPS), [k ^ half for k in range(TAPS)])
            total = builder.fadd(total, builder.shuffle_vector(total, total, order))
        return builder.extract_element(total, ir.IntType(32)(0))

    if all(array.dtype == types.float32 and array.layout == "C" for array in (first, second)):
        return types.float32(first, types.int64, second, types.int64), generate
    return None


@kernel
def resample(trace: Array, positions: Array, gain: Array, padded: Array, starts: Array, out: Array) -> None:
    """`gain` times the trace at float32 positions; zero outside it, and at NaN.

    `padded` is scratch with 2 TAPS zeros at each end, and `starts` is (2, position) int32 scratch.
    """
    for k in range(len(trace)):
        padded[np.uint64(k + 2 * TAPS)] = trace[k]
    end = np.float32(len(trace) + TAPS - 1)
    for k in range(len(positions)):
        position = (min(positions[k], end) if positions[k] > -TAPS else np.float32(-TAPS)) + np.float32(TAPS)
        whole = np.int32(position)
        starts[0, k] = whole + np.int32(TAPS // 2 + 1)
        starts[1, k] = np.int32((position - np.float32(whole)) * np.float32(_STEPS) + np.float32(0.5)) * np.int32(TAPS)
    for k in range(len(positions)):
        out[k] = gain[k] * dot8(padded, starts[0, k], _WEIGHTS, starts[1, k])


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
