"""The search without kernels, against enumeration and against the compiled searches."""

import itertools

import numpy as np
import pytest
from support import (
    allowed,
    assert_solves,
    counted_clock,
    random_constraints,
    random_instance,
    random_sizes,
    seeds,
)

from assortium import Instance, Limit, LogitMixture, solve
from assortium.solvers.engines.enumeration import objectives, search
from assortium.solvers.search import loading


class CompiledError(Exception):
    pass


@pytest.fixture
def no_kernels(monkeypatch):
    def refuse(*_, **__):
        raise CompiledError

    monkeypatch.setattr(loading, "load", refuse)


def random_limits(rng, products):
    limits = random_sizes(rng, len(products))
    if rng.random() < 0.5:
        limits["constraints"] = random_constraints(rng, products.names)
    return limits


def random_mixture(rng, costs):
    products = random_instance(rng, ["plain", "tied", "signed"], most=8, costs=costs).products
    shape = rng.integers(1, 5), len(products)
    utilities = rng.choice([1, 30]) * rng.normal(size=shape)
    utilities[rng.random(shape) < 0.2] = -np.inf
    return LogitMixture.build(products, utilities, rng.random(shape[0]))


def survey(products, customers, length):
    rng = np.random.default_rng(0)
    rankings = [rng.permutation(products)[:length] for _ in range(customers)]
    return Instance.from_rankings(rng.uniform(50, 100, products), rankings)


@pytest.mark.parametrize("merged", [0, 16])
def test_first_choice_and_reach_match_enumeration(no_kernels, monkeypatch, merged):
    monkeypatch.setattr(objectives, "MERGED_PRODUCTS", merged)
    for seed in range(seeds(120)):
        rng = np.random.default_rng([merged, seed])
        instance = random_instance(rng, costs=seed % 3 == 0)
        instance = instance.for_reach() if seed % 5 == 0 else instance
        limits = random_limits(rng, instance.products)
        assert_solves(solve(instance, **limits), instance, limits)


def test_logit_matches_enumeration(no_kernels):
    for seed in range(seeds(80)):
        rng = np.random.default_rng(seed)
        mixture = random_mixture(rng, costs=seed % 3 == 0)
        limits = random_limits(rng, mixture.products)
        sets = np.array(list(itertools.product([False, True], repeat=len(mixture.products))))
        sets = sets[allowed(mixture.products, sets, **limits)]
        result = solve(mixture, **limits)
        assert result.status == ("optimal" if len(sets) else "infeasible")
        if len(sets):
            assert result.revenue == pytest.approx(max(map(mixture.value, sets)), abs=1e-10)


@pytest.mark.parametrize(
    ("shape", "size"),
    [((30, 300, 4), 5), ((18, 200, 4), None), ((300, 200, 6), 2), ((12, 20_000, 8), None)],
)
def test_a_survey_of_middling_size_needs_no_kernel(monkeypatch, shape, size):
    instance = survey(*shape)
    with monkeypatch.context() as patch:
        patch.setattr(loading, "load", None)
        small = solve(instance, max_size=size)
    monkeypatch.setattr(search, "MOST_WORK", 0)
    assert small.revenue == pytest.approx(solve(instance, max_size=size, gap=0).revenue, rel=1e-12)


def test_the_count_of_work_heeds_the_rules(no_kernels):
    instance = survey(60, 300, 5)
    with pytest.raises(CompiledError):
        solve(instance)
    names = instance.products.names
    assert solve(instance, constraints={"exclude": names[12:]}).status == "optimal"
    one_of_each = [Limit(products=names[first::3], max=1) for first in range(3)]
    assert solve(instance, constraints={"limits": one_of_each}).status == "optimal"


def test_no_product_is_offered_for_nothing(no_kernels):
    instance = Instance.from_rankings({"idle": 9, "tea": 2, "juice": 1}, [["tea", "juice"]])
    assert solve(instance).assortment == ["tea"]


def test_a_stopped_search_claims_only_a_true_bound(no_kernels, monkeypatch):
    instance = survey(14, 50, 4)
    best = solve(instance).revenue
    counted_clock(monkeypatch, lambda reading: 100.0 * (reading > 12))
    stopped = solve(instance, time_limit=50)
    assert stopped.status == "time_limit" and 0 < stopped.revenue < best <= stopped.bound

    def interrupt(_):
        raise KeyboardInterrupt

    stopped = solve(instance, progress=interrupt)
    assert stopped.status == "interrupted" and stopped.bound >= best
