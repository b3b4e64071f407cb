"""The rules that bind, and what each costs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assortium.analysis.sensitivity import Sensitivity
from assortium.arrays import Bools
from assortium.problem.constraints import TOLERANCE, Constraints, Rules
from assortium.problem.products import Products
from assortium.problem.request import Request
from assortium.results.analysis import Rule, WhatIf
from assortium.results.result import PROVED_GAP

REMOVED = "without it"
MOST_APART = 8  # products to include or exclude that are priced one by one


class RelaxedRule(NamedTuple):
    """A rule as the answer meets it, and the request once it is relaxed."""

    rule: Rule
    request: Request
    is_size: bool = False


def relaxed_rules(request: Request, products: Products, offered: Bools) -> list[RelaxedRule]:
    """The business rules, and last any limit on size, which is hardest to solve once relaxed."""
    return [*_business_rules(request, products, offered), *_size_limit(request, products, offered)]


def priced(sensitivity: Sensitivity, relaxed: RelaxedRule, longest: float) -> Rule:
    eased = sensitivity.what_if(relaxed.request, sensitivity.offered, longest)
    return replace(relaxed.rule, eased=eased, binds=_gains(eased, abs(sensitivity.value)))


def _gains(eased: WhatIf, size: float) -> bool | None:
    if eased.change_range is None:
        return None
    low, high = eased.change_range
    return True if low > 0 else False if high <= PROVED_GAP * size else None


def _business_rules(request: Request, products: Products, offered: Bools) -> Iterator[RelaxedRule]:
    rules = request.business_rules

    def alone(only: Constraints) -> Rule:
        return _met(Request(constraints=only).rules(products).only([1]), 1, offered, REMOVED)

    def naming(base: Constraints, key: str, names: list[str]) -> Constraints:
        return replace(base, include=names) if key == "include" else replace(base, exclude=names)

    def relaxed(rule: Rule, rest: Constraints) -> RelaxedRule:
        return RelaxedRule(rule, replace(request, constraints=rest))

    for key in ("include", "exclude"):
        names = list(dict.fromkeys(map(str, getattr(rules, key))))
        if len(names) > MOST_APART:
            yield relaxed(_all_of(key, len(names)), naming(rules, key, []))
            continue
        for name in names:
            rest = [other for other in names if other != name]
            yield relaxed(alone(naming(Constraints(), key, [name])), naming(rules, key, rest))
    for place, limit in enumerate(rules.limits):
        others = [*rules.limits[:place], *rules.limits[place + 1 :]]
        rule = replace(alone(Constraints(limits=[limit])), label=f"limit {place + 1} ({limit})")
        yield relaxed(rule, replace(rules, limits=others))


def _all_of(key: str, count: int) -> Rule:
    label = f"{key} {count:,} products"
    if key == "include":
        return Rule(label, count, count, None, True, REMOVED)
    return Rule(label, 0, None, 0, True, REMOVED)


def _size_limit(request: Request, products: Products, offered: Bools) -> Iterator[RelaxedRule]:
    most = request.max_size if request.size is None else request.size
    least = request.min_size if request.size is None else request.size
    if most is None and not least:
        return
    most, least = None if most is None else most + 1, least - 1 if least and least > 1 else None
    wider = replace(request, max_size=most, min_size=least, size=None)
    easing = REMOVED if (most, least) == (None, None) else wider.rules(products).labels[0]
    rule = _met(request.rules(products).only([0]), 0, offered, easing)
    yield RelaxedRule(rule, wider, is_size=True)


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
