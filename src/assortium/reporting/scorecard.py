"""The paper's empirical claims, each with our measurement and a computed verdict."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from assortium.reporting.judges import (
    Judge,
    equals_paper,
    larger,
    matches_paper,
    mean_of,
    never_above,
    peaks_inside,
    trend,
    within,
)
from assortium.reporting.table import Row, Table

Verdict = Literal["reproduced", "differs", "not tested at this size"]


class Claim(NamedTuple):
    text: str
    keys: tuple[str, ...]  # the cells that a row needs
    judge: Judge
    needs_paper_setting: bool  # False for a comparison that means the same at any size
    data: tuple[str, ...] = ("synthetic",)
    where: Callable[[Row], bool] = lambda row: True
    layouts: tuple[str, ...] = ()


class Score(NamedTuple):
    claim: str
    measurement: str
    verdict: Verdict


def _first(row: Row, keys: tuple[str, ...]) -> float:
    return mean_of(row, keys[0])


def _unlimited(row: Row) -> bool:
    return row.setting["budget"] is None


_TOUBIA, _CONJOINT = ("toubia",), ("toubia", "bags", "files")
CLAIMS = [
    Claim(
        "With many samples, XSET is faster than MIP (MIP time over XSET time).",
        ("time_mip", "time_xset"),
        larger,
        False,
        where=_unlimited,
        layouts=("time",),
    ),
    Claim(
        "With many samples, XSET is faster than ABD (ABD time over XSET time).",
        ("time_abd", "time_xset"),
        larger,
        True,
        where=_unlimited,
    ),
    Claim(
        "XSET's lead over MIP in time grows with the samples.",
        ("time_mip", "time_xset"),
        trend("samples", True),
        True,
        where=_unlimited,
        layouts=("time",),
    ),
    Claim(
        "XSET has fewer constraints than MIP (MIP over XSET).",
        ("constraints_mip", "constraints_xset"),
        larger,
        False,
    ),
    Claim(
        "XSET's lead over MIP in variables grows with the samples.",
        ("variables_mip", "variables_xset"),
        trend("samples", True),
        False,
    ),
    Claim(
        "The formulations have the published numbers of variables.",
        ("variables_xset", "variables_mip"),
        matches_paper,
        True,
    ),
    Claim(
        "The formulations have the published numbers of constraints.",
        ("constraints_xset", "constraints_mip"),
        matches_paper,
        True,
    ),
    Claim(
        "With many products, ABD is faster than BD (BD time over ABD time).",
        ("time_bd", "time_abd"),
        larger,
        False,
    ),
    Claim(
        "ABD's Phase 1 is over ten times as fast as BD's.",
        ("phase1_time_bd", "phase1_time_abd"),
        within(
            10, math.inf, "{:.1f}", lambda row, keys: mean_of(row, keys[0]) / mean_of(row, keys[1])
        ),
        True,
    ),
    Claim(
        "ABD needs fewer Phase 1 cuts than BD (BD over ABD).",
        ("phase1_cuts_bd", "phase1_cuts_abd"),
        larger,
        False,
    ),
    Claim(
        "ABD needs fewer Phase 2 cuts than BD (BD over ABD, each plus one).",
        ("phase2_cuts_bd", "phase2_cuts_abd"),
        larger,
        False,
    ),
    Claim(
        "ABD's Phase 1 needs about one cut a sample (within a quarter).",
        ("phase1_cuts_abd",),
        within(
            0.75, 1.25, "{:.2f}", lambda row, keys: mean_of(row, keys[0]) / row.setting["samples"]
        ),
        True,
    ),
    Claim("The approximation gaps are as published.", ("gap",), matches_paper, True),
    Claim(
        "The approximation gap closes as the samples grow.", ("gap",), trend("samples", True), False
    ),
    Claim(
        "With its largest samples, the paper's assortments are within 90% of optimal.",
        ("gap",),
        within(90, math.inf, "{:.2f}%", _first),
        True,
        where=lambda row: row.setting["samples"] >= 20_000,
    ),
    Claim(
        "On the Toubia data, the optimal objectives are as published.",
        ("objective",),
        equals_paper,
        True,
        _TOUBIA,
    ),
    Claim(
        "On the Toubia data, ABD is faster than BD (BD time over ABD time).",
        ("time_bd", "time_abd"),
        larger,
        True,
        _CONJOINT,
    ),
    Claim(
        "On the Toubia data, the fix makes BD's Phase 2 faster (BD0 over BD).",
        ("phase2_time_bd0", "phase2_time_bd"),
        larger,
        True,
        _CONJOINT,
    ),
    Claim(
        "A larger M spreads demand more evenly: the top product's share falls.",
        ("highest_share",),
        trend("ground_truth", False),
        False,
        layouts=("shares",),
    ),
    Claim(
        "Averaged over the replications, even the least attractive product beats no purchase in "
        "some samples (its share).",
        ("lowest_share",),
        within(math.ulp(0), 100, "{:.2f}%", _first),
        False,
        layouts=("shares",),
    ),
    Claim(
        "Under budgets, XSET is faster than MIP (MIP time over XSET time).",
        ("time_mip", "time_xset"),
        larger,
        False,
        layouts=("root_gap",),
    ),
    Claim(
        "XSET's root gap is never above MIP's.",
        ("root_gap_xset", "root_gap_mip"),
        never_above,
        False,
    ),
    Claim("The root gap peaks at a middling budget.", ("root_gap_xset",), peaks_inside, True),
    Claim(
        "On the Toubia data, cross-validated accuracy is about 95% or more (above 93%).",
        ("accuracy",),
        within(93, 100, "{:.2f}%", _first),
        True,
        _CONJOINT,
    ),
]


def _usable(row: Row, claim: Claim) -> bool:
    if not all(key in row.cells and row.cells[key].value is not None for key in claim.keys):
        return False
    # Only `larger` knows what to do with a time that is a lower limit.
    timed = claim.judge is larger and "time" in claim.keys[0]
    return claim.where(row) and (timed or all(row.cells[key].complete for key in claim.keys))


def _score(claim: Claim, tables: list[Table]) -> Score:
    chosen = [
        t for t in tables if t.data in claim.data and t.layout in (claim.layouts or [t.layout])
    ]
    found = {
        (t.data, str(row.setting)): row for t in chosen for row in t.rows if _usable(row, claim)
    }
    if not found:
        return Score(claim.text, "No finished run measures this.", "not tested at this size")
    matching = [row for row in found.values() if row.published]
    finding = claim.judge(matching or list(found.values()), claim.keys)
    text = finding.text
    if not matching and chosen[0].layout != "shares":  # the paper's figure has no table to match
        simulated = any(data == "bags" for data, _ in found)
        text += " Measured on simulated bags." if simulated else " Not at the paper's settings."
    if finding.holds is None or (claim.needs_paper_setting and not matching):
        return Score(claim.text, text, "not tested at this size")
    return Score(claim.text, text, "reproduced" if finding.holds else "differs")


def scorecard(tables: list[Table]) -> list[Score]:
    return [_score(claim, tables) for claim in CLAIMS]
