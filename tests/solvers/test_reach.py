"""The search for reach, against enumeration and against the linear bound alone."""

import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from solvers.test_alternatives import assert_lists
from stopping import stop_at_call
from support import (
    DATA,
    ROOT,
    assert_solves,
    enumerate_best,
    needs_data,
    random_constraints,
    random_sizes,
    seeds,
)

import assortium
from assortium import Constraints, Instance, Limit, solve
from assortium.solvers.engines import choice as engines
from assortium.solvers.engines.coverage import cover, linear, route, search
from assortium.solvers.engines.coverage.weights import in_units
from assortium.solvers.engines.rankings import search as bnb_search
from assortium.solvers.engines.rankings import worker as bnb_worker
from assortium.solvers.search import tree

WEIGHTS = (
    lambda rng, n: np.ones(n),
    lambda rng, n: rng.integers(0, 6, n) + (np.arange(n) == 0),
    lambda rng, n: rng.integers(40, 300, n) / 100,
    lambda rng, n: rng.lognormal(0, 0.6, n),
    lambda rng, n: rng.choice(rng.uniform(0.5, 2, 3), n),
    lambda rng, n: 1 + 1e-4 * rng.random(n),  # differences that the bits do not see
    lambda rng, n: 10 ** rng.uniform(-9, 0, n),
)


def liking(likes, weights=None, rng=None, revenue=1.0):
    rng, count = rng or np.random.default_rng(0), likes.shape[1]
    columns = {"width": rng.integers(-1, 9, count) / 10, "brand": rng.choice(list("abc"), count)}
    products = pd.DataFrame({"revenue": np.full(count, revenue), **columns})
    return Instance.from_utilities(products, likes * rng.uniform(1, 2, likes.shape), weights)


def random_table(customers, count, density, seed=0):
    return np.random.default_rng(seed).random((customers, count)) < density


def random_case(rng, most=13, customers=200):
    """With twins, dominated products and ties, and a revenue that makes it reach in disguise."""
    count, size = rng.integers(1, most + 1), rng.integers(1, rng.choice([12, customers]))
    likes = rng.random((size, count)) < rng.choice([0.05, 0.15, 0.3, 0.6]) * rng.uniform(
        0.7, 1, count
    )
    for _ in range(rng.integers(3)):
        likes[:, rng.integers(count)] = likes[:, rng.integers(count)] & (rng.random(size) < 0.97)
    weights = WEIGHTS[rng.integers(len(WEIGHTS))](rng, size)
    instance = liking(likes, weights, rng, rng.choice([1.0, 7.3, 1e-5]))
    limits = random_sizes(rng, count)
    if rng.random() < 0.5:
        limits["constraints"] = random_constraints(rng, instance.products.names)
    return instance, limits


@pytest.fixture(scope="module", autouse=True)
def loaded():
    """Loading runs a search, which must be neither counted nor patched."""
    engines.REACH.load()


@pytest.fixture
def calls(monkeypatch):
    """Counts the visits of the bitsets, their finds, and the searches by the linear bound."""
    counts = Counter()
    explore, run = cover.Cover.explore, linear.Search.run

    def exploring(self, branch, goal, budget, draws=cover.NO_DRAWS):
        report = explore(self, branch, goal, budget, draws)
        if not len(draws):
            counts.update(visits=1, finds=report.found > 0)
            counts.update(packed=int(self.space.levels["is_packed"].any()))
        return report

    monkeypatch.setattr(cover.Cover, "explore", exploring)
    monkeypatch.setattr(linear.Search, "run", lambda self: counts.update(linear=1) or run(self))
    return counts


@pytest.fixture
def no_heuristics(monkeypatch):
    """Swaps find most small optima, and would hide a tree that prunes too much."""
    monkeypatch.setattr(cover.Cover, "improved", lambda self, start, *rest: (start, 10**12))
    monkeypatch.setattr(search.Search, "_list_neighbours", lambda self, pool: None)
    monkeypatch.setattr(bnb_worker.Worker, "_search_locally", lambda self, node: False)
    monkeypatch.setattr(bnb_search, "restart", lambda root, best, *rest: (best, 10**12))


@pytest.fixture
def bitsets_alone(monkeypatch):
    monkeypatch.setattr(route, "_patience", lambda *arguments: np.inf)


@pytest.fixture
def both_bounds(monkeypatch):
    monkeypatch.setattr(route, "_patience", lambda *arguments: 0)
    monkeypatch.setattr(linear, "FIRST_PAUSE", 1)
    monkeypatch.setattr(linear, "ESTIMATE_PAUSE", 0)


@pytest.fixture
def short_runs(monkeypatch):
    """Workers come back after a few nodes, so that small trees are split and resumed too."""
    monkeypatch.setattr(tree, "LEAST_BUDGET", 1000)
    monkeypatch.setattr(search, "LEAST_WORK", 1)


