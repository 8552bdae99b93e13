"""Four 64-bit words that a kernel can treat as one number.

LLVM will not vectorise a loop that carries a random generator's state, so the kernels say
it outright. ``load`` returns a value with ``+ - * & | ^ ~ << >>`` acting on each lane, and a
plain integer operand stands for four copies of itself. LLVM lowers this to whatever the
processor has, with the same bits on all of them.
"""

import math
import operator
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 4

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, LANES)


class _LanesType(types.Type):
    instructions = (
        (operator.add, "add"),
        (operator.sub, "sub"),
        (operator.mul, "mul"),
        (operator.and_, "and_"),
        (operator.or_, "or_"),
        (operator.xor, "xor"),
        (operator.lshift, "shl"),
        (operator.rshift, "lshr"),
    )

    def __init__(self) -> None:
        super().__init__(name="gradlib.Lanes")

    def define_operators(self) -> None:
        """Emit instructions directly. An overload would be compiled for each pair of types."""

        def generate(name: str, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = [
                value
                if kind == self
                else _copies(builder, context.cast(builder, value, kind, types.uint64), LANES)
                for value, kind in zip(arguments, signature.args, strict=True)
            ]
            return getattr(builder, name)(*operands)

        type_callable(operator.invert)(lambda _: lambda a: self if a == self else None)
        lower_builtin(operator.invert, self)(partial(generate, "not_"))
        for operation, name in self.instructions:
            type_callable(operation)(lambda _: lambda a, b: self if self in (a, b) else None)
            for pair in (self, self), (self, types.Integer), (types.Integer, self):
                lower_builtin(operation, *pair)(partial(generate, name))


_lanes = _LanesType()
_lanes.define_operators()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def aligned_zeros(*shape: int) -> NDArray[np.uint64]:
    """Words that begin on a cache line, so that no `load` of whole lanes straddles two."""
    words = np.zeros(math.prod(shape) + 8, np.uint64)
    start = -words.ctypes.data % 64 // 8
    return words[start : start - 8].reshape(shape)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, unit: Any = _WORD) -> Any:
    """The address of ``arguments[1]`` units into the array ``arguments[0]``."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, unit.as_pointer()), [arguments[1]])


def _copies(builder: Any, number: Any, count: int) -> Any:
    vector = ir.Constant(ir.VectorType(number.type, count), None)
    for index in range(count):
        vector = builder.insert_element(vector, number, ir.IntType(32)(index))
    return vector


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Four words of a contiguous uint64 array, from the flat `index` on. Unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return _lanes(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """The inverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return types.void(array, types.intp, _lanes), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for the word at a flat index to be brought into the cache. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, flag = _address(context, builder, signature, arguments), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, flag(0), flag(3), flag(1)])

    return types.void(array, types.intp), generate


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, 2 and 3."""
    return _lanes(), lambda *_: ir.Constant(_VECTOR, list(range(LANES)))


@intrinsic
def lane(_: Any, value: Any, index: Any) -> Any:
    """One of the four words."""
    return types.uint64(_lanes, types.intp), lambda _, builder, __, a: builder.extract_element(*a)


@intrinsic
def any_set(_: Any, value: Any) -> Any:
    """Whether a word, or any of the lanes, is not zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(64 * LANES if value == _lanes else 64)
        return builder.icmp_unsigned("!=", builder.bitcast(arguments[0], whole), whole(0))

    return types.boolean(value), generate


@intrinsic
def mark_bytes_below(_: Any, array: Any, half_word: Any, value: Any, limit: Any) -> Any:
    """Write 32 bits: bit i is set if byte i of the lanes, read as signed, is below `limit`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        octets = builder.bitcast(arguments[2], ir.VectorType(ir.IntType(8), 8 * LANES))
        below = builder.icmp_signed("<", octets, _copies(builder, arguments[3], 8 * LANES))
        bits = builder.bitcast(below, ir.IntType(8 * LANES))
        builder.store(bits, _address(context, builder, signature, arguments, bits.type))

    return types.void(array, types.intp, _lanes, types.int8), generate
