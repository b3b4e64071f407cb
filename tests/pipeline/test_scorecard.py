"""Each judge gives every verdict that it can, and seldom a false one."""

from collections import Counter

import numpy as np
import pytest
from support import ROOT, seeds

from assortium.experiments.report.published import Published
from assortium.experiments.report.scorecard.comparisons import (
    correlated,
    larger,
    never_above,
    ratio_as_published,
    ratio_within,
    trend,
)
from assortium.experiments.report.scorecard.judge import all_of
from assortium.experiments.report.scorecard.levels import (
    bounded,
    equals_paper,
    good_in_time,
    matches_paper,
    positive,
)
from assortium.experiments.report.scorecard.scoring import caveat, scorecard, tally
from assortium.report.table import Cell, Row, Table

PUBLISHED = Published(map(str, (ROOT / "results/published").glob("*.csv")))
SETTING = {"products": 100, "ground_truth": 50, "samples": 2500, "budget": 5, "seed": 1}
YES, NO, OPEN, UNTESTED = "reproduced", "differs", "inconclusive", "not tested"


def row(published=None, setting=None, **cells):
    cells = {
        key: each if isinstance(each, Cell) else Cell.mean(each) for key, each in cells.items()
    }
    return Row(SETTING | (setting or {}), cells, published or {})


def stopped(*seconds):
    return Cell.duration(list(seconds), [False] * len(seconds))


def line(along, values, **cells):
    return [
        row(setting={along: value}, **{key: each[place] for key, each in cells.items()})
        for place, value in enumerate(values)
    ]


