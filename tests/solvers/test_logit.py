import itertools
import json

import numpy as np
import pandas as pd
import pytest
from mixtures import UTILITIES, all_values, candidates, priced_mixture, random_mixture
from stopping import stop_at_call
from support import DATA, needs_data, random_constraints, random_sizes, seeds

import assortium
from assortium import Constraints, Instance, Limit, solve
from assortium.errors import InputError
from assortium.problem.constraints import compile_rules
from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.groups import hierarchy, trials
from assortium.solvers.engines.logit import LOGIT, search
from assortium.solvers.engines.logit.search import restart
from assortium.solvers.search import tree
from assortium.solvers.search.rows import IN, OUT
from assortium.solvers.task import Settings, Task


def assert_solves(mixture, limits, stop_at=None):
    """Solve in full and, if there is such a step, stopped at it. Gives the number of stops."""
    offered, result = candidates(mixture, limits), solve(mixture, threads=1, **limits)
    if not len(offered):
        assert result.status == "infeasible"
        return 0
    values, noise = all_values(mixture, offered)
    best = (values - noise).max()
    assert result.status == "optimal"
    assert result.revenue >= best - 1.001e-6 * abs(best)
    results = [result]
    if stop_at and stop_at <= result.details["nodes"]:
        with stop_at_call(search.Worker, "run", stop_at, "time_limit"):
            results.append(solve(mixture, threads=1, **limits))
        assert results[1].status == "time_limit"
    for each in results:
        (row,) = np.flatnonzero((offered == mixture.products.mask(each.assortment)).all(axis=1))
        assert each.revenue == pytest.approx(values[row], rel=0, abs=noise[row])
        assert each.bound >= best
    return len(results) - 1


@pytest.fixture
def node_by_node(monkeypatch):
    """No restarts, which would hide a tree that prunes too much, and one node in each run."""
    monkeypatch.setattr(search, "restart", lambda model, best, *rest: (best, 10**12))
    monkeypatch.setattr(tree, "MOST_BUDGET", 0)


@pytest.mark.parametrize("block", range(4))
def test_agrees_with_enumeration_also_when_stopped_early(block, node_by_node):
    stops = 0
    for seed in range(block, seeds(600), 4):
        rng = np.random.default_rng(seed)
        mixture = random_mixture(rng, int(rng.integers(1, 12)), int(rng.integers(1, 20)))
        limits = random_sizes(rng, len(mixture.products))
        if rng.random() < 0.5:
            limits["constraints"] = random_constraints(rng, mixture.products.names)
        stops += assert_solves(mixture, limits, stop_at=rng.choice([1, 1, 2, 4]))
    assert stops > 40


