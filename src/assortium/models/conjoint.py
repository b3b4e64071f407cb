"""From respondents' part-worths to rankings of every combination of levels."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.formats.numbers import parse_number
from assortium.limits import MAX_DESIGN_CELLS, MAX_ENTRIES, MAX_PRODUCTS, check_limit
from assortium.models.prohibitions import Allowed
from assortium.problem.instance import Instance
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings, chunk_sizes

DIGITS = 11  # utilities that agree to this many digits are tied; the rest is rounding in the sums


class Level(NamedTuple):
    """It is worth `times` the sum of a respondent's `columns`, so 0 if it has none."""

    name: str
    columns: tuple[str, ...] = ()
    times: float = 1.0
    revenue: float = 0.0
    shared: bool = False  # another attribute has a level of this name
    attribute: str = ""  # of a competitor's level, which may be one that no candidate has

    def written(self, attribute: str) -> str:
        return f"{attribute}={self.name}" if self.shared else self.name


@dataclass(frozen=True)
class Listed:
    """Some combinations, given one by one."""

    chosen: Ints  # attributes by combinations

    @property
    def count(self) -> int:
        return int(self.chosen.shape[1])


@dataclass(frozen=True)
class Design:
    """Attributes whose combinations of levels are the candidates, and what they are up against."""

    attributes: Mapping[str, Sequence[Level]]
    competitors: Sequence[Sequence[Level]] = ()
    no_purchase: str | None = None  # its column
    base_revenue: float = 0.0
    allowed: Allowed | Listed | None = None  # what prohibitions leave; else every combination
    price: str | None = None  # under logit choice, a product is offered at one of its levels

    @property
    def sizes(self) -> list[int]:
        return [len(levels) for levels in self.attributes.values()]

    @property
    def count(self) -> int:
        """How many candidates there are, without listing them."""
        return math.prod(self.sizes) if self.allowed is None else self.allowed.count

    def sums(self, parts: Sequence[Floats]) -> Floats:
        """For each candidate, the sum of its levels' `parts`, along their last axis."""
        return all_sums(parts, self.allowed)

    def only(self, combinations: Sequence[Sequence[int]]) -> "Design":
        """With these candidates, each given as its level of every attribute."""
        return replace(self, allowed=Listed(np.array(combinations).T))

    def columns(self) -> list[str]:
        """The part-worths that the candidates and competitors draw on."""
        levels = itertools.chain(*self.attributes.values(), *self.competitors)
        return list(dict.fromkeys(column for level in levels for column in level.columns))

    def candidates(self, one_price: bool = False) -> Products:
        """Named by their levels, joined by `+`. Each attribute is a column of level names."""
        written = [[level.written(key) for level in each] for key, each in self.attributes.items()]
        if self.allowed is None:
            names = tuple(map("+".join, itertools.product(*written)))
        else:
            names = tuple(map("+".join, zip(*self._by_candidate(written), strict=True)))
        adds = [np.array([level.revenue for level in each]) for each in self.attributes.values()]
        levels = {key: [level.name for level in each] for key, each in self.attributes.items()}
        columns = dict(zip(levels, self._by_candidate(levels.values()), strict=True))
        revenue = self.base_revenue + self.sums(adds)
        return Products(
            names, revenue, np.zeros(len(names)), columns, levels, self.price if one_price else None
        )

    def features(self) -> dict[str, Floats]:
        """For each of `columns`, how many times each candidate counts it."""
        features = {column: np.zeros(self.count) for column in self.columns()}
        for levels, chosen in zip(self.attributes.values(), self._chosen(), strict=True):
            for number, level in enumerate(levels):
                for column in level.columns:
                    features[column][chosen == number] += level.times
        return features

    def _by_candidate(self, labels: Iterable[list[str]]) -> Iterator[list[str]]:
        """For each attribute, the label of the level that each candidate has."""
        for each, chosen in zip(labels, self._chosen(), strict=True):
            yield np.array(each, object)[chosen].tolist()

    def _chosen(self) -> Iterator[Ints]:
        """For each attribute, the level that each candidate has."""
        if self.allowed is not None:
            yield from self.allowed.chosen
            return
        stride = math.prod(self.sizes)
        candidates = np.arange(stride)
        for size in self.sizes:
            stride //= size
            yield candidates // stride % size


