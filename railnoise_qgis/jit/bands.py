"""Eight float32 bands as one value, held in one vector register.

In a kernel, `Bands` combine with each other and with numbers through + - * /, so that an equation is written once for
all bands and compiles to vector instructions on any processor. Uncompiled, they are numpy arrays of eight.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from ..arrays import Array
from .compiler import inline

WIDTH = 8
Bands: TypeAlias = Any  # a vector in kernels and an array in Python

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)
_FUSE = ("contract",)


def load(array: Array, row: int) -> Bands:
    """The `row`th group of eight values of a contiguous float32 array, whatever its shape."""
    return array.reshape(-1, WIDTH)[row].copy()


def store(array: Array, row: int, value: Bands) -> None:
    """Write where `load` reads."""
    array.reshape(-1, WIDTH)[row] = value


def splat(value: float) -> Bands:
    """The same number in every band."""
    return np.full(WIDTH, value, np.float32)


def total(value: Bands) -> float:
    """The sum over the bands."""
    return float(value.sum())


def greatest(value: Bands) -> float:
    """The greatest of the bands."""
    return float(value.max())


def sqrt(value: Bands) -> Bands:
    """The square root of each band."""
    return np.sqrt(value)


def minimum(a: Bands, b: Bands | float) -> Bands:
    """The lesser value in each band."""
    return np.minimum(a, b)


def maximum(a: Bands, b: Bands | float) -> Bands:
    """The greater value in each band."""
    return np.maximum(a, b)


def where_above(a: Bands | float, b: Bands | float, then: Bands | float, otherwise: Bands | float) -> Bands:
    """`then` in the bands where a > b, and `otherwise` in the rest."""
    return np.where(a > b, then, otherwise)


def lanes_above(a: Bands | float, b: Bands | float) -> int:
    """A bit for each band in which a > b, the lowest for the first."""
    return int(np.packbits(np.greater(a, b), bitorder="little")[0])


def first_lane(lanes: int) -> int:
    """The first band whose bit is set."""
    return (int(lanes) & -int(lanes)).bit_length() - 1


def _truncate(value: Bands) -> Bands:
    return np.trunc(value)


def _power_of_two(whole: Bands) -> Bands:
    return np.exp2(whole)


def _exponent(value: Bands) -> Bands:
    return np.floor(np.log2(value))


@inline
def decay(x: Bands) -> Bands:
    """exp(-x) for x >= 0, to a relative 1e-5. It stops falling at 1e-24, short of slow denormal numbers."""
    halvings = minimum(x * 1.4426950408889634, 80.0)
    whole = _truncate(halvings + 0.5)
    r = (whole - halvings) * 0.6931471805599453
    series = 1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120)))))
    return series * _power_of_two(0.0 - whole)


@inline
def exp(x: Bands) -> Bands:
    """exp(x), for x held between -35 and 20."""
    return decay(maximum(20.0 - x, 0.0)) * 485165195.4097903


@inline
def log(x: Bands) -> Bands:
    """ln(x) for x > 0, to 2e-6."""
    whole = _exponent(maximum(x, 1e-30))
    y = 1.0 - 2.0 / (maximum(x, 1e-30) * _power_of_two(0.0 - whole) + 1.0)
    square = y * y
    return whole * 0.6931471805599453 + y * (
        2.0 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7 + square * (2 / 9))))
    )


@inline
def cos_sin(turns: Bands) -> tuple[Bands, Bands]:
    """The cosine and the sine of 2 pi turns, to 1e-5."""
    part = turns - _truncate(turns)
    half = (part - _truncate(2.0 * part)) * 3.141592653589793
    x = half * half
    sine = half * (1.0 - x * (1 / 6 - x * (1 / 120 - x * (1 / 5040 - x * (1 / 362880)))))
    cosine = 1.0 - x * (1 / 2 - x * (1 / 24 - x * (1 / 720 - x * (1 / 40320 - x * (1 / 3628800)))))
    return 1.0 - 2.0 * sine * sine, 2.0 * sine * cosine


class _BandsType(types.Type):
    def __init__(self) -> None:
        super().__init__("Bands")


_BANDS = _BandsType()


@register_model(_BandsType)
class _BandsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _BANDS:
        return value
    scalar = context.cast(builder, value, numba_type, types.float32)
    first = builder.insert_element(ir.Constant(_VECTOR, None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(_INTEGERS, None))


def _elementwise(function: Callable[..., Any], arity: int, build: Callable[..., Any], result: Any = _BANDS) -> None:
    """Teach numba a function of bands and numbers. `build` takes LLVM's builder and the arguments as vectors."""

    def result_type(*arguments: Any) -> Any:
        fits = all(argument == _BANDS or isinstance(argument, types.Float | types.Integer) for argument in arguments)
        return result if fits and (_BANDS in arguments or function is splat) else None

    typers = {
        1: lambda a: result_type(a),
        2: lambda a, b: result_type(a, b),
        4: lambda a, b, c, d: result_type(a, b, c, d),
    }
    type_callable(function)(lambda context: typers[arity])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return build(builder, *(_as_vector(context, builder, value, kind) for value, kind in pairs))

    if arity == 2:  # the operators must stay what they are for two numbers
        for signature in ((_BANDS, _BANDS), (_BANDS, types.Number), (types.Number, _BANDS)):
            lower_builtin(function, *signature)(lower)
    else:
        lower_builtin(function, *[types.Any] * arity)(lower)


