"""The N best assortments, against an enumeration that applies the definition as it is written."""

import itertools
import json

import mixtures
import numpy as np
import pandas as pd
import pytest
from stopping import stop_at_call
from successors import search_alone
from support import (
    DATA,
    all_values,
    allowed,
    look_alikes,
    needs_data,
    random_constraints,
    random_instance,
    random_sizes,
    seeds,
)

import assortium
from assortium import Constraints, Instance, Limit, LogitMixture, solve
from assortium.errors import InputError, SolverError
from assortium.solvers.engines import rankings as first_choice
from assortium.solvers.engines.enumeration import search as small_search
from assortium.solvers.engines.logit import alternatives as logit_alternatives
from assortium.solvers.engines.logit import search as logit_search
from assortium.solvers.engines.rankings import alternatives, search, worker
from assortium.solvers.search import tree


def bought(instance, offered):
    """For each row of `offered`, the products that somebody buys."""
    if isinstance(instance, LogitMixture):
        return offered & np.isfinite(instance.utilities[instance.weights > 0]).any(axis=0)
    sold, (starts, items) = np.zeros_like(offered), instance.rankings
    for k in np.flatnonzero(instance.weights):
        looking = np.ones(len(offered), dtype=bool)
        for item in items[starts[k] : starts[k + 1]]:
            sold[:, item] |= looking & offered[:, item]
            looking &= ~offered[:, item]
    return sold


def enumerate_alternatives(instance, limits):
    """Every alternative, with its value and the rounding that its own terms allow."""
    products, offered = instance.products, mixtures.candidates(instance, limits)
    idle = offered & ~bought(instance, offered) & (products.fixed_cost >= 0)
    padded = np.zeros(len(offered), dtype=bool)
    for i in range(len(products)):
        without = offered[idle[:, i]] & (np.arange(len(products)) != i)
        padded[idle[:, i]] |= allowed(products, without, **limits)
    if not len(offered := offered[~padded]):
        return offered, np.zeros(0), np.zeros(0)
    if isinstance(instance, LogitMixture):
        values, noise = mixtures.all_values(instance, offered)
        return offered, values, noise + 1e-12 * np.abs(products.revenue).min()
    amounts = np.abs(products.revenue) * bought(instance, offered) + np.abs(products.fixed_cost)
    return offered, all_values(instance, offered), 1e-12 * (offered * amounts).sum(axis=1)


def listed_rows(result, instance, offered):
    """The rows of `offered` that the result lists, each of which must be there once."""
    masks = [instance.products.mask(each.assortment) for each in result.alternatives]
    rows = [np.flatnonzero((offered == mask).all(axis=1)).item() for mask in masks]
    assert len(set(rows)) == len(rows)
    assert result.alternatives[0].assortment == result.assortment
    claimed = [getattr(each, result.objective) for each in result.alternatives]
    assert claimed == sorted(claimed, reverse=True)
    return rows, claimed


def assert_lists(instance, limits, count, objective="revenue", **options):
    options = {"threads": 1, "objective": objective, "alternatives": count} | options
    result = solve(instance, **limits, **options)
    target = instance.for_reach() if objective == "reach" else instance
    offered, values, noise = enumerate_alternatives(target, limits)
    if not len(offered):
        assert (result.status, result.alternatives) == ("infeasible", [])
        return result
    assert result.status == "optimal"
    rows, claimed = listed_rows(result, instance, offered)
    assert len(rows) == min(count, len(offered))
    assert (np.abs(claimed - values[rows]) <= noise[rows]).all()
    left_out = np.delete(values - noise, rows).max(initial=-np.inf)
    last = (values + noise)[rows[-1]]
    assert left_out <= last + 1.001 * options.get("gap", 1e-6) * abs(last)
    return result


def random_limits(rng, instance):
    limits = random_sizes(rng, len(instance.products))
    if rng.random() < 0.5:
        limits["constraints"] = random_constraints(rng, instance.products.names)
    return limits


