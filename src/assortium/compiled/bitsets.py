"""Operations on 64-bit words that numba lacks, in LLVM's portable vectors.

Words are signed, so that they mix with other integers. Nothing here checks an index.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8  # arrays need this many spare places, as a vector may run past the end

_WORD, _INT = ir.IntType(64), ir.IntType(32)
_VECTOR = ir.VectorType(_WORD, LANES)
_SLOW_PEXT = ("bdver4", "znver1", "znver2")  # these take hundreds of cycles over it


def _intrinsic(function: Callable[..., Any]) -> Any:
    return intrinsic(function)  # untyped on purpose: callers do not pass the typing context


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _spread(builder: Any, word: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), word, _INT(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT, LANES)(None))


def _unpacked(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments, with each array as the address of its data."""
    return [
        context.make_array(kind)(context, builder, value).data
        if isinstance(kind, types.Array)
        else value
        for kind, value in zip(signature.args, values, strict=True)
    ]


def _load(builder: Any, data: Any, index: Any, kind: Any = _WORD) -> Any:
    address = builder.bitcast(builder.gep(data, [index]), kind.as_pointer())
    return builder.load(address, typ=kind, align=8)


def _store(builder: Any, data: Any, index: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer()), 8)


def _sum(builder: Any, count: Any, term: Callable[[Any], Any]) -> Any:
    """The sum of the vectors `term(0)` to `term(count - 1)`."""
    total = cgutils.alloca_once_value(builder, _VECTOR(None))
    with cgutils.for_range(builder, count) as loop:
        builder.store(builder.add(builder.load(total), term(loop.index)), total)
    return builder.load(total)


@_intrinsic
def popcount(typing: Any, word: Any) -> Any:
    """The number of bits that are set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.int64), generate


def _extract_by_shifts(builder: Any, word: Any, mask: Any) -> Any:
    """Move each bit right by the number of gaps below it, one binary digit of that at a time.

    Most of this depends only on the mask, and so is lifted out of a loop over words.
    """
    word, gaps = builder.and_(word, mask), builder.shl(builder.not_(mask), _WORD(1))
    steps = [_WORD(1 << digit) for digit in range(6)]
    for step in steps:
        odd = gaps
        for distance in steps:
            odd = builder.xor(odd, builder.shl(odd, distance))
        moving, gaps = builder.and_(odd, mask), builder.and_(gaps, builder.not_(odd))
        moved = builder.and_(word, moving)
        mask = builder.or_(builder.xor(mask, moving), builder.lshr(moving, step))
        word = builder.or_(builder.xor(word, moved), builder.lshr(moved, step))
    return word


@_intrinsic
def extract(typing: Any, word: Any, mask: Any) -> Any:
    """The bits of `word` under `mask`, closed up at the low end."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, processor, features = context.codegen().magic_tuple()
        if "+bmi2" in features and processor not in _SLOW_PEXT:
            return _call(builder, "llvm.x86.bmi.pext.64", _WORD, *values)
        return _extract_by_shifts(builder, *values)

    return types.int64(types.int64, types.int64), generate


@_intrinsic
def read(typing: Any, array: Any, index: Any) -> Any:
    """`array[index]`, in a way that keeps LLVM from gathering, which is slow on short loops."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data, index = _unpacked(context, builder, signature, values)
        return builder.load_atomic(builder.gep(data, [index]), "monotonic", 8, typ=_WORD)

    return types.int64(array, types.int64), generate


@_intrinsic
def shift_down(typing: Any, word: Any, distance: Any) -> Any:
    """`word >> distance`, filled with zeros."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.lshr(*values)

    return types.int64(types.int64, types.int64), generate


@_intrinsic
def count_gains(
    typing: Any, bits: Any, sheet: Any, unreached: Any, first: Any, end: Any, gains: Any
) -> Any:
    """Fill `gains[first:end]` with the weight that those columns would add; return the largest.

    `sheet` is a `table.Sheet` in `bits`, and `unreached` has a word for each of its rows.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits, sheet, unreached, first, end, gains = _unpacked(context, builder, signature, values)
        start, stride, words = cgutils.unpack_tuple(builder, sheet)
        largest = cgutils.alloca_once_value(builder, _VECTOR(None))
        with cgutils.for_range_slice(builder, first, end, _WORD(LANES)) as (column, _):

            def weight(word: Any) -> Any:
                row = builder.gep(bits, [builder.add(start, builder.mul(word, stride))])
                mask = _spread(builder, _load(builder, unreached, word))
                added = builder.and_(_load(builder, row, column, _VECTOR), mask)
                count = _call(builder, f"llvm.ctpop.v{LANES}i64", _VECTOR, added)
                return builder.shl(count, _spread(builder, _load(builder, row, _WORD(-1))))

            gain = _sum(builder, words, weight)
            _store(builder, gains, column, gain)
            left, so_far = _spread(builder, builder.sub(end, column)), builder.load(largest)
            inside = builder.icmp_signed("<", _VECTOR(list(range(LANES))), left)
            higher = builder.and_(inside, builder.icmp_signed(">", gain, so_far))
            builder.store(builder.select(higher, gain, so_far), largest)
        return _call(builder, f"llvm.vector.reduce.smax.v{LANES}i64", _WORD, builder.load(largest))

    return types.int64(bits, sheet, unreached, types.int64, types.int64, gains), generate


@_intrinsic
def rank_keys(typing: Any, keys: Any, count: Any, ranks: Any) -> Any:
    """Fill `ranks[:count]` with how many of `keys[:count]` exceed each one."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        keys, count, ranks = _unpacked(context, builder, signature, values)
        with cgutils.for_range_slice(builder, _WORD(0), count, _WORD(LANES)) as (place, _):
            own = _load(builder, keys, place, _VECTOR)

            def exceeds(other: Any) -> Any:
                key = _spread(builder, _load(builder, keys, other))
                return builder.zext(builder.icmp_signed(">", key, own), _VECTOR)

            _store(builder, ranks, place, _sum(builder, count, exceeds))

    return types.void(keys, types.int64, ranks), generate


if config.DISABLE_JIT:  # intrinsics exist only inside compiled code
    from assortium.compiled.plain_bitsets import *  # noqa: F403
