import numpy as np
import pandas as pd
import pytest
from support import (
    DATA,
    POSITIVE,
    assert_solves,
    counted_clock,
    enumerate_best,
    needs_data,
    random_constraints,
    random_instance,
    random_sizes,
    seeds,
)

import assortium
from assortium import InputError, Instance, SolverError, linear_relaxation, solve
from assortium.solvers.methods import load_method
from assortium.solvers.mip import backends
from assortium.solvers.mip.backends import gurobi, highs, scip
from assortium.solvers.task import Settings

METHODS = ["xset", "mip", "abd", "bd", "bd0"]
BACKENDS = ["gurobi", "highs", "scip"]


@pytest.fixture(scope="module")
def medium():
    rng = np.random.default_rng(0)
    rankings = [rng.permutation(40)[:8] for _ in range(1200)]
    return Instance.from_rankings(rng.uniform(50, 100, 40), rankings)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("method", METHODS)
def test_agrees_with_enumeration_and_bnb(method, backend):
    kinds = (*POSITIVE, "signed") if method in ("xset", "mip") else POSITIVE
    for seed in range(seeds(40)):
        rng = np.random.default_rng([2, seed])
        instance = random_instance(rng, kinds, 8, 25, costs=seed % 3 == 0, uneven=False)
        limits = random_sizes(rng, len(instance.products))
        if seed % 2:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        result = solve(instance, method=method, backend=backend, threads=1, **limits)
        assert_solves(result, instance, limits, noise=1e-8)
        if result.status == "optimal":
            slack = 1e-8 * np.abs(instance.products.revenue).max()
            assert result.revenue == pytest.approx(solve(instance, **limits).revenue, 2e-6, slack)
            assert result.backend == backend and result.backend_version[0].isdigit()


@needs_data("optimalpld/optima.csv")
@pytest.mark.parametrize("backend", ["highs", "scip"])
@pytest.mark.parametrize("method", METHODS[:4])
def test_published_optima(method, backend):
    # The n=50 rows take minutes in all; `make benchmark ARGS=optima` runs them.
    optima = pd.read_csv(DATA / "optimalpld/optima.csv")
    for row in optima[optima.folder.str.contains("neq20_")].itertuples():
        instance = assortium.read(pld=DATA / "optimalpld" / row.folder, instance=row.instance)
        size = None if np.isnan(row.max_size) else int(row.max_size)
        result = solve(instance, max_size=size, method=method, backend=backend, threads=1)
        assert result.revenue == pytest.approx(row.revenue, abs=1e-6)


@pytest.mark.parametrize("backend", BACKENDS)
def test_exclusion_sets_tighten_the_papers_example(backend, monkeypatch):
    counted_clock(monkeypatch, float)
    instance = Instance.from_rankings([100, 100, 150], [[0, 1, 2], [1, 0]])
    assert solve(instance).revenue == 100
    assert linear_relaxation(instance, method="mip", backend=backend) == pytest.approx(112.5)
    assert linear_relaxation(instance, method="xset", backend=backend) == pytest.approx(100)
    for method in ("abd", "bd"):
        details = solve(instance, method=method, backend=backend).details
        assert details["phase1_objective"] == pytest.approx(112.5)
        assert details["phase1_cuts"] > 0 and details["phase2_cuts"] >= 0
        assert details["phase1_seconds"] > 0 and details["phase2_seconds"] > 0


@pytest.mark.parametrize("seed", range(15))
def test_relaxations_are_ordered_and_integral_at_a_budget_of_one(seed):
    instance = random_instance(np.random.default_rng(seed), ["plain"], uneven=False)
    for method in ("mip", "xset"):
        relaxed = linear_relaxation(instance, method=method, max_size=1)
        assert relaxed == pytest.approx(solve(instance, max_size=1).revenue)
    mip, xset = (linear_relaxation(instance, method=name) for name in ("mip", "xset"))
    assert solve(instance).revenue - 1e-7 <= xset <= mip + 1e-7


def test_sizes_are_counted_as_printed_and_equal_rankings_stay_apart():
    instance = Instance.from_rankings([100, 100, 150], [[0, 1, 2], [1, 0], [1, 0], []])
    mip, xset = (solve(instance, method=name).details for name in ("mip", "xset"))
    assert (mip["variables"], mip["constraints"]) == (3 + 7, 3 * 7 + 3)
    assert (xset["variables"], xset["constraints"]) == (3 + 4, 3 * 5 + 4)