ONES, FIVES, NOISY = [1.0, 1.0, 1.0], [5.0, 5.2, 4.8], [0.3, 9.0, 2.0]
BUDGETS = [5, 10, 15, 20, 25, 30]
UP = [[1.0], [2.0], [4.0], [8.0], [16.0], [30.0]]
CASES = [
    (larger("a", "b"), [row(a=FIVES, b=ONES)], YES),
    (larger("a", "b"), [row(a=ONES, b=FIVES)], NO),
    (larger("a", "b"), [row(a=NOISY, b=ONES)], OPEN),
    (larger("a", "b"), [row(a=[1.1, 1.14], b=[1.0, 1.0])], OPEN),
    (larger("a", "b"), [row(a=[50.0], b=[1.0])], OPEN),
    # Paired, a steady lead shows through instances that differ a thousandfold.
    (larger("a", "b"), [row(a=[1.2, 1210.0, 35.0], b=[1.0, 1000.0, 29.0])], YES),
    # Rows drawn from one fitted model are one piece of evidence.
    (larger("a", "b"), line("samples", [1, 2, 3], a=[[5.0], [5.1], [4.9]], b=[[1.0]] * 3), OPEN),
    (larger("a", "b"), [row(a=stopped(*FIVES), b=ONES)], YES),
    (larger("a", "b"), [row(a=stopped(*ONES), b=FIVES)], OPEN),
    (larger("a", "b"), [row(a=FIVES, b=stopped(*ONES))], OPEN),
    (larger("a", "b"), [row(a=ONES, b=stopped(*FIVES))], NO),
    (larger("a", "b"), [row(a=stopped(*FIVES), b=stopped(*ONES))], OPEN),
    (larger("a", "b"), [row(a=[None, 5.0], b=[1.0, None])], OPEN),
    (ratio_within("a", "b", 2, 20), [row(a=FIVES, b=ONES)], YES),
    (ratio_within("a", "b", 6, 20), [row(a=FIVES, b=ONES)], NO),
    (ratio_within("a", "b", 2, 20), [row(a=stopped(*FIVES), b=ONES)], OPEN),
    (ratio_as_published("a", "b", 2), [row({"a": 12, "b": 2}, a=FIVES, b=ONES)], YES),
    (ratio_as_published("a", "b", 2), [row({"a": 28, "b": 1}, a=FIVES, b=ONES)], NO),
    (ratio_as_published("a", "b", 2), [row({"a": 10, "b": 1}, a=FIVES, b=ONES)], OPEN),
    (ratio_as_published("a", "b", 2), [row(a=FIVES, b=ONES)], UNTESTED),
    (never_above("a", "b"), [row(a=ONES, b=[1.0, 2.0, 3.0])], YES),
    (never_above("a", "b"), [row(a=ONES, b=NOISY)], NO),
    (never_above("a", "b"), [row(a=[None, 1.0], b=[1.0, None])], OPEN),
    (trend("a", along="samples"), line("samples", [9, 90], a=[ONES, FIVES]), YES),
    (trend("a", along="samples", rising=False), line("samples", [9, 90], a=[ONES, FIVES]), NO),
    (trend("a", along="samples"), line("samples", [9, 90], a=[ONES, NOISY]), OPEN),
    (trend("a", along="samples"), line("samples", [9, 90], a=[stopped(*ONES), FIVES]), OPEN),
    (trend("a", along="samples"), [row(a=ONES)], UNTESTED),
    (trend("a", along="samples", ends="down"), line("samples", [9, 90], a=[FIVES, ONES]), YES),
    (
        trend("a", "b", along="samples"),
        line("samples", [9, 90], a=[ONES, ONES], b=[ONES, FIVES]),
        NO,
    ),
    (trend("a", along="budget", ends=(None, 15)), line("budget", [15, None], a=[FIVES, ONES]), YES),
    (
        trend("a", along="budget"),
        [row(a=ONES), row(setting={"budget": 9, "time_limit": 5}, a=FIVES)],
        YES,
    ),
    (correlated("a", "b", 0.5), line("budget", BUDGETS, a=UP, b=UP), YES),
    (correlated("a", "b", 0.5), line("budget", BUDGETS, a=UP, b=UP[::-1]), NO),
    (correlated("a", "b", 0.5), line("budget", BUDGETS, a=UP, b=UP[::2] + UP[1::2]), OPEN),
    (correlated("a", "b", 0.5), line("budget", [5, 10], a=UP, b=UP), UNTESTED),
    (bounded("a", low=94.96), [row(a=[96.0, 96.2, 96.1])], YES),
    (bounded("a", low=94.96), [row(a=[96.0, 96.2, 96.1]), row(a=[93.5, 93.6, 93.4])], NO),
    (bounded("a", low=94.96), [row(a=[94.0, 97.0, 96.0])], OPEN),
    (bounded("a", high=9), [row(a=stopped(*FIVES))], OPEN),
    (bounded("a", 0.8, 1.25, per="samples"), [row(a=[2600.0, 2650.0, 2700.0])], YES),
    (positive("a"), [row(a=[0.0, 0.01])], YES),
    (positive("a"), [row(a=[0.0] * 10)], NO),
    (positive("a"), [row(a=[0.0, 0.0])], OPEN),
    (equals_paper("a"), [row({"a": 59.22}, a=[59.2167])], YES),
    (equals_paper("a"), [row({"a": 59.22}, a=[59.21])], NO),
    (equals_paper("a"), [row(a=[59.21])], UNTESTED),
    (matches_paper("a", 0.2), [row({"a": 5.1}, a=FIVES)], YES),
    (matches_paper("a", 0.2), [row({"a": 7.0}, a=FIVES)], NO),
    (matches_paper("a", 0.2), [row({"a": 4.0}, a=NOISY)], OPEN),
    (matches_paper("a", 0.2), [row({"a": 5.0}, a=[5.0])], OPEN),
    (matches_paper("a", 0.2), [row(a=FIVES)], UNTESTED),
    (good_in_time(90, 60, 2500), [row(gap=[95.0, 95.2, 95.1], time_bnb=FIVES)], YES),
    (good_in_time(90, 2, 2500), [row(gap=[95.0, 95.2, 95.1], time_bnb=FIVES)], NO),
    (good_in_time(90, 60, 2500), [row(gap=[80.0, 80.2, 80.1], time_bnb=FIVES)], NO),
    (good_in_time(90, 60, 20_000), [row(gap=[80.0, 80.2, 80.1], time_bnb=FIVES)], OPEN),
    (all_of([positive("a"), positive("b")]), [row(a=ONES, b=ONES)], YES),
    (all_of([positive("a"), larger("b", "a")]), [row(a=FIVES, b=ONES)], NO),
    (all_of([positive("a"), larger("b", "a")]), [row(a=ONES, b=NOISY)], OPEN),
    (all_of([positive("a"), equals_paper("a")]), [row(a=ONES)], UNTESTED),
]


@pytest.mark.parametrize(("judge", "rows", "verdict"), CASES)
def test_every_verdict(judge, rows, verdict):
    assert judge.decide(rows, 0.05).verdict == verdict


def equal_methods(rng, replications, sizes):
    """Rows of times with no true difference. A model's luck with a method shows in all its rows."""
    luck = rng.normal(0, 0.5, (2, replications))
    rows = []
    for size in range(1, sizes + 1):
        a, b = np.exp(rng.normal(0, 2, replications) + luck + rng.normal(0, 0.3, luck.shape))
        rows.append(row({"a": 1, "b": 1}, {"samples": size}, a=list(a), b=list(b)))
    return rows


