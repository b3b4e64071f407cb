"""Choice data, whichever layout it came in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError
from assortium.problem.summary import counted
from assortium.problem.transactions import Transactions

_PRICE_WORDS = {"price", "prices", "cost", "costs", "fare", "fee", "preis", "prix", "precio"}


def is_price(attribute: str) -> bool:
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", attribute)
    return "price" in attribute.casefold() or any(each.lower() in _PRICE_WORDS for each in words)


def _spans(starts: Ints, sizes: Ints) -> Ints:
    """The numbers from each start, as many as its size, one run after another."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


class Levels(NamedTuple):
    """A column of text: cell i is `names[codes[i]]`."""

    codes: Ints
    names: list[str]

    def take(self, rows: Ints) -> "Levels":
        """Those cells, without the names that are then unused."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.names)) > 0
        names = [name for name, kept in zip(self.names, used, strict=True) if kept]
        return Levels((np.cumsum(used, dtype=np.int32) - 1)[codes], names)


class Outcomes(NamedTuple):
    """`count[i]` customers in transaction `transaction[i]` took `offer[i]`, or nothing if -1."""

    transaction: Ints
    offer: Ints
    count: Floats  # type: ignore[assignment]

    def where(self, kept: Bools) -> "Outcomes":
        return Outcomes(self.transaction[kept], self.offer[kept], self.count[kept])


@dataclass(frozen=True, eq=False)
class Choices:
    """What was offered in each transaction, and what was chosen. `read_transactions` makes one.

    Attributes
    ----------
    starts : numpy.ndarray
        Transaction t holds the offers `starts[t]` up to `starts[t + 1]`. No purchase is no offer.
    outcomes : Outcomes
        How many customers took which offer. Shares and split choices are fractions of one.
    product : Levels or None
        Each offer's product, if the data names it.
    attributes : dict
        For each attribute, each offer's number or level.
    respondent : Levels or None
        Who chose in each transaction.
    weight : numpy.ndarray or None
        Each transaction's sampling weight.
    source : str
        How messages refer to the data.
    forced : numpy.ndarray or None
        Marks the transactions that did not offer no purchase.
    worst : numpy.ndarray or None
        Marks those in which the least liked offer was picked. They are forced too.
    outside : dict
        For numeric attributes of no purchase itself, their amount in each transaction.
    period : numpy.ndarray or None
        Of each transaction, where the choices of one period are not independent.
    """

    starts: Ints
    outcomes: Outcomes
    product: Levels | None = None
    attributes: Mapping[str, Floats | Levels] = field(default_factory=dict)
    respondent: Levels | None = None
    weight: Floats | None = None
    source: str = "the transactions"
    forced: Bools | None = None
    worst: Bools | None = None
    outside: Mapping[str, Floats] = field(default_factory=dict)
    period: Ints | None = None

    @classmethod
    def _of(cls, data: Transactions) -> "Choices":
        offered = data.offered.tocsr()
        starts, products = offered.indptr, offered.indices
        owner = np.repeat(np.arange(len(data.bought)), np.diff(starts))
        taken = np.flatnonzero(products == data.bought[owner])
        offer = np.full(len(data.bought), -1)
        offer[owner[taken]] = taken
        if (odd := (offer < 0) & (data.bought >= 0)).any():
            raise InputError(f"transaction {np.argmax(odd)} buys a product that it does not offer")
        outcomes = Outcomes(np.arange(len(offer)), offer, np.ones(len(offer)))
        return cls(starts, outcomes, Levels(products, list(data.products)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __repr__(self) -> str:
        return f"<Choices: {self.summary}>"

    @cached_property
    def sizes(self) -> Ints:
        """How many offers each transaction holds."""
        return np.diff(self.starts)

    @property
    def owners(self) -> Ints:
        """Each offer's transaction."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def clusters(self) -> Ints | None:
        """Each transaction's respondent, or else period. None if all choices are independent."""
        return self.period if self.respondent is None else self.respondent.codes

    @cached_property
    def cluster_count(self) -> int:
        """How many respondents, or else periods, there are; 0 without either."""
        return 0 if self.clusters is None else int(np.count_nonzero(np.bincount(self.clusters)))

    @cached_property
    def amounts(self) -> Floats:
        """Each outcome's count, times its weight."""
        transaction, _, count = self.outcomes
        return count if self.weight is None else count * self.weight[transaction]

    @property
    def mean_weight(self) -> float:
        """Over all choices; 1 without weights."""
        return float(self.amounts.sum() / self.outcomes.count.sum())

    @cached_property
    def no_purchases(self) -> float:
        """How many customers bought nothing, though something was on offer."""
        transaction, offer, count = self.outcomes
        return float(count[(offer < 0) & (self.sizes[transaction] > 0) & (self.amounts > 0)].sum())

    def take(self, transactions: Bools | Ints) -> "Choices":
        # Some of the transactions, which may repeat. All names stay, used or not.
        kept = np.arange(len(self))[transactions]
        sizes = self.sizes[kept]
        starts = np.r_[0, np.cumsum(sizes)]
        owner, offer, count = self.outcomes
        held = np.bincount(owner, minlength=len(self))
        rows = np.argsort(owner, kind="stable")[_spans((np.cumsum(held) - held)[kept], held[kept])]
        owner = np.repeat(np.arange(len(kept)), held[kept])
        moved = offer[rows] + (starts[:-1] - self.starts[kept])[owner]
        outcomes = Outcomes(owner, np.where(offer[rows] < 0, -1, moved), count[rows])
        offers = _spans(self.starts[kept], sizes)
        return replace(
            self,
            starts=starts,
            outcomes=outcomes,
            product=_at(self.product, offers),
            attributes={name: _at(column, offers) for name, column in self.attributes.items()},
            respondent=_at(self.respondent, kept),
            weight=_at(self.weight, kept),
            forced=_at(self.forced, kept),
            worst=_at(self.worst, kept),
            outside={name: amounts[kept] for name, amounts in self.outside.items()},
            period=_at(self.period, kept),
        )

    @property
    def summary(self) -> str:
        """One line on what the data holds."""
        total = self.outcomes.count.sum()
        parts = [counted(round(total), "choice")]
        if round(total) != len(self):
            parts[0] += f" in {counted(len(self), 'transaction')}"
        if self.respondent is not None:
            parts[0] += f" by {counted(len(self.respondent.names), 'respondent')}"
        if self.product is not None:
            parts.append(counted(len(self.product.names), "product"))
        least, most = self.sizes.min(), self.sizes.max()
        parts.append(f"{least:,}{f' to {most:,}' if most > least else ''} on offer at a time")
        if self.worst is not None:
            parts[0] += ", best and worst"
        if self.forced is not None:
            total -= self.outcomes.count[self.forced[self.outcomes.transaction]].sum()
        share = self.no_purchases and 100 * self.no_purchases / total
        parts.append(f"{share:.{2 if share < 99 else 4}g}% buy nothing" if share else "all buy")
        return ", ".join(parts + ["weighted"] * (self.weight is not None))


def _at(column: Any, places: Ints) -> Any:
    if isinstance(column, Levels):
        return Levels(column.codes[places], column.names)
    return None if column is None else column[places]
