"""Checks on the parameters that callers give to a model."""

import csv
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError, described
from assortium.problem.products import finite_array, is_collection


def items_of(values: Any, what: str) -> list[Any]:
    """The items of a collection. Text and mappings are refused, though Python iterates them."""
    if not is_collection(values) or isinstance(values, Mapping):
        raise InputError(f"{what} must be a list, not {described(values)}")
    return list(values)


def distinct_names(products: Any) -> tuple[str, ...]:
    names = tuple(
        map(str, products if isinstance(products, Mapping) else items_of(products, "products"))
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


def rescaled(shares: Floats) -> Floats:
    """Each row as probabilities, where rounding may have left it slightly off."""
    shares = np.maximum(shares, 0)
    return shares / shares.sum(axis=-1, keepdims=True)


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


def comma_list(given: Any, what: str) -> list[str]:
    """Names from a collection, or from one text with commas between them."""
    if isinstance(given, str):
        given = next(csv.reader([given.replace("\n", " ")], skipinitialspace=True), [])
    items = [] if given is None else items_of(given, what)
    if wrong := [item for item in items if not isinstance(item, str | Integral)]:
        raise InputError(f"{what} must be names, not {described(wrong[0])}")
    names = [str(item) for item in items if str(item).strip()]
    return sorted(names) if isinstance(given, set | frozenset) else names
