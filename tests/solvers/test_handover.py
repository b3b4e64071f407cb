import numpy as np
import pytest
from stopping import stop_at_call
from support import look_alikes

from assortium import solve
from assortium.solvers.engines.groups import GROUPS
from assortium.solvers.engines.groups import trials as groups_trials
from assortium.solvers.engines.groups import worker as groups_worker
from assortium.solvers.engines.rankings import handover
from assortium.solvers.engines.rankings.pairwise import trials as pairwise_trials
from assortium.solvers.engines.rankings.pairwise import worker as pairwise_worker
from assortium.solvers.search import tree

CASES = {
    "pairwise": (look_alikes(np.random.default_rng(2), 400, 120), 7, pairwise_worker.Worker),
    "groups": (look_alikes(np.random.default_rng(1), 700, 70, traits=6), 3, groups_worker.Worker),
}


@pytest.fixture(params=CASES)
def case(request, monkeypatch):
    """An instance, its size limit, its optimum by the plain search, and the successor's worker."""
    instance, size, kind = CASES[request.param]
    GROUPS.load()  # now, as its rehearsal must not meet a test's stop
    with monkeypatch.context() as patch:
        patch.setattr(handover, "successor", lambda task: None)
        best = solve(instance, max_size=size).revenue
    monkeypatch.setattr(handover, "LEAST_WORK", 0)
    monkeypatch.setattr(handover, "PATIENCE", dict.fromkeys(handover.PATIENCE, 0))
    monkeypatch.setattr(tree, "LEAST_BUDGET", 10_000)
    monkeypatch.setattr(pairwise_trials, "LEFT_OF_GAP", (np.inf, np.inf))
    monkeypatch.setattr(pairwise_trials, "WAIT", 0.1)
    monkeypatch.setattr(pairwise_trials, "RACE", 0)
    monkeypatch.setattr(groups_trials, "STAKE", np.inf)
    return instance, size, best, kind


@pytest.fixture
def handovers(monkeypatch):
    """The kind of each worker that a trial sends to take over; None for a trial that sends none."""
    absorb, kinds = tree.TreeSearch._absorb_verdict, []

    def recording(self, verdict):
        kinds.append(verdict.successor and type(verdict.successor))
        absorb(self, verdict)

    monkeypatch.setattr(tree.TreeSearch, "_absorb_verdict", recording)
    return kinds


def test_successor_proves_the_same_optimum_on_any_number_of_threads(case, handovers):
    instance, size, best, kind = case
    results = [solve(instance, max_size=size, threads=threads) for threads in (1, 2, 5)]
    assert set(handovers) == {kind}
    assert {result.status for result in results} == {"optimal"}
    assert results[0].revenue == pytest.approx(best, rel=2e-6)
    assert len({(tuple(each.assortment), each.details["nodes"]) for each in results}) == 1


@pytest.mark.parametrize("case", ["pairwise"], indirect=True)
def test_plain_search_takes_back_what_it_proves_as_cheaply(case, handovers, monkeypatch):
    instance, size, best, kind = case
    monkeypatch.setattr(pairwise_trials, "RACE", 1e6)
    results = [solve(instance, max_size=size, threads=threads) for threads in (1, 3)]
    assert handovers == [kind, pairwise_trials.Plain] * 2
    assert (results[0].status, results[0].revenue) == ("optimal", pytest.approx(best, rel=2e-6))
    assert len({(tuple(each.assortment), each.details["nodes"]) for each in results}) == 1


@pytest.mark.parametrize("case", ["pairwise"], indirect=True)
def test_bound_of_a_trial_is_kept_though_it_does_not_take_over(case, handovers, monkeypatch):
    instance, size, best, _ = case
    monkeypatch.setattr(pairwise_trials, "LEFT_OF_GAP", (-np.inf, -np.inf))
    take, bounds = tree.TreeSearch._take_verdict, []

    def recording(self, verdict):
        before = self._bound()
        take(self, verdict)
        bounds.append((before, self._bound()))

    monkeypatch.setattr(tree.TreeSearch, "_take_verdict", recording)
    solve(instance, max_size=size)
    assert set(handovers) == {None}
    assert best <= bounds[0][1] < bounds[0][0]


def test_search_goes_on_after_a_trial_that_fails(case, handovers, monkeypatch):
    instance, size, best, _ = case
    monkeypatch.setattr(pairwise_worker.Worker, "bound_root", lambda self: np.nan)
    monkeypatch.setattr(groups_trials, "STAKE", 0)
    result = solve(instance, max_size=size)
    assert set(handovers) == {None}
    assert (result.status, result.revenue) == ("optimal", pytest.approx(best, rel=2e-6))


@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
@pytest.mark.parametrize("visits", [0, 1, 3])
def test_bound_is_true_wherever_the_successor_stops(case, visits, status, ctrl_c):
    instance, size, best, kind = case
    trial = "bound_root" if kind is pairwise_worker.Worker else "forecast"
    seen = []
    with stop_at_call(kind, "_visit" if visits else trial, visits or 1, status):
        result = solve(instance, max_size=size, threads=1, progress=seen.append)
    assert result.status == status
    assert result.revenue <= best * (1 + 2e-6) and best <= result.bound * (1 + 1e-12)
    assert best <= seen[-1].bound < np.inf  # what the first search proved is kept


def test_successor_lists_the_same_alternatives(case, handovers, monkeypatch):
    instance, size, _, kind = case
    results = [solve(instance, max_size=size, alternatives=8, threads=n) for n in (1, 3)]
    assert any(each and issubclass(each, kind) for each in handovers)
    assert results[0].alternatives == results[1].alternatives
    monkeypatch.setattr(handover, "successor", lambda task: None)
    plain = solve(instance, max_size=size, alternatives=8)
    expected = [each.revenue for each in plain.alternatives]
    assert [each.revenue for each in results[0].alternatives] == pytest.approx(expected, rel=2e-6)
