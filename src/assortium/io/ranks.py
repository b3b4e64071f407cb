"""Rank columns: a row for each customer, a column for each product, and 1 for the best."""

import numpy as np

from assortium.arrays import Floats
from assortium.formats.table import InputTable
from assortium.formats.text import Spelling
from assortium.io.answers import answer_values, decoded
from assortium.io.checks import Answers, run_checks
from assortium.io.customers import checked_instance, from_entries
from assortium.io.items import read_items
from assortium.io.options import ReadOptions
from assortium.io.products import listed_products
from assortium.problem.instance import Instance


def read_instance(options: ReadOptions, spelling: Spelling) -> Instance:
    products = listed_products(options, spelling)
    items = read_items(options.ranks, "ranks", products, spelling, options.patterns)
    table = decoded(items.table, [at for at in (*items.columns, items.none) if at is not None])
    ranks = checked_ranks(table, items.columns)
    items.refuse_notes(ranks)
    run_checks(Answers.of("ranks", items, ranks))
    bought = ranks > 0
    if items.none is not None:
        bought &= ~(ranks >= checked_ranks(table, [items.none]))
    owners, chosen = np.nonzero(bought)
    rankings = from_entries(table.source, len(table), owners, chosen, ranks[bought])
    return checked_instance(
        table.source, items.products, rankings, items.about.read(table), options.cutoff
    )


def checked_ranks(table: InputTable, columns: list[int]) -> Floats:
    """The columns' ranks, with NaN where there is none. Halves are how ties are often written."""
    ranks = answer_values(table, columns)
    if (wrong := (ranks < 1) | (2 * ranks > np.floor(2 * ranks))).any():
        row, place = np.argwhere(wrong)[0].tolist()
        cause = (
            f"{table.cell(row, columns[place])!r} is not a rank: 1 is best, and an empty cell "
            "or a code in --missing means 'would not buy'; give utilities, ratings or ticks as "
            "--utilities"
        )
        raise table.error(cause, row, columns[place])
    return ranks
