"""What every layout does last: make the instance, and say if it looks misread."""

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import warn
from assortium.formats.numbers import is_number
from assortium.formats.table import Table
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


def refuse_notes(table: Table, answered: Bools) -> None:
    """A footnote or a row of units would pass for a customer who buys nothing.

    It shows by its first cell, which is unlike the ids of the customers who answered.
    """
    if answered.all() or not answered.any():
        return
    ids = table.only(answered).sample(0)
    if not ids or not table.filled(0)[answered].all():
        return
    numbered, spaced = all(map(is_number, ids)), max(cell.count(" ") for cell in ids)
    others = table.only(~answered)
    labels = others.labels(0, required=False)
    for code, cell in enumerate(labels.names):
        wordless = not any(map(str.isalnum, cell))
        if wordless or (numbered and not is_number(cell)) or cell.count(" ") > 2 * spaced + 1:
            cause = (
                f"this row has no answers, and {cell[:60]!r} is unlike the other rows' ids; "
                "delete it if it is a note, or give it an id like theirs"
            )
            raise others.error(cause, labels.first_row(code))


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