def random_count(rng):
    return int(rng.choice([1, 2, 3, 5, 10, 40]))


@pytest.fixture
def tree_alone(monkeypatch):
    """Local search finds most short lists, and would hide a tree that prunes too much."""
    monkeypatch.setattr(worker.Worker, "_search_locally", lambda self, node: False)
    monkeypatch.setattr(alternatives.PoolWorker, "_offer_neighbours", lambda self, entry: None)
    monkeypatch.setattr(search, "restart", lambda root, best, *rest: (best, 10**12))


def check_rankings(stream, usual):
    for seed in range(seeds(usual)):
        rng = np.random.default_rng([stream, seed])
        instance = random_instance(rng, most=11, customers=rng.choice([4, 40]), costs=seed % 2)
        objective = "reach" if seed % 5 == 0 else "revenue"
        assert_lists(instance, random_limits(rng, instance), random_count(rng), objective)


def test_rankings_agree_with_enumeration():
    check_rankings(0, 120)


def test_the_tree_alone_agrees_with_enumeration(tree_alone):
    check_rankings(1, 120)


@pytest.mark.parametrize("successor", ["PAIRWISE", "GROUPS"])
def test_a_successor_alone_agrees_with_enumeration(successor, monkeypatch):
    workers = search_alone(monkeypatch, getattr(first_choice, successor))
    check_rankings(len(successor) + 10, 100)
    assert len(workers) > seeds(100) / 2


@pytest.mark.parametrize("pairs_by_bound", [False, True])
def test_large_catalogues_agree_with_enumeration(pairs_by_bound, tree_alone, monkeypatch):
    if pairs_by_bound:
        monkeypatch.setattr(worker, "QUICK_PAIRS", 0)
        monkeypatch.setattr(search, "KEPT_ENTRIES", 0)
    for seed in range(seeds(200) // 50):
        rng = np.random.default_rng([2, seed])
        instance = look_alikes(rng, 55, 40, signed=seed % 3 == 0)
        limits = {"size" if seed % 2 else "max_size": 3}
        if seed % 4 == 2:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        assert_lists(instance, limits, 12)


def random_mixture(rng):
    """A third have products that no class buys."""
    classes = rng.choice([1, 2, 5, 20])
    mixture = mixtures.random_mixture(rng, int(rng.integers(1, 12)), classes)
    if rng.random() < 1 / 3:
        mixture.utilities[:, rng.random(len(mixture.products)) < 0.4] = -np.inf
    return mixture


def check_mixtures(stream, usual):
    for seed in range(seeds(usual)):
        rng = np.random.default_rng([stream, seed])
        mixture, objective = random_mixture(rng), "reach" if seed % 5 == 0 else "revenue"
        assert_lists(mixture, random_limits(rng, mixture), random_count(rng), objective)


def test_mixtures_agree_with_enumeration():
    check_mixtures(3, 200)


def test_the_search_without_kernels_agrees_with_enumeration(monkeypatch):
    monkeypatch.setattr(small_search, "MOST_WORK", 10**8)
    check_rankings(4, 60)
    check_mixtures(5, 60)


def test_the_logit_tree_alone_agrees_with_enumeration_without_exchanges(monkeypatch):
    root_worker = logit_search.Search.root_worker

    def without_exchanges(self):
        worker = root_worker(self)
        worker.exchanges = False
        return worker

    monkeypatch.setattr(logit_search.Search, "root_worker", without_exchanges)
    monkeypatch.setattr(logit_alternatives.PoolWorker, "_offer_neighbours", lambda *_: None)
    monkeypatch.setattr(logit_search, "restart", lambda model, best, *rest: (best, 10**12))
    for seed in range(seeds(200) // 10):
        count, limits = [(12, {}), (12, {"min_size": 7}), (90, {"max_size": 2}), (40, {"size": 3})][
            seed % 4
        ]
        assert_lists(mixtures.priced_mixture(seed, count, 6), limits, 3 + 30 * (seed % 5))


def names(result):
    return ["".join(each.assortment) for each in result.alternatives]


SHOP = {"a": 5.0, "b": 3.0, "u": 9.0, "v": 1.0}


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, {"ab", "a", "b", ""}),
        ({"max_size": 1}, {"a", "b", ""}),
        ({"size": 3}, {"abu", "abv", "auv", "buv"}),
        ({"min_size": 2}, {"ab", "au", "av", "bu", "bv", "uv"}),
        ({"constraints": Constraints(include=["u"])}, {"abu", "au", "bu", "u"}),
        (
            {"max_size": 2, "constraints": [Limit(products=["b", "u", "v"], min=1)]},
            {"ab", "b", "au", "av", "u", "v"},
        ),
    ],
)
def test_a_product_that_nobody_buys_counts_only_where_a_rule_needs_it(limits, expected):
    rankings = Instance.from_rankings(SHOP, [["a"], ["b"], ["u"]], weights=[1, 1, 0])
    mixture = LogitMixture.build(SHOP, [[0, 0, -np.inf, -np.inf], [0, 0, 0, 0]], [1, 0])
    for instance in (rankings, mixture):
        assert sorted(names(solve(instance, alternatives=20, **limits))) == sorted(expected)


