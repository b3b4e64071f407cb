"""The steps that run a method on a stored instance."""

from dataclasses import fields
from typing import Any

from assortium.experiments.attempt import Attempt
from assortium.experiments.provenance import processor
from assortium.experiments.records import Folds, PhaseOne, Relaxation, Solution
from assortium.io.store import load_instance, load_rankings, save_record
from assortium.problem.constraints import compile_rules
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.saa.cross_validation import split
from assortium.saa.sampling import stream
from assortium.solvers.methods import METHOD_TABLE, preload
from assortium.solvers.solve import linear_relaxation, make_settings
from assortium.solvers.solve import solve as run_solver


def prepare(attempt: Attempt | None = None, **_: object) -> None:
    """Load the kernels ahead of a fork. A back end's threads would not survive one."""
    if attempt and not METHOD_TABLE[attempt.method].needs_backend:
        preload(attempt.method, mixture=attempt.instance.endswith("/exact/train.npz"))


def compile_kernels(method: str, receipt: str) -> None:
    preload(method, "highs")
    save_record(receipt, {"method": method})


def _limits(attempt: Attempt) -> dict[str, Any]:
    limits: dict[str, Any] = {"size" if attempt.budget.exact else "max_size": attempt.budget.size}
    if attempt.rules:
        from assortium.io.rules import read_constraints

        limits["constraints"] = read_constraints(attempt.rules)
    return limits


def solver_arguments(attempt: Attempt) -> dict[str, Any]:
    options = attempt.options
    return _limits(attempt) | {
        "method": attempt.method,
        "backend": options.backend,
        "time_limit": options.time_limit,
        "threads": options.threads,
    }


def _solved(instance: Instance | LogitMixture, attempt: Attempt) -> Solution:
    result = run_solver(instance, seed=attempt.options.seed, **solver_arguments(attempt))
    if result.status == "interrupted":
        raise KeyboardInterrupt  # saved, it would pass for a finished job
    sizes = len(instance.products), len(instance.weights)
    kept = {each.name for each in fields(Solution)}
    found = {name: value for name, value in vars(result).items() if name in kept}
    return Solution(attempt.problem, *sizes, attempt.options.threads, processor(), **found)


def solve(attempt: Attempt, solution: str) -> None:
    _solved(load_instance(attempt.instance), attempt).save(solution)


def relax(attempt: Attempt, relaxation: str) -> None:
    bound = linear_relaxation(load_rankings(attempt.instance), **solver_arguments(attempt))
    Relaxation(bound).save(relaxation)


def time_phase_one(attempt: Attempt, record: str) -> None:
    from assortium.solvers.mip.benders.phase_one import time_phase_one

    instance, options = load_rankings(attempt.instance), attempt.options
    rules = compile_rules(instance.products, **_limits(attempt))
    settings = make_settings(
        options.backend, options.time_limit, 1e-6, options.threads, options.seed
    )
    PhaseOne(*time_phase_one(attempt.method, instance, rules, settings)).save(record)


def cross_validate(attempt: Attempt, folds: int, shuffle: int, record: str) -> None:
    instance, solutions, held_out = load_instance(attempt.instance), [], []
    for fold in range(1, folds + 1):
        rng = stream(attempt.options.seed, "folds", shuffle)
        training, others = split(instance, folds, fold, rng)
        solutions.append(_solved(training, attempt))
        held_out.append(others.evaluate(solutions[-1].assortment).revenue)
    Folds(solutions, held_out).save(record)
