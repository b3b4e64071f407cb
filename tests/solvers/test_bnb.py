import numpy as np
import pandas as pd
import pytest
from stopping import stop_at_call
from support import (
    DATA,
    assert_solves,
    enumerate_best,
    look_alikes,
    needs_data,
    random_constraints,
    random_instance,
    random_sizes,
)

import assortium
from assortium import Instance, solve
from assortium.solvers.engines import choice as engines
from assortium.solvers.engines.rankings import endgame, search, worker
from assortium.solvers.search import tree


@pytest.fixture
def no_heuristics(monkeypatch):
    """Local search finds most small optima, and would hide a tree that prunes too much."""
    monkeypatch.setattr(worker.Worker, "_search_locally", lambda self, node: False)
    monkeypatch.setattr(search, "restart", lambda root, best, *rest: (best, 10**12))


@pytest.mark.parametrize("block", range(4))
def test_agrees_with_enumeration(block):
    for seed in range(500 * block, 500 * (block + 1)):
        rng = np.random.default_rng(seed)
        instance = random_instance(rng)
        limits = random_sizes(rng, len(instance.products))
        assert_solves(solve(instance, threads=1, **limits), instance, limits)


@pytest.mark.parametrize("block", range(3))
def test_tree_alone_agrees_with_enumeration_under_rules_and_costs(block, no_heuristics):
    for seed in range(400 * block, 400 * (block + 1)):
        rng = np.random.default_rng([1, seed])
        instance = random_instance(rng, most=13, customers=80, costs=seed % 2)
        limits = random_sizes(rng, len(instance.products))
        if seed % 3:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        assert_solves(solve(instance, threads=1, **limits), instance, limits)


@pytest.mark.parametrize("seed", range(24))
def test_large_catalogues_agree_with_enumeration(seed, no_heuristics, monkeypatch):
    monkeypatch.setattr(worker, "QUICK_PAIRS", 0 if seed % 2 else worker.QUICK_PAIRS)
    monkeypatch.setattr(search, "KEPT_ENTRIES", 0)
    monkeypatch.setattr(tree, "LEAST_BUDGET", 50_000)
    rng = np.random.default_rng(seed)
    count, size = [(400, 2), (85, 3), (85, 3)][seed % 3]
    instance = look_alikes(rng, count, 40, signed=seed % 4 == 0)
    limits = {"size" if seed % 5 < 2 else "max_size": size}
    if seed >= 12:
        limits["constraints"] = random_constraints(rng, instance.products.names)
    assert_solves(solve(instance, **limits), instance, limits)


def test_pair_search_hands_back_and_resumes(no_heuristics, monkeypatch):
    calls = []

    def unfiltered(node, fix, offset, slope, cutoff, stop):
        calls.append(len(fix))
        return endgame.best_pair(node, fix, np.inf, slope, cutoff, stop)

    instance = look_alikes(np.random.default_rng(5), 1500, 30)
    expected = solve(instance, max_size=2).revenue
    monkeypatch.setattr(worker, "QUICK_PAIRS", 10**12)
    monkeypatch.setattr(worker, "best_pair", unfiltered)
    assert solve(instance, max_size=2).revenue == pytest.approx(expected)
    assert len(calls) > 1


def test_one_product_and_nobody_buying():
    assert solve(Instance.from_rankings({"a": 2}, [["a"], []])).revenue == 1
    assert solve(Instance.from_rankings({"a": -2}, [["a"]])).assortment == []
    assert solve(Instance.from_rankings({"a": -2}, [["a"]]), size=1).revenue == -2
    assert solve(Instance.from_rankings({"a": 0, "b": 0}, [[], []]), min_size=1).revenue == 0


@pytest.mark.parametrize("seed", range(4))
def test_threads_change_nothing_even_where_optima_tie(seed, monkeypatch):
    monkeypatch.setattr(engines, "suits_bitsets", lambda task: False)
    rng = np.random.default_rng(seed)
    rankings = [rng.permutation(40)[:4] for _ in range(300)]
    instance = Instance.from_rankings(np.ones(40), rankings)
    results = [solve(instance, max_size=7, threads=threads) for threads in (1, 2, 5, 2)]
    assert results[0].details["nodes"] > 20
    assert len({(tuple(r.assortment), r.revenue, r.details["nodes"]) for r in results}) == 1


