from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom
from support import counted_clock, seeds

from assortium import MNL, Constraints, InputError, optimize, solve
from assortium.saa import rounds, sources
from assortium.solvers import solve as solver

UTILITIES = np.array([-1.5, -1.0, -0.8, -0.2, 0.0, 0.4, 0.9, 1.0])
REVENUE = np.array([10.0, 9.0, 8.0, 6.5, 5.0, 4.6, 3.0, 2.0])


def exact(assortment, utilities=UTILITIES, paid=REVENUE):
    offered = [int(name) for name in assortment]
    attraction = np.exp(utilities[offered])
    return attraction @ paid[offered] / (1 + attraction.sum())


OPTIMUM = max(exact(range(count)) for count in range(9))  # under MNL, the dearest few are best


def test_the_certificate_covers_the_truth_over_200_seeds():
    options = {"samples": 150, "replications": 5, "test_samples": 2000, "threads": 1}
    found = [
        optimize(REVENUE, MNL(UTILITIES), seed=seed, time_limit=None, **options)
        for seed in range(200)
    ]
    bounded = np.array([each.upper_bound >= OPTIMUM for each in found])
    inside = np.array(
        [
            each.revenue_interval[0] <= exact(each.assortment) <= each.revenue_interval[1]
            for each in found
        ]
    )
    assert bounded.mean() >= 0.95
    assert 0.92 <= inside.mean() <= 0.99  # 95%, give or take two standard errors
    assert np.mean([each.upper_bound for each in found]) < 1.15 * OPTIMUM


@pytest.mark.parametrize("objective", ["revenue", "reach"])
@pytest.mark.parametrize("rate", [0.005, 0.015, 0.1, 0.5, 0.9])
def test_the_certificate_covers_the_truth_however_few_buy(rate, objective):
    """Neither limit may miss so often that its stated rate would do so once in 1,000 runs."""
    utilities = UTILITIES + np.log(rate / (1 - rate) / np.exp(UTILITIES).sum())
    paid = REVENUE if objective == "revenue" else np.ones(8)
    best = max(exact(range(count), utilities, paid) for count in range(9))
    options = {"samples": 20, "test_samples": 200, "time_limit": None, "threads": 1}
    count, outside, above = seeds(12), 0, 0
    for seed in range(count):
        found = optimize(REVENUE, MNL(utilities), objective=objective, seed=seed, **options)
        low, high = getattr(found, f"{objective}_interval")
        outside += not low <= exact(found.assortment, utilities, paid) <= high
        above += best > found.upper_bound
        assert found.upper_bound > 0
    print(f"{objective} at {rate}: interval missed {outside}, bound {above}, of {count}")
    assert outside <= binom.isf(0.001, count, 0.05) and above <= binom.isf(0.001, count, 0.025)


@pytest.mark.parametrize("options", [{"replications": 10**6}, {"test_samples": 10**9}])
def test_more_than_there_is_time_for_is_cut_short(options, monkeypatch):
    counted_clock(monkeypatch, lambda reading: reading / 1000)
    monkeypatch.setattr(sources, "CHUNK_CELLS", 8000)
    monkeypatch.setattr(rounds, "solve", lambda instance, _: solve(instance, method="xset"))
    found = optimize(REVENUE, MNL(UTILITIES), samples=20, time_limit=0.3, **options)
    assert found.status == "time_limit" and found.seconds < 0.4
    assert 2 <= found.replications < 100 and found.test_samples < 10**6
    assert found.revenue_interval[0] <= OPTIMUM <= found.upper_bound


def test_a_product_that_is_excluded_does_not_loosen_the_bound():
    options = {"samples": 500, "test_samples": 2000, "time_limit": None}
    model, rules = MNL([*UTILITIES, 0]), Constraints(exclude=["8"])
    found = optimize([*REVENUE, 1e9], model, constraints=rules, **options)
    assert OPTIMUM <= found.upper_bound < 1.1 * OPTIMUM


def test_a_target_gap_grows_the_sample_until_it_is_certified():
    found = optimize(REVENUE, MNL(UTILITIES), target_gap=0.005, replications=10, time_limit=None)
    assert found.status == "complete" and found.gap <= 0.005 and found.samples > 1000
    assert exact(found.assortment) >= 0.995 * OPTIMUM


def test_solves_that_stop_early_give_their_bounds(monkeypatch):
    def stopped(instance, request):
        result = solver.solve(instance, request)
        return replace(result, status="time_limit", bound=1.2 * result.bound)

    monkeypatch.setattr(rounds, "solve", stopped)
    found = optimize(REVENUE, MNL(UTILITIES), samples=300, test_samples=5000, time_limit=None)
    assert (found.status, found.solved_replications) == ("time_limit", 0)
    assert found.upper_bound > 1.2 * OPTIMUM


def test_rules_reach_and_fixed_seeds():
    options = {"samples": 200, "test_samples": 5000, "time_limit": None, "max_size": 2}
    rules = Constraints(exclude=["7"])
    found = optimize(REVENUE, MNL(UTILITIES), objective="reach", constraints=rules, **options)
    again = optimize(REVENUE, MNL(UTILITIES), objective="reach", constraints=rules, **options)
    assert found.assortment == ["5", "6"] and found.reach == again.reach
    assert found.reach <= found.upper_bound <= 1 and found.revenue == pytest.approx(
        exact("56"), rel=0.03
    )
    assert optimize(REVENUE, MNL(UTILITIES), size=9).status == "infeasible"


@pytest.mark.parametrize(
    "options",
    [
        {"replications": 1},
        {"samples": 0},
        {"confidence": 95},
        {"target_gap": 0},
        {"gap": 1},
        {"test_samples": 100_000_000_000},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        optimize(REVENUE, MNL(UTILITIES), **options)
