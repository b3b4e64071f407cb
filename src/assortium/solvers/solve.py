"""`solve`: run a method, then check everything that it claims."""

import math
from dataclasses import replace
from functools import partial
from numbers import Integral
from pkgutil import resolve_name
from typing import Any

import numpy as np

from assortium.errors import InputError, SolverError, check_choice, described
from assortium.formats.values import real_number, whole_number
from assortium.limits import MAX_ALTERNATIVES, MAX_LISTED_CELLS, check_limit
from assortium.problem.constraints import Rules
from assortium.problem.frequency import frequency
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import Request
from assortium.results.result import Alternative, Objective, Result, relative_gap
from assortium.solvers.checked_list import checked_alternatives, leaving_time_to_check
from assortium.solvers.feasibility import blame, find_feasible
from assortium.solvers.lazy_rows import with_lazy_rows
from assortium.solvers.methods import (
    BACKEND_SETTINGS,
    BACKENDS,
    DEFAULT_METHOD,
    METHOD_TABLE,
    METHODS,
    Method,
    load_method,
)
from assortium.solvers.precision import (
    FINEST_GAP,
    list_precisely,
    noise,
    on_its_own_scale,
    run_precisely,
    tolerance,
)
from assortium.solvers.task import Outcome, Settings, Task, available_cores
from assortium.solvers.tie_break import most_frequent


def solve(instance: Instance | LogitMixture, request: Request) -> Result:
    """The best assortment, proved and checked."""
    entry = choose_method(request.method)
    check_problem(instance)
    method, is_mixture = entry.name, isinstance(instance, LogitMixture)
    if is_mixture and entry.mixture_code is None:
        raise InputError(f"{method} needs rankings; logit choice is solved by {DEFAULT_METHOD}")
    objective, progress, alternatives = request.objective, request.progress, request.alternatives
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, not {described(progress)}")
    settings = make_settings(request)
    if alternatives is not None:
        count = _checked_count(alternatives, entry, len(instance.products))
        settings = replace(settings, alternatives=count)
    run = load_method(method, request.backend, is_mixture)
    settings = settings.restarted(progress)
    rules = request.rules(instance.products)
    status, feasible = find_feasible(rules, settings)
    if feasible is None:
        message = "stopped before any assortment that obeys the rules was found"
        if status == "infeasible":
            message = blame(rules, settings)
        nothing = Result(status, [], None, None, None, None, settings.elapsed, method, objective)
        return replace(nothing, message=message)
    task: Task[Any] = Task(
        instance.for_reach() if objective == "reach" else instance, rules, feasible, settings
    )
    try:
        if settings.alternatives > 1:
            outcome = with_lazy_rows(
                partial(list_precisely, entry, run), leaving_time_to_check(task)
            )
        else:
            outcome = with_lazy_rows(
                run if is_mixture else partial(run_precisely, entry, run), task
            )
    except KeyboardInterrupt:  # while the model was being built
        outcome = Outcome("interrupted", None, np.inf)
    result = _verified(outcome, task, instance, method, objective, alternatives is not None)
    if objective != "reach":
        return result
    result = replace(result, frequency=frequency(instance, result.assortment))
    if request.tie_break is None or result.status != "optimal":
        return result
    return most_frequent(instance, request, result, solve)


def relaxation_bound(instance: Instance | LogitMixture, request: Request) -> float | None:
    """The value of the linear relaxation of `request.method`, if it is reached in time."""
    method = request.method
    check_problem(instance)
    if isinstance(instance, LogitMixture):
        raise InputError("only rankings have a linear relaxation, and logit choice has none")
    relaxations = {name: each.relaxation for name, each in METHOD_TABLE.items() if each.relaxation}
    check_choice("method for a relaxation", method, tuple(relaxations))
    rules = request.rules(instance.products)
    settings = make_settings(replace(request, gap=0.0, seed=0))
    target = instance.for_reach() if request.objective == "reach" else instance
    status, feasible = find_feasible(rules, settings)
    if status == "infeasible":
        raise InputError(blame(rules, settings))
    if feasible is None:
        return None
    task, entry = on_its_own_scale(Task(target, rules, feasible, settings)), METHOD_TABLE[method]
    outcome = resolve_name(relaxations[method])(task)
    if outcome.status in ("time_limit", "interrupted"):
        return None
    margin = tolerance(entry, task.instance)
    if outcome.status != "optimal" or margin > FINEST_GAP * abs(outcome.bound):
        raise SolverError(
            f"the relaxation of {method} cannot be solved to six digits: the revenues, costs and "
            "weights span too many orders of magnitude"
        )
    return outcome.bound


