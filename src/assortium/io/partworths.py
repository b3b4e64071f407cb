"""Respondents' part-worths, put together with a design."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.table import Table, read_table
from assortium.formats.text import Spelling
from assortium.io.layouts.customers import finish, mixture_of, trait_columns
from assortium.limits import check_limit
from assortium.models.conjoint import Design, check_design_size, level_worths, rank_combinations
from assortium.problem.customers import Traits
from assortium.problem.instance import Instance

if TYPE_CHECKING:
    from assortium.problem.mixture import LogitMixture


class Respondents(NamedTuple):
    source: str
    design: Design
    worths: list[Floats]  # for each attribute, respondents by levels
    outside: list[Floats]  # the utility of each competitor, and of no purchase
    traits: Traits

    def first_choice(self, threshold: float | None, cutoff: int | None) -> Instance:
        best = np.max(self.outside, axis=0) if self.outside else None
        advice = "check the design's 'no_purchase' and 'competitors'"
        return finish(
            self.source,
            self.design.candidates(),
            rank_combinations(self.worths, best, threshold, self.design.allowed),
            self.traits,
            cutoff,
            if_everybody=f"{advice}, or give --threshold",
            if_nobody=advice,
        )

    def logit(self, scale: float) -> "LogitMixture":
        """Each competitor draws its own share, so together they make one stronger option."""
        from assortium.problem.mixture import MAX_UTILITIES

        cells = self.design.count * len(self.worths[0])
        check_limit("combinations times respondents", cells, MAX_UTILITIES)
        utilities = scale * self.design.sums(self.worths)
        utilities -= np.logaddexp.reduce(scale * np.array(self.outside), axis=0)[:, None]
        return mixture_of(self.design.candidates(), utilities, self.traits)


def read_respondents(source: Any, design: Design, spelling: Spelling) -> Respondents:
    names, longer = design.columns(), _longer_headings(design)
    wanted = [*names, *longer.values(), *filter(None, [design.no_purchase])]
    table = read_table(source, "partworths", wanted, spelling)
    table.refuse_stray_cells()
    try:
        check_design_size(design.count, len(design.attributes), len(table))
    except InputError as error:
        raise table.error(str(error)) from None
    columns = table.require_all([_heading(table, name, longer) for name in names])
    none = table.given("none") or table.require_all([*filter(None, [design.no_purchase])])
    about = trait_columns(table, [*columns, *none])
    table.note_unused(
        [*columns, *none, *about, *table.identifiers()],
        "add any part-worths to the design, and name weights with --column weight=HEADING",
    )
    worth = dict(zip(names, table.matrix(columns).T, strict=True))
    worths = [level_worths(levels, worth, len(table)) for levels in design.attributes.values()]
    outside = [level_worths(rival, worth, len(table)).sum(axis=1) for rival in design.competitors]
    outside += map(table.numbers, none)
    return Respondents(table.source, design, worths, outside, about.read(table))


def _longer_headings(design: Design) -> dict[str, str]:
    """A level's own column may always be headed `attribute=level`."""
    return {
        level.name: f"{attribute}={level.name}"
        for attribute, levels in design.attributes.items()
        for level in levels
        if level.columns == (level.name,) and not level.shared
    }


def _heading(table: Table, name: str, longer: dict[str, str]) -> str:
    has_longer = name in longer and table.find(longer[name], exact_first=True) is not None
    return longer[name] if has_longer else name
