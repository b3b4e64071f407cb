import numpy as np
import pytest
from successors import search_alone
from support import (
    DATA,
    assert_solves,
    look_alikes,
    needs_data,
    random_constraints,
    random_instance,
    random_sizes,
    seeds,
)

import assortium
from assortium import Instance, solve
from assortium.problem.constraints import compile_rules
from assortium.solvers.engines.groups import GROUPS, worker
from assortium.solvers.engines.groups.trials import Trials
from assortium.solvers.engines.rankings.search import Search
from assortium.solvers.search.pool import Incumbent
from assortium.solvers.task import Settings, Task


def test_agrees_with_enumeration_under_rules_and_costs(monkeypatch):
    workers = search_alone(monkeypatch, GROUPS)
    for seed in range(seeds(400)):
        rng = np.random.default_rng([5, seed])
        instance = random_instance(rng, most=12, customers=60, costs=seed % 2)
        limits = random_sizes(rng, len(instance.products))
        if seed % 3:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        assert_solves(solve(instance, threads=1, **limits), instance, limits)
    assert len(workers) > seeds(400) / 2


def test_large_catalogues_agree_with_enumeration(monkeypatch):
    workers = search_alone(monkeypatch, GROUPS)
    monkeypatch.setattr(worker, "ROOM", 4)  # so that the kernel's stack is often full
    for seed in range(seeds(12)):
        rng = np.random.default_rng([6, seed])
        count, size = [(300, 2), (70, 3), (30, 4)][seed % 3]
        instance = look_alikes(rng, count, 40, signed=seed % 4 == 0)
        limits = {"size" if seed % 5 < 2 else "max_size": size}
        if seed % 2:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        assert_solves(solve(instance, **limits), instance, limits)
    assert len(workers) > seeds(12) / 2


def test_ranks_that_sixteen_bits_cannot_tell_apart(monkeypatch):
    count = 70_000
    revenue = np.zeros(count)
    revenue[[0, 1]] = 5, 9
    # Offered both, the first customer takes product 0, which is only just ahead.
    instance = Instance.from_rankings(revenue, [list(range(count)), [0]], [3, 2])
    workers = search_alone(monkeypatch, GROUPS)
    result = solve(instance, max_size=2)
    assert (result.status, result.revenue, len(workers)) == ("optimal", pytest.approx(5.4), 1)


def test_forecast_is_near_the_work_that_follows(monkeypatch):
    monkeypatch.setattr(worker, "SAMPLE", 50)
    instance = look_alikes(np.random.default_rng(1), 500, 60, traits=8)
    result, products = solve(instance, max_size=3), instance.products
    task = Task(instance, compile_rules(products, max_size=3), products.mask([]), Settings())
    search = Search(task)
    best = Incumbent(
        result.revenue / search.scale, np.flatnonzero(products.mask(result.assortment))
    )
    monkeypatch.setattr(worker, "CALL_WORK", 0)
    search.best = best
    whole = Trials(task).worker(search)
    forecast = np.mean([whole.forecast(seed) for seed in range(20)])
    assert whole.run(10**12).nodes > 100 * worker.SAMPLE
    assert forecast == pytest.approx(whole.work, rel=0.2)


@needs_data("cbc/partworths.csv")
@pytest.mark.filterwarnings("ignore:.*not using the numeric columns")
def test_three_of_the_small_conjoint_design(monkeypatch):
    folder = DATA / "cbc"
    design = folder / "design-small.yaml"
    instance = assortium.read(partworths=folder / "partworths.csv", design=design)
    search_alone(monkeypatch, GROUPS)
    result = solve(instance, max_size=3)
    assert (result.status, round(result.revenue, 6)) == ("optimal", 253.496381)
