"""The rules that bind, and what each costs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assortium.analysis.sensitivity import PROVED_GAP, Limits, Question
from assortium.arrays import Bools
from assortium.problem.constraints import TOLERANCE, Constraints, Rules
from assortium.problem.products import Products
from assortium.results.analysis import Rule, WhatIf

REMOVED = "without it"
MOST_APART = 8  # products to include or exclude that are priced one by one


class Easing(NamedTuple):
    """A rule as the answer meets it, and the limits once it is eased."""

    rule: Rule
    limits: Limits
    is_size: bool = False


def easings(limits: Limits, products: Products, offered: Bools) -> list[Easing]:
    """The business rules, and last any limit on size, whose easing is the hardest to solve."""
    return [*_business_rules(limits, products, offered), *_size_limit(limits, products, offered)]


def priced(question: Question, easing: Easing, longest: float) -> Rule:
    eased = question.what_if(easing.limits, question.offered, longest)
    return replace(easing.rule, eased=eased, binds=_gains(eased, abs(question.value)))


def _gains(eased: WhatIf, size: float) -> bool | None:
    if eased.change_range is None:
        return None
    low, high = eased.change_range
    return True if low > 0 else False if high <= PROVED_GAP * size else None


def _business_rules(limits: Limits, products: Products, offered: Bools) -> Iterator[Easing]:
    constraints = limits.constraints

    def alone(**rule: object) -> Rule:
        only = Limits(None, None, None, Constraints.of(rule))
        return _met(only.rules(products).only([1]), 1, offered, REMOVED)

    for key in ("include", "exclude"):
        names = list(dict.fromkeys(map(str, getattr(constraints, key))))
        if len(names) > MOST_APART:
            yield Easing(_all_of(key, len(names)), limits.with_rules(**{key: []}))
            continue
        for name in names:
            rest = [other for other in names if other != name]
            yield Easing(alone(**{key: [name]}), limits.with_rules(**{key: rest}))
    for place, limit in enumerate(constraints.limits):
        others = [*constraints.limits[:place], *constraints.limits[place + 1 :]]
        rule = replace(alone(limits=[limit]), label=f"limit {place + 1} ({limit})")
        yield Easing(rule, limits.with_rules(limits=others))


def _all_of(key: str, count: int) -> Rule:
    label = f"{key} {count:,} products"
    if key == "include":
        return Rule(label, count, count, None, True, REMOVED)
    return Rule(label, 0, None, 0, True, REMOVED)


def _size_limit(limits: Limits, products: Products, offered: Bools) -> Iterator[Easing]:
    most = limits.max_size if limits.size is None else limits.size
    least = limits.min_size if limits.size is None else limits.size
    if most is None and not least:
        return
    wider = Limits(
        None if most is None else most + 1,
        least - 1 if least and least > 1 else None,
        None,
        limits.constraints,
    )
    easing = REMOVED if wider[:2] == (None, None) else wider.rules(products).labels[0]
    yield Easing(_met(limits.rules(products).only([0]), 0, offered, easing), wider, is_size=True)


def _met(rows: Rules, number: int, offered: Bools, easing: str) -> Rule:
    """The rule of this number, which has all of these rows, at the one nearest to a limit."""
    if not len(rows.lower):  # it counts by a column that is empty
        return Rule(rows.labels[number], 0.0, None, None, False, easing)
    used = rows.matrix @ offered.astype(np.float64)
    room = np.minimum(used - rows.lower, rows.upper - used)
    row = int(np.argmin(room))
    lower, upper = (
        None if math.isinf(end[row]) else float(end[row]) for end in (rows.lower, rows.upper)
    )
    at_limit = bool(room[row] <= TOLERANCE * abs(rows.matrix).max())
    return Rule(rows.labels[number], float(used[row]), lower, upper, at_limit, easing)
