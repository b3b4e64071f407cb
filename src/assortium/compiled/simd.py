"""Sixteen numbers that kernels treat as one: a numba type for LLVM's portable SIMD vectors.

Arithmetic and comparisons work lane by lane, and a plain number stands for sixteen copies of
itself. Nothing here checks an index.
"""

import operator
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.datamodel import default_manager
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
_INT, _BITS = ir.IntType(32), ir.IntType(WIDTH)

operation: Callable[..., Any] = intrinsic  # untyped, as callers do not pass the typing context

Vector = Any  # sixteen numbers, in annotations
Emit = Callable[[Any, Any, Any], Any]  # of LLVM's builder and two vectors


class SimdType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(SimdType)
class _SimdModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: SimdType) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, WIDTH))


_MASK = SimdType(types.boolean)


def _common(*operands: Any) -> SimdType | None:
    """The type that vectors and plain numbers combine to; None if they do not."""
    kinds = {operand for operand in operands if isinstance(operand, SimdType)}
    return kinds.pop() if len(kinds) == 1 else None


def _vector(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
    if isinstance(given, SimdType):
        return value
    return spread(builder, context.cast(builder, value, given, wanted.dtype), WIDTH)


def spread(builder: Any, value: Any, width: int) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, width)(ir.Undefined), value, _INT(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT, width)(None))


def _is_float(vector: Any) -> bool:
    return not isinstance(vector.type.element, ir.IntType)


def _compare(symbol: str) -> Emit:
    return lambda ir_, a, b: (ir_.fcmp_ordered if _is_float(a) else ir_.icmp_signed)(symbol, a, b)


def _arithmetic(name: str) -> Emit:
    return lambda ir_, a, b: getattr(ir_, "f" + name if _is_float(a) else name)(a, b)


def _generator(emit: Emit) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, pairs = _common(*signature.args), zip(values, signature.args, strict=True)
        return emit(builder, *(_vector(context, builder, *pair, kind) for pair in pairs))

    return generate


def _binary(emit: Emit) -> Any:
    def apply(typing: Any, left: Any, right: Any) -> Any:
        kind = _common(left, right)
        return None if kind is None else (kind(left, right), _generator(emit))

    return intrinsic(apply)


def _define(emit: Emit, *symbols: Any, result: SimdType | None = None) -> None:
    """Operators are written in place. An overload would compile a function for each use."""

    def result_type(left: Any, right: Any) -> SimdType | None:
        kind = _common(left, right)
        return None if kind is None else result or kind

    plain = types.Number, types.Boolean
    for symbol in symbols:
        type_callable(symbol)(lambda typing: result_type)
        for pair in (*product([SimdType], [SimdType, *plain]), *product(plain, [SimdType])):
            lower_builtin(symbol, *pair)(_generator(emit))


_define(_arithmetic("add"), operator.add, operator.iadd)
_define(_arithmetic("sub"), operator.sub, operator.isub)
_define(_arithmetic("mul"), operator.mul, operator.imul)
_define(_arithmetic("div"), operator.truediv)
_define(lambda builder, a, b: builder.and_(a, b), operator.and_)
_define(lambda builder, a, b: builder.or_(a, b), operator.or_)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(_compare(_symbol), getattr(operator, _name), result=_MASK)

maximum = _binary(lambda builder, a, b: builder.select(_compare(">")(builder, a, b), a, b))
minimum = _binary(lambda builder, a, b: builder.select(_compare("<")(builder, a, b), a, b))


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own functions."""
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def emitting(emit: Callable[..., Any]) -> Any:
    """Numba's generator for `emit(builder, *arguments)`, which gets arrays as their addresses."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        models = context.data_model_manager
        arguments = (
            models[kind].get(builder, value, "data") if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args, values, strict=True)
        )
        return emit(builder, *arguments)

    return generate


def load_at(builder: Any, data: Any, index: Any, kind: Any, align: int) -> Any:
    address = builder.bitcast(builder.gep(data, [index]), kind.as_pointer())
    return builder.load(address, typ=kind, align=align)


def store_at(builder: Any, data: Any, index: Any, vector: Any, align: int = 4) -> None:
    address = builder.bitcast(builder.gep(data, [index]), vector.type.as_pointer())
    builder.store(vector, address, align)


def _llvm_type(kind: Any) -> Any:
    return default_manager[kind].get_value_type()


