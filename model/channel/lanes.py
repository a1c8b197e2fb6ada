"""A numba type for 16 single-precision numbers, one for each frame in flight.

Left to itself, the compiler keeps loops over lanes in memory and uses half of a wide register.
An LLVM vector stays in registers, and is split to suit whatever processor it meets.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

LANES = 16
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_SIGN_BIT = _INTEGERS([-(2**31)] * LANES)
_FRACTION_BITS = _INTEGERS([23] * LANES)
_FRACTION_MASK = _INTEGERS([2**23 - 1] * LANES)
_ONE = _INTEGERS([127 << 23] * LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_lanes = _LanesType()
_intrinsic: Any = intrinsic  # callers leave out the first argument, which mypy cannot follow


def lane_array(rows: int) -> NDArray[np.float32]:
    """Ones, which keep an idle lane finite, with each row on a cache line of its own."""
    spare = np.ones((rows + 1) * LANES, np.float32)
    start = -spare.ctypes.data // spare.itemsize % LANES
    return spare[start : start + rows * LANES].reshape(rows, LANES)


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _FLOATS.as_pointer()), [arguments[1]])


@_intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=4)

    return _lanes(array, types.intp), emit


@_intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _lanes), emit


def _unary(build: Callable[..., Any], argument: Any = _lanes, result: Any = _lanes) -> Any:
    def typed(typing: Any, a: Any) -> Any:
        return result(argument), lambda context, builder, _, values: build(builder, *values)

    return _intrinsic(typed)


def _binary(build: Callable[..., Any]) -> Any:
    def typed(typing: Any, a: Any, b: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda context, builder, _, values: build(builder, *values)

    return _intrinsic(typed)


def _ternary(build: Callable[..., Any]) -> Any:
    def typed(typing: Any, a: Any, b: Any, c: Any) -> Any:
        signature = _lanes(_lanes, _lanes, _lanes)
        return signature, lambda context, builder, _, values: build(builder, *values)

    return _intrinsic(typed)


def _on_bits(build: Callable[..., Any]) -> Callable[..., Any]:
    """An integer operation on the bit patterns of floats."""

    def on_floats(builder: Any, *values: Any) -> Any:
        patterns = (builder.bitcast(value, _INTEGERS) for value in values)
        return builder.bitcast(build(builder, *patterns), _FLOATS)

    return on_floats


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(_FLOATS, None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(_INTEGERS, None))


def _multiply_add(builder: Any, *values: Any) -> Any:
    signature = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
    name = f"llvm.fmuladd.v{LANES}f32"
    return builder.call(get_or_insert_function(builder.module, signature, name), values)


def _is_negative(builder: Any, value: Any) -> Any:
    return builder.icmp_signed("<", builder.bitcast(value, _INTEGERS), _INTEGERS(None))


def _sign_mask(builder: Any, value: Any) -> Any:
    return builder.bitcast(_is_negative(builder, value), ir.IntType(LANES))


def _exponent(builder: Any, value: Any) -> Any:
    unbiased = builder.sub(builder.bitcast(value, _INTEGERS), _ONE)
    return builder.sitofp(builder.ashr(unbiased, _FRACTION_BITS), _FLOATS)


def _scale(builder: Any, value: Any, power: Any) -> Any:
    shifted = builder.shl(builder.fptosi(power, _INTEGERS), _FRACTION_BITS)
    return builder.bitcast(builder.add(builder.bitcast(value, _INTEGERS), shifted), _FLOATS)


repeat = _unary(_repeat, argument=types.float32)
multiply_add = _ternary(_multiply_add)  # a·b + c
minimum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))

sign_mask = _unary(_sign_mask, result=types.uint16)  # bit i is the sign of lane i
magnitude = _unary(_on_bits(lambda builder, a: builder.and_(a, builder.not_(_SIGN_BIT))))
# a, negated wherever b is negative
with_sign = _binary(_on_bits(lambda builder, a, b: builder.xor(a, builder.and_(b, _SIGN_BIT))))
# b wherever a is negative, and c elsewhere
if_negative = _ternary(lambda builder, a, b, c: builder.select(_is_negative(builder, a), b, c))

# A positive normal number a is scale(mantissa(a), exponent(a)), with the mantissa from 1 to 2.
mantissa = _unary(_on_bits(lambda builder, a: builder.or_(builder.and_(a, _FRACTION_MASK), _ONE)))
exponent = _unary(_exponent)
scale = _binary(_scale)


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    operation = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b))

    @overload(symbol)
    def _(a, b):  # type: ignore[no-untyped-def]  # numba wants the lambda's very signature
        return (lambda a, b: operation(a, b)) if a == b == _lanes else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")
