"""Counting, and then listing, the combinations of levels that no prohibition rules out.

The count is that of a model counter: strike out the levels that must go, split the attributes into
groups that no prohibition links, try each level of one attribute, and remember every group met.
Its work follows the prohibitions, not the combinations.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from assortium.arrays import Ints
from assortium.errors import InputError
from assortium.limits import MAX_PRODUCTS, MAX_PROHIBITION_STEPS

Prohibition = frozenset[tuple[int, int]]  # attributes and their levels, by position
_Levels = Mapping[int, frozenset[int]]  # those that each attribute can still take
_Columns = dict[int, Ints]  # each attribute's level in every combination


class _Free:
    """An attribute that no prohibition touches."""

    def __init__(self, attribute: int, levels: frozenset[int]) -> None:
        self.count = len(levels)
        self.columns = {attribute: np.array(sorted(levels), dtype=np.int32)}


class _Linked:
    """Attributes that prohibitions link. Each case is a product of independent groups."""

    def __init__(self, cases: Sequence[Sequence["_Free | _Linked"]]) -> None:
        self.cases = cases
        self.count: int = sum(map(_count, cases))

    @cached_property
    def columns(self) -> _Columns:
        cases = list(map(_crossed, self.cases))
        return {key: np.concatenate([case[key] for case in cases]) for key in cases[0]}


def _count(groups: Iterable[_Free | _Linked]) -> int:
    return math.prod(group.count for group in groups)


def _crossed(groups: Sequence[_Free | _Linked]) -> _Columns:
    columns, before, after = {}, 1, _count(groups)
    for group in groups:
        after //= group.count
        for attribute, levels in group.columns.items():
            columns[attribute] = np.tile(np.repeat(levels, after), before)
        before *= group.count
    return columns


class Allowed:
    """The combinations of `sizes` levels that have no prohibition's levels all together."""

    def __init__(self, sizes: Sequence[int], prohibitions: Iterable[Prohibition]) -> None:
        self._known: dict[object, _Linked] = {}
        self._steps = 0
        levels = {attribute: frozenset(range(size)) for attribute, size in enumerate(sizes)}
        try:
            self._groups = self._split(levels, set(prohibitions))
        except RecursionError:
            raise _too_tangled() from None
        self.count = 0 if self._groups is None else _count(self._groups)

    @cached_property
    def chosen(self) -> Ints:
        """Attributes by combinations, with the last attribute changing fastest."""
        columns = _crossed(self._groups or [])
        chosen = np.array([columns[attribute] for attribute in sorted(columns)])
        return chosen[:, np.lexsort(chosen[::-1])]

    def _split(self, given: _Levels, rules: set[Prohibition]) -> list[_Free | _Linked] | None:
        """Independent groups of attributes, or None if no combination is left."""
        self._steps += len(rules) + len(given)
        if self._steps > MAX_PROHIBITION_STEPS:
            raise _too_tangled()
        levels = dict(given)
        if (left := _strike_out(levels, rules)) is None:
            return None
        groups: list[_Free | _Linked] = []
        for attributes, own in _linked_groups(left):
            groups.append(self._linked({key: levels.pop(key) for key in attributes}, own))
            if not groups[-1].count:
                return None
        return [*groups, *(_Free(attribute, each) for attribute, each in levels.items())]

    def _linked(self, levels: _Levels, rules: set[Prohibition]) -> _Linked:
        key = frozenset(levels.items()), frozenset(rules)
        if key not in self._known:
            uses = Counter(attribute for rule in rules for attribute, _ in rule)
            busiest = max(sorted(uses), key=lambda each: uses[each] / len(levels[each]))
            tried = ({**levels, busiest: frozenset([level])} for level in levels[busiest])
            cases = [self._split(each, rules) for each in tried]
            self._known[key] = _Linked([case for case in cases if case is not None])
        return self._known[key]


def _strike_out(
    levels: dict[int, frozenset[int]], rules: set[Prohibition]
) -> set[Prohibition] | None:
    """Remove each level that would complete a prohibition. Returns what is left of the others."""
    while True:
        left, struck = set(), False
        for rule in rules:
            if all(level in levels[attribute] for attribute, level in rule):
                undecided = [pair for pair in rule if len(levels[pair[0]]) > 1]
                if not undecided:
                    return None
                if len(undecided) > 1:
                    left.add(frozenset(undecided))
                else:
                    ((attribute, level),), struck = undecided, True
                    levels[attribute] -= {level}
        if not struck:
            return left
        rules = left


def _linked_groups(rules: set[Prohibition]) -> list[tuple[set[int], set[Prohibition]]]:
    by_attributes: dict[frozenset[int], set[Prohibition]] = {}
    for rule in rules:
        by_attributes.setdefault(frozenset(attribute for attribute, _ in rule), set()).add(rule)
    groups: list[tuple[set[int], set[Prohibition]]] = []
    for touched, own in by_attributes.items():
        attributes = set(touched)
        for group in [group for group in groups if group[0] & touched]:
            groups.remove(group)
            attributes |= group[0]
            own |= group[1]
        groups.append((attributes, own))
    return groups


def _too_tangled() -> InputError:
    return InputError(
        "the prohibitions link too many attributes to count what they leave, which may be at most "
        f"{MAX_PRODUCTS:,} combinations; drop some levels, or merge attributes that go together"
    )
