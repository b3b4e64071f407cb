"""Cross-validation over customers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import seeds

import assortium
from assortium import Instance, LogitMixture, solve
from assortium.models.conjoint import Attribute, conjoint_instance
from assortium.saa.cross_validation import deal

pytestmark = pytest.mark.filterwarnings("ignore::assortium.InputWarning")


def population(rng, people=3000):
    """Simulated part-worths for 4 attributes of 4 levels, the last of them a price."""
    prices = np.array([4.0, 6, 8, 10])
    attributes = [
        Attribute(
            key,
            [f"{key}{level}" for level in range(4)],
            prices * (key == "p"),
            rng.normal(0, 0.3, 4) + rng.normal(0, 1, (people, 4)) - 0.3 * prices * (key == "p"),
        )
        for key in "abcp"
    ]
    return attributes, rng.normal(0, 1, people)


def study(seed):
    """What 105 respondents say of a line of 4, and what that line earns from everybody."""
    rng = np.random.default_rng(seed)
    attributes, outside = population(rng)
    drawn = rng.integers(len(outside), size=105)
    asked = [each._replace(worth=each.worth[drawn]) for each in attributes]
    result = solve(conjoint_instance(asked, outside[drawn]), max_size=4, folds=5, threads=1)
    truth = conjoint_instance(attributes, outside).evaluate(result.assortment).revenue
    return result.analysis.folds, truth


def test_cross_validation_is_nearer_the_truth_than_the_sample_is():
    """The design and both criteria were fixed before the first run. It is meant for 100 seeds."""
    count = seeds(20)
    found, truths = zip(*map(study, range(count)), strict=True)
    expected, in_sample, error, low, high = np.array(
        [[each.expected, each.in_sample, each.standard_error, *each.interval] for each in found]
    ).T
    misses, flattery = np.abs(expected - truths), np.abs(in_sample - truths)
    covered = ((low <= truths) & (truths <= high)).sum()
    print(
        f"truth {np.mean(truths):.3f}; miss {misses.mean():.3f} against {flattery.mean():.3f}; "
        f"nearer in {(misses < flattery).sum()}; bias {np.mean(expected - truths):+.3f} against "
        f"{np.mean(in_sample - truths):+.3f}; covered {covered} of {count}; within 1.96 errors "
        f"{(misses <= 1.96 * error).sum()}; error {error.mean():.3f} against a spread of "
        f"{np.std(expected - truths):.3f}"
    )
    assert misses.mean() < flattery.mean()
    assert covered >= 0.95 * count - 3 * np.sqrt(0.95 * 0.05 * count)


@pytest.mark.parametrize("objective", ["revenue", "reach"])
@pytest.mark.parametrize("choice", ["first", "logit"])
def test_leaving_one_out_matches_doing_it_by_hand(choice, objective):
    rng = np.random.default_rng(1)
    products = pd.DataFrame({"revenue": rng.uniform(1, 5, 6), "fixed_cost": rng.uniform(0, 0.1, 6)})
    build = Instance.from_utilities if choice == "first" else LogitMixture.build
    problem = build(products, rng.normal(-0.5, 2, (8, 6)), [*rng.uniform(1, 3, 7), 0])
    found = solve(problem, max_size=2, objective=objective, folds=7).analysis
    by_hand = 0
    for one in np.eye(8, dtype=bool)[:7]:
        best = solve(problem.subset(~one), max_size=2, objective=objective).assortment
        by_hand += problem.weights[one][0] * getattr(problem.subset(one).evaluate(best), objective)
    assert found.folds.expected == pytest.approx(by_hand)
    assert found.folds.proved and "--column count=" in found.notes[0]


def test_identical_customers_are_dealt_one_by_one():
    table = pd.DataFrame({"n": [500, 300, 200], "rank_1": ["a", "b", "c"]})
    counted = assortium.read(products=dict.fromkeys("abc", 1), rankings=table, column="count=n")
    found = solve(counted, max_size=1, folds=3).analysis.folds
    assert found.expected == pytest.approx(0.5) and found.products == {"a": 1}
    assert found.standard_error == pytest.approx(np.sqrt(0.25 / 999))
    assert sorted(each.customers for each in found.folds) == [333, 333, 334]
    # As three respondents with weights, none says anything of another.
    assert solve(replace(counted, counts=None), max_size=1, folds=3).analysis.folds.expected == 0


@pytest.mark.parametrize("counts", [[1, 0, 1, 1, 1, 0, 1], [7, 0, 1, 30]])
def test_every_customer_is_held_out_once(counts):
    folds = np.array(list(deal(np.array(counts), 3, np.random.default_rng(0))))
    assert folds.sum(axis=0).tolist() == counts and np.ptp(folds.sum(axis=1)) <= 1


def test_customers_who_all_agree_leave_some_doubt():
    instance = Instance.from_rankings({"a": 1, "b": 1}, [["a"]] * 20)
    found = solve(instance, max_size=1, folds=4).analysis.folds
    assert found.interval == pytest.approx((0.025 ** (1 / 20), 1), abs=0.01)


def test_levels_are_counted_across_folds_and_the_seed_fixes_them():
    attributes, outside = population(np.random.default_rng(0), 30)
    instance = conjoint_instance(attributes, outside)
    found, same, other = (
        solve(instance, max_size=2, folds=3, seed=seed, threads=1).analysis.folds
        for seed in (0, 0, 1)
    )
    assert found == same != other
    for levels in found.levels.values():
        for level, share in levels.items():
            assert share == np.mean([level in " ".join(each.assortment) for each in found.folds])
    assert list(found.levels) == list("abcp")