def check_problem(instance: object) -> None:
    if not isinstance(instance, Instance | LogitMixture):
        raise InputError(
            f"expected an Instance or a LogitMixture, not {described(instance)}; "
            "assortium.read makes one from tables, and optimize takes a choice model"
        )


def choose_method(name: str) -> Method:
    check_choice("method", name, ("auto", *METHODS))
    return METHOD_TABLE[DEFAULT_METHOD if name == "auto" else name]


def _checked_count(alternatives: object, method: Method, products: int) -> int:
    count = whole_number(alternatives, "alternatives", 1)
    listed = min(count, 2 ** min(products, 63))  # any number asks for all of a few
    check_limit("alternatives", listed, MAX_ALTERNATIVES)
    check_limit("alternatives times products", listed * products, MAX_LISTED_CELLS)
    if count > 1 and method.name != DEFAULT_METHOD:
        raise InputError(
            f"{method.name} finds only the best assortment; {DEFAULT_METHOD} lists alternatives"
        )
    return count


def make_settings(request: Request) -> Settings:
    backend, limit, threads, seed = request.backend, request.seconds, request.threads, request.seed
    check_choice("backend", backend, ("auto", *BACKENDS))
    check_choice("backend_settings", tuning := request.backend_settings, BACKEND_SETTINGS)
    if not 0 <= (gap := real_number(request.gap, "gap")) < 1:
        raise InputError(f"gap must be at least 0 and below 1, not {gap:g}")
    if threads is not None and not (isinstance(threads, Integral) and 1 <= threads <= 1024):
        raise InputError(f"threads must be a whole number from 1 to 1024, not {described(threads)}")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"seed must be a whole number of at least 0, not {described(seed)}")
    cores = int(threads or available_cores())
    return Settings(gap, cores, int(seed) % 2_000_000_000, limit, backend, backend_settings=tuning)


def _check_claims(outcome: Outcome, rules: Rules, method: str) -> None:
    if outcome.status == "infeasible" or (outcome.status == "optimal" and outcome.offered is None):
        raise SolverError(f"{method} found no assortment, although one exists")
    if outcome.offered is not None and not rules.hold_for(outcome.offered):
        raise SolverError(f"{method} returned an assortment that breaks a rule")


def _verified(
    outcome: Outcome,
    task: Task[Any],
    instance: Instance | LogitMixture,
    method: str,
    objective: Objective,
    listing: bool,
) -> Result:
    _check_claims(outcome, task.rules, method)
    target, offered = task.instance, outcome.offered
    if offered is None or (
        outcome.status != "optimal" and target.value(offered) < target.value(task.feasible)
    ):
        offered = task.feasible
    rounding = noise(METHOD_TABLE[method], target)
    if listing:
        outcome, listed, evaluations = checked_alternatives(
            outcome, task, instance, offered, method, rounding
        )
    else:
        listed, evaluations = [], [instance.evaluate_mask(offered)]
    evaluation = evaluations[0]
    value = evaluation.reach if objective == "reach" else evaluation.revenue
    bound = (
        outcome.bound if outcome.status == "optimal" else min(outcome.bound, target.simple_bound())
    )
    if not bound >= value - rounding:
        raise SolverError(f"{method} claims a bound of {bound:.9g}, below the {value:.9g} attained")
    allowed = task.settings.gap * max(abs(value), abs(bound))
    if outcome.status == "optimal":
        if not (math.isfinite(bound) and bound - value <= allowed + rounding):
            raise SolverError(
                f"{method} claims {value:.9g} is optimal, but proved only {bound:.9g}"
            )
        if bound - value > allowed or bound - value < 1e-13 * abs(value):
            bound = value  # the difference is noise, which must not read as a gap
        if (
            len(listed) > 1
            and (excess := outcome.unlisted_bound - target.value(listed[-1])) > rounding
        ):
            bound = max(bound, value + min(excess, allowed))  # so that the gap is the whole list's
    bound = max(float(bound), value)
    return Result(
        status=outcome.status,
        assortment=evaluation.assortment,
        revenue=evaluation.revenue,
        reach=evaluation.reach,
        bound=bound,
        gap=relative_gap(value, bound),
        seconds=task.settings.elapsed,
        method=method,
        objective=objective,
        backend=outcome.backend,
        backend_version=outcome.backend_version,
        details=outcome.details,
        shares=evaluation.shares,
        revenues=evaluation.revenues,
        alternatives=[
            Alternative(each.assortment, each.revenue, each.reach)
            for each in evaluations[: len(listed)]
        ],
    )
