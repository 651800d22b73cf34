"""The scan's inner step on sixteen gathers at once, as one vector instruction each.

Gathers with the same offsets share their moveout, so it is computed once for all sixteen. Each gather is one lane of
the vectors. Numba does not vectorise so short a loop by itself, so the step is written in LLVM's instructions.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 16  # float32 values in one cache line
FLOAT_BYTES = 4
_FUSED = ("contract",)  # a multiplication and an addition may become one instruction


@intrinsic
def add_lanes(typing: Any, samples: Any, at: Any, fraction: Any, sums: Any, to: Any) -> Any:
    """Interpolate between two samples of each lane, and add the value and its square to the sums.

    `samples` and `sums` are flat float32 arrays. With slices that are LANES long, it does this::

        value = samples[at:] + fraction * (samples[at + LANES :] - samples[at:])
        sums[to:] += value
        sums[to + LANES :] += value**2
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        samples, at, fraction, sums, to = arguments
        samples_type, _, _, sums_type, _ = signature.args
        vector = ir.VectorType(ir.FloatType(), LANES)
        int32 = ir.IntType(32)

        def two_vectors(array_type: Any, array: Any, index: Any) -> tuple[Any, Any]:
            """Pointers to the vector that starts at array[index], and to the one after it."""
            start = context.make_array(array_type)(context, builder, array).data
            first = builder.bitcast(builder.gep(start, [index]), vector.as_pointer())
            return first, builder.gep(first, [int32(1)])

        def load(pointer: Any) -> Any:
            return builder.load(pointer, align=FLOAT_BYTES, typ=vector)

        def add_to(pointer: Any, term: Any) -> None:
            builder.store(builder.fadd(load(pointer), term, flags=_FUSED), pointer, align=FLOAT_BYTES)

        # A shuffle whose mask is all zeros copies the first lane to every other.
        in_first_lane = builder.insert_element(vector(ir.Undefined), fraction, int32(0))
        fractions = builder.shuffle_vector(in_first_lane, in_first_lane, ir.VectorType(int32, LANES)(None))

        to_earlier, to_later = two_vectors(samples_type, samples, at)
        earlier = load(to_earlier)
        change = builder.fsub(load(to_later), earlier)
        value = builder.fadd(earlier, builder.fmul(fractions, change, flags=_FUSED), flags=_FUSED)
        square = builder.fmul(value, value, flags=_FUSED)
        to_sum, to_sum_of_squares = two_vectors(sums_type, sums, to)
        add_to(to_sum, value)
        add_to(to_sum_of_squares, square)

    return types.void(samples, types.int64, types.float32, sums, types.int64), generate
