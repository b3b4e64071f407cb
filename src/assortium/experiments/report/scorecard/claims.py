"""The claims of the paper's section 5 and its last appendix, and how each is judged."""

from collections.abc import Callable
from typing import NamedTuple

from assortium.experiments.report.scorecard.comparisons import (
    correlated,
    larger,
    never_above,
    ratio_as_published,
    ratio_within,
    trend,
)
from assortium.experiments.report.scorecard.judge import Judge, all_of
from assortium.experiments.report.scorecard.levels import (
    bounded,
    equals_paper,
    good_in_time,
    matches_paper,
    positive,
)
from assortium.report.table import Row

# How near the paper's size of an effect ours must be shown to lie.
TIME_FACTOR, COUNT_FACTOR = 2.0, 1.25
COUNT_MARGIN, SHARE_MARGIN = 0.10, 0.05


class Claim(NamedTuple):
    text: str
    judge: Judge
    where: Callable[[Row], bool] = lambda row: True
    cause: str = ""  # the name of the report's note on a disagreement


class Topic(NamedTuple):
    title: str
    data: tuple[str, ...]  # the paper's own first, then what may stand in for it
    tables: tuple[str, ...]  # the kinds that hold the evidence
    claims: list[Claim]
    at_papers_setting: Callable[[Row], bool] = lambda row: bool(row.published)


def _lead(
    text: str,
    top: str,
    bottom: str,
    factor: float,
    cause: str,
    where: Callable[[Row], bool] = lambda row: True,
) -> list[Claim]:
    """An effect's direction, then its size."""
    size = f"That ratio is the paper's, to within a factor of {factor:g}."
    return [
        Claim(text, larger(top, bottom), where, cause),
        Claim(size, ratio_as_published(top, bottom, factor), where, cause),
    ]


def _unlimited(row: Row) -> bool:
    return row.setting["budget"] is None


def _limited(row: Row) -> bool:
    return row.setting["budget"] is not None


def _as_in_the_figure(row: Row) -> bool:
    fixed = {"products": 50, "transactions": 25_000, "samples": 50_000, "cutoff": 5}
    return fixed.items() <= row.setting.items() and row.setting["ground_truth"] in (5, 15, 25)


def _for_both(judge: Callable[[str], Judge]) -> Judge:
    return all_of({"XSET": judge("xset"), "MIP": judge("mip")})


def _slowest_at_15(method: str) -> Judge:
    sides = {"against 5": (5, 15), "against none": (None, 15)}
    return all_of(
        {name: trend(f"time_{method}", along="budget", ends=ends) for name, ends in sides.items()}
    )


_SYNTHETIC, _CONJOINT = ("synthetic",), ("toubia", "bags", "files")
_TIMES = ("time", "objective", "phase_time", "cuts", "phase_one")