def check_cases(stream, usual, listing=False, **sizes):
    for seed in range(count := seeds(usual)):
        rng = np.random.default_rng([stream, seed])
        instance, limits = random_case(rng, **sizes)
        if listing:
            objective = "reach" if seed % 2 else "revenue"
            assert_lists(instance, limits, int(rng.choice([2, 3, 10, 40])), objective)
        else:
            assert_solves(solve(instance, threads=1, gap=0, **limits), instance, limits)
    return count


def test_agrees_with_enumeration(calls):
    assert check_cases(0, 200, most=14, customers=600) / 5 < calls["visits"]


def test_tree_alone_agrees_with_enumeration(no_heuristics, bitsets_alone, short_runs, calls):
    count = check_cases(1, 400)
    assert calls["finds"] > count / 2 and calls["packed"] > count / 20 and not calls["linear"]


def test_both_bounds_together_agree_with_enumeration(no_heuristics, both_bounds, calls):
    count = check_cases(2, 200)
    assert calls["linear"] > count / 2 and calls["finds"] > count / 20


def test_alternatives_agree_with_enumeration(calls):
    assert check_cases(3, 100, listing=True, most=10) / 2 < calls["finds"]


def test_tree_alone_lists_alternatives(no_heuristics, bitsets_alone, short_runs, calls):
    assert check_cases(4, 150, listing=True, most=10) < calls["finds"]


def test_both_bounds_together_list_alternatives(no_heuristics, both_bounds, calls):
    assert check_cases(5, 100, listing=True, most=10) / 20 < calls["finds"]


