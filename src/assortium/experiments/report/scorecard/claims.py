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
from assortium.experiments.tables.kind import label
from assortium.report.table import Row

# How near the paper's size of an effect ours must be shown to lie.
TIME_FACTOR, COUNT_FACTOR = 2.0, 1.25
COUNT_MARGIN, SHARE_MARGIN = 0.10, 0.05


class Claim(NamedTuple):
    text: str
    judge: Judge
    where: Callable[[Row], bool] = lambda row: True
    cause: str = ""  # the name of the report's note on a disagreement
    lead: str = ""  # if it is about one method's lead over another, that ratio in short
    is_ours: bool = False  # a conjecture, which is not counted among the paper's claims


class Topic(NamedTuple):
    title: str
    source: str  # where the paper makes these claims
    data: tuple[str, ...]  # the paper's own first, then what may stand in for it
    tables: tuple[str, ...]  # the kinds that hold the evidence
    claims: list[Claim]
    samples: int = 0  # the paper's smallest K
    is_papers: Callable[[Row], bool] = lambda row: bool(row.published)

    def has_setting_of(self, row: Row) -> bool:
        return self.is_papers(row) and row.setting.get("samples", 0) >= self.samples


_LEADS = {
    "time": ("{fast} is faster than {slow}.", "time", TIME_FACTOR),
    "phase1_time": ("{fast}'s Phase 1 is faster than {slow}'s.", "Phase 1 time", TIME_FACTOR),
    "variables": ("{fast} has fewer variables than {slow}.", "variables", COUNT_FACTOR),
    "phase1_cuts": ("{fast} needs fewer Phase 1 cuts than {slow}.", "Phase 1 cuts", COUNT_FACTOR),
    "phase2_cuts": ("{fast} needs fewer Phase 2 cuts than {slow}.", "Phase 2 cuts", COUNT_FACTOR),
}


def _lead(
    measure: str, fast: str, slow: str, cause: str, where: Callable[[Row], bool] = lambda row: True
) -> list[Claim]:
    """An effect's direction, then its size."""
    (text, what, factor), keys = _LEADS[measure], (f"{measure}_{slow}", f"{measure}_{fast}")
    direction = text.format(fast=label(fast), slow=label(slow))
    size = f"That lead is as published, to within a factor of {factor:g}."
    lead = f"{label(slow)} / {label(fast)}, {what}"
    return [
        Claim(direction, larger(*keys), where, cause, lead),
        Claim(size, ratio_as_published(*keys, factor), where, cause, lead),
    ]


def _unlimited(row: Row) -> bool:
    return row.setting["budget"] is None


def _limited(row: Row) -> bool:
    return row.setting["budget"] is not None


def _as_in_the_figure(row: Row) -> bool:
    fixed = {"products": 50, "transactions": 25_000, "samples": 50_000, "cutoff": 5}
    return fixed.items() <= row.setting.items() and row.setting["ground_truth"] in (5, 15, 25)


def _for_both(judge: Callable[[str], Judge]) -> Judge:
    return all_of([judge("xset"), judge("mip")], ["XSET: ", "MIP: "])


def _slowest_at_15(method: str) -> Judge:
    sides = [
        trend(f"time_{method}", along="budget", ends=(end, 15), unit=" s") for end in (5, None)
    ]
    return all_of(sides)


_SYNTHETIC, _CONJOINT = ("synthetic",), ("toubia", "bags", "files")
_TIMES = ("time", "objective", "phase_time", "cuts", "phase_one")