def equal_means(rng, replications, sizes):
    """Rows whose published mean, of ten draws, has the same law as ours."""
    draws = rng.normal(90, 3, (sizes, replications + 10))
    return [row({"a": each[:10].mean()}, a=list(each[10:])) for each in draws]


@pytest.mark.parametrize(
    ("judge", "make", "false"),
    [
        (larger("a", "b"), equal_methods, {YES, NO}),
        (trend("a", "b", along="samples"), equal_methods, {YES, NO}),
        (ratio_as_published("a", "b", 1.25), equal_methods, {NO}),
        (matches_paper("a", 0.05), equal_means, {NO}),
        (bounded("a", low=90), equal_means, {YES, NO}),
    ],
)
@pytest.mark.parametrize(("replications", "sizes"), [(2, 3), (10, 6)])
def test_with_no_true_difference_few_verdicts_are_false(judge, make, false, replications, sizes):
    rng, trials = np.random.default_rng(1), seeds(300)
    found = Counter(
        judge.decide(make(rng, replications, sizes), 0.05).verdict for _ in range(trials)
    )
    allowed = 0.05 + 3 * np.sqrt(0.05 * 0.95 / trials)
    assert sum(found[verdict] for verdict in false) / trials <= allowed


def test_a_trend_is_stated_in_the_claims_direction():
    rows = line("ground_truth", [5, 25], a=[FIVES, ONES], b=[ONES, ONES])
    finding = trend("a", "b", along="ground_truth", ends="down").decide(rows, 0.05)
    assert finding.text.startswith("From M = 25 to M = 5 it grows by a factor of 5.00 [")
    finding = trend("a", along="ground_truth", rising=False).decide(rows, 0.05)
    assert finding.text.startswith("From M = 5 to M = 25 it falls by 4.00 points [")


@pytest.mark.parametrize(
    ("judge", "cells", "ending"),
    [
        (bounded("a", low=94.96, unit="%"), {"a": [94.0, 99.0]}, "to 100."),
        (bounded("a", 0.8, 1.25, per="samples"), {"a": [2000.0, 3000.0]}, "span 0 to 3.54."),
        (
            ratio_within("a", "b", 0.5, is_share=True),
            {"a": [1, 4], "b": [5, 5]},
            "1.00], over 2 models.",
        ),
    ],
)
def test_intervals_stay_in_range(judge, cells, ending):
    assert judge.decide([row(**cells)], 0.05).text.endswith(ending)


def scores_of(data, settings, backend="gurobi", slow=FIVES):
    rows = [
        Row(
            setting,
            {"time_abd": Cell.mean([1.0]), "time_bd": Cell.mean([seconds], backend)},
            PUBLISHED.values(data, setting),
        )
        for setting, seconds in zip(settings, slow, strict=True)
    ]
    return scorecard([Table("t", "t", "t", "time", data, "", [], rows, part="t")], PUBLISHED)


def measured(scores):
    return [each for each in scores if each.verdict != UNTESTED]


@pytest.mark.parametrize(
    ("data", "budgets", "verdicts"),
    [
        ("toubia", (2, 3, 4), [YES, NO]),
        ("toubia", (11, 12, 13), ["agrees at other settings"]),
        ("bags", (2, 3, 4), ["agrees on simulated bags", "disagrees on simulated bags"]),
        ("files", (2, 3, 4), ["agrees on other data", "disagrees on other data"]),
    ],
)
def test_only_the_papers_settings_can_reproduce_a_claim(data, budgets, verdicts):
    scores = measured(scores_of(data, [{"budget": each, "exact": True} for each in budgets]))
    assert [each.verdict for each in scores] == verdicts
    assert "5.00 [" in scores[0].finding.text


def test_smaller_sizes_agree_or_disagree_and_other_families_say_nothing():
    small = [SETTING | {"samples": 250, "cutoff": 10, "exact": False, "seed": n} for n in (1, 2, 3)]
    scores = scores_of("synthetic", small, "highs+scip")
    direction, size = measured(scores)
    assert (direction.verdict, size.verdict) == (
        "agrees at smaller sizes",
        "disagrees at smaller sizes",
    )
    assert size.finding.text.endswith("the paper's 16.4.")  # 39.40 s over 2.40 s, at K = 2,500
    assert caveat(scores) == "On HiGHS and SCIP, not Gurobi."
    assert "At smaller sizes, 1 agrees and 1 disagrees. This run does not test 50." in tally(scores)
    assert not measured(scores_of("synthetic", [each | {"family": "probit"} for each in small]))