def _build_sqrt(builder: Any, a: Any) -> Any:
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), "llvm.sqrt.v8f32")
    return builder.call(function, [a])


def _build_fold(builder: Any, a: Any, join: Callable[[Any, Any], Any]) -> Any:
    for half in (4, 2, 1):
        turned = ir.Constant(_INTEGERS, [(lane + half) % WIDTH for lane in range(WIDTH)])
        a = join(a, builder.shuffle_vector(a, a, turned))
    return builder.fpext(builder.extract_element(a, ir.IntType(32)(0)), ir.DoubleType())


def _build_power_of_two(builder: Any, whole: Any) -> Any:
    biased = builder.add(builder.fptosi(whole, _INTEGERS), ir.Constant(_INTEGERS, [127] * WIDTH))
    return builder.bitcast(builder.shl(biased, ir.Constant(_INTEGERS, [23] * WIDTH)), _VECTOR)


def _build_exponent(builder: Any, a: Any) -> Any:
    biased = builder.lshr(builder.bitcast(a, _INTEGERS), ir.Constant(_INTEGERS, [23] * WIDTH))
    return builder.sitofp(builder.sub(biased, ir.Constant(_INTEGERS, [127] * WIDTH)), _VECTOR)


def _build_where(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), then, otherwise)


def _build_lanes(builder: Any, a: Any, b: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(WIDTH)), ir.IntType(64))


type_callable(first_lane)(lambda context: lambda lanes: types.int64 if lanes == types.int64 else None)


@lower_builtin(first_lane, types.int64)
def _lower_first_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.true_bit)


_elementwise(operator.add, 2, lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_elementwise(operator.sub, 2, lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_elementwise(operator.mul, 2, lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_elementwise(operator.truediv, 2, lambda builder, a, b: builder.fdiv(a, b))
_elementwise(minimum, 2, lambda builder, a, b: _build_where(builder, a, b, b, a))
_elementwise(maximum, 2, lambda builder, a, b: _build_where(builder, b, a, b, a))
_elementwise(where_above, 4, _build_where)
_elementwise(lanes_above, 2, _build_lanes, types.int64)
_elementwise(splat, 1, lambda builder, a: a)
_elementwise(sqrt, 1, _build_sqrt)
_elementwise(total, 1, lambda builder, a: _build_fold(builder, a, builder.fadd), types.float64)
_elementwise(
    greatest,
    1,
    lambda builder, a: _build_fold(builder, a, lambda b, c: _build_where(builder, b, c, b, c)),
    types.float64,
)
_elementwise(_truncate, 1, lambda builder, a: builder.sitofp(builder.fptosi(a, _INTEGERS), _VECTOR))
_elementwise(_exponent, 1, _build_exponent)
_elementwise(_power_of_two, 1, _build_power_of_two)


def _holds_bands(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        rows = builder.udiv(array.nitems, row.type(WIDTH))
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", row, rows)):
            context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    return builder.bitcast(builder.gep(array.data, [builder.mul(row, row.type(WIDTH))]), _VECTOR.as_pointer())


type_callable(load)(lambda context: lambda array, row: _BANDS if _holds_bands(array) else None)
type_callable(store)(lambda context: lambda array, row, value: types.none if _holds_bands(array) else None)


@lower_builtin(load, types.Array, types.Integer)
def _lower_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=4, typ=_VECTOR)


@lower_builtin(store, types.Array, types.Integer, _BANDS)
def _lower_store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, signature, values), align=4)
    return context.get_dummy_value()