@operation
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes where `mask` holds and `other` elsewhere. One may be a number."""
    if (kind := _common(chosen, other)) is None:
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(_vector(context, builder, *p, kind) for p in pairs))

    return kind(mask, chosen, other), generate


@operation
def fill(typing: Any, value: Any) -> Any:
    """`value` in every lane, in its own type."""
    kind = SimdType(types.unliteral(value))
    return kind(value), emitting(lambda builder, x: spread(builder, x, WIDTH))


@operation
def lane_numbers(typing: Any) -> Any:
    """0, 1, ..., 15."""
    numbers = ir.Constant(ir.VectorType(_INT, WIDTH), list(range(WIDTH)))
    return SimdType(types.int32)(), lambda *_: numbers


@operation
def double(typing: Any, vector: Any) -> Any:
    kind = SimdType(types.float64)
    return kind(vector), emitting(lambda builder, x: builder.fpext(x, _llvm_type(kind)))


@operation
def single(typing: Any, vector: Any) -> Any:
    kind = SimdType(types.float32)
    return kind(vector), emitting(lambda builder, x: builder.fptrunc(x, _llvm_type(kind)))


@operation
def total(typing: Any, vector: Any) -> Any:
    """The sum of a vector of floats."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums, half = values[0], WIDTH // 2
        while half:
            kind = ir.VectorType(_INT, half)
            places = (ir.Constant(kind, list(range(first, first + half))) for first in (0, half))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, each) for each in places))
            half //= 2
        return builder.extract_element(sums, _INT(0))

    return vector.dtype(vector), generate


@operation
def pack(typing: Any, mask: Any) -> Any:
    """The mask as sixteen bits, with lane 0 the lowest."""
    return types.uint16(_MASK), emitting(lambda builder, x: builder.bitcast(x, _BITS))


@operation
def unpack(typing: Any, bits: Any) -> Any:
    """The mask that `pack` made these bits from."""
    return _MASK(types.uint16), emitting(lambda builder, x: builder.bitcast(x, _llvm_type(_MASK)))


@operation
def how_many(typing: Any, mask: Any) -> Any:
    """The number of lanes in which `mask` holds."""
    return types.int64(_MASK), emitting(
        lambda builder, x: builder.ctpop(builder.zext(builder.bitcast(x, _BITS), ir.IntType(64)))
    )


@operation
def load(typing: Any, array: Any, start: Any) -> Any:
    """`array[start : start + 16]`."""
    kind = SimdType(array.dtype)
    return kind(array, types.intp), emitting(partial(load_at, kind=_llvm_type(kind), align=4))


@operation
def store(typing: Any, array: Any, start: Any, vector: Any) -> Any:
    """`array[start : start + 16] = vector`."""
    return types.void(array, types.intp, SimdType(array.dtype)), emitting(store_at)


def _addresses(builder: Any, table: Any, index: Any) -> list[Any]:
    return [builder.gep(table, [builder.extract_element(index, _INT(n))]) for n in range(WIDTH)]


@operation
def gather(typing: Any, table: Any, index: Any) -> Any:
    """`table[index]`."""

    def emit(builder: Any, data: Any, places: Any) -> Any:
        result = ir.Constant(_llvm_type(SimdType(table.dtype)), ir.Undefined)
        for lane, address in enumerate(_addresses(builder, data, places)):
            result = builder.insert_element(result, builder.load(address), _INT(lane))
        return result

    return SimdType(table.dtype)(table, index), emitting(emit)


def _scatter(add: bool) -> Any:
    def emit(builder: Any, data: Any, places: Any, vector: Any) -> None:
        for lane, address in enumerate(_addresses(builder, data, places)):
            value = builder.extract_element(vector, _INT(lane))
            builder.store(builder.fadd(builder.load(address), value) if add else value, address)

    def write(typing: Any, table: Any, index: Any, vector: Any) -> Any:
        return types.void(table, index, SimdType(table.dtype)), emitting(emit)

    return intrinsic(write)


scatter = _scatter(add=False)  # table[index] = vector
scatter_add = _scatter(
    add=True
)  # table[index] += vector, once for each lane even if indices repeat

if config.DISABLE_JIT:  # intrinsics exist only inside compiled code
    from assortium.compiled.plain_simd import *  # noqa: F403
