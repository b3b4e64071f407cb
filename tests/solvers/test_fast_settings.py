"""The back ends' settings `fast` change the time, and no answer."""

import itertools

import numpy as np
import pytest
from support import POSITIVE, random_instance, seeds

import assortium
from assortium.problem.constraints import compile_rules
from assortium.solvers.mip.backends import first_order, highs
from assortium.solvers.mip.formulations.base import Scaled
from assortium.solvers.mip.formulations.mip import build_mip
from assortium.solvers.task import Settings


@pytest.fixture(autouse=True)
def every_program_is_large(monkeypatch):
    monkeypatch.setattr(highs, "LARGE", 0)


def best_by_listing(instance, sizes):
    every = (itertools.combinations(instance.products.names, size) for size in sizes)
    return max(instance.evaluate(each).revenue for each in itertools.chain(*every))


def crowded(seed):
    """Long rankings and a tight budget, so that the relaxation is fractional."""
    rng = np.random.default_rng(seed)
    revenue = rng.uniform(2, 9, 10)
    order = np.argsort(revenue / 3 - rng.gumbel(size=(40, 10)), axis=1)
    return assortium.Instance.from_rankings(revenue, order[:, :6].tolist())


@pytest.mark.parametrize("backend", ["highs", "scip"])
@pytest.mark.parametrize("method", ["xset", "mip", "abd", "bd"])
def test_the_optimum_is_that_of_enumeration(method, backend):
    for seed in range(seeds(3)):
        rng, exact = np.random.default_rng(seed), seed % 4 == 0
        instance = random_instance(rng, POSITIVE, 8, costs=True) if seed % 2 else crowded(seed)
        limit = {"size" if exact else "max_size": 3}
        found = assortium.solve(
            instance, method=method, backend=backend, backend_settings="fast", threads=1, **limit
        )
        best = best_by_listing(instance, [3] if exact else range(4))
        assert (found.status, found.revenue) == ("optimal", pytest.approx(best, rel=2e-6))


def test_the_relaxation_has_the_same_value():
    values = [
        assortium.linear_relaxation(crowded(0), max_size=3, backend="highs", backend_settings=each)
        for each in ("default", "fast")
    ]
    assert values[1] == pytest.approx(values[0], rel=1e-6)


def program_and_best(seed):
    instance = crowded(seed)
    data = Scaled.of(instance)
    program, _ = build_mip(data, compile_rules(instance.products, max_size=3))
    return program, best_by_listing(instance, range(4)) / data.unit


def test_any_prices_give_a_true_bound():
    program, best = program_and_best(0)
    rng = np.random.default_rng(0)
    prices = highs.Highs(Settings())._first_order(program).prices
    assert first_order.lagrangian(program, prices)[0] < 1.2 * best
    for noise in (0, 1e-3, 1e-1, 10):
        assert first_order.lagrangian(program, rng.normal(prices, noise))[0] >= best


@pytest.mark.parametrize("nodes", [0, 1, 2])
def test_a_stopped_search_keeps_a_true_bound(nodes):
    program, best = program_and_best(0)
    backend, visits = highs.Highs(Settings()), itertools.count()

    def relax(node):
        in_time = next(visits) < nodes
        return backend._first_order(node) if in_time else first_order.Point("time_limit")

    stopped = first_order.Search(relax, backend.solve_once, 1e-6).run(program)
    assert stopped.status == "time_limit" and stopped.bound >= best


def test_other_settings_are_refused():
    with pytest.raises(assortium.InputError, match="backend_settings must be one of default, fast"):
        assortium.solve(crowded(0), backend_settings="quick")
