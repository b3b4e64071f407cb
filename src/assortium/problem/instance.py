"""An assortment problem: products, and weighted customers who each rank some of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from assortium import doors
from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, described
from assortium.formats.values import is_frame, is_missing, real_number, whole_number
from assortium.limits import MAX_CUSTOMERS, MAX_ENTRIES, check_limit
from assortium.problem.customers import Segments, kept
from assortium.problem.products import Products, finite_array, is_ordered
from assortium.problem.rankings import Rankings
from assortium.results.result import Evaluation

if TYPE_CHECKING:
    from assortium.problem.mixture import LogitMixture

Problem = TypeVar("Problem", "Instance", "LogitMixture")


@dataclass(frozen=True, eq=False)
class Instance:
    """Products, and customers who each buy the first offered product of their ranking.

    Build one with `from_rankings` or `from_utilities`, or read one with `assortium.read`.

    Attributes
    ----------
    products : Products
        Their `names`, `revenue`, `fixed_cost` and further `columns`.
    rankings : Rankings
        Customer k would buy the positions `items[starts[k]:starts[k + 1]]`, best first.
    weights : ndarray
        One for each customer. They sum to one, customers who buy nothing included.
    segments : Segments or None
        Row k is in the segment `names[codes[k]]`, if the customers have segments.
    counts : ndarray or None
        How many identical customers each row stands for, if that was given. `weights` allow for it.
    respondents : ndarray or None
        Where a customer has several rows, such as posterior draws: whose each row is, from 0.
    """

    products: Products
    rankings: Rankings
    weights: Floats
    segments: Segments | None = None
    counts: Ints | None = None
    respondents: Ints | None = None

    @classmethod
    def build(cls, products: Products, rankings: Rankings, weights: Any = None) -> "Instance":
        """An instance from the parts of others, whose rankings are known to be sound.

        Parameters
        ----------
        products : Products
        rankings : Rankings
        weights : array-like, optional
            One for each customer, equal by default. They are divided by their sum.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If there are no customers or too many, or a weight is negative, or all are zero.
        """
        if not (isinstance(products, Products) and isinstance(rankings, Rankings)):
            raise InputError("build takes the parts of an Instance; use from_rankings for lists")
        count = len(rankings.starts) - 1
        if count == 0:
            raise InputError("there are no customers")
        check_limit("customers", count, MAX_CUSTOMERS)
        check_limit("ranking entries", len(rankings.items), MAX_ENTRIES)
        return cls(products, rankings, market_shares(weights, count))

    @classmethod
    def from_rankings(
        cls,
        products: Any,
        rankings: Any,
        weights: Any = None,
        *,
        cutoff: int | None = None,
        segment: Any = None,
    ) -> "Instance":
        """Customers given by the products that they would buy, best first.

        Parameters
        ----------
        products : mapping, Series, DataFrame, path or sequence
            `{name: revenue}`, a products table, or a list of revenues, in which case rankings
            hold positions from 0.
        rankings : list of lists, array, DataFrame or path
            A row for each customer, which None or NaN may pad, or a rankings table.
        weights : array-like, optional
            One for each customer. They replace a table's `weight` column.
        cutoff : int, optional
            Customers buy only among their first `cutoff` products.
        segment : array-like, optional
            A label for each customer. It replaces a table's `segment` column.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If a product is unknown or ranked twice, or an argument has none of these forms.
        """
        products, cutoff = Products.of(products), _checked_cutoff(cutoff)
        weights, segment = aligned(weights, rankings), aligned(segment, rankings)
        if is_frame(rankings) and _has_no_headings(rankings):
            weights = rankings.get("weight") if weights is None else weights
            rankings = rankings.drop(columns="weight", errors="ignore").to_numpy(dtype=object)
        if _is_table(rankings):
            read = doors.rankings_from(
                rankings, products, cutoff=cutoff, lenient=is_frame(rankings)
            )
            return relabelled(read, weights, segment)
        if not is_ordered(rankings):
            raise InputError(f"rankings must be a list of lists, not {described(rankings)}")
        rows = [_positions(products, row, number)[:cutoff] for number, row in enumerate(rankings)]
        lengths = np.array([len(row) for row in rows], dtype=np.int64)
        items = np.array([item for row in rows for item in row], dtype=np.int32)
        built = cls.build(products, Rankings.from_lengths(lengths, items), weights)
        return relabelled(built, None, segment)

    @classmethod
    def from_utilities(
        cls,
        products: Any,
        utilities: Any,
        weights: Any = None,
        none: Any = None,
        *,
        threshold: float | None = None,
        cutoff: int | None = None,
        segment: Any = None,
    ) -> "Instance":
        """Customers given by a row of utilities each. Ties go to the product listed first.

        Parameters
        ----------
        products : mapping, Series, DataFrame, path or sequence
            As in `from_rankings`.
        utilities : array, DataFrame or path
            Customers by products, or a utilities table.
        weights : array-like, optional
            One for each customer. They replace a table's `weight` column.
        none : float or array-like, optional
            Customers buy only strictly above it. A table's `none` column comes first. Without
            either, and without a `threshold`, it is 0.
        threshold : float, optional
            Customers buy only at this utility or more.
        cutoff : int, optional
            Customers buy only among their first `cutoff` products.
        segment : array-like, optional
            A label for each customer. It replaces a table's `segment` column.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If a product has no column, or a utility is not a finite number.
        """
        products, cutoff = Products.of(products), _checked_cutoff(cutoff)
        threshold = None if threshold is None else real_number(threshold, "threshold")
        weights, none = aligned(weights, utilities), aligned(none, utilities)
        if _is_table(utilities):
            found = doors.utilities_from(
                utilities, products, threshold=threshold, keep_empty_rows=is_frame(utilities)
            )
            if found.none is None:
                found = found._replace(none=_outside(none, len(found.values)))
            read = found.first_choice(threshold, cutoff)
            return relabelled(read, weights, aligned(segment, utilities))
        values = finite_array(utilities, "utilities")
        if values.shape[:1] == (0,):
            raise InputError("there are no customers")
        if values.shape[1:] != (len(products),):
            raise InputError(
                f"utilities must have a row for each customer and {len(products)} columns, "
                f"not shape {values.shape}"
            )
        rankings = rank_utilities(values, _outside(none, len(values)), threshold)
        return relabelled(cls.build(products, rankings.cut(cutoff), weights), None, segment)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.products):,} products, {len(self.weights):,} customers>"

    def payments(self, offered: Bools) -> Floats:
        """What each customer pays.

        Parameters
        ----------
        offered : ndarray of bool
            Which products are on sale.

        Returns
        -------
        ndarray
        """
        offered = checked_mask(offered, len(self.products), "product")
        return self._paid_for(self.rankings.choices(offered))

    def _paid_for(self, choices: Ints) -> Floats:
        return np.append(self.products.revenue, 0.0)[choices]

    def value(self, offered: Bools) -> float:
        """Expected revenue per customer, less the fixed costs of the offered products.

        Parameters
        ----------
        offered : ndarray of bool
            Which products are on sale.

        Returns
        -------
        float
        """
        return self._net_revenue(offered, self.payments(offered))

    def _net_revenue(self, offered: Bools, payments: Floats) -> float:
        sales = (self.weights * payments).sum()
        return float(sales - self.products.fixed_cost[offered].sum())

    def evaluate(self, assortment: Iterable[object]) -> Evaluation:
        """Revenue and market shares of an assortment.

        Parameters
        ----------
        assortment : collection of str
            The names of the products on sale.

        Returns
        -------
        Evaluation

        Raises
        ------
        InputError
            If a name is not a product's.
        """
        return self.evaluate_mask(self.products.mask(assortment))

    def evaluate_mask(self, offered: Bools) -> Evaluation:
        """As `evaluate`, by position.

        Parameters
        ----------
        offered : ndarray of bool
            Which products are on sale.

        Returns
        -------
        Evaluation
        """
        offered = checked_mask(offered, len(self.products), "product")
        choices = self.rankings.choices(offered)
        shares = np.bincount(choices + 1, self.weights, len(offered) + 1)
        names = self.products.named(offered)
        earned = shares[1:] * self.products.revenue - self.products.fixed_cost
        return Evaluation(
            assortment=names,
            revenue=self._net_revenue(offered, self._paid_for(choices)),
            shares=dict(zip(names, shares[1:][offered].tolist(), strict=True)),
            revenues=dict(zip(names, earned[offered].tolist(), strict=True)),
            no_purchase_share=float(shares[0]),
        )

    def subset(self, keep: Bools) -> "Instance":
        """The same products with only some of the customers.

        Parameters
        ----------
        keep : ndarray of bool
            Which customers stay. Their weights are divided by their sum.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If no customer of any weight stays.
        """
        keep = checked_mask(keep, len(self.weights), "customer")
        some = Instance.build(self.products, self.rankings.select(keep), self.weights[keep])
        return replace(some, **kept(self.segments, self.counts, self.respondents, keep))

    def buyers(self) -> tuple[Rankings, Floats]:
        """The customers who can earn anything.

        Returns
        -------
        rankings : Rankings
        weights : ndarray
            As they were, so they may sum to less than one.
        """
        keep = (self.rankings.lengths > 0) & (self.weights > 0)
        if keep.all():
            return self.rankings, self.weights
        return self.rankings.select(keep), self.weights[keep]

    def best_payments(self) -> Floats:
        """The most that each of the `buyers` could pay.

        Returns
        -------
        ndarray
        """
        rankings, _ = self.buyers()
        highest = np.maximum.reduceat(self.products.revenue[rankings.items], rankings.starts[:-1])
        return np.maximum(highest, 0.0)

    def simple_bound(self) -> float:
        """A bound that needs no search: every customer pays the most that they could.

        Returns
        -------
        float
        """
        subsidies = np.maximum(-self.products.fixed_cost, 0.0).sum()
        return float((self.buyers()[1] * self.best_payments()).sum() + subsidies)

    def for_reach(self) -> "Instance":
        """The instance whose revenue is the share of customers who buy anything.

        Returns
        -------
        Instance
        """
        return replace(self, products=reach_products(self.products))


def market_shares(weights: Any, count: int) -> Floats:
    """`count` weights, equal by default, divided by their sum."""
    shares = np.ones(count) if weights is None else finite_array(weights, "weights", (count,))
    if (shares < 0).any():
        raise InputError(f"weights[{np.argmax(shares < 0)}] is negative")
    if not shares.any():
        raise InputError("every weight is zero")
    shares /= shares.max()  # so that the sum cannot overflow
    return shares / shares.sum()


def relabelled(problem: Problem, weights: Any, segment: Any) -> Problem:
    """With the weights and segments that a caller gave, if any, in place of its own."""
    count = len(problem.weights)
    if weights is not None:
        problem = replace(problem, weights=market_shares(weights, count))
    return problem if segment is None else replace(problem, segments=Segments.of(segment, count))


def reach_products(products: Products) -> Products:
    return replace(products, revenue=np.ones(len(products)), fixed_cost=np.zeros(len(products)))


def rank_utilities(values: Floats, none: Floats | None, threshold: float | None) -> Rankings:
    """Rank what is above `none` and at least `threshold`; nobody buys where a value is NaN."""
    if none is None and threshold is not None:
        margins = np.maximum(values - threshold, np.finfo(float).smallest_subnormal)
    else:
        margins = values - (0.0 if none is None else none[:, None])
    margins[np.isnan(values) if threshold is None else ~(values >= threshold)] = 0.0
    return Rankings.from_margins(margins)


def _is_table(source: object) -> bool:
    return is_frame(source) or isinstance(source, str | PathLike)


def _has_no_headings(frame: Any) -> bool:
    """Whether it is only an array, whose columns pandas has numbered."""
    labels = [label for label in frame.columns if str(label) != "weight"]
    return all(isinstance(label, int) and label == place for place, label in enumerate(labels))


def _checked_cutoff(cutoff: object) -> int | None:
    return None if cutoff is None else whole_number(cutoff, "cutoff", 1)


def checked_mask(mask: Any, count: int, each: str) -> Bools:
    array = np.asarray(mask) if hasattr(mask, "dtype") else np.array(mask, dtype=object)
    flags = array.dtype == bool or all(isinstance(item, bool | np.bool_) for item in array.flat)
    if array.shape != (count,) or not flags:
        raise InputError(f"expected True or False for each {each}, {count} in all")
    return array.astype(bool, copy=False)


def aligned(values: Any, frame: Any) -> Any:
    """A Series that has a DataFrame's own labels in another order follows the DataFrame."""
    if is_frame(frame) and hasattr(values, "reindex") and len(values) == len(frame):
        unique = values.index.is_unique and frame.index.is_unique
        if unique and values.index.isin(frame.index).all():
            return values.reindex(frame.index)
    return values


def _outside(none: Any, count: int) -> Floats | None:
    if none is None:
        return None
    array = finite_array(none, "none")
    return finite_array(array, "none", (count,)) if array.ndim else np.full(count, array)


def _positions(products: Products, row: Iterable[Any], number: int) -> list[int]:
    if not is_ordered(row):
        raise InputError(f"rankings[{number}] must be a list of products, not {described(row)}")
    positions: dict[int, None] = {}
    for name in row:
        if is_missing(name) or str(name) == "":
            continue
        if (position := products.find(name)) is None:
            raise InputError(f"rankings[{number}]: {products.unknown(str(name))}")
        if position in positions:
            raise InputError(f"rankings[{number}]: product {str(name)!r} is ranked twice")
        positions[position] = None
    return list(positions)
