import math

import numpy as np
import pytest
from mixtures import all_values, candidates, priced_mixture, random_mixture
from stopping import stop_at_call
from successors import search_alone
from support import (
    assert_solves,
    look_alikes,
    random_constraints,
    random_instance,
    random_sizes,
    seeds,
)

from assortium import solve
from assortium.problem.constraints import compile_rules
from assortium.solvers.engines.logit import search as logit
from assortium.solvers.engines.rankings import PAIRWISE, handover, restarts
from assortium.solvers.engines.rankings import search as rankings
from assortium.solvers.engines.rankings.pairwise import worker as pairwise
from assortium.solvers.search import deepening, tree
from assortium.solvers.search.deepening import Deepening, Pass
from assortium.solvers.task import Settings, Task

AGES = 1e9  # a time limit that no test reaches


@pytest.fixture
def passes(monkeypatch):
    """Passes begin at once, and workers hand back after each node. Gives a list of the passes."""
    made, record = [], Deepening.record

    def recording(self, ended, *rest):
        made.append(ended)
        record(self, ended, *rest)

    monkeypatch.setattr(deepening, "LONG_SEARCH", 0)
    monkeypatch.setattr(deepening, "WORK_FOR_A_SECOND", 1e-30)
    monkeypatch.setattr(Deepening, "record", recording)
    monkeypatch.setattr(tree, "MOST_BUDGET", 0)
    return made


@pytest.fixture(params=["rankings", "pairwise", "logit"])
def case(request, monkeypatch):
    """A problem that takes many nodes, its size limit, its optimum, and the kind of worker."""
    monkeypatch.setattr(handover, "successor", lambda task: None)
    if request.param == "logit":
        problem, size, kind = priced_mixture(0, 60, 60), 6, logit.Worker
    else:
        problem, size = (
            look_alikes(np.random.default_rng(2), 300, 200),
            8 if request.param == "pairwise" else 6,
        )
        kind = pairwise.Worker if request.param == "pairwise" else rankings.Worker
    best = solve(problem, max_size=size).revenue
    if request.param == "pairwise":
        search_alone(monkeypatch, PAIRWISE)
        monkeypatch.setattr(rankings.Search, "after_root", lambda self: None)
    return problem, size, best, kind


def test_same_optimum_by_the_same_course_on_any_number_of_threads(case, passes):
    problem, size, best, _ = case
    results = [solve(problem, max_size=size, time_limit=AGES, threads=n) for n in (1, 3)]
    assert (results[0].status, results[0].revenue) == ("optimal", pytest.approx(best, rel=2e-6))
    assert len({(tuple(each.assortment), each.details["nodes"]) for each in results}) == 1
    half = len(passes) // 2
    assert half > 1 and passes[:half] == passes[half:]


def test_search_without_a_time_limit_makes_no_pass(case, passes):
    problem, size, _, _ = case
    assert solve(problem, max_size=size).status == "optimal"
    assert not passes


@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
def test_bound_is_true_wherever_a_pass_stops(case, passes, status, ctrl_c):
    problem, size, best, kind = case
    for runs in (2, 5, 17, 40):
        seen = []
        with stop_at_call(kind, "run", runs, status):
            result = solve(problem, max_size=size, time_limit=AGES, threads=1, progress=seen.append)
        assert result.status == status
        assert best <= min(result.bound, *(each.bound for each in seen)) * (1 + 1e-12)
    assert passes


def test_passes_leave_a_narrower_gap_for_the_same_work(passes):
    instance = look_alikes(np.random.default_rng(2), 300, 200)
    rules, nothing = compile_rules(instance.products, max_size=8), instance.products.mask([])

    def gap(time_limit):
        settings = Settings(time_limit=time_limit, work_limit=1e8)
        outcome = rankings.Search(Task(instance, rules, nothing, settings)).run()
        assert outcome.status == "time_limit"
        return outcome.bound - instance.value(outcome.offered)

    assert 0 < gap(AGES) < 0.8 * gap(math.inf)


def test_rankings_agree_with_enumeration(passes, monkeypatch):
    monkeypatch.setattr(restarts, "LOCAL_STEPS", 0)
    for seed in range(seeds(200)):
        rng = np.random.default_rng([9, seed])
        instance = random_instance(rng, most=14, customers=120, costs=seed % 2)
        limits = random_sizes(rng, len(instance.products))
        if seed % 3:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        assert_solves(solve(instance, time_limit=AGES, threads=1, **limits), instance, limits)
    assert len(passes) > seeds(200) / 10


def test_mixtures_agree_with_enumeration(passes):
    for seed in range(seeds(200)):
        rng = np.random.default_rng([10, seed])
        mixture = random_mixture(rng, 13, 30, ("priced", "wide"), ("plain", "signed", "tied"))
        limits = {"max_size": int(rng.integers(3, 9))}
        if seed % 3 == 0:
            limits["constraints"] = random_constraints(rng, mixture.products.names)
        result = solve(mixture, time_limit=AGES, threads=1, **limits)
        if len(offered := candidates(mixture, limits)):
            best = all_values(mixture, offered)[0].max()
            assert (result.status, result.revenue) == ("optimal", pytest.approx(best, rel=2e-6))
    assert len(passes) > seeds(200) / 10


def test_each_pass_aims_at_twice_the_work_until_the_proof_is_near():
    def work(gap):
        return round(1e6 * math.exp(100 * (0.1 - gap)))

    plan, spent = Deepening(1.0), 0
    plan.due = 0
    while plan.due <= spent:
        gap = plan.next_gap(0.1, 0.0)
        plan.record(Pass(gap, work(gap)), 0.0, spent := spent + work(gap))
    assert plan.passes[3].work == pytest.approx(2 * plan.passes[2].work, rel=1e-3)
    assert spent < work(0.0) < plan.due - spent