@pytest.mark.parametrize("method", ["abd", "bd"])
@pytest.mark.parametrize("revenue", [0, -1])
def test_benders_refuses_a_revenue_that_is_not_positive_by_name(method, revenue):
    instance = Instance.from_rankings({"fine": 1, "free": revenue}, [["free", "fine"]])
    with pytest.raises(InputError, match=f"{method} needs positive revenues.*'free'"):
        solve(instance, method=method)


@pytest.mark.parametrize("backend", ["highs", "scip"])
@pytest.mark.parametrize("method", METHODS[:4])
def test_time_limit_returns_a_true_bound(medium, method, backend):
    best = solve(medium, max_size=6).revenue
    for limit in (0, 0.05, 1.0):  # wherever the back end's own clock stops it, this must hold
        result = solve(medium, max_size=6, method=method, backend=backend, time_limit=limit)
        solved = limit > 0 and result.gap <= 1e-6
        assert result.status == ("optimal" if solved else "time_limit")
        assert result.revenue <= best + 1e-9 and result.bound >= best - 1e-6


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("method", METHODS[:4])
def test_time_may_run_out_at_any_reading_of_the_clock(method, backend, monkeypatch):
    rng = np.random.default_rng(1)
    rankings = [rng.permutation(8)[:4] for _ in range(20)]
    instance = Instance.from_rankings(rng.uniform(50, 100, 8), rankings)
    best, statuses = enumerate_best(instance, max_size=3), []
    load_method(method, backend)
    while "optimal" not in statuses:
        counted_clock(monkeypatch, lambda reading: 1e9 * (reading > len(statuses) + 1))
        result = solve(instance, max_size=3, method=method, backend=backend, time_limit=1e6)
        assert result.revenue <= best + 1e-9 and result.bound >= best - 1e-6
        statuses.append(result.status)
    assert set(statuses[:-1]) == {"time_limit"} and result.revenue == pytest.approx(best)


@pytest.mark.parametrize("method", ["xset", "abd"])
def test_model_beyond_the_bundled_gurobi_licence(medium, method):
    if gurobi.licence_is_unrestricted():
        pytest.skip("this machine has a full Gurobi licence")
    with pytest.raises(SolverError, match=r"size-limited Gurobi licence.*highs and scip"):
        solve(medium, max_size=6, method=method, backend="gurobi")


@pytest.mark.parametrize("licensed", [True, False])
def test_auto_takes_gurobi_only_with_a_full_licence(licensed, monkeypatch):
    monkeypatch.setattr(gurobi, "licence_is_unrestricted", lambda: licensed)
    for job, open_solver in backends.FASTEST_OPEN.items():
        assert backends.choose_backend(job, Settings()).name == (
            "gurobi" if licensed else open_solver
        )


def test_settings_reach_every_backend(monkeypatch):
    counted_clock(monkeypatch, lambda reading: 0.0)
    seen = {}

    def spy(module, name, read):
        original = getattr(module, name)

        def wrapper(*arguments):
            result = original(*arguments)
            seen[module] = read(*arguments)
            return result

        monkeypatch.setattr(module, name, wrapper)

    options = ("threads", "random_seed", "mip_rel_gap", "time_limit")
    parameters = ("lp/threads", "randomization/randomseedshift", "limits/gap", "limits/time")
    spy(highs, "_run", lambda m, *_: [m.getOptionValue(name)[1] for name in options])
    spy(
        gurobi,
        "_run",
        lambda m, *_: [m.Params.Threads, m.Params.Seed, m.Params.MIPGap, m.Params.TimeLimit],
    )
    spy(scip._Model, "values", lambda m, *_: [m.scip.getParam(name) for name in parameters])
    instance = Instance.from_rankings([100, 100, 150], [[0, 1, 2], [1, 0]])
    for backend in BACKENDS:
        solve(instance, method="mip", backend=backend, threads=3, seed=7, gap=0.01, time_limit=1000)
    assert len(seen) == 3
    for values in seen.values():
        assert values == [3, 7, 0.01, pytest.approx(1000)]
