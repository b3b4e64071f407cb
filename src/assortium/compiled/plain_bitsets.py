"""The operations of `bitsets` in plain Python, for NUMBA_DISABLE_JIT=1."""

import numpy as np

from assortium.arrays import Ints

__all__ = ["count_gains", "extract", "popcount", "rank_keys", "read", "shift_down"]


def _signed(word: int) -> np.int64:
    return np.uint64(word).astype(np.int64)


def popcount(word: int) -> int:
    return (int(word) % 2**64).bit_count()


def extract(word: int, mask: int) -> np.int64:
    kept = [int(word) >> place & 1 for place in range(64) if int(mask) >> place & 1]
    return _signed(sum(bit << place for place, bit in enumerate(kept)))


def read(array: Ints, index: int) -> int:
    return array[index]


def shift_down(word: int, distance: int) -> np.int64:
    return _signed(int(word) % 2**64 >> int(distance))


def count_gains(
    bits: Ints, matrix: tuple[int, int, int], unreached: Ints, first: int, end: int, gains: Ints
) -> int:
    start, stride, words = matrix
    rows = list(zip(range(start, start + stride * words, stride), unreached, strict=False))
    for column in range(first, end):
        gains[column] = sum(popcount(bits[at + column] & mask) << bits[at - 1] for at, mask in rows)
    return int(gains[first:end].max(initial=0))


def rank_keys(keys: Ints, count: int, ranks: Ints) -> None:
    ranks[:count] = (keys[:count, None] < keys[:count]).sum(axis=1)
