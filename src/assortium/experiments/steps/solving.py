"""The steps that run a method on a stored instance."""

from collections.abc import Sequence
from dataclasses import fields, replace
from pkgutil import resolve_name

from assortium.experiments.attempt import Attempt
from assortium.experiments.own_methods import is_own
from assortium.experiments.provenance import commit, processor
from assortium.experiments.records import Folds, PhaseOne, Record, Relaxation, Solution
from assortium.experiments.reuse import save_unless_done
from assortium.experiments.steps.own_method import run_own
from assortium.io.store import load_instance, load_rankings, save_record
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import Request
from assortium.results.result import Result
from assortium.saa.cross_validation import split
from assortium.saa.sampling import stream
from assortium.solvers.feasibility import find_feasible
from assortium.solvers.methods import METHOD_TABLE, PHASE_ONE, preload
from assortium.solvers.solve import make_settings, relaxation_bound
from assortium.solvers.solve import solve as run_solver


def prepare(attempt: Attempt | None = None, **_: object) -> None:
    """Load the kernels ahead of a fork. A back end's threads would not survive one."""
    commit()
    if attempt and not (is_own(attempt.method) or METHOD_TABLE[attempt.method].needs_backend):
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
    if is_own(attempt.method):
        status, result = run_own(instance, request_of(attempt))
        return replace(_recorded(result, instance, attempt), status=status)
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

    def solved_or_skipped() -> Solution:
        if stopped := [each for each in map(Solution.load, smaller) if not each.finished]:
            return _skipped(attempt, stopped)
        return _solved(load_instance(attempt.instance), attempt)

    save_unless_done(attempt, solution, solved_or_skipped)


def relax(attempt: Attempt, relaxation: str) -> None:
    """A Benders method solves its relaxation in Phase 1."""

    def relaxed() -> Record:
        if METHOD_TABLE[attempt.method].has_phases:
            return _phase_one(attempt, twice=False)
        instance, request = load_rankings(attempt.instance), request_of(attempt)
        return Relaxation(
            None if _infeasible(instance, request) else relaxation_bound(instance, request)
        )

    save_unless_done(attempt, relaxation, relaxed)


def time_phase_one(attempt: Attempt, record: str) -> None:
    save_unless_done(attempt, record, lambda: _phase_one(attempt, twice=True))


def _phase_one(attempt: Attempt, twice: bool) -> PhaseOne:
    instance, request = load_rankings(attempt.instance), request_of(attempt)
    if _infeasible(instance, request):
        return PhaseOne(None, 0, 0.0, 0.0, 0.0, "", infeasible=True)
    rules, settings = request.rules(instance.products), make_settings(request)
    return PhaseOne(*resolve_name(PHASE_ONE)(attempt.method, instance, rules, settings, twice))


def _infeasible(instance: Instance, request: Request) -> bool:
    return (
        find_feasible(request.rules(instance.products), make_settings(request))[0] == "infeasible"
    )


def cross_validate(attempt: Attempt, folds: int, shuffle: int, record: str) -> None:
    save_unless_done(attempt, record, lambda: _folds(attempt, folds, shuffle))


def _folds(attempt: Attempt, folds: int, shuffle: int) -> Folds:
    instance, solutions, held_out = load_instance(attempt.instance), [], []
    for fold in range(1, folds + 1):
        rng = stream(attempt.options.seed, "folds", shuffle)
        training, others = split(instance, folds, fold, rng)
        solutions.append(_solved(training, attempt))
        held_out.append(others.evaluate(solutions[-1].assortment).revenue)
    return Folds(solutions, held_out)
