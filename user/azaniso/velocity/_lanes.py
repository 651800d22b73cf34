"""The scan's inner step on sixteen gathers at once, as one vector instruction each.

Gathers with the same offsets share their moveout, so it is computed once for all sixteen. Numba does not
vectorise so short a loop by itself.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 16


@intrinsic
def add_lanes(typing: Any, data: Any, at: Any, fraction: Any, sums: Any, to: Any) -> Any:
    """With v the sixteen floats from data[at], moved by `fraction` toward the next sixteen: sums[to:] += v, v²."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.FloatType(), LANES)

        def pointers(array: int, index: int) -> list[Any]:
            start = context.make_array(signature.args[array])(context, builder, arguments[array]).data
            first = builder.bitcast(builder.gep(start, [arguments[index]]), vector.as_pointer())
            return [first, builder.gep(first, [ir.IntType(32)(1)])]

        low, high = (builder.load(pointer, align=4, typ=vector) for pointer in pointers(0, 1))
        one = builder.insert_element(vector(ir.Undefined), arguments[2], ir.IntType(32)(0))
        spread = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))
        fast = ("contract",)
        value = builder.fadd(low, builder.fmul(spread, builder.fsub(high, low), flags=fast), flags=fast)
        for pointer, term in zip(pointers(3, 4), (value, builder.fmul(value, value, flags=fast)), strict=True):
            builder.store(builder.fadd(builder.load(pointer, align=4, typ=vector), term, flags=fast), pointer, align=4)

    return types.void(data, types.int64, types.float32, sums, types.int64), generate
