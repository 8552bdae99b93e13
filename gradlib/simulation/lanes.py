"""Four 64-bit words that a kernel can treat as one number.

LLVM will not vectorise a loop that carries a random generator's state, so the kernels say
it outright. ``load`` returns a value with ``+ * & | ^ ~ << >>`` acting on each lane, and a
plain integer operand stands for four copies of itself. LLVM lowers this to whatever the
processor has, with the same bits on all of them.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 4

_VECTOR = ir.VectorType(ir.IntType(64), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="gradlib.Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _VECTOR.as_pointer())


def _copies(builder: Any, number: Any, count: int) -> Any:
    vector = ir.Constant(ir.VectorType(number.type, count), None)
    for index in range(count):
        vector = builder.insert_element(vector, number, ir.IntType(32)(index))
    return vector


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Four words of a contiguous uint64 array, from the flat `index` on. Unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _lanes(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """The inverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _lanes), generate


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, 2 and 3."""
    return _lanes(), lambda *_: ir.Constant(_VECTOR, list(range(LANES)))


@intrinsic
def any_set(_: Any, value: Any) -> Any:
    """Whether a word, or any of the lanes, is not zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(64 * LANES if value == _lanes else 64)
        return builder.icmp_unsigned("!=", builder.bitcast(arguments[0], whole), whole(0))

    return types.boolean(value), generate


@intrinsic
def bytes_below(_: Any, value: Any, limit: Any) -> Any:
    """32 bits: bit i is set if byte i of the lanes, read as signed, is below `limit`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        octets = builder.bitcast(arguments[0], ir.VectorType(ir.IntType(8), 8 * LANES))
        below = builder.icmp_signed("<", octets, _copies(builder, arguments[1], 8 * LANES))
        return builder.bitcast(below, ir.IntType(8 * LANES))

    return types.uint32(_lanes, types.int8), generate


def _define(operation: Any, instruction: str) -> None:
    """Emit the instruction directly. An overload would be compiled anew for each pair of types."""

    def result_type(*operands: Any) -> Any:
        return _lanes if _lanes in operands else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [
            value
            if kind == _lanes
            else _copies(builder, context.cast(builder, value, kind, types.uint64), LANES)
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        return getattr(builder, instruction)(*operands)

    if operation is operator.invert:
        type_callable(operation)(lambda _: lambda value: result_type(value))
        lower_builtin(operation, _LanesType)(generate)
        return
    type_callable(operation)(lambda _: lambda left, right: result_type(left, right))
    for pair in (_LanesType, _LanesType), (_LanesType, types.Integer), (types.Integer, _LanesType):
        lower_builtin(operation, *pair)(generate)


for _operation, _instruction in {
    operator.add: "add",
    operator.mul: "mul",
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.invert: "not_",
    operator.lshift: "shl",
    operator.rshift: "lshr",
}.items():
    _define(_operation, _instruction)