_MANY_SAMPLES = [
    *_lead("time", "xset", "mip", "backend", _unlimited),
    *_lead("time", "xset", "abd", "backend", _unlimited),
    Claim(
        "XSET's lead over MIP in time grows with the samples.",
        trend("time_mip", "time_xset", along="samples"),
        _unlimited,
        "backend",
    ),
    Claim(
        "XSET's lead over MIP in time grows as M falls.",
        trend("time_mip", "time_xset", along="ground_truth", ends="down"),
        _unlimited,
        "backend",
    ),
]
_PROBLEM_SIZES = [
    *_lead("variables", "xset", "mip", "draws"),
    Claim(
        "XSET has fewer constraints than MIP.",
        larger("constraints_mip", "constraints_xset"),
    ),
    Claim(
        "XSET's lead in variables grows with the samples.",
        trend("variables_mip", "variables_xset", along="samples"),
    ),
    Claim(
        "XSET's lead in variables grows as M falls.",
        trend("variables_mip", "variables_xset", along="ground_truth", ends="down"),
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
        is_ours=True,
    ),
]
_MANY_PRODUCTS = [
    *_lead("time", "abd", "bd", "baseline_code", _limited),
    *_lead("phase1_time", "abd", "bd", "baseline_code", _limited),
    Claim(
        "Computing cuts is most of BD's Phase 1.",
        ratio_within("cut_time_bd", "phase1_time_bd", 0.5, is_share=True),
        _limited,
        "baseline_code",
    ),
    Claim(
        "At N = 500, BD's Phase 1 takes longer than its Phase 2.",
        larger("phase1_time_bd", "phase2_time_bd"),
        lambda row: row.setting["products"] == 500,
        "baseline_code",
    ),
    *_lead("phase1_cuts", "abd", "bd", "phase1_cuts", _limited),
    *_lead("phase2_cuts", "abd", "bd", "phase2_cuts", _limited),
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
    Claim(
        "The approximation gap rises towards 100% as the samples grow.",
        trend("gap", along="samples"),
    ),
    Claim(
        "With more products and a longer cutoff, the same samples do worse.",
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
    *_lead("time", "abd", "bd", "baseline_code"),
    *_lead("phase1_time", "abd", "bd", "baseline_code"),
    Claim(
        "ABD computes its Phase 1 cuts in under five seconds, at every budget.",
        bounded("cut_time_abd", high=5, unit=" s"),
    ),
    *_lead("phase1_cuts", "abd", "bd", "phase1_cuts"),
    Claim(
        "The fix makes Phase 2 faster (BD against BD0).",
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
        bounded("accuracy", low=94.96, unit="%"),
        cause="shuffle",
    ),
]
_SPREAD = [
    Claim(
        "A larger M spreads demand more evenly: the top product's share falls.",
        trend("highest_share", along="ground_truth", rising=False),
    ),
    Claim(
        "Over the replications, even the least attractive product beats no purchase in some "
        "samples.",
        positive("lowest_share"),
    ),
]
_BUDGETS = [
    *_lead("time", "xset", "mip", "backend"),
    Claim("XSET's root gap is never above MIP's.", never_above("root_gap_xset", "root_gap_mip")),
    Claim(
        "Both root gaps are smaller at a budget of 5 than at 10.",
        _for_both(lambda method: trend(f"root_gap_{method}", along="budget", ends=(5, 10))),
    ),
    Claim(
        "Both root gaps grow as the budget falls from none to 15.",
        _for_both(lambda method: trend(f"root_gap_{method}", along="budget", ends=(None, 15))),
    ),
    Claim(
        "Both times are longer at a budget of 15 than at 5 or with none.",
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
    Topic("Many samples", "Table 1", _SYNTHETIC, ("time", "objective"), _MANY_SAMPLES, 25_000),
    Topic("Problem sizes", "Table 2", _SYNTHETIC, ("size",), _PROBLEM_SIZES, 25_000),
    Topic("Many products", "Tables 3 to 5", _SYNTHETIC, _TIMES, _MANY_PRODUCTS, 2500),
    Topic("Approximation gap", "Table 6", _SYNTHETIC, ("gap",), _GAPS, 2500),
    Topic("The Toubia data", "Tables 7 to 11", _CONJOINT, _TIMES, _TOUBIA),
    Topic(
        "Spread of attractions",
        "Figure 1",
        _SYNTHETIC,
        ("shares",),
        _SPREAD,
        50_000,
        _as_in_the_figure,
    ),
    Topic("Budgets", "Table 12", _SYNTHETIC, ("root_gap",), _BUDGETS, 10_000),
    Topic("Cross-validation", "Table 13", _CONJOINT, ("cross_validation",), _CROSS_VALIDATION),
]
