"""`optimize` on logit models, which it solves exactly or with the logit exact in each draw."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom
from support import counted_clock, seeds

from assortium import (
    MNL,
    InputError,
    MixedMNL,
    RandomCoefficients,
    RankCutoff,
    SolverError,
    compare_with_best,
    linear_relaxation,
    optimize,
    solve,
    sweep,
)
from assortium.errors import InputWarning
from assortium.problem.mixture import LogitMixture
from assortium.saa import optimize as module
from assortium.saa import rounds
from assortium.solvers import solve as solve_module
from assortium.solvers.task import Outcome

REVENUE = np.array([9.0, 7.0, 6.0, 4.0, 2.5, 1.0])
SHARES, UTILITIES = np.array([0.5, 0.3, 0.2]), 2 * np.random.default_rng(3).normal(size=(3, 6)) - 1
MODEL, MIXTURE = MixedMNL(SHARES, UTILITIES), LogitMixture.build(REVENUE, UTILITIES, SHARES)
FEW = {"test_samples": 500, "time_limit": None, "threads": 1}


def closed_form(assortment, shares=SHARES, utilities=UTILITIES, paid=REVENUE):
    offered = [int(name) for name in assortment]
    attraction = np.exp(utilities[:, offered])
    return shares @ (attraction @ paid[offered] / (1 + attraction.sum(axis=1)))


def best_of(most, *model):
    sets = (s for size in range(most + 1) for s in itertools.combinations(range(6), size))
    return max(closed_form(members, *model) for members in sets)


@pytest.mark.parametrize("objective", ["revenue", "reach"])
def test_a_mixture_is_solved_exactly(objective):
    found = optimize(REVENUE, MODEL, max_size=2, objective=objective, time_limit=None)
    best = best_of(2, SHARES, UTILITIES, REVENUE if objective == "revenue" else np.ones(6))
    assert (found.approach, found.status, found.samples) == ("exact", "complete", 0)
    assert getattr(found, objective) == pytest.approx(best, rel=1e-12)
    assert found.revenue_interval == pytest.approx((closed_form(found.assortment),) * 2)
    assert best * (1 - 1e-12) <= found.upper_bound <= best * (1 + 1.001e-6) and found.gap <= 1e-6
    assert sum(found.shares.values()) == pytest.approx(found.reach)


@pytest.mark.parametrize(
    ("model", "options", "approach"),
    [
        (MNL(UTILITIES[0]), {}, "exact"),
        (MODEL, {"method": "bnb"}, "exact"),
        (MODEL, {"samples": 30}, "rankings"),
        (MODEL, {"replications": 2}, "rankings"),
        (RankCutoff(MODEL, 2), {}, "rankings"),
        (RandomCoefficients(UTILITIES.T, [0, 0, 0], std=[1, 1, 1]), {}, "rankings"),
        (MNL([-3.0] * 6), {"method": "xset"}, "rankings"),
    ],
)
def test_what_is_sampled(model, options, approach):
    found = optimize(REVENUE, model, target_gap=0.99, **FEW, **options)
    assert (found.approach, found.status) == (approach, "complete")


def test_an_exact_solve_that_stops_early_or_finds_nothing(monkeypatch):
    nothing = optimize(REVENUE, MODEL, size=7)
    assert (nothing.status, nothing.revenue) == ("infeasible", None) and "size" in nothing.message
    stopped = optimize(REVENUE, MODEL, time_limit=0)
    assert stopped.status == "time_limit" and stopped.upper_bound >= best_of(6)

    asked = []

    def noting_the_gap(problem, request):
        asked.append(request.gap)
        return replace(solve_module.solve(problem, request), seconds=0)

    monkeypatch.setattr(module, "solve", noting_the_gap)
    for options in ({}, {"target_gap": 0.02}, {"target_gap": 0.02, "gap": 0}):
        optimize(REVENUE, MODEL, **options)
    assert asked == [1e-6, 0.02, 0]


@pytest.mark.parametrize("options", [{}, {"samples": 20}])
def test_a_models_caveat_is_passed_on(options):
    class Doubtful(MNL):
        caveat = "nobody in the data left without buying"

    model = Doubtful(UTILITIES[0])
    with pytest.warns(InputWarning, match="nobody in the data"):
        assert optimize(REVENUE, model, **FEW, **options).message == model.caveat


@pytest.mark.parametrize("approach", ["rankings", "coefficients"])
@pytest.mark.parametrize("level", [-7, 1])
def test_sampled_coefficients_cover_the_truth(level, approach, monkeypatch):
    """The one random coefficient is integrated out by quadrature."""
    monkeypatch.setattr(rounds.Rounds, "_rankings_are_too_hard", lambda _: approach != "rankings")
    features = np.column_stack([UTILITIES[0], np.ones(6)])
    model = RandomCoefficients(features, [0.0, level], std=[0.8, 0.0])
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    truth = weights / weights.sum(), 0.8 * nodes[:, None] * UTILITIES[0] + level
    count, best, outside, above = seeds(5), best_of(2, *truth), 0, 0
    for seed in range(count):
        found = optimize(REVENUE, model, max_size=2, target_gap=0.999, seed=seed, **FEW)
        assert found.approach == approach
        low, high = found.revenue_interval
        outside += not low <= closed_form(found.assortment, *truth) <= high
        above += best > found.upper_bound
    print(f"{approach} at {level}: interval missed {outside}, bound {above}, of {count}")
    assert outside <= binom.isf(0.001, count, 0.05) and above <= binom.isf(0.001, count, 0.025)


def test_sweeps_and_comparisons_take_a_mixture():
    results = sweep(MIXTURE, range(4))
    assert [each.revenue for each in results.values()] == pytest.approx(
        list(map(best_of, range(4)))
    )
    gain = compare_with_best(MIXTURE, ["4", "5"]).gain
    assert gain == pytest.approx(best_of(2) - closed_form("45"))


def test_a_mixture_is_refused_where_rankings_are_needed():
    with pytest.raises(InputError, match="xset needs rankings"):
        solve(MIXTURE, method="xset")
    with pytest.raises(InputError, match="only rankings"):
        linear_relaxation(MIXTURE)


@pytest.mark.parametrize(
    ("size", "bound", "message"),
    [(3, 9, "breaks a rule"), (2, 0, "below the"), (2, 9, "proved only")],
)
def test_the_logit_solver_is_not_taken_at_its_word(size, bound, message, monkeypatch):
    outcome = Outcome("optimal", np.arange(6) < size, bound)
    monkeypatch.setattr(solve_module, "load_method", lambda *_: lambda task: outcome)
    with pytest.raises(SolverError, match=message):
        solve(MIXTURE, max_size=2)


def test_exact_shares_inside_each_draw_narrow_the_interval():
    model = RandomCoefficients(UTILITIES.T, [0, 0, 0], std=[0.2] * 3)
    drawn, ranked = (
        optimize(REVENUE, model, target_gap=0.99, **FEW, **asked)
        for asked in ({}, {"replications": 10})
    )
    assert drawn.assortment == ranked.assortment and drawn.test_samples == ranked.test_samples
    assert np.ptp(drawn.revenue_interval) < 0.6 * np.ptp(ranked.revenue_interval)


@pytest.mark.parametrize(("gap", "approach"), [(0.01, "rankings"), (0.2, "coefficients")])
def test_coefficients_are_solved_where_rankings_leave_a_wide_gap(gap, approach, monkeypatch):
    def stopped_on_rankings(problem, request):
        result = solve_module.solve(problem, replace(request, time_limit=None))
        if isinstance(problem, LogitMixture):
            return result
        return replace(result, status="time_limit", bound=result.bound / (1 - gap), gap=gap)

    counted_clock(monkeypatch, lambda reading: 0.0)
    monkeypatch.setattr(rounds, "solve", stopped_on_rankings)
    model = RandomCoefficients(UTILITIES.T, [0, 0, 0], std=[1, 1, 1])
    found = optimize(REVENUE, model, target_gap=0.15, test_samples=5000, time_limit=1000)
    assert (found.approach, found.status) == (approach, "complete")
