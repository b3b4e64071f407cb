"""Utilities, ratings or ticked boxes: a row for each customer, and more is better."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.text import GUESS, Spelling
from assortium.io.answers import answer_values, as_ticks, decoded
from assortium.io.checks import (
    Answers,
    best_and_worst,
    is_one_or_two,
    is_tick_like,
    ranks_as_utilities,
    run_checks,
)
from assortium.io.customers import checked_instance, mixture_of
from assortium.io.items import Items, read_items
from assortium.io.options import ReadOptions
from assortium.io.products import listed_products
from assortium.problem.customers import Traits
from assortium.problem.instance import Instance, rank_utilities
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products

ADD_A_THRESHOLD = (
    "give --threshold, the least utility or rating at which a customer buys; if 1 is the best "
    "rating, say which count with --codes, as in 1=yes,2=yes,3=no"
)


class Utilities(NamedTuple):
    source: str
    products: Products
    values: Floats  # NaN where a customer gave no answer
    none: Floats | None
    traits: Traits
    if_everybody: str | None = ADD_A_THRESHOLD

    def first_choice(self, threshold: float | None, cutoff: int | None) -> Instance:
        return checked_instance(
            self.source,
            self.products,
            rank_utilities(self.values, self.none, threshold),
            self.traits,
            cutoff,
            if_everybody=self.if_everybody,
            if_nobody="they buy only from --threshold on, or above the 'none' column or else 0",
        )

    def logit(self, scale: float) -> LogitMixture:
        margins = self.values - (0.0 if self.none is None else self.none[:, None])
        margins = np.where(np.isnan(margins), -np.inf, scale * margins)
        return mixture_of(self.products, margins, self.traits)


def read_instance(options: ReadOptions, spelling: Spelling) -> Instance | LogitMixture:
    products = listed_products(options, spelling)
    items = read_items(options.utilities, "utilities", products, spelling, options.patterns)
    is_logit = options.choice == "logit"
    customers = _utilities(items, options.threshold, is_logit and options.scale == 1)
    if is_logit:
        return customers.logit(options.scale)
    return customers.first_choice(options.threshold, options.cutoff)


def utilities_from(
    source: Any,
    products: Products,
    *,
    threshold: float | None = None,
    keep_empty_rows: bool = False,
) -> Utilities:
    return _utilities(
        read_items(source, "utilities", products, GUESS, (), keep_empty_rows), threshold
    )


def _utilities(items: Items, threshold: float | None, is_unscaled_logit: bool = False) -> Utilities:
    if items.mentions:
        values = items.mentions.ticks()
    else:
        columns = [at for at in (*items.columns, items.none) if at is not None]
        items = items._replace(table=decoded(items.table, columns))
        values = as_ticks(answer_values(items.table, items.columns))
        items.refuse_notes(values)
    table, answers = (
        items.table,
        replace(Answers.of("utilities", items, values), is_unscaled_logit=is_unscaled_logit),
    )
    has_gaps = bool(np.isnan(values).any())
    is_said = threshold is not None or table.spelling.missing
    if has_gaps and not (is_said or is_tick_like(answers)):
        raise _missing(answers)
    run_checks(answers)
    none = None
    if items.none is not None and table.sample(items.none) and not table.is_numeric(items.none):
        none = np.nan_to_num(answer_values(table, [items.none])[:, 0])
    elif items.none is not None:  # beside boxes left empty, so is the box for none of them
        none = table.numbers(items.none, blank=0.0 if has_gaps and is_tick_like(answers) else None)
    advice = None if is_one_or_two(answers) else ADD_A_THRESHOLD  # which would pick the noes
    return Utilities(table.source, items.products, values, none, items.about.read(table), advice)


def _missing(answers: Answers) -> InputError:
    row, place = np.argwhere(np.isnan(answers.values))[0].tolist()
    cell = answers.table.cell(row, answers.columns[place])
    fault = f"{cell!r} is not a finite number" if cell else "the value is missing"
    advice = best_and_worst(answers) or (
        "these look like ranks, so give the table as --ranks"
        if ranks_as_utilities(answers)
        else "with --threshold, it would count as 'would not buy'"
    )
    return answers.table.error(f"{fault}; {advice}", row, answers.columns[place])
