"""An assortment problem whose customers follow a finite mixture of logit models."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from assortium import doors
from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, described
from assortium.formats.values import is_frame
from assortium.limits import check_limit
from assortium.problem.customers import Segments, kept
from assortium.problem.instance import (
    aligned,
    checked_mask,
    market_shares,
    reach_products,
    relabelled,
)
from assortium.problem.products import Products, is_ordered
from assortium.results.result import Evaluation

MAX_UTILITIES = 200_000_000  # classes times products, which are held densely


@dataclass(frozen=True, eq=False)
class LogitMixture:
    """Products, and weighted classes of customers who each choose by a logit model.

    Class k buys the offered product i with probability proportional to `exp(utilities[k, i])`, and
    nothing with probability proportional to 1. Make one with `build`.

    Attributes
    ----------
    products : Products
        Names, revenues and fixed costs.
    utilities : numpy.ndarray
        Classes by products, relative to buying nothing. A class never buys a product at `-inf`.
    weights : numpy.ndarray
        The classes' shares of the market. They sum to one.
    segments : Segments or None
        Row k is in the segment `names[codes[k]]`, if the customers have segments.
    counts : ndarray or None
        How many identical customers each row stands for, if that was given. `weights` allow for it.
    respondents : ndarray or None
        Where a customer has several rows, such as posterior draws: whose each row is, from 0.
    """

    products: Products
    utilities: Floats
    weights: Floats
    segments: Segments | None = None
    counts: Ints | None = None
    respondents: Ints | None = None

    @classmethod
    def build(
        cls, products: Any, utilities: Any, weights: Any = None, *, segment: Any = None
    ) -> "LogitMixture":
        """Check the numbers and make a mixture of them.

        Parameters
        ----------
        products : dict, DataFrame, list or Products
            `{name: revenue}`, a table laid out like a products file, or a list of revenues.
        utilities : array_like or DataFrame
            A row for each class and a column for each product, in the order of `products`,
            relative to buying nothing. They may be of any size, or `-inf` for "never buys it".
            A DataFrame is read like a utilities file, by its headings.
        weights : array_like, optional
            The size of each class, in any unit. The classes are equal by default.
        segment : array-like, optional
            A label for each class. It replaces a table's `segment` column.

        Returns
        -------
        LogitMixture

        Raises
        ------
        InputError
            If a shape does not fit, a number is missing, or the weights are negative or all zero.
        """
        products = Products.of(products)
        if is_frame(utilities):
            mixture = doors.utilities_from(utilities, products, keep_empty_rows=True).logit(1.0)
            return relabelled(mixture, aligned(weights, utilities), aligned(segment, utilities))
        if not (is_ordered(utilities) and hasattr(utilities, "__len__")):
            raise InputError(
                f"utilities must have a row for each class, not {described(utilities)}"
            )
        count = len(utilities)
        if count == 0:
            raise InputError("there are no classes of customers")
        check_limit("classes times products", count * len(products), MAX_UTILITIES)
        table = _utility_table(utilities, (count, len(products)))
        return cls(products, table, market_shares(weights, count), Segments.of(segment, count))

    def __repr__(self) -> str:
        return f"<LogitMixture: {len(self.products):,} products, {len(self.weights):,} classes>"

    def _probabilities(self, offered: Bools) -> tuple[Floats, Floats]:
        return logit_chances(self.utilities[:, offered])

    def payments(self, offered: Bools) -> Floats:
        """What a customer of each class pays on average.

        Parameters
        ----------
        offered : numpy.ndarray of bool
            Marks the products on sale.

        Returns
        -------
        numpy.ndarray
            One amount for each class.
        """
        offered = checked_mask(offered, len(self.products), "product")
        return (self._probabilities(offered)[0] * self.products.revenue[offered]).sum(axis=1)

    def value(self, offered: Bools) -> float:
        """Expected revenue per customer, less the fixed costs of the offered products.

        Parameters
        ----------
        offered : numpy.ndarray of bool
            Marks the products on sale.

        Returns
        -------
        float
        """
        offered = checked_mask(offered, len(self.products), "product")
        sales = (self.weights * self.payments(offered)).sum()
        return float(sales - self.products.fixed_cost[offered].sum())

    def evaluate(self, assortment: Iterable[object]) -> Evaluation:
        """Revenue and market shares of the named products.

        Parameters
        ----------
        assortment : iterable
            The names of the products on sale.

        Returns
        -------
        Evaluation

        Raises
        ------
        InputError
            If a name is unknown.
        """
        return self.evaluate_mask(self.products.mask(assortment))

    def evaluate_mask(self, offered: Bools) -> Evaluation:
        """Revenue and market shares of the marked products.

        Parameters
        ----------
        offered : numpy.ndarray of bool
            Marks the products on sale.

        Returns
        -------
        Evaluation
        """
        offered = checked_mask(offered, len(self.products), "product")
        buying, leaving = self._probabilities(offered)
        shares = (self.weights[:, None] * buying).sum(axis=0)
        names = self.products.named(offered)
        earned = shares * self.products.revenue[offered] - self.products.fixed_cost[offered]
        return Evaluation(
            assortment=names,
            revenue=self.value(offered),
            shares=dict(zip(names, shares.tolist(), strict=True)),
            revenues=dict(zip(names, earned.tolist(), strict=True)),
            no_purchase_share=float((self.weights * leaving).sum()),
        )

    def subset(self, keep: Bools) -> "LogitMixture":
        """The same products with only some of the classes.

        Parameters
        ----------
        keep : numpy.ndarray of bool
            Marks the classes that stay. Their weights are scaled to sum to one again.

        Returns
        -------
        LogitMixture

        Raises
        ------
        InputError
            If no class of any weight stays.
        """
        keep = checked_mask(keep, len(self.weights), "class")
        some = LogitMixture.build(self.products, self.utilities[keep], self.weights[keep])
        return replace(some, **kept(self.segments, self.counts, self.respondents, keep))

    def simple_bound(self) -> float:
        """A bound that needs no search: each class pays the most that it could for one product.

        Returns
        -------
        float
        """
        revenue = np.broadcast_to(self.products.revenue, self.utilities.shape)
        highest = revenue.max(axis=1, where=self.utilities > -np.inf, initial=0.0)
        subsidies = np.maximum(-self.products.fixed_cost, 0.0).sum()
        return float((self.weights * highest).sum() + subsidies)

    def for_reach(self) -> "LogitMixture":
        """The mixture whose revenue is the share of customers who buy anything.

        Returns
        -------
        LogitMixture
        """
        return replace(self, products=reach_products(self.products))


def logit_chances(utilities: Floats) -> tuple[Floats, Floats]:
    """Each class's chance of buying each of these products, and of buying nothing."""
    highest = utilities.max(axis=1, initial=0.0)  # taken off, so that nothing overflows
    attractions, outside = np.exp(utilities - highest[:, None]), np.exp(-highest)
    total = outside + attractions.sum(axis=1)
    return attractions / total[:, None], outside / total


def _utility_table(utilities: Any, shape: tuple[int, int]) -> Floats:
    try:
        table = np.array(utilities, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError("utilities must hold only numbers, in rows of equal length") from None
    if table.shape != shape:
        raise InputError(f"utilities must have shape {shape}, not {table.shape}")
    if not (usable := table < np.inf).all():
        row, column = np.argwhere(~usable)[0]
        raise InputError(f"utilities[{row}, {column}] is neither a finite number nor -inf")
    return table
