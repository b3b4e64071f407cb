"""The tie-break by frequency against enumeration, and the limit on alternatives."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from typer.testing import CliRunner

import assortium
from assortium import InputError, Instance, LogitMixture
from assortium.cli.main import app
from assortium.problem.request import Request
from assortium.solvers import solve as solver
from assortium.solvers.checked_list import ALWAYS_CHECKED, checked_alternatives
from assortium.solvers.solve import solve
from assortium.solvers.tie_break import UNSETTLED, most_frequent

BY_FREQUENCY = {"objective": "reach", "tie_break": "frequency"}


def survey(seed):
    rng = np.random.default_rng(seed)
    ticks = rng.random((7, 8)) < rng.uniform(0.1, 0.6, 8)
    weights = [np.ones(7), rng.integers(1, 4, 7), rng.random(7)][seed % 3]
    return ticks, weights / weights.sum()


@pytest.mark.parametrize("seed", range(24))
def test_against_enumeration(seed):
    ticks, weights = survey(seed)
    size, apart = 2 + seed % 4 // 2, seed % 2
    sets = [list(each) for count in range(size + 1) for each in combinations(range(8), count)]
    best = max(
        (round(weights @ ticks[:, each].any(axis=1), 10), weights @ ticks[:, each].sum(axis=1))
        for each in sets
        if not (apart and {0, 1} <= set(each))
    )
    rules = {"limits": [{"products": ["0", "1"], "max": 1}] * apart}
    instance = Instance.from_utilities([1] * 8, ticks, weights)
    found = assortium.solve(
        instance, max_size=size, constraints=rules, alternatives=3, **BY_FREQUENCY
    )
    assert (found.status, found.gap) == ("optimal", 0)
    assert (found.reach, found.frequency) == pytest.approx(best)
    listed = [tuple(each.assortment) for each in found.alternatives]
    assert listed[0] == tuple(found.assortment) and len(set(listed)) == 3


def test_frequency_comes_with_reach():
    ticks, weights = survey(0)
    instance = Instance.from_utilities([1] * 8, ticks, weights)
    found = assortium.sweep(instance, [8], exact=True, objective="reach")[8]
    assert found.to_dict()["frequency"] == pytest.approx(ticks.sum() / 7)
    logit = LogitMixture.build([1, 1], [[0, np.log(3)]])
    assert assortium.solve(logit, objective="reach").frequency == pytest.approx(0.5 + 0.75)
    with pytest.raises(InputError, match="goes with the objective reach"):
        assortium.solve(instance, tie_break="frequency")


def test_a_tie_break_that_is_cut_short_is_not_called_proved():
    instance = Instance.from_rankings([1] * 3, [[0, 1], [0, 1], [2]], [2, 2, 1])
    request = Request(max_size=2, **BY_FREQUENCY)
    first = solve(instance, replace(request, tie_break=None))
    found = most_frequent(
        instance, request, first, lambda *given: replace(solve(*given), status="time_limit")
    )
    assert (found.status, found.message, found.reach) == ("time_limit", UNSETTLED, first.reach)


def test_the_limit_on_alternatives():
    few, many = (Instance.from_rankings([1] * count, [[0], [1]]) for count in (2, 20))
    assert len(assortium.solve(few, alternatives=10**6).alternatives) == 4
    with pytest.raises(
        InputError, match="1,000,000 alternatives are more than the limit of 10,000"
    ):
        assortium.solve(many, alternatives=10**6)


def test_a_long_list_is_cut_where_the_time_runs_out(monkeypatch):
    instance = Instance.from_rankings(range(1, 9), [[each] for each in range(8)])
    whole = assortium.solve(instance, alternatives=256)
    monkeypatch.setattr(
        solver, "checked_alternatives",
        lambda outcome, task, *rest: checked_alternatives(
            outcome, task._replace(settings=replace(task.settings, time_limit=0.0)), *rest
        ),
    )  # fmt: skip
    cut = assortium.solve(instance, alternatives=256)
    assert (whole.status, cut.status) == ("optimal", "time_limit")
    assert cut.alternatives == whole.alternatives[:ALWAYS_CHECKED]


def test_the_commands_take_it(tmp_path):
    (path := tmp_path / "ticks.csv").write_text("id,a,b,c\n1,1,1,0\n2,0,1,1\n3,0,1,1")
    flags = ["--utilities", str(path), "--objective", "reach", "--tie-break", "frequency", "--json"]
    solved, swept, current = (
        json.loads(CliRunner().invoke(app, [*command.split(), *flags]).stdout)
        for command in ("solve --max-size 2", "sweep --sizes 2", "evaluate --assortment a,b")
    )
    for best in (solved, swept["results"][0], current["best"]):
        assert (best["assortment"], best["frequency"]) == (["b", "c"], pytest.approx(5 / 3))
    assert current["frequency"] == pytest.approx(4 / 3)
