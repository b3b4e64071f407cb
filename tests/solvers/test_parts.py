"""Stores: independent parts, tables of blocks under their links, and the handover to XSET."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from support import (
    all_values,
    allowed,
    assert_solves,
    counted_clock,
    enumerate_best,
    random_constraints,
    random_sizes,
    seeds,
)

from assortium import Constraints, Instance, Limit, solve
from assortium.solvers.engines import choice as engines
from assortium.solvers.engines.parts import independent, master, may_have_parts, route


def store(rng, categories, width, shoppers, crossing=0.0, longest=4, cost=0.0, signed=False):
    """Shoppers rank a few products of one category. A share `crossing` of them add any other."""
    count = categories * width
    revenue = rng.integers(-2 if signed else 1, 9, count) + rng.integers(2) * rng.random(count)
    shelves, rankings = rng.permutation(count).reshape(categories, width), []
    for shelf in shelves[rng.integers(categories, size=shoppers)]:
        ranking = rng.permutation(shelf)[: rng.integers(1, longest + 1)].tolist()
        while rng.random() < crossing and len(ranking) < count:
            other = rng.choice(np.setdiff1d(np.arange(count), ranking))
            ranking.insert(rng.integers(1, len(ranking) + 1), int(other))
        rankings.append(ranking)
    products = {
        "revenue": revenue,
        "fixed_cost": cost * rng.uniform(-0.1, 1, count),
        "width": rng.integers(-signed, 9, count) / 10,
        "brand": np.argsort(shelves.ravel()) // width,
    }
    weights = rng.integers(0, 4, shoppers) + (np.arange(shoppers) == 0)
    return Instance.from_rankings(pd.DataFrame(products), rankings, weights)


def small_case(seed):
    rng = np.random.default_rng(seed)
    categories, width = [(2, 5), (3, 3), (3, 4), (5, 2)][seed % 4]
    kind = {"crossing": rng.choice([0, 0, 0.2]), "cost": rng.choice([0, 0.3])}
    instance = store(rng, categories, width, rng.integers(1, 30), **kind, signed=seed % 3 == 0)
    names = instance.products.names
    limits = random_sizes(rng, len(names)) if rng.random() < 0.5 else {}
    if (draw := rng.random()) < 0.4:
        limits["constraints"] = random_constraints(rng, names)
    elif draw < 0.7:
        each = [Limit(count_by="brand", min=int(rng.integers(2)), max=2)]
        limits["constraints"] = Constraints(include=names[:1], exclude=names[1:3], limits=each)
    return instance, limits


@pytest.fixture
def ways(monkeypatch):
    """Tiny tasks are taken apart too. It counts the ways that gave an answer."""
    counts = Counter()

    def counting(name):
        def call(*arguments, way=getattr(route, name)):  # noqa: B008
            counts[name] += (outcome := way(*arguments)) is not None
            return outcome

        monkeypatch.setattr(route, name, call)

    for name in ("solve_apart", "solve_by_tables"):
        counting(name)
    monkeypatch.setattr(engines, "may_have_parts", lambda instance: len(instance.products) > 8)
    monkeypatch.setattr(route, "MOST_BITS", 3)
    monkeypatch.setattr(route, "FEWEST_PRODUCTS", 1)
    monkeypatch.setattr(route, "MOST_CROSSING", 1.0)
    monkeypatch.setattr(master, "FIRST_CELLS", 0)
    return counts


def test_agrees_with_enumeration(ways):
    for seed in range(count := seeds(120)):
        instance, limits = small_case(seed)
        assert_solves(solve(instance, **limits, gap=1e-6 * (seed % 2)), instance, limits, 1e-9)
    assert ways["solve_apart"] > count / 12 and ways["solve_by_tables"] > count / 2


def unpadded_values(instance, limits):
    count, (starts, items) = len(instance.products), instance.rankings
    offered = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
    fine, sold = allowed(instance.products, offered, **limits), np.zeros_like(offered)
    for k in np.flatnonzero(instance.weights):
        ranking = items[starts[k] : starts[k + 1]]
        sold[:, ranking] |= offered[:, ranking] & (offered[:, ranking].cumsum(axis=1) == 1)
    can_go = fine[np.arange(2**count)[:, None] & ~(1 << np.arange(count))]
    pads = offered & ~sold & can_go & (instance.products.fixed_cost >= 0)
    return np.sort(all_values(instance, offered[fine & ~pads.any(axis=1)]))[::-1]


def test_alternatives_agree_with_enumeration(ways):
    for seed in range(count := seeds(40)):
        instance, limits = small_case(seed)
        result = solve(instance, **limits, alternatives=4)
        listed = [each.revenue for each in result.alternatives]
        assert listed == pytest.approx(unpadded_values(instance, limits)[:4], rel=2e-6, abs=1e-9)
    assert ways["solve_apart"] > count / 20 and ways["solve_by_tables"] > count / 2


def test_the_bound_is_true_wherever_the_time_runs_out(ways, monkeypatch):
    stopped = 0
    for seed in range(seeds(60)):
        instance, limits = small_case(seed)
        counted_clock(monkeypatch, lambda reading, last=5 + seed % 15: 1e3 * (reading > last))
        result, reports = solve(instance, **limits, time_limit=500), []
        if result.revenue is not None:
            best = enumerate_best(instance, **limits)
            assert result.revenue - 1e-9 <= best <= result.bound + 1e-9
            stopped += result.status == "time_limit"
            solve(instance, **limits, progress=reports.append)
            assert all(each.value - 1e-9 <= best <= each.bound + 1e-9 for each in reports)
    assert stopped > 10


@pytest.mark.parametrize("width", [10, 20])
def test_ctrl_c_leaves_an_assortment_and_a_true_bound(width):
    instance = store(np.random.default_rng(0), 8, width, 400, crossing=0.05 * (width == 10))
    calls = itertools.count()

    def press(progress):
        if next(calls) == 1:
            raise KeyboardInterrupt

    result, best = solve(instance, progress=press), solve(instance).revenue
    assert result.status == "interrupted" and 0 < result.revenue <= best <= result.bound < np.inf


def test_the_best_sums_are_those_of_every_combination():
    rng = np.random.default_rng(0)
    lists = [np.sort(rng.random(length))[::-1] for length in (3, 1, 7, 5)]
    picks = independent._best_sums(lists, 20)
    sums = sum(values[pick] for values, pick in zip(lists, picks, strict=True))
    assert sums == pytest.approx(sorted(map(sum, itertools.product(*lists)))[::-1][:20])


@pytest.mark.parametrize(
    ("crossing", "limits"),
    [(0, {}), (0.05, {}), (0, {"size": 70}), (0.05, {"constraints": Limit(sum="width", max=20)})],
)
def test_a_store_needs_no_tree_and_agrees_with_xset(crossing, limits):
    instance = store(np.random.default_rng(1), 25, 8, 500, crossing, cost=0.01)
    one, two = (solve(instance, **limits, threads=threads) for threads in (1, 2))
    assert (one.status, one.details["nodes"], one.assortment) == ("optimal", 0, two.assortment)
    theirs = solve(instance, **limits, method="xset", backend="highs")
    assert one.revenue == pytest.approx(theirs.revenue, rel=2e-6)


def test_large_categories_under_one_limit_go_to_xset_if_the_tree_is_slow(monkeypatch):
    instance = store(np.random.default_rng(2), 12, 20, 700, longest=3)
    monkeypatch.setattr(route, "MOST_BITS", 4)
    monkeypatch.setattr(route, "PATIENCE", 1)
    monkeypatch.setattr(route, "NARROW_GAP", 1.0)
    result, theirs = (solve(instance, max_size=80, method=method) for method in ("bnb", "xset"))
    assert (result.status, result.backend) == ("optimal", "highs")
    assert result.revenue == pytest.approx(theirs.revenue, rel=2e-6)


def test_one_market_is_told_from_a_store():
    rng = np.random.default_rng(0)
    assert may_have_parts(store(rng, 20, 10, 2000, crossing=0.05))
    assert not may_have_parts(store(rng, 1, 200, 2000))


def test_long_overlapping_rankings_are_left_to_the_tree():
    windows = [range(first, first + 30) for first in range(170)]
    result = solve(Instance.from_rankings(np.arange(200) % 7 + 1.0, windows), max_size=3)
    assert result.status == "optimal" and list(result.details) == ["nodes"]


def test_a_part_may_have_no_customers(ways):
    instance = Instance.from_rankings(np.ones(9), [[0, 1, 2, 3], [4, 5, 6, 7]])
    assert solve(instance).revenue == 1 and ways["solve_apart"] == 1
