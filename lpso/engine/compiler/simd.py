"""The compiled forms of `lpso.engine.numerics.simd`: an LLVM vector as a numba type."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from lpso.engine.compiler.arrays import WORD, Array
from lpso.engine.compiler.processor import has_avx512
from lpso.engine.numerics.simd import WIDTH

_INT32 = ir.IntType(32)
_REALS, _WORDS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(WORD, WIDTH)
_TRUTHS = ir.VectorType(ir.IntType(1), WIDTH)
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023


class _Reals(types.Type):
    vector = _REALS


class _Truths(types.Type):
    vector = _TRUTHS


@register_model(_Reals)
@register_model(_Truths)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.vector)


_LANES, _MASK = _Reals("Lanes"), _Truths("LaneTruths")
_VECTOR, _INDEX, _REAL = types.float64[::1], types.int64, types.float64


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, WIDTH)(None))


def _each(number: Any) -> Any:
    return (_WORDS if isinstance(number, int) else _REALS)([number] * WIDTH)


def _fits(given: Any, wanted: Any) -> bool:
    if wanted == _VECTOR:
        return isinstance(given, types.Array) and given.copy(readonly=False) == _VECTOR
    if wanted == _INDEX:
        return isinstance(given, types.Integer)
    return given == wanted or (wanted == _LANES and isinstance(given, types.Float | types.Integer))


def _lowering(emit: Callable[..., Any], takes: tuple[Any, ...]) -> Callable[..., Any]:
    """Hand `emit` its arguments as `takes` has them, with plain numbers spread over the lanes."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def converted(value: Any, given: Any, wanted: Any) -> Any:
            if wanted == _VECTOR:
                return Array(builder, value)
            if wanted == _LANES and given != _LANES:
                return _splat(builder, context.cast(builder, value, given, _REAL))
            return context.cast(builder, value, given, wanted)

        result = emit(builder, *map(converted, args, signature.args, takes))
        return context.get_dummy_value() if signature.return_type == types.none else result

    return lower


def _operation(returns: Any, *takes: Any) -> Callable[..., Any]:
    def declare(emit: Callable[..., Any]) -> Any:
        def typed(*given: Any) -> Any:
            fits = all(map(_fits, given, takes))
            return (returns(*given), _lowering(emit, takes)) if fits else None

        # numba reads the number of arguments from the function's own signature.
        by_count = {
            1: lambda typing, a: typed(a),
            2: lambda typing, a, b: typed(a, b),
            3: lambda typing, a, b, c: typed(a, b, c),
        }
        return intrinsic(by_count[len(takes)])

    return declare


def _operator(symbol: Any, emit: Callable[..., Any], returns: Any, *takes: Any) -> None:
    def typed(*given: Any) -> Any:
        return returns if _LANES in given and all(map(_fits, given, takes)) else None

    lower = _lowering(emit, takes)
    if len(takes) == 1:
        type_callable(symbol)(lambda typing: lambda a: typed(a))
        lower_builtin(symbol, _Reals)(lower)
    else:
        type_callable(symbol)(lambda typing: lambda a, b: typed(a, b))
        for pair in (_Reals, _Reals), (_Reals, types.Number), (types.Number, _Reals):
            lower_builtin(symbol, *pair)(lower)


def _call(builder: Any, name: str, returns: Any, *args: Any) -> Any:
    shape = ir.FunctionType(returns, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}")
    return builder.call(function, args)


def _llvm(name: str) -> Callable[..., Any]:
    return lambda builder, *args: _call(
        builder, f"{name}.v{args[0].type.count}f64", args[0].type, *args
    )


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _maximum(builder: Any, a: Any, b: Any) -> Any:
    """NaN if either is. The LLVM of numba 0.61 aborts on its own `maximum` for x86."""
    wins = builder.or_(builder.fcmp_ordered(">", a, b), builder.fcmp_unordered("uno", a, a))
    return builder.select(wins, a, b)


def _halves(builder: Any, v: Any) -> list[Any]:
    half = v.type.count // 2
    sides = (ir.VectorType(_INT32, half)(list(range(k, k + half))) for k in (0, half))
    return [builder.shuffle_vector(v, v, side) for side in sides]


def _by_halves(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, v: Any) -> Any:
        while v.type.count > 1:
            v = combine(builder, *_halves(builder, v))
        return builder.extract_element(v, _INT32(0))

    return _operation(_REAL, _LANES)(emit)


def _pointer(builder: Any, array: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [start]), _REALS.as_pointer())


def _fits_whole(builder: Any, array: Any, start: Any) -> Any:
    return builder.icmp_signed("<=", builder.add(start, WORD(WIDTH)), array.size)


def _within(builder: Any, array: Any, start: Any) -> Any:
    left = _splat(builder, builder.sub(array.size, start))
    return builder.icmp_signed("<", _WORDS(list(range(WIDTH))), left)


for _symbol, _emit in {
    operator.add: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.mul: ir.IRBuilder.fmul,
    operator.truediv: ir.IRBuilder.fdiv,
}.items():
    _operator(_symbol, _emit, _LANES, _LANES, _LANES)
