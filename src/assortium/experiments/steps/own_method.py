"""Calling the user's own method in a process of its own, and checking what it returns."""

import inspect
import math
import pickle
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from assortium.errors import InputError, described
from assortium.io.user_code import function_file, load_function
from assortium.problem.constraints import Constraints
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import is_collection
from assortium.problem.request import Request
from assortium.results.result import Result, relative_gap
from assortium.solvers.feasibility import blame, find_feasible
from assortium.solvers.solve import make_settings
from assortium.solvers.task import Settings

GRACE_SHARE, GRACE_SECONDS = 0.25, 5.0  # past its time limit, before it is taken to hang
LOADING_SECONDS = 120.0


class Answer(NamedTuple):
    names: list[str]
    seconds: float
    claim: Result | None  # if it returned one


def run_own(instance: Instance | LogitMixture, request: Request) -> tuple[str, Result]:
    """The status, which is `feasible` for an answer with no proof, and the checked result."""
    method, rules, settings = (
        request.method,
        request.rules(instance.products),
        make_settings(request),
    )
    if find_feasible(rules, settings)[0] == "infeasible":
        nothing = Result("infeasible", [], None, None, None, None, 0.0, method)
        return nothing.status, replace(nothing, message=blame(rules, Settings()))
    names, seconds, claim = _in_its_own_process(instance, request)
    try:
        offered = instance.products.mask(names)
    except InputError as error:
        raise InputError(f"{method} returned an {error}") from None
    for number, rule in enumerate(rules.labels):
        if not rules.only([number]).hold_for(offered):
            raise InputError(
                f"{method} returned {offered.sum()} products that break a rule: {rule}"
            )
    scored = instance.evaluate_mask(offered)
    revenue = scored.revenue
    result = Result(
        "time_limit", scored.assortment, revenue, scored.reach, None, None, seconds, method
    )
    if claim is None or claim.bound is None or not _is_about(claim, revenue):
        return "feasible", result
    bound = max(claim.bound, revenue)
    gap = relative_gap(revenue, bound)
    proved = claim.status == "optimal" and gap <= settings.gap
    status = "optimal" if proved else "time_limit" if claim.status == "time_limit" else "feasible"
    return status, replace(result, bound=bound, gap=gap)


def _is_about(claim: Result, revenue: float) -> bool:
    """The result of another problem, such as a part of the customers, proves nothing of ours."""
    return claim.objective == "revenue" and math.isclose(claim.revenue or 0, revenue, rel_tol=1e-9)


def _allowed_seconds(request: Request) -> float:
    return min((1 + GRACE_SHARE) * request.seconds + GRACE_SECONDS, 1e8)


def _in_its_own_process(instance: Instance | LogitMixture, request: Request) -> Answer:
    """So it can be stopped whatever it is doing, and cannot alter the instance that scores it."""
    with tempfile.TemporaryDirectory() as folder:
        reply = Path(folder, "reply")
        command = [sys.executable, "-m", __spec__.name, str(reply)]
        code = subprocess.run(
            command, input=pickle.dumps((instance, request)), check=False
        ).returncode
        if reply.exists():
            answer = pickle.loads(reply.read_bytes())
            if isinstance(answer, str):
                raise InputError(answer)
            return Answer(*answer)
    if code == -signal.SIGALRM:
        raise InputError(
            f"{request.method} hangs: its time limit is {request.seconds:g} s, and it was stopped "
            f"after {_allowed_seconds(request):g} s. Let it heed `time_limit`, or raise the limit"
        )
    raise InputError(f"{request.method} ended its process, with status {code}, before it returned")


def _keywords(function: Callable[..., Any], request: Request) -> dict[str, Any]:
    """Those of `assortium.solve` that the function takes, and that apply or that it requires."""
    usual, rules = Request(), request.business_rules
    values = {
        key: getattr(request, key) for key in ("max_size", "size", "backend", "backend_settings")
    }
    values["constraints"] = None if rules == Constraints() else rules
    applying = {key: value for key, value in values.items() if value != getattr(usual, key)}
    applying |= {key: getattr(request, key) for key in ("time_limit", "threads", "seed")}
    parameters = inspect.signature(function).parameters
    required = {
        key: values[key]
        for key, each in parameters.items()
        if key in values and each.default is each.empty
    }
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    return required | {key: applying[key] for key in applying if takes_any or key in parameters}


def _call(instance: Instance | LogitMixture, request: Request) -> Answer:
    method = request.method
    signal.setitimer(signal.ITIMER_REAL, LOADING_SECONDS)  # the signal ends the process
    function = load_function(method)
    signal.setitimer(signal.ITIMER_REAL, _allowed_seconds(request))
    keywords, began = _keywords(function, request), time.perf_counter()
    try:
        returned = function(instance, **keywords)
        returned = list(returned) if is_collection(returned) else returned
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [each.lineno for each in frames if each.filename == str(function_file(method))]
        place = f", at line {lines[-1]}," if lines else ""
        raise InputError(f"{method}{place} raised {type(error).__name__}: {error}") from None
    seconds = time.perf_counter() - began
    signal.setitimer(signal.ITIMER_REAL, 0)
    if isinstance(returned, Result):
        return Answer(
            _names(method, returned.assortment), seconds, replace(returned, analysis=None)
        )
    return Answer(_names(method, returned), seconds, None)


def _names(method: str, returned: object) -> list[str]:
    """Numbers are refused: synthetic products are named from 1, so a position would be misread."""
    if not isinstance(returned, list):
        raise InputError(
            f"{method} must return product names or a Result, not {described(returned)}"
        )
    for name in returned:
        if not isinstance(name, str):
            raise InputError(
                f"{method} must return product names as text, from instance.products.names, "
                f"not {described(name)}"
            )
    return list(map(str, returned))


if __name__ == "__main__":
    try:
        outcome: object = tuple(_call(*pickle.load(sys.stdin.buffer)))
    except InputError as fault:
        outcome = str(fault)
    Path(sys.argv[1]).write_bytes(pickle.dumps(outcome))
