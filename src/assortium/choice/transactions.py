"""What was offered, and what was bought."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Ints
from assortium.errors import InputError

UTILITY_LIMIT = 20.0  # in a fit, stands in for an infinite utility: odds of 1 in 485 million


class Transactions(NamedTuple):
    products: tuple[str, ...]
    offered: sparse.csr_array  # transactions by products, with ones
    bought: Ints  # -1 for no purchase


class RowFault(InputError):
    """A fault in the records, with the row (from 0) and column for the caller to put in words."""

    def __init__(self, cause: str, row: int, column: str) -> None:
        super().__init__(f"row {row + 1}, column {column!r}: {cause}")
        self.cause, self.row, self.column = cause, row, column


def from_records(ids: Any, names: Any, chosen: Any, no_purchase: str | None) -> Transactions:
    """Transactions from the three columns of a table with a row for each product offered."""
    numbers: dict[str, int] = {}
    products: dict[str, int] = {}
    choices: dict[int, int] = {}
    offers: dict[tuple[int, int], None] = {}
    for row, (label, name, flag) in enumerate(
        zip(map(str, ids), map(str, names), chosen, strict=True)
    ):
        number = numbers.setdefault(label, len(numbers))
        product = -1 if name == no_purchase else products.setdefault(name, len(products))
        if flag not in (0, 1):
            raise RowFault(f"expected 0 or 1, not {flag!r}", row, "chosen")
        if (number, product) in offers:
            raise RowFault(f"transaction {label!r} offers {name!r} twice", row, "product")
        if flag and number in choices:
            raise RowFault(f"transaction {label!r} has a second choice", row, "chosen")
        offers[number, product] = None
        if flag:
            choices[number] = product
    if not products:
        raise RowFault("no product is ever offered", 0, "product")
    pairs = np.array([offer for offer in offers if offer[1] >= 0]).T
    shape = len(numbers), len(products)
    offered = sparse.csr_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=shape)
    return Transactions(
        tuple(products), offered, np.array([choices.get(t, -1) for t in range(shape[0])])
    )
