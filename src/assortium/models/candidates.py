"""A conditional logit's utilities for the candidates of a design."""

import copy
from collections import defaultdict
from collections.abc import Iterator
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
    level_blend,
    term_name,
)
from assortium.models.conjoint import Design, Level
from assortium.models.logit import MixedMNL
from assortium.problem.mixture import MAX_UTILITIES, LogitMixture
from assortium.problem.products import Products

Term = tuple[str, str | None]
Recipe = dict[Term, float]  # how many times a level counts each coefficient


class DesignLogit(MixedMNL):
    """Customers who take a competitor count as buying nothing.

    Competitors are a real outside option, so beside them an unplaced no purchase is left out.
    """

    def __init__(self, model: ConditionalLogit, design: Design, candidates: Products) -> None:
        check_limit("classes times products", len(model.shares) * len(candidates), MAX_UTILITIES)
        self.source, self.doubts, self.sales_only = model.source, model.doubts, model.sales_only
        self.outside, self.raised = 0.0, np.zeros(1)
        if design.competitors and model.sales_only and model.sales_only.market_share is None:
            self.outside, self.sales_only = -np.inf, None
        self._score(model, design, candidates).check_coverage(design)

    def _score(self, model: ConditionalLogit, design: Design, candidates: Products) -> "_Recipes":
        reader = _Recipes(model, design)
        self.model, self.design, self.candidates = model, design, candidates
        self.names, self.shares, self.intercept = candidates.names, model.shares, model._intercept()
        self.worths = [np.column_stack(list(map(reader.worth, each))) for each in reader.attributes]
        rivals = [np.sum(list(map(reader.worth, rival)), axis=0) for rival in reader.competitors]
        self.rivals = np.logaddexp.reduce([np.full(len(self.shares), -np.inf), *rivals], axis=0)
        self.replicates = model._replicates_after(self._under)
        return reader

    def _under(self, model: Any) -> "DesignLogit":
        other = copy.copy(self)
        other._score(model, self.design, self.candidates)
        return other

    def for_design(self, design: Design) -> "DesignLogit":
        """The same customers and competitors, for other candidates."""
        other = copy.copy(self)
        candidates = design.candidates(one_price=True)
        other._score(self.model, design, candidates).check_coverage(design)
        return other

    def _against_the_rest(self, design: Design) -> Floats:
        nothing = self.outside - self.intercept - self.raised
        return design.sums(self.worths) - np.logaddexp(nothing, self.rivals)[:, None]

    @property
    def utilities(self) -> Floats:  # type: ignore[override]
        return self._against_the_rest(self.design)

    def mixture(self, products: Products) -> LogitMixture:
        """Only these candidates are scored, as a forecast asks for a few of them many times."""
        design, index = self.design, self.candidates.index
        if products.names != self.names:
            if not index.keys() >= set(products.names):
                return super().mixture(products)  # which names the unknown product
            design = design.only([self.levels_of(index[name]) for name in products.names])
        return LogitMixture.build(products, self._against_the_rest(design), self.shares)

    def levels_of(self, candidate: int) -> list[int]:
        """Its level of each attribute."""
        levels, columns = self.candidates.attributes, self.candidates.columns
        return [levels[key].index(columns[key][candidate]) for key in levels]

    def _raise_utilities(self, amounts: Floats) -> None:
        self.raised = self.raised + amounts


class _Recipes:
    """The design's levels in terms of the model's coefficients."""

    def __init__(self, model: ConditionalLogit, design: Design) -> None:
        self.model = model
        self.values = model._columns()
        del self.values[CONSTANT, None]
        self.known = {column_key(name): name for name in [*model.slopes, *model.worths]}
        self.attributes = [
            [self._recipe(name, level) for level in levels]
            for name, levels in design.attributes.items()
        ]
        self.competitors = [
            [self._recipe(level.attribute, level) for level in rival]
            for rival in design.competitors
        ]

    def worth(self, recipe: Recipe) -> Floats:
        zero = np.zeros(len(self.model.shares))
        return sum((times * self.values[term] for term, times in recipe.items()), zero)

    def _recipe(self, attribute: str, level: Level) -> Recipe:
        own = self.known.get(column_key(attribute))
        by_name = level.columns in ((), (level.written(attribute),)) and level.times == 1
        if by_name and own in self.model.worths:
            blend = level_blend(own, level.name, self.model.worths[own])
            return {(own, name): weight for name, weight in blend.items()}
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

    def check_coverage(self, design: Design) -> None:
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