def amount_of(level: Level) -> float | None:
    """The one number in a level's name, as in `25`, `$25` or `p25`."""
    if (whole := parse_number(level.name, ".")) is not None:
        return whole
    numbers = re.findall(r"\d+(?:\.\d+)?", level.name)
    return float(numbers[0]) if len(numbers) == 1 else None


def neighbours(amounts: Sequence[float], amount: float) -> list[tuple[int, float]]:
    """The places of the two `amounts` around this one, or nearest to it, and the weight of each."""
    order = np.argsort(amounts).tolist()
    above = int(np.clip(np.searchsorted(np.sort(amounts), amount), 1, len(order) - 1))
    low, high = order[above - 1], order[above]
    along = (amount - amounts[low]) / (amounts[high] - amounts[low])
    return [(low, 1 - along), (high, along)]


def level_worths(levels: Iterable[Level], worth: Mapping[str, Floats], count: int) -> Floats:
    """Respondents by levels, from the `count` respondents' part-worths by column."""
    zero = np.zeros(count)
    return np.column_stack(
        [level.times * sum((worth[column] for column in level.columns), zero) for level in levels]
    )


def check_design_size(combinations: int, attributes: int, respondents: int) -> None:
    check_limit("combinations of levels", combinations, MAX_PRODUCTS)
    check_limit("combinations times attributes", combinations * attributes, MAX_DESIGN_CELLS)
    check_limit("combinations times respondents", combinations * respondents, MAX_ENTRIES)


def all_sums(parts: Sequence[Floats], allowed: Allowed | Listed | None = None) -> Floats:
    """Along the last axis, the sum for every combination; the last attribute changes fastest."""
    if allowed is not None:
        each = (part.take(levels, -1) for part, levels in zip(parts, allowed.chosen, strict=True))
        return reduce(np.add, each)
    total = parts[0]
    for part in parts[1:]:
        total = (total[..., :, None] + part[..., None, :]).reshape(*total.shape[:-1], -1)
    return total


def rank_combinations(
    worths: Sequence[Floats],
    outside: Floats | None,
    threshold: float | None = None,
    allowed: Allowed | Listed | None = None,
) -> Rankings:
    """Each respondent's combinations that beat `outside` and reach `threshold`, best first.

    `worths` holds respondents by levels for each attribute.
    """
    count = len(worths[0])
    combinations = allowed.count if allowed else math.prod(worth.shape[1] for worth in worths)
    size = np.sum([np.abs(worth).max(axis=1) for worth in worths], axis=0) + abs(threshold or 0.0)
    if outside is not None:
        size += np.abs(outside)
    unit = 10.0 ** np.ceil(np.log10(np.where(size > 0, size, 1.0)))

    def ranked(rows: Ints) -> Rankings:
        total = all_sums([worth[rows] for worth in worths], allowed)

        def above(floor: Floats | float) -> Floats:
            return np.round((total - floor) / unit[rows, None], DIGITS)

        if threshold is None:
            return Rankings.from_utilities(above(0.0 if outside is None else outside[rows, None]))
        spare = above(threshold)
        margin = spare + 1 if outside is None else above(outside[rows, None])
        return Rankings.from_utilities(np.where(spare >= 0, margin, 0.0))

    chunks = np.split(np.arange(count), np.cumsum(chunk_sizes(count, combinations))[:-1])
    return Rankings.join(map(ranked, chunks))


class Attribute(NamedTuple):
    name: str
    levels: list[str]
    revenue: Floats  # what each level adds
    worth: Floats  # respondents by levels


def conjoint_instance(
    attributes: Sequence[Attribute],
    outside: Floats,
    weights: Floats | None = None,
    base_revenue: float = 0.0,
) -> Instance:
    """An instance from part-worths that are already worked out for each level."""
    levels = {
        name: [Level(level, revenue=adds) for level, adds in zip(names, revenue, strict=True)]
        for name, names, revenue, _ in attributes
    }
    products = Design(levels, base_revenue=base_revenue).candidates()
    rankings = rank_combinations([attribute.worth for attribute in attributes], outside)
    return Instance.build(products, rankings, weights)