@pytest.mark.parametrize("status", ["interrupted", "time_limit"])
@pytest.mark.parametrize("visits", [1, 2, 5, 12, 20])
def test_bound_is_true_wherever_the_search_stops(visits, status, no_heuristics, ctrl_c):
    rng = np.random.default_rng(3)
    rankings = [rng.permutation(16)[:9] for _ in range(300)]
    instance = Instance.from_rankings(rng.uniform(5, 10, 16), rankings)
    best = enumerate_best(instance, max_size=6)
    with stop_at_call(worker.Worker, "_visit", visits, status):
        result = solve(instance, max_size=6, threads=1)
    assert result.status == status
    assert result.revenue <= best + 1e-9 and result.bound >= best - 1e-9
    assert len(result.assortment) <= 6


def test_ctrl_c_as_the_search_starts_stops_its_thread(monkeypatch):
    instance = look_alikes(np.random.default_rng(0), 12, 30)
    best, start, flags = solve(instance, max_size=3).revenue, search.Search._submit, []

    def interrupted(self, job, budget):
        start(self, job, budget)
        flags.append(self.stop)
        raise KeyboardInterrupt

    monkeypatch.setattr(search.Search, "_submit", interrupted)
    result = solve(instance, max_size=3)
    assert result.status == "interrupted" and result.bound >= best and flags[0][0] == 1


def test_time_limit_returns_a_true_bound():
    instance = look_alikes(np.random.default_rng(0), 300, 100)
    solved = solve(instance, max_size=5)
    results = [solve(instance, max_size=5, time_limit=0)]
    for visits in np.linspace(1, solved.details["nodes"], 4).astype(int):
        with stop_at_call(worker.Worker, "_visit", visits, "time_limit"):
            results.append(solve(instance, max_size=5, threads=1))
    for result in results:
        assert result.status == "time_limit"
        assert result.revenue <= solved.revenue + 1e-9 <= result.bound + 2e-9
    assert results[-1].bound < results[0].bound


def test_a_limit_that_has_run_out_stops_the_search_before_its_root(monkeypatch):
    instance, start, flags = (
        look_alikes(np.random.default_rng(0), 12, 30),
        search.Search._submit,
        [],
    )
    solve(instance)

    def recording(self, job, budget):
        flags.append(self.stop[0])
        return start(self, job, budget)

    monkeypatch.setattr(search.Search, "_submit", recording)
    result = solve(instance, max_size=3, time_limit=0)
    assert flags == [1] and result.details["nodes"] == 0
    assert result.bound == instance.simple_bound()


def test_deep_stacks_keep_decisions_in_place_of_copies(monkeypatch):
    monkeypatch.setattr(search, "KEPT_ENTRIES", 0)
    rng = np.random.default_rng(1)
    rankings = [rng.permutation(60)[:4] for _ in range(600)]
    instance = Instance.from_rankings(rng.uniform(8, 10, 60), rankings)
    start, ratios, shared = search.Search._submit, [], []

    def measuring(self, job, budget):
        own = [len(item.node.tiles.item) for item in job.stack if not item.shared]
        ratios.append(sum(own) / len(self.root.tiles.item))
        shared.extend(item.shared for item in job.stack)
        return start(self, job, budget)

    monkeypatch.setattr(search.Search, "_submit", measuring)
    assert solve(instance, max_size=10).status == "optimal"
    assert any(shared) and max(ratios) <= 2


@needs_data("optimalpld/optima.csv")
def test_published_optima():
    for row in pd.read_csv(DATA / "optimalpld/optima.csv").itertuples():
        instance = assortium.read(pld=DATA / "optimalpld" / row.folder, instance=row.instance)
        result = solve(instance, max_size=None if np.isnan(row.max_size) else int(row.max_size))
        assert result.status == "optimal"
        assert result.revenue == pytest.approx(row.revenue, abs=1e-6)