for _name, _sign in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    _operator(getattr(operator, _name), _comparison(_sign), _MASK, _LANES, _LANES)
_operator(operator.neg, ir.IRBuilder.fneg, _LANES, _LANES)
_operator(abs, _llvm("fabs"), _LANES, _LANES)
_operator(operator.getitem, ir.IRBuilder.extract_element, _REAL, _LANES, _INDEX)

lanes = _operation(_LANES, _LANES)(lambda builder, spread: spread)
where = _operation(_LANES, _MASK, _LANES, _LANES)(ir.IRBuilder.select)
multiply_add = _operation(_LANES, _LANES, _LANES, _LANES)(_llvm("fma"))
larger = _operation(_LANES, _LANES, _LANES)(_maximum)
sqrt = _operation(_LANES, _LANES)(_llvm("sqrt"))
floor = _operation(_LANES, _LANES)(_llvm("floor"))
nearest = _operation(_LANES, _LANES)(_llvm("rint"))
library_sin = _operation(_LANES, _LANES)(_llvm("sin"))
summed = _by_halves(ir.IRBuilder.fadd)
product = _by_halves(ir.IRBuilder.fmul)
largest = _by_halves(_maximum)


@_operation(_LANES, _LANES)
def positions(builder: Any, start: Any) -> Any:
    return builder.fadd(start, _REALS([float(k) for k in range(WIDTH)]))


@_operation(_LANES, _VECTOR, _INDEX)
def load(builder: Any, array: Any, start: Any) -> Any:
    at = _pointer(builder, array, start)

    def masked() -> Any:
        mask = _within(builder, array, start)
        return _call(
            builder, f"masked.load.v{WIDTH}f64.p0", _REALS, at, _INT32(8), mask, _each(0.0)
        )

    if has_avx512():
        return masked()
    loaded = cgutils.alloca_once(builder, _REALS)
    with builder.if_else(_fits_whole(builder, array, start), likely=True) as (whole, partly):
        with whole:
            builder.store(builder.load(at, align=8), loaded)
        with partly:
            builder.store(masked(), loaded)
    return builder.load(loaded)


@_operation(_LANES, _VECTOR, _INDEX)
def load_whole(builder: Any, array: Any, start: Any) -> Any:
    return builder.load(_pointer(builder, array, start), align=8)


@_operation(_LANES, _VECTOR, _INDEX)
def spread(builder: Any, array: Any, k: Any) -> Any:
    # With 16 registers, constants lifted out of a loop crowd out its work. A volatile load stays.
    number = builder.load(builder.gep(array.data, [k]))
    if not has_avx512():
        number.__class__ = _VolatileLoad
    return _splat(builder, number)


class _VolatileLoad(ir.LoadInstr):
    def descr(self, text: list[str]) -> None:
        super().descr(text)
        text[-1] = text[-1].replace("load", "load volatile", 1)


@_operation(types.none, _VECTOR, _INDEX, _LANES)
def store(builder: Any, array: Any, start: Any, v: Any) -> None:
    at = _pointer(builder, array, start)
    if has_avx512():
        mask = _within(builder, array, start)
        _call(builder, f"masked.store.v{WIDTH}f64.p0", ir.VoidType(), v, at, _INT32(8), mask)
        return
    with builder.if_else(_fits_whole(builder, array, start), likely=True) as (whole, partly):
        with whole:
            builder.store(v, at, align=8)
        with partly:
            _store_by_halves(builder, array, start, v)


def _store_by_halves(builder: Any, array: Any, start: Any, v: Any) -> None:
    """Four lanes, then two, then one, as far as they fit. A masked store takes far longer."""
    while half := v.type.count // 2:
        low, high = _halves(builder, v)
        end = builder.add(start, WORD(half))
        fits = builder.icmp_signed("<=", end, array.size)
        with builder.if_then(fits):
            at = builder.bitcast(builder.gep(array.data, [start]), low.type.as_pointer())
            builder.store(low, at, align=8)
        v, start = builder.select(fits, high, low), builder.select(fits, end, start)


@_operation(types.boolean, _MASK)
def any_of(builder: Any, truths: Any) -> Any:
    bits = builder.bitcast(truths, ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@_operation(_LANES, _LANES)
def exponent(builder: Any, v: Any) -> Any:
    # Written into the mantissa of 2^52, a whole number becomes a double with no conversion.
    field = builder.lshr(builder.bitcast(v, _WORDS), _each(_MANTISSA_BITS))
    raised = builder.or_(field, builder.bitcast(_each(2.0**_MANTISSA_BITS), _WORDS))
    return builder.fsub(
        builder.bitcast(raised, _REALS), _each(2.0**_MANTISSA_BITS + _EXPONENT_BIAS)
    )


@_operation(_LANES, _LANES)
def power_of_two(builder: Any, n: Any) -> Any:
    raised = builder.bitcast(builder.fadd(n, _each(2.0**_MANTISSA_BITS + _EXPONENT_BIAS)), _WORDS)
    return builder.bitcast(builder.shl(raised, _each(_MANTISSA_BITS)), _REALS)
