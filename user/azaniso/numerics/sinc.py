"""Band-limited interpolation between samples."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from azaniso.data.axis import Array
from azaniso.numerics.jit import inline_kernel, kernel

TAPS = 8  # samples that each value is made from: one vector of float32
_TAPS_BEFORE = TAPS // 2 - 1  # of them, those before the last sample at or above the position
_STEPS = 1024  # fractions of a sample that weights are tabulated for
_KAISER_BETA = 5.0  # a larger one lowers the ripple of the window, and narrows the band that is kept


def _weights() -> Array:
    """(step, tap) weights of a Kaiser-windowed sinc. Each row sums to 1, so that a constant stays constant."""
    distance = np.arange(TAPS) - _TAPS_BEFORE - np.linspace(0, 1, _STEPS + 1)[:, None]
    window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (2 * distance / TAPS) ** 2, 0)))
    weights = np.sinc(distance) * window
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


_WEIGHTS = _weights()
# The rows of `starts` in `resample`.
_IN_TRACE = 0
_IN_WEIGHTS = 1


@intrinsic
def dot8(context: Any, first: Any, at: Any, second: Any, start: Any) -> Any:
    """The dot product of `first[at:at + 8]` and `second[start:start + 8]`, which are flat float32 arrays.

    It is written as vector instructions, because Numba would leave so short a loop scalar.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), TAPS)

        def load(argument: int) -> Any:
            """From the array that is this argument, at the index that is the next."""
            array = context.make_array(signature.args[argument])(context, builder, arguments[argument])
            address = builder.gep(array.data, [arguments[argument + 1]])
            return builder.load(builder.bitcast(address, vector.as_pointer()), align=np.float32().itemsize)

        total = builder.fmul(load(0), load(2))
        # Add each half of the lanes to the other, until the first holds the sum of all.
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
    Positions are fractional indices. The indices are all found first, in a loop that the compiler can vectorise;
    unsigned ones spare it the test for negative indices.
    """
    for k in range(len(trace)):
        padded[np.uint64(k + 2 * TAPS)] = trace[k]
    end = np.float32(len(trace) + TAPS - 1)
    for k in range(len(positions)):
        clipped = min(positions[k], end) if positions[k] > -TAPS else np.float32(-TAPS)
        position = clipped + np.float32(TAPS)  # positive, so that truncating it rounds down
        whole = np.int32(position)
        step = np.int32((position - np.float32(whole)) * np.float32(_STEPS) + np.float32(0.5))
        starts[_IN_TRACE, k] = whole + np.int32(TAPS - _TAPS_BEFORE)
        starts[_IN_WEIGHTS, k] = step * np.int32(TAPS)
    for k in range(len(positions)):
        out[k] = gain[k] * dot8(padded, starts[_IN_TRACE, k], _WEIGHTS, starts[_IN_WEIGHTS, k])


@kernel
def cut_window(trace: Array, centre: float, window: Array) -> None:
    """Fill `window` with the samples about a fractional index; zero outside the trace, and at NaN."""
    window[:] = 0
    if -len(window) < centre < len(trace) + len(window):
        whole = int(np.floor(centre))
        step = int((centre - whole) * _STEPS + 0.5)
        for tap in range(TAPS):
            weight = _WEIGHTS[step, tap]
            first = whole - _TAPS_BEFORE - len(window) // 2 + tap
            for k in range(max(0, -first), min(len(window), len(trace) - first)):
                window[np.uint64(k)] += weight * trace[np.uint64(first + k)]


@inline_kernel
def sample_at(trace: Array, position: float) -> float:
    """The trace at a fractional index, by a Kaiser-windowed sinc; zero outside it, and at NaN."""
    total = np.float32(0.0)
    if -TAPS < position < len(trace) + TAPS:
        whole = int(np.floor(position))
        step = np.uint64((position - whole) * _STEPS + 0.5)
        first = whole - _TAPS_BEFORE
        if 0 <= first <= len(trace) - TAPS:
            for k in range(TAPS):
                total += _WEIGHTS[step, k] * trace[np.uint64(first + k)]
        else:
            for k in range(max(0, -first), min(TAPS, len(trace) - first)):
                total += _WEIGHTS[step, k] * trace[first + k]
    return total  # type: ignore[return-value]
