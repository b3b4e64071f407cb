"""Sixteen numbers that kernels treat as one: a numba type for LLVM's portable SIMD vectors.

Arithmetic and comparisons work lane by lane, and a plain number stands for sixteen copies of
itself. Nothing here checks an index.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
_INT, _BITS = ir.IntType(32), ir.IntType(WIDTH)

Emit = Callable[[Any, Any, Any], Any]  # of LLVM's builder and two vectors


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


_MASK = LanesType(types.boolean)


def _common(*operands: Any) -> LanesType | None:
    """The type that lanes and plain numbers combine to; None if they do not."""
    kinds = {operand for operand in operands if isinstance(operand, LanesType)}
    return kinds.pop() if len(kinds) == 1 else None


def _vector(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
    if isinstance(given, LanesType):
        return value
    undefined = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    first = builder.insert_element(
        undefined, context.cast(builder, value, given, wanted.dtype), _INT(0)
    )
    return builder.shuffle_vector(first, undefined, ir.Constant(ir.VectorType(_INT, WIDTH), None))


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
    def operation(typing: Any, left: Any, right: Any) -> Any:
        kind = _common(left, right)
        return None if kind is None else (kind(left, right), _generator(emit))

    return intrinsic(operation)


def _define(emit: Emit, *symbols: Any, result: LanesType | None = None) -> None:
    """Operators are written in place. An overload would compile a function for each use."""

    def result_type(left: Any, right: Any) -> LanesType | None:
        kind = _common(left, right)
        return None if kind is None else result or kind

    plain = types.Number, types.Boolean
    for symbol in symbols:
        type_callable(symbol)(lambda typing: result_type)
        for pair in (*product([LanesType], [LanesType, *plain]), *product(plain, [LanesType])):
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


def _intrinsic(function: Callable[..., Any]) -> Any:
    return intrinsic(function)  # untyped on purpose: callers do not pass the typing context


def _address(context: Any, builder: Any, array: Any, kind: Any, index: Any) -> Any:
    return builder.gep(context.data_model_manager[kind].get(builder, array, "data"), [index])


@_intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes where `mask` holds and `other` elsewhere. One may be a number."""
    if (kind := _common(chosen, other)) is None:
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(_vector(context, builder, *p, kind) for p in pairs))

    return kind(mask, chosen, other), generate


@_intrinsic
def fill(typing: Any, value: Any) -> Any:
    """`value` in every lane, in its own type."""
    kind = LanesType(types.unliteral(value))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _vector(context, builder, values[0], value, kind)

    return kind(value), generate


@_intrinsic
def lane_numbers(typing: Any) -> Any:
    """0, 1, ..., 15."""
    numbers = ir.Constant(ir.VectorType(_INT, WIDTH), list(range(WIDTH)))
    return LanesType(types.int32)(), lambda *_: numbers


def _conversion(dtype: Any, instruction: str) -> Any:
    def convert(typing: Any, lanes: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            wanted = context.get_value_type(signature.return_type)
            return getattr(builder, instruction)(values[0], wanted)

        return LanesType(dtype)(lanes), generate

    return intrinsic(convert)


double = _conversion(types.float64, "fpext")
single = _conversion(types.float32, "fptrunc")


@_intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """The sum over the lanes of floats."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums, half = values[0], WIDTH // 2
        while half:
            kind = ir.VectorType(_INT, half)
            places = (ir.Constant(kind, list(range(first, first + half))) for first in (0, half))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, each) for each in places))
            half //= 2
        return builder.extract_element(sums, _INT(0))

    return lanes.dtype(lanes), generate


@_intrinsic
def pack(typing: Any, mask: Any) -> Any:
    """The mask as sixteen bits, with lane 0 the lowest."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], _BITS)

    return types.uint16(_MASK), generate


@_intrinsic
def unpack(typing: Any, bits: Any) -> Any:
    """The mask that `pack` made these bits from."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(_MASK))

    return _MASK(types.uint16), generate


@_intrinsic
def how_many(typing: Any, mask: Any) -> Any:
    """The number of lanes in which `mask` holds."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(builder.zext(builder.bitcast(values[0], _BITS), ir.IntType(64)))

    return types.int64(_MASK), generate


@_intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """`array[start : start + 16]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, values[0], array, values[1])
        vector = context.get_value_type(signature.return_type)
        return builder.load(builder.bitcast(address, vector.as_pointer()), typ=vector, align=4)

    return LanesType(array.dtype)(array, types.intp), generate


@_intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """`array[start : start + 16] = lanes`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, values[0], array, values[1])
        builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=4)

    return types.void(array, types.intp, LanesType(array.dtype)), generate


def _addresses(context: Any, builder: Any, table: Any, kind: Any, index: Any) -> list[Any]:
    places = (builder.extract_element(index, _INT(lane)) for lane in range(WIDTH))
    return [_address(context, builder, table, kind, place) for place in places]


@_intrinsic
def gather(typing: Any, table: Any, index: Any) -> Any:
    """`table[index]`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        for lane, address in enumerate(_addresses(context, builder, values[0], table, values[1])):
            result = builder.insert_element(result, builder.load(address), _INT(lane))
        return result

    return LanesType(table.dtype)(table, index), generate


def _scatter(add: bool) -> Any:
    def write(typing: Any, table: Any, index: Any, lanes: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
            addresses = _addresses(context, builder, values[0], table, values[1])
            for lane, address in enumerate(addresses):
                value = builder.extract_element(values[2], _INT(lane))
                builder.store(builder.fadd(builder.load(address), value) if add else value, address)

        return types.void(table, index, LanesType(table.dtype)), generate

    return intrinsic(write)


scatter = _scatter(add=False)  # table[index] = lanes
scatter_add = _scatter(add=True)  # table[index] += lanes, once for each lane even if indices repeat

if config.DISABLE_JIT:  # intrinsics exist only inside compiled code
    from assortium.compiled.plain_simd import *  # noqa: F403
