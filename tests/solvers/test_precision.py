"""Amounts of very different sizes, and limits that are missed by a hair."""

import numpy as np
import pandas as pd
import pytest
from support import (
    all_values,
    allowed,
    enumerate_best,
    random_constraints,
    random_instance,
    random_sizes,
    seeds,
)

from assortium import (
    MNL,
    Constraints,
    InputError,
    Instance,
    Limit,
    RankCutoff,
    SolverError,
    linear_relaxation,
    sample,
    solve,
)
from assortium.problem.constraints import compile_rules
from assortium.solvers.engines import choice as engines
from assortium.solvers.methods import BACKENDS, METHOD_TABLE, METHODS, load_method
from assortium.solvers.precision import run_precisely
from assortium.solvers.task import Settings, Task

RUNS = [("bnb", "auto"), *((method, backend) for method in METHODS[1:] for backend in BACKENDS)]
every_run = pytest.mark.parametrize(("method", "backend"), RUNS)


def assert_proved(result, instance, limits):
    """As `assert_solves`, but with no allowance for the size of any revenue."""
    best = enumerate_best(instance, **limits)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        offered = instance.products.mask(result.assortment)[None, :]
        assert allowed(instance.products, offered, **limits).all()
        assert all_values(instance, offered)[0] >= best - 1.001e-6 * abs(best)
        assert result.bound >= best - 1e-9 * abs(best)


def table(**columns):
    return pd.DataFrame(columns, index=list("az"))


@every_run
@pytest.mark.parametrize(
    ("products", "rules"),
    [
        (table(revenue=[1, 1e9]), Constraints(exclude=["z"])),
        (table(revenue=[1, 1e9], width=[1, 5]), Constraints(limits=[Limit(sum="width", max=4)])),
        (table(revenue=[1, 1e9], fixed_cost=[0, 2e9]), None),
        (table(revenue=[1, 1], fixed_cost=[0, 1e15]), None),
    ],
)
def test_a_huge_amount_out_of_play_hides_nothing(method, backend, products, rules):
    instance = Instance.from_rankings(products, [["a", "z"]])
    result = solve(instance, constraints=rules, method=method, backend=backend)
    assert (result.status, result.assortment, result.revenue) == ("optimal", ["a"], 1)


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_relaxation_is_scaled_after_presolve(backend):
    instance = Instance.from_rankings({"a": 1, "z": 1e9}, [["a", "z"]])
    value = linear_relaxation(instance, constraints=Constraints(exclude=["z"]), backend=backend)
    assert value == pytest.approx(1)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_cheap_product_in_an_ordinary_instance_costs_no_second_solve(method):
    rng = np.random.default_rng(0)
    revenue = np.append(rng.integers(100, 10_000, 11), 1)
    instance = Instance.from_rankings(revenue, [rng.permutation(12)[:3] for _ in range(80)])
    rules, solves = compile_rules(instance.products, max_size=1), []

    def run(task):
        solves.append(task)
        return load_method(method)(task)

    task = Task(instance, rules, np.zeros(12, bool), Settings())
    outcome = run_precisely(METHOD_TABLE[method], run, task)
    assert outcome.bound == pytest.approx(enumerate_best(instance, max_size=1))
    assert len(solves) == 1 and solves[0] is task


def test_what_cannot_be_proved_is_not_called_optimal():
    instance = Instance.from_rankings(
        table(revenue=[0.5, 1e9], fixed_cost=[0, 1e9 - 1]), [["a", "z"]]
    )
    with pytest.raises(SolverError, match="xset cannot prove the optimum"):
        solve(instance, method="xset", backend="highs")


@pytest.mark.parametrize("method", METHODS)
def test_revenues_from_a_millionth_to_a_billion(method):
    count, unproved = seeds(15), []
    for seed in sorted({*range(count), 825}):  # on that one, HiGHS's presolve loses the optimum
        rng = np.random.default_rng([12, seed])
        instance = random_instance(rng, ["spread"], 8, 12, seed % 3 == 0, uneven=seed % 4 == 1)
        limits = random_sizes(rng, len(instance.products))
        limits["constraints"] = random_constraints(rng, instance.products.names)
        backend = BACKENDS[rng.integers(3)]
        try:
            result = solve(instance, method=method, backend=backend, threads=1, **limits)
        except SolverError as error:
            assert "cannot prove" in str(error)
            unproved.append(seed)
        else:
            assert_proved(result, instance, limits)
    print(f"{method} could not prove {len(unproved)} of {count}: seeds {unproved}")
    assert len(unproved) <= 1 + count // 20


@every_run
def test_limits_missed_by_a_hair_are_missed(method, backend):
    for seed in range(seeds(4)):
        rng = np.random.default_rng([13, seed])
        cost = rng.choice([5e6, 5e6, 1e7, -5e6], 6) + rng.integers(-2, 3, 6)
        products = pd.DataFrame({"revenue": rng.uniform(1, 3, 6), "cost": cost})
        instance = Instance.from_rankings(products, [rng.permutation(6)[:2] for _ in range(10)])
        limit = [Limit(sum="cost", max=1e7), Limit(sum="cost", min=1e7, max=1.5e7)][seed % 2]
        limits = {"constraints": Constraints(limits=[limit])}
        result = solve(instance, method=method, backend=backend, threads=1, **limits)
        assert_proved(result, instance, limits)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "limits",
    [
        {"min_size": 2, "max_size": 1},
        {"size": 3},
        {"constraints": Constraints(include=["a"], exclude=["a"])},
    ],
)
def test_rules_that_cannot_hold_have_no_relaxation(backend, limits):
    instance = Instance.from_rankings({"a": 1, "z": 2}, [["a", "z"]])
    with pytest.raises(InputError, match="cannot"):
        linear_relaxation(instance, backend=backend, **limits)


def test_sums_over_many_like_customers_may_drift(monkeypatch):
    """Equal terms round the same way each time, so the error grows with their number."""
    monkeypatch.setattr(engines, "suits_bitsets", lambda task: False)
    model = RankCutoff(MNL(0.7 * np.random.default_rng(5).normal(size=50) - 1), 5)
    result = solve(sample(np.ones(50), model, 100_000), max_size=25)
    assert (result.status, result.revenue) == ("optimal", pytest.approx(0.92761))
