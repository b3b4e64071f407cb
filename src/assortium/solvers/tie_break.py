"""Of the assortments with the best reach, one with the highest frequency.

Frequency is a sum over the offered products, so a floor on it is an ordinary business rule. The
best reach under a floor says whether any tie gets there, and the floor is found by bisection.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from assortium.arrays import Floats
from assortium.problem.constraints import Limit
from assortium.problem.frequency import lone_reach
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import Request
from assortium.results.result import DEFAULT_GAP, Alternative, Result, relative_gap

Solve = Callable[[Instance | LogitMixture, Request], Result]

_COLUMN = "\0frequency"  # no file has this heading
UNSETTLED = (
    "the reach is proved, but another assortment with that reach may have a higher frequency"
)


def most_frequent(
    problem: Instance | LogitMixture, request: Request, first: Result, solve: Solve
) -> Result:
    """`first` is the proved answer to `request` without its tie-break."""
    products, amounts = problem.products, _in_steps(problem)
    columns = {**products.columns, _COLUMN: amounts}
    problem = replace(problem, products=replace(products, columns=columns))
    rules, room = request.business_rules, request.size or request.max_size
    plain = replace(
        request, tie_break=None, alternatives=None, method="auto", gap=0.0, progress=None
    )
    best, seconds, status, halve = first, first.seconds, first.status, False
    rounding = 1e-12 + 1e-16 * len(problem.weights)  # of the same weights, summed in another order
    beyond = np.sort(amounts)[::-1][:room].sum() + 0.5  # a floor that no tie reaches
    while (better := amounts[products.mask(best.assortment)].sum() + 0.5) < beyond:
        # Mostly there is no better tie, and asking for one step more proves that at once.
        floor = np.floor((beyond - better) / 2) + better if halve else better
        limits = [*rules.limits, Limit(sum=_COLUMN, min=float(floor))]
        left = max(0.0, request.seconds - seconds)
        found = solve(
            problem, replace(plain, constraints=replace(rules, limits=limits), time_limit=left)
        )
        seconds, halve = seconds + found.seconds, not halve
        if is_tie := (found.reach or 0.0) >= (best.reach or 0.0) - rounding and found.assortment:
            best = found
        if found.status not in ("optimal", "infeasible"):
            status = found.status
            break
        if not is_tie:
            beyond = floor
    message = "" if status == "optimal" else UNSETTLED
    return replace(_with_answer(first, best), status=status, seconds=seconds, message=message)


def _in_steps(problem: Instance | LogitMixture) -> Floats:
    """Each product's part of the frequency, in a unit of which less than half is no difference."""
    parts, lightest = lone_reach(problem), problem.weights[problem.weights > 0].min()
    finest = DEFAULT_GAP * parts.max() or 1.0
    if lightest >= finest:
        whole = np.round(parts / lightest)
        if np.allclose(parts / lightest, whole, rtol=1e-9, atol=0):
            return whole
    return parts / finest


def _with_answer(first: Result, best: Result) -> Result:
    assert best.reach is not None and best.revenue is not None and first.bound is not None
    others = [each for each in first.alternatives if each.assortment != best.assortment]
    listed = [Alternative(best.assortment, best.revenue, best.reach), *others]
    bound = first.bound if first.gap and first.bound > best.reach else best.reach
    return replace(
        best,
        bound=bound,
        gap=relative_gap(best.reach, bound),
        method=first.method,
        backend=first.backend,
        backend_version=first.backend_version,
        details=first.details,
        alternatives=listed[: len(first.alternatives)],
    )
