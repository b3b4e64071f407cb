"""Checking the alternatives that a method claims, and putting them in order."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Bools
from assortium.errors import SolverError
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.results.result import Evaluation
from assortium.solvers.search.padding import Padding
from assortium.solvers.task import Outcome, Task

ALWAYS_CHECKED = 20  # a list of no more is never cut short for time


class Listed(NamedTuple):
    outcome: Outcome  # stopped by the time limit, if that cut the list short
    masks: list[Bools]
    evaluations: list[Evaluation]


def leaving_time_to_check(task: Task[Any]) -> Task[Any]:
    """The task for the search, whose long list will take time of its own: up to half."""
    settings = task.settings
    if settings.alternatives <= ALWAYS_CHECKED or settings.time_limit == np.inf:
        return task
    size = int(min(task.rules.max_size, 20))
    some, padding = np.arange(len(task.feasible)) < size, Padding(task.instance, task.rules)
    for _ in range(2):  # the first pass builds tables
        start = settings.elapsed
        _is_sound(some, task, padding)
        task.instance.evaluate_mask(some)
    needed = min((settings.elapsed - start) * settings.alternatives, settings.remaining / 2)
    return task._replace(settings=replace(settings, time_limit=settings.time_limit - needed))


def _is_sound(mask: Bools, task: Task[Any], padding: Padding) -> bool:
    return not padding.pads(np.flatnonzero(mask)).any() and task.rules.hold_for(mask)


def checked_alternatives(
    outcome: Outcome,
    task: Task[Any],
    instance: Instance | LogitMixture,
    offered: Bools,
    method: str,
    noise: float,
) -> Listed:
    """The best of `offered` and the outcome's list, by values that are worked out afresh.

    `instance` is the caller's own, which has its revenues even where the task's is for reach.

    Raises
    ------
    SolverError
        If one breaks a rule, is padded or repeats another, or if the list is called optimal while
        the bound on the others is above its last value by more than the gap and `noise`.
    """
    padding, wanted = Padding(task.instance, task.rules), task.settings.alternatives
    if len({mask.tobytes() for mask in outcome.alternatives}) < len(outcome.alternatives):
        raise SolverError(f"{method} listed an assortment twice")
    listed: dict[bytes, tuple[Bools, Evaluation]] = {}
    for mask in outcome.alternatives:
        if len(listed) >= ALWAYS_CHECKED and not task.settings.remaining:
            status = "time_limit" if outcome.status == "optimal" else outcome.status
            outcome = replace(outcome, status=status)
            break
        if not _is_sound(mask, task, padding):
            raise SolverError(f"{method} listed an assortment that breaks a rule or is padded")
        listed[mask.tobytes()] = mask, instance.evaluate_mask(mask)
    best = np.zeros_like(offered)
    best[padding.trimmed(np.flatnonzero(offered))] = True
    listed.setdefault(best.tobytes(), (best, instance.evaluate_mask(best)))
    is_reach = task.instance is not instance
    values = {key: each.reach if is_reach else each.revenue for key, (_, each) in listed.items()}
    keys = sorted(listed, key=lambda key: -values[key])[:wanted]
    if outcome.status == "optimal" and wanted > 1:
        last = values[keys[-1]]
        limit = last + task.settings.gap * abs(last) + noise if len(keys) == wanted else -np.inf
        if not outcome.unlisted_bound <= limit:
            raise SolverError(
                f"{method} claims the {len(keys)} best assortments, down to {last:.9g}, "
                f"but bounded the others only by {outcome.unlisted_bound:.9g}"
            )
    return Listed(outcome, [listed[key][0] for key in keys], [listed[key][1] for key in keys])
