"""The conditional logit: utility from the attributes of a product, whichever product it is."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import methodcaller
from typing import Any

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.errors import InputError, listed, suggestion, warn
from assortium.formats.grid import factorize
from assortium.formats.values import real_number
from assortium.models.arguments import items_of, probabilities, rescaled
from assortium.models.conjoint import neighbours
from assortium.models.logit import MixedMNL
from assortium.models.model import ChoiceModel
from assortium.problem.choices import is_price
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products, finite_array

CONSTANT = "constant"  # the attribute that is 1 for every product
PRODUCT = "product"  # the attribute whose levels are the products' names

Coefficients = Mapping[str, float | Mapping[str, float]]


def term_name(attribute: str, level: str | None) -> str:
    return attribute if level is None else f"{attribute}={level}"


class ConditionalLogit(ChoiceModel):
    """A logit whose utilities are linear in the columns of the products table.

    Parameters
    ----------
    coefficients : dict or list of dict
        For a numeric attribute its coefficient, and for a text attribute `{level: worth}`.
        `product` takes the products' names as levels, and `constant` is added to every product.
        No purchase is worth 0. A list holds the coefficients of each latent class.
    shares : array_like, optional
        The share of each class, needed with several.
    ranges : dict, optional
        `{attribute: (lowest, highest)}` in the data. A product outside them draws a warning.
    product_ranges : dict, optional
        The same for each product, as `{attribute: {product: (lowest, highest)}}`.
    no_purchase : dict, optional
        `{attribute: amount}` of no purchase itself, such as the cost of going by car. It is then
        worth what the coefficients make of these.

    Raises
    ------
    InputError
        If a coefficient is no number, or the classes differ in their attributes or levels.
    """

    def __init__(
        self,
        coefficients: Coefficients | Sequence[Coefficients],
        shares: Any = None,
        *,
        ranges: Mapping[str, Sequence[float]] | None = None,
        product_ranges: Mapping[str, Mapping[str, Sequence[float]]] | None = None,
        no_purchase: Mapping[str, float] | None = None,
    ) -> None:
        several = not hasattr(coefficients, "items")
        given = items_of(coefficients, "coefficients") if several else [coefficients]
        classes = [flat_terms(each) for each in given]
        if not classes or not classes[0]:
            raise InputError("there are no coefficients")
        for place, terms in enumerate(classes):
            if odd := sorted(term_name(*term) for term in terms.keys() ^ classes[0].keys()):
                raise InputError(f"classes 1 and {place + 1} disagree about {odd[0]!r}")
        if shares is None and len(classes) > 1:
            raise InputError("give the 'shares' of the classes")
        self.shares = probabilities([1] if shares is None else shares, "shares", len(classes))
        self.slopes: dict[str, Floats] = {}
        self.worths: dict[str, dict[str, Floats]] = {}
        for attribute, level in classes[0]:
            values = np.array([terms[attribute, level] for terms in classes])
            if level is None:
                self.slopes[attribute] = values
            else:
                self.worths.setdefault(attribute, {})[level] = values
        self.constant = self.slopes.pop(CONSTANT, np.zeros(len(classes)))
        self.attributes = tuple(name for name in [*self.slopes, *self.worths] if name != PRODUCT)
        self.ranges = _ranges(ranges, "ranges")
        self.product_ranges = {
            name: _ranges(each, "product_ranges")
            for name, each in _entries(product_ranges, "product_ranges")
        }
        self.no_purchase = {
            name: real_number(amount, f"the {name!r} of no purchase")
            for name, amount in _entries(no_purchase, "no_purchase")
        }
        if odd := sorted(self.no_purchase.keys() - self.slopes.keys()):
            raise InputError(f"no_purchase gives {odd[0]!r}, which is no numeric attribute")

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        raise InputError(
            "a conditional logit has no products yet; draw from for_products(products)"
        )

    def for_products(self, products: Products) -> ChoiceModel:
        bound = MixedMNL(self.shares, self.utilities(products), products=products.names)
        bound.source, bound.doubts, bound.sales_only = self.source, self.doubts, self.sales_only
        bound.replicates = self._replicates_after(methodcaller("for_products", products))
        return bound

    def mixture(self, products: Products) -> LogitMixture:
        return LogitMixture.build(products, self.utilities(products), self.shares)

    def utilities(self, products: Any) -> Floats:
        """Score products, which need not have been in the data.

        Parameters
        ----------
        products : DataFrame or Products
            A products table with a column for each attribute.

        Returns
        -------
        numpy.ndarray
            A row for each class and a column for each product.

        Raises
        ------
        InputError
            If the table lacks an attribute, or has a level that the model does not know.
        """
        products = Products.of(products)
        total = np.repeat(self._intercept()[:, None], len(products), axis=1)
        try:
            for attribute, slope in self.slopes.items():
                amounts = products.amounts(attribute)
                self._note_extrapolation(attribute, amounts, _levels_of(products, PRODUCT))
                total += slope[:, None] * amounts
            for attribute, worths in self.worths.items():
                total += _level_worths(attribute, worths, _levels_of(products, attribute))
        except InputError as error:
            raise InputError(f"{self.source} cannot score the products: {error}") from None
        return total

    def _intercept(self) -> Floats:
        """What each class gives a product for being one, against no purchase."""
        own = self.no_purchase.items()
        if own:
            held = " and ".join(f"{name!r} at {amount:.4g}" for name, amount in own)
            warn(
                f"{self.source} holds no purchase's own {held}, as a fit does at the mean in its "
                "data; for another market, change 'no_purchase' in the model file"
            )
        return self.constant - sum(self.slopes[name] * amount for name, amount in own)

    def _note_extrapolation(
        self, attribute: str, amounts: Floats, products: Iterable[object]
    ) -> None:
        """`products` names the product of each amount."""
        low, high = self.ranges.get(attribute, (-np.inf, np.inf))
        if _beyond(amounts, low, high).any():
            warn(
                f"{attribute!r} runs from {amounts.min():g} to {amounts.max():g} among the "
                f"products, but from {low:g} to {high:g} in the data behind {self.source}; "
                "check the unit, and trust the answer less outside that range"
            )
        if not (own := self.product_ranges.get(attribute)):
            return
        seen = {_level_key(name): ends for name, ends in own.items()}
        codes, names = factorize(map(str, products))
        ends = np.array([seen.get(_level_key(name), (low, high)) for name in names])[codes]
        odd = np.flatnonzero(_beyond(amounts, *ends.T) & ~_beyond(amounts, low, high))
        if len(odd):
            first, others = odd[0], [names[code] for code in np.unique(codes[odd])]
            others.remove(name := names[codes[first]])
            warn(
                f"{name!r} has a {attribute} of {amounts[first]:g} among the products, but only "
                f"from {ends[first, 0]:g} to {ends[first, 1]:g} in the data behind {self.source}"
                f"{f', and so with {listed(others)}' * bool(others)}; trust the answer less "
                "outside a product's own range, or leave those rows out"
            )

    def _raise_utilities(self, amounts: Floats) -> None:
        self.constant = self.constant + amounts

    def _columns(self) -> dict[tuple[str, str | None], Floats]:
        """Each term's coefficient in each class."""
        columns: dict[tuple[str, str | None], Floats] = {(CONSTANT, None): self.constant}
        columns |= {(name, None): slope for name, slope in self.slopes.items()}
        for name, worths in self.worths.items():
            columns |= {(name, level): worth for level, worth in worths.items()}
        return columns

    def _parameters(self) -> Floats:
        return np.column_stack([self.shares, *self._columns().values()]).ravel()

    def _set_parameters(self, parameters: Floats) -> None:
        columns = iter(parameters.reshape(len(self.shares), -1).T)
        self.shares, self.constant = rescaled(next(columns)), next(columns)
        self.slopes = {name: next(columns) for name in self.slopes}
        self.worths = {
            name: {level: next(columns) for level in levels} for name, levels in self.worths.items()
        }