_MANY_SAMPLES = [
    *_lead(
        "XSET is faster than MIP (MIP time over XSET time).",
        "time_mip",
        "time_xset",
        TIME_FACTOR,
        "backend",
        _unlimited,
    ),
    *_lead(
        "XSET is faster than ABD (ABD time over XSET time).",
        "time_abd",
        "time_xset",
        TIME_FACTOR,
        "backend",
        _unlimited,
    ),
    Claim(
        "XSET's lead over MIP in time grows with the samples.",
        trend("time_mip", "time_xset", along="samples"),
        _unlimited,
        "backend",
    ),
    Claim(
        "XSET's lead over MIP in time grows as M falls (from the least M to the greatest).",
        trend("time_mip", "time_xset", along="ground_truth", rising=False),
        _unlimited,
        "backend",
    ),
]
_PROBLEM_SIZES = [
    *_lead(
        "XSET has fewer variables than MIP (MIP over XSET).",
        "variables_mip",
        "variables_xset",
        COUNT_FACTOR,
        "draws",
    ),
    Claim(
        "XSET has fewer constraints than MIP (MIP over XSET).",
        larger("constraints_mip", "constraints_xset"),
    ),
    Claim(
        "XSET's lead in variables grows with the samples.",
        trend("variables_mip", "variables_xset", along="samples"),
    ),
    Claim(
        "XSET's lead in variables grows as M falls (from the least M to the greatest).",
        trend("variables_mip", "variables_xset", along="ground_truth", rising=False),
    ),
    Claim(
        "The numbers of variables are as published.",
        _for_both(lambda method: matches_paper(f"variables_{method}", COUNT_MARGIN)),
        cause="draws",
    ),
    Claim(
        "MIP's numbers of constraints are as published.",
        matches_paper("constraints_mip", COUNT_MARGIN),
        cause="draws",
    ),
    Claim(
        "XSET's numbers of constraints are as published.",
        matches_paper("constraints_xset", COUNT_MARGIN),
        cause="final_sets",
    ),
    Claim(
        "They are as published with one more row for each final set (our conjecture).",
        matches_paper("constraints_xset_with_final", COUNT_MARGIN),
        cause="draws",
    ),
]
_MANY_PRODUCTS = [
    *_lead(
        "ABD is faster than BD (BD time over ABD time).",
        "time_bd",
        "time_abd",
        TIME_FACTOR,
        "baseline_code",
        _limited,
    ),
    *_lead(
        "ABD's Phase 1 is faster than BD's (BD time over ABD time).",
        "phase1_time_bd",
        "phase1_time_abd",
        TIME_FACTOR,
        "baseline_code",
        _limited,
    ),
    Claim(
        "Computing cuts is most of BD's Phase 1 (its share of that time is over 0.5).",
        ratio_within("cut_time_bd", "phase1_time_bd", 0.5),
        _limited,
        "baseline_code",
    ),
    Claim(
        "At N=500, Phase 1 is most of BD's time (Phase 1 over Phase 2).",
        larger("phase1_time_bd", "phase2_time_bd"),
        lambda row: row.setting["products"] == 500,
        "baseline_code",
    ),
    *_lead(
        "ABD needs fewer Phase 1 cuts than BD (BD over ABD, each plus one).",
        "phase1_cuts_bd",
        "phase1_cuts_abd",
        COUNT_FACTOR,
        "phase1_cuts",
        _limited,
    ),
    *_lead(
        "ABD needs fewer Phase 2 cuts than BD (BD over ABD, each plus one).",
        "phase2_cuts_bd",
        "phase2_cuts_abd",
        COUNT_FACTOR,
        "phase2_cuts",
        _limited,
    ),
    Claim(
        "ABD's Phase 1 needs about one cut a sample (0.8 to 1.25).",
        bounded("phase1_cuts_abd", 1 / COUNT_FACTOR, COUNT_FACTOR, per="samples"),
        _limited,
    ),
]
_GAPS = [
    Claim(
        "The approximation gaps are as published.",
        matches_paper("gap", SHARE_MARGIN),
        cause="draws",
    ),
    Claim("The gap closes as the samples grow (in points).", trend("gap", along="samples")),
    Claim(
        "With more products and a longer cutoff, the same samples do worse (in points).",
        trend("gap", along="products", rising=False),
    ),
    Claim(
        "Assortments within 90% of optimal can be found within a minute.",
        good_in_time(90, 60, 20_000),
    ),
]
_TOUBIA = [
    Claim("The optimal objectives are as published.", equals_paper("objective")),
    Claim(
        "The Phase 1 objectives are as published.",
        equals_paper("phase1_objective"),
        cause="phase1_objective",
    ),
    *_lead(
        "ABD is faster than BD (BD time over ABD time).",
        "time_bd",
        "time_abd",
        TIME_FACTOR,
        "baseline_code",
    ),
    *_lead(
        "ABD's Phase 1 is faster than BD's (BD time over ABD time).",
        "phase1_time_bd",
        "phase1_time_abd",
        TIME_FACTOR,
        "baseline_code",
    ),
    Claim(
        "ABD computes its Phase 1 cuts in under five seconds, at every budget.",
        bounded("cut_time_abd", high=5),
    ),
    *_lead(
        "ABD needs fewer Phase 1 cuts than BD (BD over ABD, each plus one).",
        "phase1_cuts_bd",
        "phase1_cuts_abd",
        COUNT_FACTOR,
        "phase1_cuts",
    ),
    Claim(
        "The fix makes BD's Phase 2 faster (BD0 time over BD time).",
        larger("phase2_time_bd0", "phase2_time_bd"),
        cause="fix",
    ),
    Claim(
        "It does so by 2 to 20 times.",
        ratio_within("phase2_time_bd0", "phase2_time_bd", 2, 20),
        cause="fix",
    ),
]
_CROSS_VALIDATION = [
    Claim(
        "The accuracies are as published, allowing that the paper has one shuffle.",
        matches_paper("accuracy", SHARE_MARGIN, their_runs=1),
        cause="shuffle",
    ),
    Claim(
        "At every budget, accuracy is at least the paper's lowest, 94.96%.",
        bounded("accuracy", low=94.96),
        cause="shuffle",
    ),
]
_SPREAD = [
    Claim(
        "A larger M spreads demand more evenly: the top product's share falls (in points).",
        trend("highest_share", along="ground_truth", rising=False),
    ),
    Claim(
        "Over the replications, even the least attractive product beats no purchase in some "
        "samples (its share, in percent).",
        positive("lowest_share"),
    ),
]
_BUDGETS = [
    *_lead(
        "XSET is faster than MIP (MIP time over XSET time).",
        "time_mip",
        "time_xset",
        TIME_FACTOR,
        "backend",
    ),
    Claim("XSET's root gap is never above MIP's.", never_above("root_gap_xset", "root_gap_mip")),
    Claim(
        "Both root gaps are smaller at a budget of 5 than at 10 (from 5 to 10, in points).",
        _for_both(lambda method: trend(f"root_gap_{method}", along="budget", ends=(5, 10))),
    ),
    Claim(
        "Both root gaps grow as the budget falls from none to 15 (in points).",
        _for_both(lambda method: trend(f"root_gap_{method}", along="budget", ends=(None, 15))),
    ),
    Claim(
        "Both times are longer at a budget of 15 than at 5 or with none (in seconds).",
        _for_both(_slowest_at_15),
        cause="backend",
    ),
    Claim(
        "The ratio of the times follows the ratio of the root gaps (a correlation over 0.5).",
        correlated("time_ratio", "root_gap_ratio", 0.5),
        cause="backend",
    ),
]

TOPICS = [
    Topic("Many samples", _SYNTHETIC, ("time", "objective"), _MANY_SAMPLES),
    Topic("Problem sizes", _SYNTHETIC, ("size",), _PROBLEM_SIZES),
    Topic("Many products", _SYNTHETIC, _TIMES, _MANY_PRODUCTS),
    Topic("Approximation gap", _SYNTHETIC, ("gap",), _GAPS),
    Topic("The Toubia data", _CONJOINT, _TIMES, _TOUBIA),
    Topic(
        "Cross-validation on the Toubia data", _CONJOINT, ("cross_validation",), _CROSS_VALIDATION
    ),
    Topic("Spread of attractions", _SYNTHETIC, ("shares",), _SPREAD, _as_in_the_figure),
    Topic("Budgets", _SYNTHETIC, ("root_gap",), _BUDGETS),
]
