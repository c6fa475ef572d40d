"""A vector of doubles for compiled kernels, with the few operations that they need.

numba vectorises only very plain loops: one that prefetches, or iterates until it converges, stays
scalar. These vectors are LLVM's own, which it maps to whatever registers the processor has. They
take + - * / with each other, lane by lane, and no sum is reordered.

An index counts elements from the start of a C-contiguous array of doubles, whatever its shape, and
is not checked. numba's cache does not notice a change to this file: delete __pycache__ after one.
"""

import operator
from typing import Any, TypeAlias

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 4  # eight were no faster, even on a processor with registers that wide

Vector: TypeAlias = Any

_INT = ir.IntType(32)
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name=f"float64x{LANES}")


_VECTOR = _VectorType()
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))


def _emit(signature: Any, build: Any) -> Any:
    """An intrinsic that runs ``build(builder, *values)``, where an array's value is its address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = (
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        result = build(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.void else result

    return signature, generate


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(get_or_insert_function(builder.module, kind, name), values)


def _address(builder: Any, data: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(data, [index]), _DOUBLES.as_pointer())


def _pick(builder: Any, a: Any, b: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INT, LANES), list(lanes)))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The LANES values from `index` on."""
    return _emit(
        _VECTOR(array, types.intp),
        lambda builder, data, i: builder.load(_address(builder, data, i), align=8, typ=_DOUBLES),
    )


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Overwrite the LANES values from `index` on."""
    return _emit(
        types.void(array, types.intp, _VECTOR),
        lambda builder, data, i, v: builder.store(v, _address(builder, data, i), align=8),
    )


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start fetching a cache line that will soon be read. Any index is harmless."""
    read, second_level_cache, data_cache = _INT(0), _INT(2), _INT(1)

    def build(builder: Any, data: Any, i: Any) -> Any:
        line = builder.bitcast(builder.gep(data, [i]), ir.IntType(8).as_pointer())
        hints = read, second_level_cache, data_cache
        return _call(builder, "llvm.prefetch.p0", ir.VoidType(), line, *hints)

    return _emit(types.void(array, types.intp), build)


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """`number` in every lane."""

    def build(builder: Any, value: Any) -> Any:
        first = builder.insert_element(_DOUBLES(ir.Undefined), value, _INT(0))
        return _pick(builder, first, first, [0] * LANES)

    return _emit(_VECTOR(types.float64), build)


@intrinsic
def evens(_: Any, a: Any, b: Any) -> Any:
    """Values 0, 4, 2 and 6 of `a` followed by `b`.

    In that order no value leaves its half of the register, which is the quickest kind of move.
    """
    return _emit(_VECTOR(a, b), lambda builder, x, y: _pick(builder, x, y, (0, 4, 2, 6)))


@intrinsic
def odds(_: Any, a: Any, b: Any) -> Any:
    """Values 1, 5, 3 and 7 of `a` followed by `b`."""
    return _emit(_VECTOR(a, b), lambda builder, x, y: _pick(builder, x, y, (1, 5, 3, 7)))


@intrinsic
def in_order(_: Any, a: Any) -> Any:
    """Swaps the middle lanes, which puts what `evens` and `odds` give in order."""
    return _emit(_VECTOR(a), lambda builder, x: _pick(builder, x, x, (0, 2, 1, 3)))


@intrinsic
def sqrt(_: Any, a: Any) -> Any:
    name = f"llvm.sqrt.v{LANES}f64"
    return _emit(_VECTOR(a), lambda builder, v: _call(builder, name, _DOUBLES, v))


@intrinsic
def if_above(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a > b, and `otherwise` in the rest."""
    return _emit(
        _VECTOR(a, b, then, otherwise),
        lambda builder, x, y, *v: builder.select(builder.fcmp_ordered(">", x, y), *v),
    )


@intrinsic
def any_above(_: Any, a: Any, b: Any) -> Any:
    """Whether a > b in some lane."""

    def build(builder: Any, x: Any, y: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", x, y), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return _emit(types.boolean(a, b), build)


def _define_operator(function: Any, instruction: str) -> None:
    def build(builder: Any, a: Any, b: Any) -> Any:
        # "contract" lets a product and a sum become one instruction where the processor has it.
        return getattr(builder, instruction)(a, b, flags=["contract"])

    def typer(_: Any) -> Any:
        return lambda a, b: _VECTOR if a == b == _VECTOR else None

    type_callable(function)(typer)
    lower_builtin(function, _VECTOR, _VECTOR)(lambda _, builder, __, v: build(builder, *v))


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")
