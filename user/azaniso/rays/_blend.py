"""The weighted sum of three nodes, which is the innermost operation of ray tracing.

It is written in LLVM's vector instructions, because Numba unrolls so short a loop and then leaves it scalar.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from azaniso.medium.tensor import NODE_SIZE

_FLOAT_BYTES = 4  # a node is aligned only as its floats are
_FUSED = ["contract"]  # a multiplication and an addition may become one instruction


@intrinsic
def blend(typing_context: Any, target: Any, at: Any, source: Any, start: Any, stride: Any, weights: Any) -> Any:
    """In a kernel, `blend(target, at, source, start, stride, weights)` does this for each entry i of a node:

        target[at + i] = sum(weights[k] * source[start + k * stride + i] for k in range(3))

    `target` and `source` are flat float32 arrays, and `weights` is a tuple of three float64. Bounds are not checked.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target_value, target_offset, source_value, source_offset, stride_value, weight_values = arguments
        node_type = ir.VectorType(ir.FloatType(), NODE_SIZE)
        index_type = ir.IntType(32)

        def node_pointer(array_type: Any, array_value: Any, offset: Any) -> Any:
            array = context.make_array(array_type)(context, builder, array_value)
            return builder.bitcast(builder.gep(array.data, [offset]), node_type.as_pointer())

        def in_every_entry(number: Any) -> Any:
            in_first_entry = builder.insert_element(ir.Constant(node_type, None), number, index_type(0))
            all_from_first = ir.Constant(ir.VectorType(index_type, NODE_SIZE), None)
            return builder.shuffle_vector(in_first_entry, in_first_entry, all_from_first)

        total = None
        for k in range(3):
            weight = in_every_entry(builder.fptrunc(builder.extract_value(weight_values, k), ir.FloatType()))
            node = builder.load(node_pointer(source, source_value, source_offset), align=_FLOAT_BYTES)
            term = builder.fmul(node, weight, flags=_FUSED)
            total = term if total is None else builder.fadd(total, term, flags=_FUSED)
            source_offset = builder.add(source_offset, stride_value)
        builder.store(total, node_pointer(target, target_value, target_offset), align=_FLOAT_BYTES)
        return context.get_dummy_value()

    return types.void(target, types.int64, source, types.int64, types.int64, weights), generate
