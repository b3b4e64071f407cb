import numpy as np
import pytest

from assortium import MNL, Constraints, InputError, optimize
from assortium.saa import optimize as module

UTILITIES = np.array([-1.5, -1.0, -0.8, -0.2, 0.0, 0.4, 0.9, 1.0])
REVENUE = np.array([10.0, 9.0, 8.0, 6.5, 5.0, 4.6, 3.0, 2.0])


def exact(assortment):
    offered = [int(name) for name in assortment]
    attraction = np.exp(UTILITIES[offered])
    return attraction @ REVENUE[offered] / (1 + attraction.sum())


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


def test_a_target_gap_grows_the_sample_until_it_is_certified():
    found = optimize(REVENUE, MNL(UTILITIES), target_gap=0.005, time_limit=None)
    assert found.status == "complete" and found.gap <= 0.005 and found.samples > 1000
    assert exact(found.assortment) >= 0.995 * OPTIMUM


def test_solves_that_stop_early_give_their_bounds(monkeypatch):
    solve = module.solve
    monkeypatch.setattr(
        module, "solve", lambda instance, **options: solve(instance, **{**options, "time_limit": 0})
    )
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
    "options", [{"replications": 1}, {"samples": 0}, {"confidence": 95}, {"target_gap": 0}]
)
def test_bad_options(options):
    with pytest.raises(InputError):
        optimize(REVENUE, MNL(UTILITIES), **options)