def _entries(given: Any, what: str) -> Iterable[tuple[str, Any]]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{what} must be a dict, not {type(given).__name__}")
    return ((str(name), value) for name, value in (given or {}).items())


def _ranges(given: Any, what: str) -> dict[str, Floats]:
    entries = _entries(given, what)
    return {name: finite_array(ends, f"the range of {name!r}", (2,)) for name, ends in entries}


def _beyond(amounts: Floats, low: Any, high: Any) -> Bools:
    margin = 1e-6 * np.maximum(high - low, np.abs(high))
    return (amounts < low - margin) | (amounts > high + margin)


def flat_terms(coefficients: Any) -> dict[tuple[str, str | None], float]:
    if not hasattr(coefficients, "items"):
        raise InputError(
            f"coefficients must map attributes to numbers, not be a {type(coefficients).__name__}"
        )
    terms: dict[tuple[str, str | None], float] = {}
    for attribute, entry in coefficients.items():
        for level, value in entry.items() if hasattr(entry, "items") else [(None, entry)]:
            term = str(attribute), None if level is None else str(level)
            terms[term] = real_number(value, f"the coefficient of {term_name(*term)!r}")
    return terms


def _levels_of(products: Products, attribute: str) -> Sequence[object]:
    if attribute == PRODUCT:  # a product at several prices has several names, and one constant
        return products.columns.get(PRODUCT, products.names)
    return products.column(attribute)


def _level_key(level: str) -> str | float:
    """What two spellings of a level have in common: `TRUE` is `True`, and `2.0` is `2`."""
    try:
        return float(level) if level[-1:].isdigit() else level.casefold()
    except ValueError:
        return level.casefold()


def level_blend(attribute: str, level: str, known: Collection[str]) -> dict[str, float]:
    """The known levels that make up this one: itself, or for a price the two around it."""
    if level in known:
        return {level: 1.0}
    alike = [each for each in known if _level_key(each) == _level_key(level)]
    if not alike and is_price(attribute) and isinstance(price := _level_key(level), float):
        grid = {key: each for each in known if isinstance(key := _level_key(each), float)}
        if grid and min(grid) < price < max(grid):
            return {list(grid.values())[at]: weight for at, weight in neighbours([*grid], price)}
    if len(alike) != 1:
        hint = suggestion(level, known)
        if attribute == PRODUCT and not hint:
            hint = "; to score new products, fit without 'product' among the attributes"
        raise InputError(f"it has no coefficient for the {attribute} {level!r}{hint}")
    return {alike[0]: 1.0}


def _level_worths(attribute: str, worths: dict[str, Floats], cells: Sequence[object]) -> Floats:
    codes: dict[str, int] = {}
    code = [codes.setdefault(str(cell), len(codes)) for cell in cells]
    blends = (level_blend(attribute, level, worths).items() for level in codes)
    columns = [sum(weight * worths[name] for name, weight in blend) for blend in blends]
    return np.column_stack(columns)[:, code]