def test_a_subsidy_is_no_padding_and_a_cost_is():
    products = pd.DataFrame({"product": list("auv"), "revenue": 5, "fixed_cost": [0, -1, 0.5]})
    result = solve(Instance.from_rankings(products, [["a"]]), alternatives=9)
    assert names(result) == ["au", "a", "u", ""]
    assert [each.revenue for each in result.alternatives] == [6, 5, 1, 0]


def test_under_reach_a_first_choice_is_bought_even_if_it_adds_nobody():
    instance = Instance.from_rankings(dict.fromkeys("abc", 1), [["b", "a"], ["a", "c"], ["a"]])
    result = solve(instance, objective="reach", alternatives=3)
    assert set(names(result)[:2]) == {"a", "ab"}
    assert names(result)[2] == "bc"


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"max_size": 4},
        {"min_size": 2},
        {"constraints": [Limit(products=range(3, 2000), min=1)]},
    ],
)
def test_thousands_of_unbought_products_are_not_walked_through(limits):
    revenue, rest = [9, 7, 5] + [1] * 1997, list(range(3, 1000))
    rankings = Instance.from_rankings(revenue, [[0, *rest], [1, 0, *rest], [2, 1, 0, *rest]])
    utilities = np.full((2, 2000), -np.inf)
    utilities[:, :3] = [[0, 1, 2], [1, -1, 0]]
    for instance in (rankings, LogitMixture.build(revenue, utilities)):
        result = solve(instance, alternatives=4, threads=1, **limits)
        assert (result.status, len(result.alternatives)) == ("optimal", 4)
        assert result.details["nodes"] < 100


def test_nor_are_they_where_a_rule_needs_any_few_of_them():
    rng = np.random.default_rng(0)
    products = pd.DataFrame({"revenue": rng.uniform(1, 5, 600), "width": rng.integers(-1, 5, 600)})
    rankings = [[*rng.permutation(4)[: 1 + k % 4], *range(4 + 3 * k, 7 + 3 * k)] for k in range(20)]
    limits = {"max_size": 12, "constraints": [Limit(sum="width", min=30)]}
    result = solve(Instance.from_rankings(products, rankings), alternatives=10, threads=1, **limits)
    assert (result.status, len(result.alternatives)) == ("optimal", 10)
    assert result.details["nodes"] < 1000


def tied_instances():
    rng = np.random.default_rng(5)
    rankings = [rng.permutation(40)[:8].tolist() for _ in range(300)]
    yield Instance.from_rankings(rng.integers(2, 4, 40), rankings), {"max_size": 7}
    mixture = mixtures.priced_mixture(0, 60, 40)
    twice = np.tile(mixture.products.revenue, 2), np.tile(mixture.utilities, 2)
    yield LogitMixture.build(*twice), {"size": 9}


