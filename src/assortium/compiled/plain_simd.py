"""The operations of `simd` in plain numpy, for debugging with NUMBA_DISABLE_JIT=1."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

__all__ = [
    "double", "fill", "gather", "how_many", "lane_numbers", "load", "maximum", "minimum", "pack",
    "scatter", "scatter_add", "single", "store", "total", "unpack", "where",
]  # fmt: skip

WIDTH = 16


class Vector:
    """Unlike an array, it never changes in place, and a plain number takes on its type."""

    __array_ufunc__ = None  # so that numpy's scalars leave their operators to this class

    def __init__(self, values: Any) -> None:
        self.values = np.array(values)

    def __repr__(self) -> str:
        return f"Vector({self.values!r})"


def _arrays(*operands: Any) -> list[Any]:
    kind = next(each.values.dtype for each in operands if isinstance(each, Vector))
    return [each.values if isinstance(each, Vector) else kind.type(each) for each in operands]


def _binary(operation: Callable[[Any, Any], Any], swapped: bool = False) -> Any:
    def apply(left: Any, right: Any) -> Vector:
        with np.errstate(all="ignore"):  # lanes that are not selected may hold anything
            return Vector(operation(*(_arrays(right, left) if swapped else _arrays(left, right))))

    return apply


for _name in ("add", "sub", "mul", "truediv", "and", "or"):
    setattr(Vector, f"__{_name}__", _binary(getattr(operator, f"__{_name}__")))
    setattr(Vector, f"__r{_name}__", _binary(getattr(operator, f"__{_name}__"), swapped=True))
for _name in ("lt", "le", "gt", "ge", "eq"):
    setattr(Vector, f"__{_name}__", _binary(getattr(operator, _name)))

maximum = _binary(lambda a, b: np.where(a > b, a, b))
minimum = _binary(lambda a, b: np.where(a < b, a, b))


def where(mask: Any, chosen: Any, other: Any) -> Any:
    return Vector(np.where(mask.values, *_arrays(chosen, other)))


def fill(value: Any) -> Any:
    return Vector(np.full(WIDTH, value))


def lane_numbers() -> Any:
    return Vector(np.arange(WIDTH, dtype=np.int32))


def double(vector: Any) -> Any:
    return Vector(vector.values.astype(np.float64))


def single(vector: Any) -> Any:
    return Vector(vector.values.astype(np.float32))


def total(vector: Any) -> Any:
    values = vector.values
    while len(values) > 1:  # by halves, to round as the compiled sum does
        values = np.add(*np.split(values, 2))
    return values[0]


def pack(mask: Any) -> Any:
    return np.uint16(mask.values @ (1 << np.arange(WIDTH)))


def unpack(bits: Any) -> Any:
    return Vector(int(bits) >> np.arange(WIDTH) & 1 == 1)


def how_many(mask: Any) -> Any:
    return np.count_nonzero(mask.values)


def load(array: Any, start: int) -> Any:
    return Vector(array[start : start + WIDTH])


def store(array: Any, start: int, vector: Any) -> None:
    array[start : start + WIDTH] = vector.values


def gather(table: Any, index: Any) -> Any:
    return Vector(table[index.values])


def scatter(table: Any, index: Any, vector: Any) -> None:
    table[index.values] = vector.values


def scatter_add(table: Any, index: Any, vector: Any) -> None:
    np.add.at(table, index.values, vector.values)
