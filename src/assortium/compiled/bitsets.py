"""Operations on bitsets of 64-bit words that numba lacks, in portable SIMD.

Words are signed, so that they mix with other integers. Nothing here checks an index.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils

from assortium.compiled.simd import call, emitting, load_at, operation, spread, store_at

VECTOR_SIZE = 8  # arrays need this many spare places, as a vector may run past the end

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, VECTOR_SIZE)
_SLOW_PEXT = ("bdver4", "znver1", "znver2")  # these take hundreds of cycles over it
_spread, _store = partial(spread, width=VECTOR_SIZE), partial(store_at, align=8)
_load = partial(load_at, kind=_WORD, align=8)


def _sum(builder: Any, count: Any, term: Callable[[Any], Any]) -> Any:
    """The sum of the vectors `term(0)` to `term(count - 1)`."""
    total = cgutils.alloca_once_value(builder, _VECTOR(None))
    with cgutils.for_range(builder, count) as loop:
        builder.store(builder.add(builder.load(total), term(loop.index)), total)
    return builder.load(total)


@operation
def popcount(typing: Any, word: Any) -> Any:
    """The number of bits that are set."""
    return types.int64(types.int64), emitting(ir.IRBuilder.ctpop)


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


@operation
def extract(typing: Any, word: Any, mask: Any) -> Any:
    """The bits of `word` under `mask`, closed up at the low end."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, processor, features = context.codegen().magic_tuple()
        if "+bmi2" in features and processor not in _SLOW_PEXT:
            return call(builder, "llvm.x86.bmi.pext.64", _WORD, *values)
        return _extract_by_shifts(builder, *values)

    return types.int64(types.int64, types.int64), generate


@operation
def read(typing: Any, array: Any, index: Any) -> Any:
    """`array[index]`, in a way that keeps LLVM from gathering, which is slow on short loops."""
    return types.int64(array, types.int64), emitting(
        lambda builder, at, i: builder.load_atomic(builder.gep(at, [i]), "monotonic", 8, typ=_WORD)
    )


@operation
def shift_down(typing: Any, word: Any, distance: Any) -> Any:
    """`word >> distance`, filled with zeros."""
    return types.int64(types.int64, types.int64), emitting(ir.IRBuilder.lshr)


@operation
def count_gains(
    typing: Any, bits: Any, matrix: Any, unreached: Any, first: Any, end: Any, gains: Any
) -> Any:
    """Fill `gains[first:end]` with the weight that those columns would add; return the largest.

    `matrix` is a `BitMatrix` in `bits`, and `unreached` has a word for each of its rows.
    """

    def emit(builder: Any, *arguments: Any) -> Any:
        bits, matrix, unreached, first, end, gains = arguments
        start, stride, words = cgutils.unpack_tuple(builder, matrix)
        largest = cgutils.alloca_once_value(builder, _VECTOR(None))
        with cgutils.for_range_slice(builder, first, end, _WORD(VECTOR_SIZE)) as (column, _):

            def weight(word: Any) -> Any:
                row = builder.gep(bits, [builder.add(start, builder.mul(word, stride))])
                mask = _spread(builder, _load(builder, unreached, word))
                added = builder.and_(_load(builder, row, column, kind=_VECTOR), mask)
                count = call(builder, f"llvm.ctpop.v{VECTOR_SIZE}i64", _VECTOR, added)
                return builder.shl(count, _spread(builder, _load(builder, row, _WORD(-1))))

            gain = _sum(builder, words, weight)
            _store(builder, gains, column, gain)
            left, so_far = _spread(builder, builder.sub(end, column)), builder.load(largest)
            inside = builder.icmp_signed("<", _VECTOR(list(range(VECTOR_SIZE))), left)
            higher = builder.and_(inside, builder.icmp_signed(">", gain, so_far))
            builder.store(builder.select(higher, gain, so_far), largest)
        return call(
            builder, f"llvm.vector.reduce.smax.v{VECTOR_SIZE}i64", _WORD, builder.load(largest)
        )

    return types.int64(bits, matrix, unreached, types.int64, types.int64, gains), emitting(emit)


@operation
def rank_keys(typing: Any, keys: Any, count: Any, ranks: Any) -> Any:
    """Fill `ranks[:count]` with how many of `keys[:count]` exceed each one."""

    def emit(builder: Any, keys: Any, count: Any, ranks: Any) -> None:
        with cgutils.for_range_slice(builder, _WORD(0), count, _WORD(VECTOR_SIZE)) as (place, _):
            own = _load(builder, keys, place, kind=_VECTOR)

            def exceeds(other: Any) -> Any:
                key = _spread(builder, _load(builder, keys, other))
                return builder.zext(builder.icmp_signed(">", key, own), _VECTOR)

            _store(builder, ranks, place, _sum(builder, count, exceeds))

    return types.void(keys, types.int64, ranks), emitting(emit)


if config.DISABLE_JIT:  # intrinsics exist only inside compiled code
    from assortium.compiled.plain_bitsets import *  # noqa: F403
