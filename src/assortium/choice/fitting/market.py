"""Placing no purchase by a market share, where the data holds only sales."""

import numpy as np

from assortium.arrays import Floats
from assortium.choice.fitting.choices import Choices


def full_range_log_odds(choices: Choices, utilities: Floats) -> float:
    """The log odds of buying in the average transaction, had it offered every product.

    `utilities` are those of the offers. A missing product comes in at its average attraction.
    Without product names, transactions count as they were.
    """
    transaction = np.repeat(np.arange(len(choices)), choices.sizes)
    load = np.bincount(choices.outcomes.transaction, choices.amounts, len(choices))
    highest = utilities.max()
    attraction = np.exp(utilities - highest)
    totals = np.bincount(transaction, attraction, len(choices))
    if choices.product is not None:
        codes = choices.product.codes
        usual = np.bincount(codes, attraction) / np.bincount(codes)
        totals += np.maximum(usual.sum() - np.bincount(transaction, usual[codes], len(choices)), 0)
    seen = (load > 0) & (choices.sizes > 0)
    return float(highest + np.average(np.log(np.maximum(totals[seen], 1e-300)), weights=load[seen]))