def test_threads_do_not_change_the_list(monkeypatch):
    monkeypatch.setattr(tree, "MOST_BUDGET", 50_000)
    for instance, limits in tied_instances():
        one, *others = (solve(instance, alternatives=15, threads=n, **limits) for n in (1, 2, 5))
        assert one.details["nodes"] > 30
        assert len({each.revenue for each in one.alternatives}) < 15
        assert all(
            (each.alternatives, each.details) == (one.alternatives, one.details) for each in others
        )


@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
def test_a_stopped_search_lists_true_alternatives_and_claims_no_proof(status, monkeypatch):
    monkeypatch.setattr(tree, "MOST_BUDGET", 0)
    cases = [
        (look_alikes(np.random.default_rng(0), 14, 60), alternatives.PoolWorker),
        (mixtures.priced_mixture(0, 14, 8), logit_alternatives.PoolWorker),
    ]
    for (instance, worker_type), run in itertools.product(cases, (1, 2, 4)):
        offered, values, _ = enumerate_alternatives(instance, {"max_size": 5})
        with stop_at_call(worker_type, "run", run, status):
            result = solve(instance, max_size=5, alternatives=30, threads=1)
        rows, claimed = listed_rows(result, instance, offered)
        assert result.status == status
        assert claimed == pytest.approx(values[rows])
        assert result.bound >= values.max() - 1e-9


@needs_data("timbuk2")
@pytest.mark.parametrize("limit", ["size", "max_size"])
def test_the_ten_best_bags_take_few_more_nodes_than_the_best(limit):
    files = {"partworths": DATA / "timbuk2/partworths.csv", "design": DATA / "timbuk2/design.yaml"}
    bags = assortium.read(**files)
    best, ten = (solve(bags, alternatives=count, **{limit: 5}) for count in (None, 10))
    assert ten.revenue == pytest.approx(72.819697) == best.revenue
    assert (ten.status, len(ten.alternatives)) == ("optimal", 10)
    assert ten.details["nodes"] < 3 * best.details["nodes"]


def test_a_list_that_is_not_proved_is_an_error(monkeypatch):
    monkeypatch.setattr(alternatives.PoolWorker, "cutoff", property(lambda self: self.best.value))
    with pytest.raises(SolverError, match="bounded the others only by"):
        solve(look_alikes(np.random.default_rng(0), 14, 60), max_size=5, alternatives=30)


def test_only_bnb_lists_more_than_one_and_the_count_is_checked():
    instance = Instance.from_rankings(SHOP, [["a"], ["b"]])
    assert solve(instance).alternatives == []
    assert names(solve(instance, method="xset", alternatives=1)) == ["ab"]
    with pytest.raises(InputError, match="bnb lists alternatives"):
        solve(instance, method="xset", alternatives=2)
    for wrong in (0, -1, 2.5, "3", True):
        with pytest.raises(InputError, match="alternatives"):
            solve(instance, alternatives=wrong)
    listed = json.loads(json.dumps(solve(instance, alternatives=2).to_dict()))["alternatives"]
    assert listed[1] == {"assortment": ["a"], "revenue": 2.5, "reach": 0.5}


@pytest.mark.parametrize("objective", ["revenue", "reach"])
def test_a_wide_gap_is_reported_for_the_whole_list(objective, tree_alone):
    inexact = 0
    for seed in range(seeds(40)):
        instance = look_alikes(np.random.default_rng([9, seed]), 14, 40)
        result = assert_lists(instance, {"max_size": 4}, 10, objective, gap=0.2)
        target = instance.for_reach() if objective == "reach" else instance
        offered, values, _ = enumerate_alternatives(target, {"max_size": 4})
        rows, claimed = listed_rows(result, instance, offered)
        missed = np.delete(values, rows).max(initial=-np.inf) - claimed[-1]
        assert missed <= result.bound - claimed[0] + 1e-9 and result.gap <= 0.2
        inexact += missed > 1e-9
    assert inexact
