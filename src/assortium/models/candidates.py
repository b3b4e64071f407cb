"""A conditional logit's utilities for the candidates of a design."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError, listed, suggestion, warn
from assortium.formats.numbers import parse_number
from assortium.formats.text import column_key
from assortium.limits import check_limit
from assortium.models.attributes import (
    CONSTANT,
    PRODUCT,
    ConditionalLogit,
    matching_level,
    term_name,
)
from assortium.models.conjoint import Design, Level
from assortium.models.logit import MixedMNL
from assortium.problem.mixture import MAX_UTILITIES
from assortium.problem.products import Products

Term = tuple[str, str | None]
Recipe = dict[Term, float]  # how many times a level counts each coefficient


class DesignLogit(MixedMNL):
    """Customers who take a competitor count as buying nothing.

    Competitors are a real outside option, so beside them an unplaced no purchase is left out.
    """

    def __init__(self, model: ConditionalLogit, design: Design, candidates: Products) -> None:
        check_limit("classes times products", len(model.shares) * len(candidates), MAX_UTILITIES)
        reader = _Recipes(model, design)
        worths = [np.column_stack(list(map(reader.worth, each))) for each in reader.attributes]
        self.own = (intercept := model._intercept())[:, None] + design.sums(worths)
        rivals = [np.sum(list(map(reader.worth, rival)), axis=0) for rival in reader.competitors]
        nobody = np.full(len(model.shares), -np.inf)
        self.rivals = intercept + np.logaddexp.reduce([nobody, *rivals], axis=0)
        self.names, self.shares = candidates.names, model.shares
        self.source, self.doubts, self.sales_only = model.source, model.doubts, model.sales_only
        score: Any = partial(DesignLogit, design=design, candidates=candidates)
        self.replicates = model._replicates_after(score)
        if rivals and model.sales_only is not None and model.sales_only.market_share is None:
            self.utilities, self.sales_only = self.own - self.rivals[:, None], None
        else:
            self._raise_utilities(np.zeros(len(model.shares)))

    def _raise_utilities(self, amounts: Floats) -> None:
        self.own, self.rivals = self.own + amounts[:, None], self.rivals + amounts
        self.utilities = self.own - np.logaddexp(0, self.rivals)[:, None]


class _Recipes:
    """The design's levels in terms of the model's coefficients."""

    def __init__(self, model: ConditionalLogit, design: Design) -> None:
        self.model = model
        self.values = model._columns()
        del self.values[CONSTANT, None]
        self.known = {column_key(name): name for name in [*model.slopes, *model.worths]}
        owners = {level: name for name, levels in design.attributes.items() for level in levels}
        self.attributes = [
            [self._recipe(name, level) for level in levels]
            for name, levels in design.attributes.items()
        ]
        self.competitors = [
            [self._recipe(owners.get(level, ""), level) for level in rival]
            for rival in design.competitors
        ]
        self._check_coverage(design)

    def worth(self, recipe: Recipe) -> Floats:
        zero = np.zeros(len(self.model.shares))
        return sum((times * self.values[term] for term, times in recipe.items()), zero)

    def _recipe(self, attribute: str, level: Level) -> Recipe:
        own = self.known.get(column_key(attribute))
        by_name = level.columns in ((), (level.written(attribute),)) and level.times == 1
        if by_name and own in self.model.worths:
            return {(own, matching_level(own, level.name, self.model.worths[own])): 1.0}
        if by_name and own is not None and (amount := parse_number(level.name, ".")) is not None:
            return {(own, None): amount}
        recipe: Recipe = defaultdict(float)
        for column in level.columns:
            recipe[self._term(column)] += level.times
        return recipe

    def _term(self, column: str) -> Term:
        """The coefficient that a design calls `column`: by its full name, or by its level."""
        key = column_key(column)
        matches = [term for term in self.values if column_key(term_name(*term)) == key]
        matches = matches or [term for term in self.values if column_key(term[1] or "") == key]
        if len(matches) > 1:
            raise InputError(f"{column!r} could be {listed(term_name(*term) for term in matches)}")
        if not matches:
            hint = suggestion(column, (level or name for name, level in self.values))
            raise InputError(
                f"it has no coefficient for {column!r}{hint}; its attributes are "
                f"{listed(self.known.values())}, and an amount of one is written "
                "{name: ..., column: ATTRIBUTE, times: AMOUNT}"
            )
        return matches[0]

    def _check_coverage(self, design: Design) -> None:
        used = {name for levels in self.attributes for recipe in levels for name, _ in recipe}
        absent = [name for name in self.known.values() if name not in used]
        for name in absent:
            low, high = self.model.ranges.get(name, (0, 0))
            if name in self.model.worths or not low <= 0 <= high:
                raise InputError(
                    f"the design does not set {name!r}; add it, if only with one level"
                )
        if absent:
            warn(f"the design does not set {listed(absent)}, so they are 0; if not, add them to it")
        for name in used.intersection(self.model.slopes):
            amounts = design.sums(
                [np.array([each.get((name, None), 0.0) for each in of]) for of in self.attributes]
            )
            self.model._note_extrapolation(name, amounts, self._products(design))

    def _products(self, design: Design) -> Iterator[str]:
        """Each candidate's level of `product`, where the model has such levels."""
        names = ["", *self.model.worths.get(PRODUCT, ())]
        code: dict[Term, float] = {
            (PRODUCT, name): float(place) for place, name in enumerate(names)
        }
        codes = [
            np.array([max((code.get(term, 0.0) for term in each), default=0.0) for each in of])
            for of in self.attributes
        ]
        for each in design.sums(codes).astype(int).tolist():
            yield names[each] if each < len(names) else ""
