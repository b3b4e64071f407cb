"""What was offered and what was bought, in the compact form that simulations use."""

from typing import NamedTuple

from scipy import sparse

from assortium.arrays import Ints

UTILITY_LIMIT = 20.0  # in a fit, stands in for an infinite utility: odds of 1 in 485 million


class Transactions(NamedTuple):
    products: tuple[str, ...]
    offered: sparse.csr_array  # transactions by products, with ones
    bought: Ints  # -1 for no purchase
