"""What every layout does last: make the instance, and say if it looks misread."""

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.errors import warn
from assortium.problem.instance import Instance
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings

ADD_A_CUTOFF = "if they would buy only among their first few, give --cutoff"


def finish(
    source: str,
    products: Products,
    rankings: Rankings,
    weights: Floats | None,
    cutoff: int | None,
    if_everybody: str = ADD_A_CUTOFF,
    if_nobody: str = "check that it is the right file",
) -> Instance:
    """The last two say what to do if everybody buys everything, or nobody anything."""
    instance = Instance.build(products, rankings.cut(cutoff), weights)
    lengths = instance.rankings.lengths[instance.weights > 0]
    if not lengths.any():
        warn(f"{source}: no customer would buy any product; {if_nobody}")
    elif len(products) > 1 and (lengths == len(products)).all():
        warn(
            f"{source}: every customer would buy every product, so any one product reaches "
            f"everybody; {if_everybody}"
        )
    return instance


def from_entries(source: str, count: int, owners: Ints, items: Ints, ranks: Floats) -> Rankings:
    """Rankings of `count` customers from entries in any order, each with its rank."""
    order = np.lexsort((items, ranks, owners))
    owners, ranks = owners[order], ranks[order]
    if (tied := (owners[1:] == owners[:-1]) & (ranks[1:] == ranks[:-1])).any():
        warn(
            f"{source}: {len(np.unique(owners[1:][tied])):,} of {count:,} customers give products "
            "the same rank, and take the one listed first; if these are ratings, read them with "
            "--utilities and --threshold"
        )
    return Rankings.from_lengths(np.bincount(owners, minlength=count), items[order])
