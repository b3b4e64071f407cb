"""The back ends as outside parts: Ctrl-C, threads and licences."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import gurobipy
import numpy as np
import pytest

from assortium import Instance, linear_relaxation, solve
from assortium.solvers.methods import load_method
from assortium.solvers.mip.backends import highs, interrupts, scip


def instance_of(products, customers, seed=0):
    rng = np.random.default_rng(seed)
    rankings = [rng.permutation(products)[:5] for _ in range(customers)]
    return Instance.from_rankings(rng.uniform(50, 100, products), rankings)


def press_ctrl_c_at_the_first_wait(monkeypatch):
    wait = interrupts.wait

    def interrupt(*arguments):
        monkeypatch.setattr(interrupts, "wait", wait)
        raise KeyboardInterrupt

    monkeypatch.setattr(interrupts, "wait", interrupt)


@pytest.mark.parametrize("backend", ["highs", "scip"])
@pytest.mark.parametrize("method", ["xset", "abd"])
def test_ctrl_c_returns_a_true_bound(method, backend, monkeypatch):
    instance = instance_of(12, 60)
    best = solve(instance, max_size=3, method=method, backend=backend).revenue
    press_ctrl_c_at_the_first_wait(monkeypatch)
    monkeypatch.setattr(interrupts, "GRACE_SECONDS", None)
    result = solve(instance, max_size=3, method=method, backend=backend)
    assert result.status == "interrupted" and result.revenue <= best <= result.bound + 1e-6


def test_a_solver_that_does_not_answer_is_left_behind(monkeypatch):
    released, asked = threading.Event(), threading.Event()
    press_ctrl_c_at_the_first_wait(monkeypatch)
    monkeypatch.setattr(interrupts, "GRACE_SECONDS", 0)
    assert interrupts.run_interruptibly(released.wait, asked.set) == "abandoned"
    assert asked.is_set()
    released.set()


def test_soplex_comes_up_for_ctrl_c_and_reaches_the_same_value(monkeypatch):
    instance, slices = instance_of(20, 200), []

    class Counting(scip.pyscipopt.LP):
        def solve(self):
            slices.append(None)
            return super().solve()

    monkeypatch.setattr(scip.pyscipopt, "LP", Counting)
    monkeypatch.setattr(scip, "SLICE_WORK", 0)
    value = linear_relaxation(instance, max_size=4, backend="scip")
    assert len(slices) > 1
    assert value == pytest.approx(linear_relaxation(instance, max_size=4, backend="highs"))


def test_highs_solves_from_two_threads_at_once(monkeypatch):
    instances = [instance_of(12, 60, seed) for seed in range(2)]

    def revenue(instance, threads=1):
        return solve(instance, max_size=3, method="xset", backend="highs", threads=threads).revenue

    alone = [revenue(instance) for instance in instances]
    together, run = threading.Barrier(2), highs.highspy.Highs.run

    def run_together(model):
        together.wait()
        return run(model)

    monkeypatch.setattr(highs.highspy.Highs, "run", run_together)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(revenue, instances, [1, 2])) == pytest.approx(alone)


@pytest.mark.parametrize("method", ["xset", "abd"])
def test_gurobi_holds_one_environment_at_a_time_and_releases_it(method, monkeypatch):
    load_method(method, "gurobi")
    events, environment = [], gurobipy.Env

    class Watched(environment):
        def __enter__(self):
            events.append("taken")
            return super().__enter__()

        def __exit__(self, *arguments):
            events.append("released")
            return super().__exit__(*arguments)

    monkeypatch.setattr(gurobipy, "Env", Watched)
    solve(instance_of(6, 10), method=method, backend="gurobi")
    assert events == ["taken", "released"] * (2 if method == "abd" else 1)


def test_a_broken_gurobi_licence_is_reported(tmp_path):
    (tmp_path / "gurobi.lic").write_text("this is no licence\n")
    script = """
from assortium import Instance, solve
shop = Instance.from_rankings([2, 3], [[0, 1]])
print(solve(shop, method="xset").backend)
solve(shop, method="xset", backend="gurobi")
"""
    variables = {**os.environ, "GRB_LICENSE_FILE": str(tmp_path / "gurobi.lic")}
    ran = subprocess.run(
        [sys.executable, "-c", script], env=variables, capture_output=True, text=True
    )
    assert ran.stdout.split() == ["highs"] and "Gurobi's licence does not work" in ran.stderr
    assert "SolverError: Gurobi failed" in ran.stderr
