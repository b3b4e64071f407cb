"""The steps that run a method on a stored instance."""

from collections.abc import Sequence
from dataclasses import fields, replace

from assortium.experiments.attempt import Attempt
from assortium.experiments.provenance import commit, processor
from assortium.experiments.records import Folds, PhaseOne, Relaxation, Solution
from assortium.io.store import load_instance, load_rankings, save_record
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import Request
from assortium.results.result import Result
from assortium.saa.cross_validation import split
from assortium.saa.sampling import stream
from assortium.solvers.methods import METHOD_TABLE, preload
from assortium.solvers.solve import make_settings, relaxation_bound
from assortium.solvers.solve import solve as run_solver


def prepare(attempt: Attempt | None = None, **_: object) -> None:
    """Load the kernels ahead of a fork. A back end's threads would not survive one."""
    commit()
    if attempt and not METHOD_TABLE[attempt.method].needs_backend:
        preload(attempt.method, mixture=attempt.instance.endswith("/exact/train.npz"))


def compile_kernels(method: str, receipt: str) -> None:
    preload(method, "highs")
    save_record(receipt, {"method": method})


def request_of(attempt: Attempt) -> Request:
    options = attempt.options
    request = Request(
        constraints=attempt.rules or None,
        method=attempt.method,
        backend=options.backend,
        backend_settings=options.backend_settings,
        time_limit=options.time_limit,
        threads=options.threads,
        seed=options.seed,
    )
    size, exact = attempt.budget.size, attempt.budget.exact
    return replace(request.at_size(size, exact), constraints=request.business_rules)


def _solved(instance: Instance | LogitMixture, attempt: Attempt) -> Solution:
    result = run_solver(instance, request_of(attempt))
    if result.status == "interrupted":
        raise KeyboardInterrupt  # saved, it would pass for a finished job
    return _recorded(result, instance, attempt)


def _recorded(result: Result, instance: Instance | LogitMixture, attempt: Attempt) -> Solution:
    sizes = len(instance.products), len(instance.weights)
    kept = {each.name for each in fields(Solution)}
    found = {name: value for name, value in vars(result).items() if name in kept}
    return Solution(
        attempt.problem, *sizes, attempt.options.threads, processor(), commit=commit(), **found
    )


def _skipped(attempt: Attempt, stopped: list[Solution]) -> Solution:
    """Phase 1 needs no search, so it still runs wherever it ended on the smaller problem."""
    message = (
        f"{attempt.method} hit its time limit on a smaller problem, or on another of this size"
    )
    nothing = Result("time_limit", [], None, None, None, None, 0.0, attempt.method, message=message)
    if all(each.details.get("phase1_objective") is not None for each in stopped):
        phase = _phase_one(attempt, twice=False)
        details = {f"phase1_{key}": getattr(phase, key) for key in ("objective", "cuts", "seconds")}
        nothing = replace(nothing, seconds=phase.seconds, backend=phase.backend, details=details)
    return replace(_recorded(nothing, load_instance(attempt.instance), attempt), status="skipped")


def solve(attempt: Attempt, solution: str, smaller: Sequence[str] = ()) -> None:
    """It is skipped if one of the `smaller` solves was stopped or skipped."""
    earlier = map(Solution.load, smaller)
    if stopped := [each for each in earlier if each.status in ("time_limit", "skipped")]:
        _skipped(attempt, stopped).save(solution)
    else:
        _solved(load_instance(attempt.instance), attempt).save(solution)


def relax(attempt: Attempt, relaxation: str) -> None:
    """A Benders method solves its relaxation in Phase 1."""
    if METHOD_TABLE[attempt.method].has_phases:
        _phase_one(attempt, twice=False).save(relaxation)
    else:
        bound = relaxation_bound(load_rankings(attempt.instance), request_of(attempt))
        Relaxation(bound).save(relaxation)


def time_phase_one(attempt: Attempt, record: str) -> None:
    _phase_one(attempt, twice=True).save(record)


def _phase_one(attempt: Attempt, twice: bool) -> PhaseOne:
    from assortium.solvers.mip.benders.phase_one import time_phase_one

    instance, request = load_rankings(attempt.instance), request_of(attempt)
    rules, settings = request.rules(instance.products), make_settings(request)
    return PhaseOne(*time_phase_one(attempt.method, instance, rules, settings, twice))


def cross_validate(attempt: Attempt, folds: int, shuffle: int, record: str) -> None:
    instance, solutions, held_out = load_instance(attempt.instance), [], []
    for fold in range(1, folds + 1):
        rng = stream(attempt.options.seed, "folds", shuffle)
        training, others = split(instance, folds, fold, rng)
        solutions.append(_solved(training, attempt))
        held_out.append(others.evaluate(solutions[-1].assortment).revenue)
    Folds(solutions, held_out).save(record)
