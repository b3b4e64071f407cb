"""From respondents' part-worths to rankings of every combination of levels."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.limits import MAX_ENTRIES, MAX_PRODUCTS, check_limit
from assortium.problem.instance import Instance
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings, chunk_sizes

DIGITS = 11  # utilities that agree to this many digits are tied; the rest is rounding in the sums


class Attribute(NamedTuple):
    name: str
    levels: list[str]
    revenue: Floats  # what each level adds
    worth: Floats  # respondents by levels


def check_design_size(level_counts: Sequence[int], respondents: int) -> None:
    combinations = math.prod(level_counts)
    check_limit("combinations of levels", combinations, MAX_PRODUCTS)
    check_limit("combinations times respondents", combinations * respondents, MAX_ENTRIES)


def _all_sums(parts: Sequence[Floats]) -> Floats:
    """Along the last axis, the sum for every combination; the last attribute changes fastest."""
    total = parts[0]
    for part in parts[1:]:
        total = (total[..., :, None] + part[..., None, :]).reshape(*total.shape[:-1], -1)
    return total


def _rankings(attributes: Sequence[Attribute], outside: Floats, count: int) -> Iterator[Rankings]:
    size = np.abs(outside) + sum(np.abs(attribute.worth).max(axis=1) for attribute in attributes)
    unit = 10.0 ** np.ceil(np.log10(np.where(size > 0, size, 1.0)))
    for rows in np.split(np.arange(len(outside)), np.cumsum(chunk_sizes(len(outside), count))[:-1]):
        margin = (
            _all_sums([attribute.worth[rows] for attribute in attributes]) - outside[rows, None]
        )
        yield Rankings.from_utilities(np.round(margin / unit[rows, None], DIGITS))


def conjoint_instance(
    attributes: Sequence[Attribute],
    outside: Floats,
    weights: Floats | None = None,
    base_revenue: float = 0.0,
) -> Instance:
    """Products are named by their levels, joined by `+`; each attribute becomes a column."""
    combinations = list(itertools.product(*(attribute.levels for attribute in attributes)))
    revenue = base_revenue + _all_sums([attribute.revenue for attribute in attributes])
    columns = {
        attribute.name: [levels[a] for levels in combinations]
        for a, attribute in enumerate(attributes)
    }
    products = Products(
        tuple(map("+".join, combinations)), revenue, np.zeros(len(revenue)), columns
    )
    return Instance.build(
        products, Rankings.join(_rankings(attributes, outside, len(products))), weights
    )
