"""Placing no purchase by a market share, where the data holds only sales."""

import numpy as np

from assortium.arrays import Floats
from assortium.problem.choices import Choices


def full_range_log_odds(choices: Choices, utilities: Floats) -> float:
    """The log odds of buying in the average transaction, had it offered every product.

    `utilities` are those of the offers. A missing product comes in at its average attraction.
    Without product names, transactions count as they were.
    """
    return _log_odds_and_slopes(choices, utilities)[0]


def log_odds_slopes(choices: Choices, utilities: Floats) -> Floats:
    """The derivative of `full_range_log_odds` by each offer's utility."""
    return _log_odds_and_slopes(choices, utilities)[1]


def _log_odds_and_slopes(choices: Choices, utilities: Floats) -> tuple[float, Floats]:
    owners, highest = choices.owners, utilities.max()
    load = np.bincount(choices.outcomes.transaction, choices.amounts, len(choices))
    load = load * (choices.sizes > 0) / load[choices.sizes > 0].sum()
    attraction = np.exp(utilities - highest)
    totals = np.maximum(np.bincount(owners, attraction, len(choices)), 1e-300)
    if choices.product is None:
        return float(highest + load @ np.log(totals)), attraction * (load / totals)[owners]
    codes = choices.product.codes
    listings = np.maximum(np.bincount(codes), 1)
    usual = np.bincount(codes, attraction) / listings
    missing = np.maximum(usual.sum() - np.bincount(owners, usual[codes], len(choices)), 0)
    totals += missing
    pull = load / totals
    lacking = pull * (missing > 0)
    as_missing = (lacking.sum() - np.bincount(codes, lacking[owners])) / listings
    return float(highest + load @ np.log(totals)), attraction * (pull[owners] + as_missing[codes])