@pytest.mark.parametrize(("customers", "count", "size"), [(700, 24, 4), (40, 560, 2)])
def test_long_and_wide_tables(customers, count, size, no_heuristics, bitsets_alone, short_runs):
    for seed in range(max(len(WEIGHTS), seeds(0) // 50)):
        rng = np.random.default_rng([6, seed])
        likes = rng.random((customers, count)) < rng.uniform(0.1, 0.6)
        instance = liking(likes, WEIGHTS[seed % len(WEIGHTS)](rng, customers), rng)
        limits = {"size" if seed % 2 else "max_size": size}
        if seed % 3 == 0:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        assert_solves(solve(instance, **limits), instance, limits)


@pytest.mark.parametrize("seed", range(len(WEIGHTS)))
def test_deep_trees_agree_with_the_linear_bound_alone(seed, monkeypatch):
    rng = np.random.default_rng([7, seed])
    instance = liking(random_table(300, 36, 0.07, seed), WEIGHTS[seed](rng, 300), rng)
    values = []
    for patience in (np.inf, 1, 0):
        monkeypatch.setattr(route, "_patience", lambda *arguments, said=patience: said)
        values.append(solve(instance, max_size=11).revenue)
    monkeypatch.setattr(engines, "suits_bitsets", lambda task: False)
    assert values == pytest.approx([solve(instance, max_size=11).revenue] * 3, rel=1e-6)


@pytest.mark.parametrize("gap", [0.01, 0.1])
def test_a_wide_gap_leaves_a_true_bound(gap, no_heuristics, bitsets_alone):
    for seed in range(len(WEIGHTS)):
        weights = WEIGHTS[seed](np.random.default_rng(seed), 400)
        instance = liking(random_table(400, 14, 0.2, seed), weights)
        result, best = solve(instance, max_size=5, gap=gap), enumerate_best(instance, max_size=5)
        assert best * (1 - gap) <= result.revenue and result.bound >= best - 1e-12


@pytest.mark.parametrize("bounds", ["bitsets_alone", "both_bounds"])
@pytest.mark.parametrize("alternatives", [None, 5])
def test_threads_change_nothing_even_where_optima_tie(bounds, alternatives, request, monkeypatch):
    request.getfixturevalue(bounds)
    monkeypatch.setattr(tree, "LEAST_BUDGET", 20_000)
    instance = liking(random_table(120, 40, 0.15))
    options = {"max_size": 7, "alternatives": alternatives}
    results = [solve(instance, threads=threads, **options) for threads in (1, 2, 5)]
    assert results[0].details["nodes"] > 1000
    seen = [(each.assortment, each.alternatives, each.details) for each in results]
    assert seen == seen[:1] * 3


@pytest.mark.parametrize("status", ["interrupted", "time_limit"])
@pytest.mark.parametrize("bounds", ["bitsets_alone", "both_bounds"])
def test_bound_is_true_wherever_the_search_stops(
    status, bounds, request, no_heuristics, short_runs, ctrl_c
):
    request.getfixturevalue(bounds)
    instance = liking(random_table(600, 16, 0.12), WEIGHTS[3](np.random.default_rng(0), 600))
    best = enumerate_best(instance, max_size=6)
    for visits in (1, 2, 4):
        with stop_at_call(search.Worker, "_explore", visits, status):
            result = solve(instance, max_size=6, threads=1)
        assert result.status == status
        assert result.revenue <= best + 1e-12 <= result.bound + 2e-12


def test_a_limit_that_has_run_out_searches_nothing(calls):
    result = solve(liking(random_table(300, 150, 0.05)), max_size=80, time_limit=0)
    assert result.status == "time_limit" and not calls


@pytest.mark.parametrize(
    ("shape", "limits", "is_linear"),
    [
        ((1000, 60, 0.4), {"max_size": 5}, False),
        ((1000, 60, 0.4), {"max_size": 5, "alternatives": 10}, False),
        ((1000, 60, 0.4), {}, False),
        (
            (1000, 60, 0.4),
            {"constraints": Constraints(limits=[Limit(count_by="brand", max=1)])},
            False,
        ),
        ((500, 50, 0.05), {"max_size": 8}, False),
        ((500, 50, 0.05), {"max_size": 30}, True),
        ((500, 200, 0.01), {"max_size": 70}, True),
    ],
)
def test_the_data_choose_the_bound(shape, limits, is_linear, calls):
    result = solve(liking(random_table(*shape)), objective="reach", **limits)
    assert result.status == "optimal" and calls["linear"] == is_linear


def test_bitsets_hand_over_on_counted_work(monkeypatch, calls):
    monkeypatch.setattr(search.Search, "estimate", lambda self, paths: 0.0)
    instance = liking(random_table(500, 50, 0.05))
    results = [solve(instance, max_size=28, threads=threads) for threads in (1, 2, 5)]
    assert calls["linear"] == 3 and {each.status for each in results} == {"optimal"}
    assert len({(tuple(each.assortment), each.details["nodes"]) for each in results}) == 1


def test_unequal_revenues_are_reach_only_if_that_is_asked_for(calls):
    instance = Instance.from_utilities(np.arange(1.0, 31), random_table(200, 30, 0.3) * 1.0)
    solve(instance, max_size=3)
    assert not calls
    solve(instance, max_size=3, objective="reach")
    assert calls["visits"]


def test_no_product_is_offered_for_nothing():
    likes = random_table(200, 40, 0.3)
    offered = (instance := liking(likes)).products.mask(solve(instance).assortment)
    alone = likes[:, offered].sum(axis=1) == 1
    assert likes[:, offered].any(axis=1).all() and likes[alone][:, offered].any(axis=0).all()


def test_very_many_equal_weights_do_not_drift(both_bounds):
    likes = random_table(100_000, 12, 0.2)
    result = solve(liking(likes), max_size=11)
    best = max(np.delete(likes, i, axis=1).any(axis=1).mean() for i in range(12))
    assert result.status == "optimal" and result.revenue == pytest.approx(best, abs=1e-13)


@pytest.mark.parametrize(
    ("weights", "counts"),
    [([5, 5], [1, 1]), ([4, 6, 10], [2, 3, 5]), ([0.85, 1.23, 2.0], [85, 123, 200])],
)
def test_a_common_unit_is_found(weights, counts):
    units = in_units(np.array(weights) / sum(weights))
    assert units.is_whole and units.slack == 0 and units.counts.tolist() == counts


@needs_data("turf")
def test_published_turf_table(calls):
    table = pd.read_csv(DATA / "turf/liked.csv")
    instance = assortium.Instance.from_utilities(dict.fromkeys(table, 1.0), table)
    reached = [round(1120 * solve(instance, max_size=size).reach) for size in range(1, 6)]
    assert reached == [500, 782, 944, 1030, 1081] and not calls["linear"]


SCRIPT = """
import sys
import numpy as np
from support import assert_solves
from assortium import Instance, solve
from assortium.solvers.engines.enumeration import search

search.MOST_WORK = 0
rng = np.random.default_rng(0)
for weights in (None, rng.integers(1, 4, 150), rng.random(150)):
    instance = Instance.from_utilities(np.ones(12), (rng.random((150, 12)) < 0.3) * 1.0, weights)
    result = solve(instance, max_size=5)
    assert_solves(result, instance, {"max_size": 5})
    assert result.details["nodes"] > 20
assert not any(name.startswith("assortium.solvers.engines.rankings.") for name in sys.modules)
"""


@pytest.mark.parametrize("variable", ["NUMBA_DISABLE_JIT=1", "NUMBA_CPU_NAME=generic"])
def test_other_processors_and_plain_python_need_no_other_solver(variable):
    variables = os.environ | dict([variable.split("=")])
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT / "tests", env=variables, check=True)
