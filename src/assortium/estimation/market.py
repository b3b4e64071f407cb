"""Placing no purchase by a market share, where the data holds only sales."""

import numpy as np

from assortium.arrays import Floats
from assortium.problem.choices import Choices


def full_range_log_odds(choices: Choices, utilities: Floats) -> float:
    """The log odds of buying in the average transaction, had it offered every product.

    `utilities` are those of the offers. A missing product comes in at its average attraction.
    Without product names, transactions count as they were.
    """
    filled, highest = choices.sizes > 0, utilities.max()
    load = np.bincount(choices.outcomes.transaction, choices.amounts, len(choices))[filled]
    starts, attraction = choices.starts[:-1][filled], np.exp(utilities - highest)
    totals = np.add.reduceat(attraction, starts)
    if choices.product is not None:
        codes = choices.product.codes
        usual = np.bincount(codes, attraction) / np.maximum(np.bincount(codes), 1)
        totals += np.maximum(usual.sum() - np.add.reduceat(usual[codes], starts), 0)
    return float(highest + np.average(np.log(np.maximum(totals, 1e-300)), weights=load))
