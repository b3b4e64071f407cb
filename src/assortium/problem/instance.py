"""An assortment problem: products, and weighted customers who each rank some of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.errors import InputError
from assortium.limits import MAX_CUSTOMERS, MAX_ENTRIES, check_limit
from assortium.problem.products import Products, finite_array
from assortium.problem.rankings import Rankings, chunk_sizes
from assortium.problem.result import Evaluation


@dataclass(frozen=True, eq=False)
class Instance:
    """Build one with `from_rankings` or `from_utilities`, or read one with `assortium.read`."""

    products: Products
    rankings: Rankings
    weights: Floats  # they sum to one, customers who buy nothing included

    @classmethod
    def build(cls, products: Products, rankings: Rankings, weights: Any = None) -> "Instance":
        """An instance from rankings that are known to be sound.

        Weights are divided by their sum.
        """
        count = len(rankings.starts) - 1
        if count == 0:
            raise InputError("there are no customers")
        check_limit("customers", count, MAX_CUSTOMERS)
        check_limit("ranking entries", len(rankings.items), MAX_ENTRIES)
        weights = np.ones(count) if weights is None else finite_array(weights, "weights", (count,))
        if (weights < 0).any():
            raise InputError(f"weights[{np.argmax(weights < 0)}] is negative")
        if not weights.any():
            raise InputError("every weight is zero")
        weights /= weights.max()  # so that the sum cannot overflow
        return cls(products, rankings, weights / weights.sum())

    @classmethod
    def from_rankings(cls, products: Any, rankings: Any, weights: Any = None) -> "Instance":
        """Customers given by the products that they would buy, best first.

        `products` is `{name: revenue}`, a DataFrame laid out like a products file, or a list of
        revenues, in which case rankings hold positions from 0. `rankings` is a list of lists, an
        array, or a DataFrame laid out like a rankings file. None and NaN pad short rows.
        """
        products = Products.of(products)
        if hasattr(rankings, "columns"):
            if weights is None and "weight" in rankings.columns:
                weights = rankings["weight"]
            cells = rankings.drop(columns="weight", errors="ignore")
            rankings = cells.astype(object).where(cells.notna(), None).to_numpy()
        rows = [_positions(products, row, number) for number, row in enumerate(rankings)]
        lengths = np.array([len(row) for row in rows], dtype=np.int64)
        items = np.array([item for row in rows for item in row], dtype=np.int32)
        return cls.build(products, Rankings.from_lengths(lengths, items), weights)

    @classmethod
    def from_utilities(
        cls, products: Any, utilities: Any, weights: Any = None, none: Any = 0.0
    ) -> "Instance":
        """Customers given by a row of utilities each. They buy only strictly above `none`.

        `utilities` is a customers-by-products array, or a DataFrame laid out like a utilities file.
        """
        products = Products.of(products)
        if hasattr(utilities, "columns"):
            frame = utilities.rename(columns=str)
            if missing := [name for name in products.names if name not in frame.columns]:
                raise InputError(f"the utilities have no column for product {missing[0]!r}")
            extra = frame.drop(columns=list(products.names))
            weights = extra.get("weight") if weights is None else weights
            utilities, none = frame[list(products.names)], extra.get("none", none)
        count = len(utilities)
        if count == 0:
            raise InputError("there are no customers")
        margin = finite_array(utilities, "utilities", (count, len(products)))
        margin -= finite_array(none, "none", (count,) if np.ndim(none) else ()).reshape(-1, 1)
        chunks = np.split(margin, np.cumsum(chunk_sizes(count, len(products)))[:-1])
        return cls.build(products, Rankings.join(map(Rankings.from_utilities, chunks)), weights)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.products):,} products, {len(self.weights):,} customers>"

    def payments(self, offered: Bools) -> Floats:
        """What each customer pays when the products marked in `offered` are on sale."""
        return np.append(self.products.revenue, 0.0)[self.rankings.choices(offered)]

    def value(self, offered: Bools) -> float:
        """Expected revenue per customer, less the fixed costs of the offered products."""
        sales = (self.weights * self.payments(offered)).sum()
        return float(sales - self.products.fixed_cost[offered].sum())

    def evaluate(self, assortment: Iterable[object]) -> Evaluation:
        """Revenue and market shares of the named products."""
        return self.evaluate_mask(self.products.mask(assortment))

    def evaluate_mask(self, offered: Bools) -> Evaluation:
        shares = np.bincount(self.rankings.choices(offered) + 1, self.weights, len(offered) + 1)
        names = self.products.named(offered)
        earned = shares[1:] * self.products.revenue - self.products.fixed_cost
        return Evaluation(
            assortment=names,
            revenue=self.value(offered),
            shares=dict(zip(names, shares[1:][offered].tolist(), strict=True)),
            revenues=dict(zip(names, earned[offered].tolist(), strict=True)),
            no_purchase_share=float(shares[0]),
        )

    def subset(self, keep: Bools) -> "Instance":
        """The same products with only the customers marked in `keep`."""
        return Instance.build(self.products, self.rankings.select(keep), self.weights[keep])

    def buyers(self) -> tuple[Rankings, Floats]:
        """The rankings that can earn anything, with their weights as they were."""
        keep = (self.rankings.lengths > 0) & (self.weights > 0)
        if keep.all():
            return self.rankings, self.weights
        return self.rankings.select(keep), self.weights[keep]

    def best_payments(self) -> Floats:
        """The most that each of the `buyers` could pay."""
        rankings, _ = self.buyers()
        highest = np.maximum.reduceat(self.products.revenue[rankings.items], rankings.starts[:-1])
        return np.maximum(highest, 0.0)

    def simple_bound(self) -> float:
        """A bound that needs no search: every customer pays the most that they could."""
        subsidies = np.maximum(-self.products.fixed_cost, 0.0).sum()
        return float((self.buyers()[1] * self.best_payments()).sum() + subsidies)

    def for_reach(self) -> "Instance":
        """The instance whose revenue is the share of customers who buy anything."""
        return replace(self, products=reach_products(self.products))


def reach_products(products: Products) -> Products:
    return replace(products, revenue=np.ones(len(products)), fixed_cost=np.zeros(len(products)))


def _positions(products: Products, row: Iterable[Any], number: int) -> list[int]:
    if isinstance(row, str) or not isinstance(row, Iterable):
        raise InputError(f"rankings[{number}] must be a list of products, not {row!r}")
    positions: dict[int, None] = {}
    for name in row:
        if name is None or name == "" or (isinstance(name, float) and np.isnan(name)):
            continue
        # pandas turns whole-number names into floats once a column has a gap.
        whole = isinstance(name, float) and name.is_integer() and str(name) not in products.index
        try:
            position = products.position(int(name) if whole else name)
        except InputError as error:
            raise InputError(f"rankings[{number}]: {error}") from None
        if position in positions:
            raise InputError(f"rankings[{number}]: product {str(name)!r} is ranked twice")
        positions[position] = None
    return list(positions)
