"""Checks on the parameters that callers give to a model."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.problem.products import finite_array


def listed(values: Any, what: str) -> list[Any]:
    """The items of a collection. Text and mappings are refused, though Python iterates them."""
    if not isinstance(values, str | bytes | Mapping):
        try:
            return list(values)
        except TypeError:
            pass
    raise InputError(f"{what} must be a list, not {type(values).__name__}")


def number(value: Any, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}")
    return float(value)


def whole_number(value: Any, what: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def distinct_names(products: Any) -> tuple[str, ...]:
    names = tuple(
        map(str, products if isinstance(products, Mapping) else listed(products, "products"))
    )
    if len(set(names)) < len(names):
        raise InputError(f"product {Counter(names).most_common(1)[0][0]!r} is named twice")
    return names


def probabilities(values: Any, what: str, count: int | None = None) -> Floats:
    """Shares that sum to 1, give or take the rounding of printed figures."""
    shares = finite_array(values, what, None if count is None else (count,))
    if shares.ndim != 1 or (shares < 0).any() or abs(shares.sum() - 1) > 0.011:
        raise InputError(
            f"{what} must be at least 0 and sum to 1, but they sum to {shares.sum():g}"
        )
    return shares / shares.sum()


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "index")


def labels(axis: Iterable[object]) -> tuple[str, ...] | None:
    """The names along a DataFrame's axis, or None where pandas only numbered it."""
    names = tuple(map(str, axis))
    return None if names == tuple(map(str, range(len(names)))) else names


def order_of(given: Sequence[str], wanted: Sequence[str], what: str) -> list[int]:
    """Where each wanted name stands among the given ones, which must be the same names."""
    place = {name: position for position, name in enumerate(given)}
    if odd := set(place).symmetric_difference(wanted):
        raise InputError(f"{what} and the model's other parameters disagree about {min(odd)!r}")
    if len(place) < len(given):
        raise InputError(f"{what} names {Counter(given).most_common(1)[0][0]!r} twice")
    return [place[name] for name in wanted]


def aligned(values: Any, names: Sequence[str] | None, what: str, extra: bool = False) -> Any:
    """A labelled vector or square table in the order of `names`; anything else as it is.

    With `extra`, one more label is allowed, and goes last.
    """
    if not hasattr(values, "items"):
        return values
    array = finite_array(list(values.values()) if isinstance(values, Mapping) else values, what)
    for axis, given in enumerate(values.axes if hasattr(values, "axes") else [values]):
        if names is not None and (own := labels(given)) is not None:
            others = [name for name in own if name not in names][: int(extra)]
            array = np.take(array, order_of(own, [*names, *others], what), axis=axis)
    return array
