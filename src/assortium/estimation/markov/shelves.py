"""Sales, summed over the transactions that offered the same products.

Products are numbered from 0, and the number after the last stands for no purchase.
"""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.choices import Choices


class Shelves(NamedTuple):
    """Outcome k is `amounts[k]` customers in `transaction[k]`, who took `option[k]`."""

    offered: Bools  # distinct shelves by options
    transaction: Ints
    shelf: Ints
    option: Ints
    amounts: Floats
    market_share: float | None  # set if only buyers are seen

    @classmethod
    def of(cls, choices: Choices, market_share: float | None = None) -> "Shelves":
        """An empty shelf says nothing, so its outcomes are left out."""
        assert choices.product is not None
        codes, count = choices.product.codes, len(choices.product.names)
        offered = np.zeros((len(choices), count + 1), bool)
        offered[choices.owners, codes] = offered[:, count] = True
        kept = (choices.amounts > 0) & (choices.sizes[choices.outcomes.transaction] > 0)
        transaction, offer, _ = choices.outcomes.where(kept)
        packed = np.packbits(offered, axis=1)[transaction]
        keys = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, shelf = np.unique(keys, return_index=True, return_inverse=True)
        option = np.where(offer < 0, count, codes[offer])
        distinct = offered[transaction[first]]
        return cls(distinct, transaction, shelf, option, choices.amounts[kept], market_share)

    @property
    def work(self) -> float:
        """About how many multiplications one step of EM takes."""
        missing = (~self.offered).sum(axis=1, dtype=float)
        return float((missing**3 / 3 + 3 * (missing + 1) * self.offered.shape[1]).sum())

    def counts(self, weights: Floats | Bools | float = 1.0) -> Floats:
        """Shelves by options, with each outcome counted by its weight."""
        cells = self.shelf * self.offered.shape[1] + self.option
        totals = np.bincount(cells, self.amounts * weights, self.offered.size)
        return totals.astype(np.float64).reshape(self.offered.shape)

    def log_chances(self, chances: Floats) -> Floats:
        """Of each outcome, from the chances of each option on each shelf."""
        return np.log(np.maximum(chances[self.shelf, self.option], 1e-300))
