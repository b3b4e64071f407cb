"""Utilities, ratings or ticked boxes: a row for each customer, and more is better."""

from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.cells import NO_ANSWER, flag
from assortium.formats.table import InputTable
from assortium.formats.text import GUESS, Spelling, column_key
from assortium.io.customers import checked_instance, mixture_of
from assortium.io.items import (
    Items,
    is_ticked_in_words,
    note_odd_columns,
    read_items,
)
from assortium.io.options import ReadOptions
from assortium.io.products import listed_products
from assortium.problem.customers import Traits
from assortium.problem.instance import Instance, rank_utilities
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products

RANK_LIKE = 0.8  # the share of rows that must look like ranks for a warning


class Utilities(NamedTuple):
    source: str
    products: Products
    values: Floats  # NaN where a customer gave no answer
    none: Floats | None
    traits: Traits

    def first_choice(self, threshold: float | None, cutoff: int | None) -> Instance:
        return checked_instance(
            self.source,
            self.products,
            rank_utilities(self.values, self.none, threshold),
            self.traits,
            cutoff,
            if_everybody="give --threshold, the least utility or rating at which a customer buys",
            if_nobody="they buy only from --threshold on, or above the 'none' column or else 0",
        )

    def logit(self, scale: float) -> LogitMixture:
        margins = self.values - (0.0 if self.none is None else self.none[:, None])
        margins = np.where(np.isnan(margins), -np.inf, scale * margins)
        return mixture_of(self.products, margins, self.traits)


def read_instance(options: ReadOptions, spelling: Spelling) -> Instance | LogitMixture:
    products = listed_products(options, spelling)
    customers = utilities_from(options.utilities, products, spelling, threshold=options.threshold)
    if options.choice == "logit":
        return customers.logit(options.scale)
    return customers.first_choice(options.threshold, options.cutoff)


def utilities_from(
    source: Any,
    products: Products | None,
    spelling: Spelling = GUESS,
    *,
    threshold: float | None = None,
    keep_empty_rows: bool = False,
) -> Utilities:
    items = read_items(source, "utilities", products, spelling, keep_empty_rows).with_skipped_rows()
    table, values = items.table, _answers(items)
    if products is None:
        note_odd_columns(items, values)
    missing, ranks = np.isnan(values), _look_like_ranks(values, len(table.header))
    items.refuse_notes(values)
    ticks = missing.any() and np.isin(values[~missing], (0, 1)).all()
    if missing.any() and not ticks and threshold is None:
        raise _missing(items, values, ranks)
    if missing.any() and not (ticks and values[~missing].all()):  # else empty is how it says no
        table.warn(
            f"{missing.sum():,} of {missing.size:,} answers are missing, and count as 'would not "
            "buy'; delete the rows of any customers who never saw the question"
        )
    if ranks:
        table.warn(
            "these look like ranks, but as utilities the highest is best; if 1 is best, give "
            "the table as --ranks"
        )
    none = None
    if items.none is not None and is_ticked_in_words(table, items.none):
        none = np.nan_to_num(_ticks(table, items.none))
    elif items.none is not None:  # beside boxes left empty, so is the box for none of them
        none = table.numbers(items.none, blank=0.0 if ticks else None)
    return Utilities(table.source, items.products, values, none, items.about.read(table))


def _answers(items: Items) -> Floats:
    table = items.table
    try:
        return table.matrix(items.columns, blank=np.nan)
    except InputError:
        if not any(is_ticked_in_words(table, column) for column in items.columns):
            raise
    if table.repeats_header and len(items.columns) == len(table.header):
        raise table.error("a row that ticks every box reads as a second header; add an id column")
    return np.column_stack([_ticks(table, column) for column in items.columns])


def _ticks(table: InputTable, column: int) -> Floats:
    """A box is ticked by a word for yes, or by its own name."""
    labels, own = table.labels(column, required=False), column_key(table.header[column])
    ticks = []
    for code, cell in enumerate(labels.names):
        ticked = True if column_key(cell) == own else flag(cell)
        if ticked is None and cell.lower() not in NO_ANSWER:
            cause = f"the table holds ticks, but {cell!r} is neither yes nor no"
            raise table.error(cause, labels.first_row(code), column)
        ticks.append(np.nan if ticked is None else ticked)
    return np.array(ticks, dtype=np.float64)[labels.codes]


def _look_like_ranks(values: Floats, most: int) -> bool:
    """Whole numbers from 1, which most customers do not repeat."""
    given = values[~np.isnan(values)]
    if not len(given) or given.min() != 1 or not 1 < given.max() <= most or (2 * given % 1).any():
        return False
    ordered = np.sort(values, axis=1)
    distinct = ~(ordered[:, 1:] == ordered[:, :-1]).any(axis=1)
    # Ranks with ties are still ranks if they have the sum of 1, 2, 3, ...
    counts = (~np.isnan(values)).sum(axis=1)
    summed = np.nansum(values, axis=1) == counts * (counts + 1) / 2
    return bool((distinct | summed).mean() >= RANK_LIKE)


def _missing(items: Items, values: Floats, ranks: bool) -> InputError:
    row, place = np.argwhere(np.isnan(values))[0].tolist()
    cell = items.table.cell(row, items.columns[place])
    fault = f"{cell!r} is not a finite number" if cell else "the value is missing"
    advice = (
        "these look like ranks, so give the table as --ranks"
        if ranks
        else "with --threshold, it would count as 'would not buy'"
    )
    return items.table.error(f"{fault}; {advice}", row, items.columns[place])
