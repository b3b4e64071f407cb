"""Respondents' part-worths, put together with a design."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.numbers import parse_number
from assortium.formats.table import InputTable, read_table
from assortium.formats.text import Spelling
from assortium.io.checks import Answers, run_checks
from assortium.io.customers import checked_instance, mixture_of, trait_columns
from assortium.io.designs import read_design
from assortium.io.options import ReadOptions
from assortium.limits import check_limit
from assortium.models.conjoint import (
    Design,
    Level,
    amount_of,
    check_design_size,
    level_worths,
    neighbours,
    rank_combinations,
)
from assortium.problem.customers import Traits
from assortium.problem.instance import Instance
from assortium.problem.mixture import MAX_UTILITIES, LogitMixture


class Respondents(NamedTuple):
    source: str
    design: Design
    worths: list[Floats]  # for each attribute, respondents by levels
    outside: list[Floats]  # the utility of each competitor, and of no purchase
    traits: Traits

    def first_choice(self, threshold: float | None, cutoff: int | None) -> Instance:
        best = np.max(self.outside, axis=0) if self.outside else None
        advice = "check the design's 'no_purchase' and 'competitors'"
        return checked_instance(
            self.source,
            self.design.candidates(),
            rank_combinations(self.worths, best, threshold, self.design.allowed),
            self.traits,
            cutoff,
            if_everybody=f"{advice}, or give --threshold",
            if_nobody=advice,
        )

    def logit(self, scale: float) -> LogitMixture:
        """Each competitor draws its own share, so together they make one stronger option."""
        cells = self.design.count * len(self.worths[0])
        check_limit("combinations times respondents", cells, MAX_UTILITIES)
        utilities = scale * self.design.sums(self.worths)
        utilities -= np.logaddexp.reduce(scale * np.array(self.outside), axis=0)[:, None]
        return mixture_of(self.design.candidates(one_price=True), utilities, self.traits)


def read_instance(options: ReadOptions, spelling: Spelling) -> Instance | LogitMixture:
    design = read_design(options.design, spelling)
    has_outside = design.no_purchase or design.competitors or spelling.headings("none")
    if not has_outside and options.threshold is None:
        source = "the design" if isinstance(options.design, Mapping) else options.design
        raise InputError(
            f"{source}: give 'no_purchase', 'competitors' or both, as the outside option"
        )
    customers = _respondents(options, design, spelling)
    if options.choice == "logit":
        return customers.logit(options.scale)
    return customers.first_choice(options.threshold, options.cutoff)


def _respondents(options: ReadOptions, design: Design, spelling: Spelling) -> Respondents:
    names, longer = design.columns(), _longer_headings(design)
    wanted = [*names, *longer.values(), *filter(None, [design.no_purchase])]
    table = read_table(options.partworths, "partworths", wanted, spelling)
    table.refuse_stray_cells()
    try:
        check_design_size(design.count, len(design.attributes), len(table))
    except InputError as error:
        raise table.error(str(error)) from None
    rivals = [
        [part for level in rival for part in _interpolated(table, design, level, longer)]
        for rival in design.competitors
    ]
    design = replace(design, competitors=rivals)
    names = design.columns()
    columns = table.require_all([_heading(table, name, longer) for name in names])
    none = table.given("none") or table.require_all([*filter(None, [design.no_purchase])])
    about = trait_columns(table, [*columns, *none])
    table.note_unused(
        [*columns, *none, *about, *table.identifiers()],
        "add any part-worths to the design, and name weights with --column weight=HEADING",
    )
    values = table.matrix(columns)
    worth = dict(zip(names, values.T, strict=True))
    worths = [level_worths(levels, worth, len(table)) for levels in design.attributes.values()]
    outside = [level_worths(rival, worth, len(table)).sum(axis=1) for rival in design.competitors]
    outside += map(table.numbers, none)
    answers = Answers("partworths", table, columns, tuple(names), values, table.header)
    is_unscaled = options.choice == "logit" and options.scale == 1
    run_checks(replace(answers, is_unscaled_logit=is_unscaled, attributes=tuple(worths)))
    return Respondents(table.source, design, worths, outside, about.read(table))


def _interpolated(
    table: InputTable, design: Design, level: Level, longer: dict[str, str]
) -> list[Level]:
    """A competitor's amount that has no part-worth of its own lies between two that do."""
    levels, amount = design.attributes.get(level.attribute, ()), parse_number(level.name, ".")
    amounts = [each for each in map(amount_of, levels) if each is not None]
    headings = (_heading(table, column, longer) for column in level.columns)
    if (
        amount is None
        or not len(set(amounts)) == len(levels) > 1
        or all(table.find(heading, exact_first=True) is not None for heading in headings)
    ):
        return [level]
    if not min(amounts) <= amount <= max(amounts):
        raise table.error(
            f"a competitor's {level.attribute} of {level.name} is outside the levels that were "
            f"asked about, {min(amounts):g} to {max(amounts):g}, so it has no part-worth"
        )
    return [
        levels[place]._replace(times=weight * levels[place].times)
        for place, weight in neighbours(amounts, amount)
    ]


def _longer_headings(design: Design) -> dict[str, str]:
    """A level's own column may always be headed `attribute=level`."""
    owned = [(key, level) for key, levels in design.attributes.items() for level in levels]
    owned += [(each.attribute, each) for rival in design.competitors for each in rival]
    return {
        level.name: f"{attribute}={level.name}"
        for attribute, level in owned
        if attribute and level.columns == (level.name,) and not level.shared
    }


def _heading(table: InputTable, name: str, longer: dict[str, str]) -> str:
    has_longer = name in longer and table.find(longer[name], exact_first=True) is not None
    return longer[name] if has_longer else name
