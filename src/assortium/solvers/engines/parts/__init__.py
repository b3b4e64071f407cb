"""Stores: rankings that keep to small parts of the catalogue. docs/stores.md describes it."""

import numpy as np

from assortium.problem.instance import Instance

FEWEST_PRODUCTS = 40
SAMPLED_ENTRIES = 16  # for each product
MOST_REACHED = 0.75  # of the sample, within two steps of one ranking


def may_have_parts(instance: Instance) -> bool:
    """A quick test on a sample. In one market, two steps lead from a ranking to nearly all."""
    rankings, count = instance.rankings, len(instance.products)
    if count < FEWEST_PRODUCTS or len(rankings.items) == 0:
        return False
    stride = max(1, len(rankings.items) // (SAMPLED_ENTRIES * count))
    sample = rankings.take(np.arange(0, len(instance.weights), stride))
    if len(sample.items) == 0:
        return False
    items, owners = sample.items, sample.owners
    reached = owners == owners[len(owners) // 2]
    for _ in range(2):
        is_listed = np.bincount(items[reached], minlength=count) > 0
        reached = (np.bincount(owners, is_listed[items]) > 0)[owners]
    return bool(reached.mean() <= MOST_REACHED)