@pytest.mark.parametrize("block", range(2))
def test_large_catalogues_agree_with_enumeration(block, node_by_node):
    for seed in range(block, seeds(600) // 100, 2):
        rng = np.random.default_rng([1, seed])
        count, size = [(200, 2), (100, 3), (30, 4)][seed % 3]
        kinds = ("priced", "wide", "clipped")
        mixture = random_mixture(rng, count, 18, kinds, revenues=("plain", "signed", "tied"))
        limits = {"size" if seed % 5 < 2 else "max_size": size}
        if seed % 4 == 0:
            limits["constraints"] = random_constraints(rng, mixture.products.names)
        assert_solves(mixture, limits, stop_at=2)


@pytest.fixture
def by_groups(monkeypatch, node_by_node):
    """Groups search every mixture whose utilities allow it. Gives a list of their workers."""
    plain, workers = search.Search.root_worker, []

    def root_worker(self):
        self.next_trial = np.inf
        if self.suits_groups and (worker := self._groups.worker(self)):
            workers.append(worker)
            return worker
        return plain(self)

    LOGIT.load()
    monkeypatch.setattr(search, "suits_groups", lambda *arguments: True)
    monkeypatch.setattr(search.Search, "root_worker", root_worker)
    monkeypatch.setattr(hierarchy, "MOST_RULES", 1)  # so that some are met only by single products
    return workers


def test_groups_agree_with_enumeration(by_groups):
    for seed in range(seeds(400)):
        rng = np.random.default_rng([7, seed])
        count, size = (int(rng.integers(1, 12)), None) if seed % 100 else (60, 3)
        mixture = random_mixture(rng, count, int(rng.integers(2, 20)))
        limits = {"max_size": size} if size else random_sizes(rng, count)
        if seed % 3:
            limits["constraints"] = random_constraints(rng, mixture.products.names)
        assert_solves(mixture, limits)
    assert len(by_groups) > seeds(400) / 2


def test_groups_take_over_a_few_places_of_many(monkeypatch):
    mixture, kinds = priced_mixture(0, 60, 60), set()
    absorb = tree.TreeSearch._absorb
    expected = solve(mixture, max_size=4).revenue
    monkeypatch.setattr(search, "suits_groups", lambda *arguments: True)
    monkeypatch.setattr(search, "LONG_SEARCH", 0)
    monkeypatch.setattr(trials, "STAKE", np.inf)
    monkeypatch.setattr(tree, "MOST_BUDGET", 0)
    monkeypatch.setattr(
        tree.TreeSearch, "_absorb", lambda self, w: (kinds.add(type(w)), absorb(self, w))
    )
    results = [solve(mixture, max_size=4, threads=threads) for threads in (1, 3)]
    assert trials.Worker in kinds
    assert (results[0].status, results[0].revenue) == ("optimal", pytest.approx(expected, rel=2e-6))
    assert len({(tuple(each.assortment), each.details["nodes"]) for each in results}) == 1


def test_exchanges_below_the_size_limit_agree_with_enumeration(monkeypatch, node_by_node):
    plain, outcomes = search.Search.root_worker, []

    def root_worker(self):
        worker = plain(self)
        self._take_restart(restart(self.model, self.best, 0, 0, self.stop)[0])
        worker.best = self.best
        outcomes.append(worker.leave_room(10**9))
        return worker

    LOGIT.load()
    monkeypatch.setattr(search.Search, "root_worker", root_worker)
    for seed in range(seeds(400)):
        rng = np.random.default_rng([8, seed])
        mixture = random_mixture(rng, count := int(rng.integers(4, 13)), int(rng.integers(2, 20)))
        limits = {"max_size": int(rng.integers(2, count))}
        if seed % 3 == 0:
            limits["constraints"] = random_constraints(rng, mixture.products.names)
        assert_solves(mixture, limits)
    assert sum(outcomes) > seeds(400) / 4 and not all(outcomes)


def test_size_limit_that_does_not_bind_is_no_cliff():
    rng = np.random.default_rng(0)
    mixture = LogitMixture.build(rng.uniform(1, 3, 600), np.log(rng.random((50, 600)) / 10))
    free, limited = solve(mixture), solve(mixture, max_size=290)
    assert len(free.assortment) < 290
    assert (limited.status, limited.revenue) == ("optimal", pytest.approx(free.revenue, rel=2e-6))
    assert limited.details["nodes"] < 5000


@pytest.mark.parametrize("kinds", [tuple(UTILITIES), ("clipped",)])
def test_every_open_subproblem_has_a_true_bound(kinds):
    """Rounding finds most small optima, so a bound that is too low would not show in the answer."""
    checked = 0
    for seed in range(seeds(600) // 5):
        rng = np.random.default_rng([2, seed])
        mixture = random_mixture(rng, 11, rng.choice([2, 20]), kinds, ("plain", "signed", "tied"))
        limits = [{}, {"max_size": 5}, {"size": 6}, {"min_size": 7}, {"size": 9}][seed % 5]
        if seed % 3 == 0:
            limits["constraints"] = random_constraints(rng, mixture.products.names)
        if not len(offered := candidates(mixture, limits)):
            continue
        values, noise = all_values(mixture, offered)
        rules = compile_rules(mixture.products, **limits)
        whole = search.Search(Task(mixture, rules, offered[values.argmin()], Settings()))
        worker, offered = whole.root_worker(), offered[:, whole.order]
        while worker.stack:
            for fix, _, bound in worker.run(0).stack:
                inside = offered[:, fix == IN].all(axis=1) & ~offered[:, fix == OUT].any(axis=1)
                assert bound * whole.scale >= (values - noise)[inside].max(initial=-np.inf)
                checked += 1
    assert checked > 200


def test_overwhelming_products_keep_their_share_in_forced_company(node_by_node):
    revenue = [4e5, 40, 35, 0, 0, 7e8, 0, 0, 2e6, 250]
    utilities = [-4, 802.5, 299.6, 799.1, 299.5, 800, -6, -246, 296, -3.5]
    assert assert_solves(LogitMixture.build(revenue, [utilities]), {"size": 9}, stop_at=1) == 1


def test_one_class_agrees_with_enumeration():
    for seed in range(seeds(600) // 3):
        rng = np.random.default_rng([3, seed])
        mixture = random_mixture(rng, 9, 1)
        limits, names = random_sizes(rng, 9), mixture.products.names
        limits["constraints"] = Constraints(
            include=names[: seed % 2], exclude=names[9 - seed % 3 :]
        )
        assert_solves(mixture, limits)


def test_one_class_needs_no_tree_even_when_forced_to_offer_too_much():
    mixture = priced_mixture(0, 2000, 1)
    result = solve(mixture, size=1500, constraints=Constraints(exclude=["3"]))
    terms = np.exp(mixture.utilities[0]) * (mixture.products.revenue - result.revenue)
    assert (result.status, result.details["nodes"]) == ("optimal", 0)
    assert np.sort(np.delete(terms, 3))[-1500:].sum() == pytest.approx(result.revenue)


@pytest.mark.parametrize("copies", [1, 2])
def test_equal_classes_are_served_in_order_of_revenue(copies):
    rng = np.random.default_rng(0)
    revenue, odds = np.sort(rng.uniform(1, 10, 3000))[::-1], rng.uniform(1e-4, 1e-2, 3000)
    values = np.cumsum(revenue * odds) / (1 + np.cumsum(odds))
    result = solve(LogitMixture.build(revenue, [np.log(odds)] * copies), gap=0)
    assert result.assortment == [str(i) for i in range(values.argmax() + 1)]
    assert result.revenue == pytest.approx(values.max(), rel=1e-12)


@pytest.mark.parametrize("size", [2, 4, None])
def test_huge_utilities_give_the_first_choice_optimum(size):
    rng = np.random.default_rng(4)
    revenue = rng.uniform(5, 10, 60 if size else 18)
    utilities = rng.normal(size=(40, len(revenue))) - 0.2 * revenue
    expected = solve(Instance.from_utilities(revenue, utilities), max_size=size)
    result = solve(LogitMixture.build(revenue, 1e9 * utilities), max_size=size)
    assert result.status == "optimal" and result.revenue == pytest.approx(expected.revenue)


def test_reach_ignores_revenues_and_costs():
    mixture = random_mixture(np.random.default_rng(7), 12, 9, ("mild",), ("signed",))
    best = all_values(mixture.for_reach(), candidates(mixture, {"max_size": 4}))[0].max()
    assert solve(mixture, max_size=4, objective="reach").reach == pytest.approx(best)


def test_products_that_nobody_buys_stay_out_and_end_the_search():
    utilities = np.where(np.arange(200) == 7, 0.0, -np.inf)
    result = solve(LogitMixture.build(np.arange(200.0), [utilities] * 2), gap=0)
    assert (result.assortment, result.revenue, result.details["nodes"]) == (["7"], 3.5, 1)
    assert solve(LogitMixture.build(np.zeros(200), np.zeros((2, 200))), gap=0).revenue == 0


def test_a_shelf_and_brand_limits_are_proved_at_a_useful_size():
    rng, plain = np.random.default_rng(0), priced_mixture(0, 80, 20)
    columns = {"width": rng.uniform(1, 5, 80), "brand": np.arange(80) % 8}
    mixture = LogitMixture.build(
        pd.DataFrame({"revenue": plain.products.revenue, **columns}), plain.utilities
    )
    limits = [Limit(sum="width", max=25), Limit(count_by="brand", min=1, max=2)]
    result = solve(mixture, constraints=Constraints(limits=limits))
    assert result.status == "optimal" and result.details["nodes"] < 2000


@pytest.mark.parametrize("seed", range(3))
def test_threads_change_nothing_even_where_optima_tie(seed):
    rng = np.random.default_rng(seed)
    liked = np.tile(rng.random((80, 20)) < 0.15, 2)
    mixture = LogitMixture.build(np.ones(40), np.where(liked, 3.0, -np.inf))
    results = [solve(mixture, max_size=7, threads=threads) for threads in (1, 2, 5, 2)]
    assert results[0].details["nodes"] > 10
    assert len({(tuple(r.assortment), r.bound, r.details["nodes"]) for r in results}) == 1


@pytest.mark.parametrize("runs", [2, 5, 12])
def test_ctrl_c_leaves_a_true_bound(runs, node_by_node, ctrl_c):
    mixture = priced_mixture(0, 100, 30)
    best = solve(mixture, max_size=15).revenue
    with stop_at_call(search.Worker, "run", runs, "interrupted"):
        result = solve(mixture, max_size=15, threads=1)
    assert result.status == "interrupted"
    assert result.revenue <= best + 1e-9 <= result.bound < mixture.simple_bound()


def test_local_optimum_cannot_be_improved_by_one_move():
    mixture = priced_mixture(1, 25, 10)
    rules = compile_rules(mixture.products, max_size=5)
    offered = search.local_optimum(Task(mixture, rules, np.zeros(25, bool), Settings()))
    others = candidates(mixture, {"max_size": 5})
    near = ((others & ~offered).sum(axis=1) <= 1) & ((~others & offered).sum(axis=1) <= 1)
    assert mixture.value(offered) == pytest.approx(all_values(mixture, others[near])[0].max())


def test_shares_hold_for_utilities_of_any_size():
    mixture = LogitMixture.build({"a": 1, "b": 2}, [[5000, 5000], [-5000, 0], [0, -np.inf]])
    evaluation = mixture.evaluate(["a", "b"])
    assert evaluation.shares == pytest.approx({"a": 1 / 3, "b": 1 / 3})
    assert evaluation.no_purchase_share == pytest.approx(1 / 3)
    assert evaluation.revenue == pytest.approx(1.0)
    assert mixture.simple_bound() == pytest.approx(5 / 3)
    with pytest.raises(InputError, match="True or False"):
        mixture.value(np.array([1, 0]))  # numpy would take these for positions


def test_a_table_of_utilities_is_read_by_its_headings():
    mixture = LogitMixture.build({"a": 1, "b": 2}, pd.DataFrame({"b": [0.5], "a": [-1.5]}))
    assert mixture.utilities.tolist() == [[-1.5, 0.5]]


@pytest.mark.parametrize(
    ("utilities", "weights", "message"),
    [
        (3, None, "a row for each class"),
        ([], None, "no classes"),
        ([[0.0]], None, "shape"),
        ([[0.0, np.nan]], None, r"utilities\[0, 1\]"),
        ([[0.0, np.inf]], None, r"utilities\[0, 1\]"),
        ([[0.0, 0.0]], [-1], "negative"),
        ([[0.0, 0.0]], [0], "every weight is zero"),
    ],
)
def test_bad_numbers_are_refused(utilities, weights, message):
    with pytest.raises(InputError, match=message):
        LogitMixture.build([1.0, 2.0], utilities, weights)


@needs_data("mmnl/best_known.csv")
def test_hard_mixed_logit_instances_reach_their_best_known_revenue():
    for row in pd.read_csv(DATA / "mmnl/best_known.csv").itertuples():
        model = json.loads((DATA / "mmnl" / row.folder / "model.json").read_text())
        products = pd.read_csv(DATA / "mmnl" / row.folder / "products.csv")
        result = solve(LogitMixture.build(products, model["utilities"], model["shares"]))
        assert result.status == "optimal"
        assert result.revenue >= row.best_known_revenue * (1 - 1e-6)


def capture_utilities(row):
    lines = (DATA / "capture" / row.file).read_text().splitlines()
    weights, rival, *sites = np.loadtxt(lines[1 : 3 + int(lines[0].split()[1])])
    return row.beta * (np.array(sites) - row.alpha * rival).T, weights


@needs_data("capture/optima.csv")
def test_published_maximum_capture_optima():
    """At beta 10 and alpha 0.2, some published values are below what an assortment captures."""
    optima = pd.read_csv(DATA / "capture/optima.csv")
    for row in optima[:: 1 if seeds(0) else 11].itertuples():
        utilities, weights = capture_utilities(row)
        mixture = LogitMixture.build(np.full(utilities.shape[1], weights.sum()), utilities, weights)
        result = solve(mixture, size=row.size)
        mass = np.exp(utilities[:, mixture.products.mask(result.assortment)]).sum(axis=1)
        assert result.status == "optimal"
        assert result.revenue == pytest.approx(weights @ (mass / (1 + mass)))
        assert result.revenue >= row.captured * (1 - 2e-6)
        if (row.beta, row.alpha) != (10, 0.2):
            assert result.revenue <= row.captured * (1 + 2e-6)
        elif row.size == 2:
            odds = np.exp(utilities.T)
            pairs = ((a + b) / (1 + a + b) for a, b in itertools.combinations(odds, 2))
            assert result.revenue == pytest.approx(max(weights @ shares for shares in pairs))


@needs_data("cbc/design-small.yaml")
def test_share_of_preference_on_real_part_worths():
    files = {"partworths": DATA / "cbc/partworths.csv", "design": DATA / "cbc/design-small.yaml"}
    with pytest.warns(UserWarning, match="not using"):
        mixture = assortium.read(**files, choice="logit")
    result = solve(mixture, max_size=3)
    assert result.status == "optimal" and result.revenue == pytest.approx(244.2858, abs=1e-4)
