"""Row generation for "one price for each product", which on a large design has many rows.

The searches hold their rules densely, and a line of a few products breaks few of these. So the
search starts without them, and runs again with each row that its answer broke.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from assortium.arrays import Bools
from assortium.limits import MAX_RULE_CELLS, check_limit
from assortium.problem.constraints import ONE_PRICE
from assortium.solvers.task import Outcome, Task

# Rows times products. In between, all are held at once if a short search shows that they bind.
FEW, MOST_AT_ONCE = 1_000_000, 10_000_000
SHORT_SEARCH = 50_000_000  # work


def with_lazy_rows(run: Callable[[Task[Any]], Outcome], task: Task[Any]) -> Outcome:
    rules, count = task.rules, len(task.feasible)
    waiting = (rules.owner == len(rules.labels) - 1) & (rules.labels[-1] == ONE_PRICE)
    fits = waiting.sum() * count <= MOST_AT_ONCE
    if fits and (waiting.sum() * count <= FEW or _seem_to_bind(run, task, waiting)):
        return run(task)
    while True:
        check_limit("constraint rows times products", int((~waiting).sum()) * count, MAX_RULE_CELLS)
        outcome = run(task._replace(rules=rules.rows(np.flatnonzero(~waiting))))
        found = [mask for mask in (outcome.offered, *outcome.alternatives) if mask is not None]
        broken = waiting & np.any([rules.matrix @ mask > 1.5 for mask in found], axis=0)
        if not broken.any():
            return outcome
        if outcome.status != "optimal":  # its bound holds with more rows too
            kept = list(filter(rules.hold_for, outcome.alternatives))
            offered = _repaired(task, broken, found[0])
            return replace(outcome, offered=offered, alternatives=kept)
        waiting &= ~broken & ~fits


def _seem_to_bind(run: Callable[[Task[Any]], Outcome], task: Task[Any], waiting: Bools) -> bool:
    settings = replace(task.settings, work_limit=SHORT_SEARCH, alternatives=1, progress=None)
    rules = task.rules.rows(np.flatnonzero(~waiting))
    outcome = run(task._replace(rules=rules, settings=settings))
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    return outcome.offered is None or not task.rules.hold_for(outcome.offered)


def _repaired(task: Task[Any], broken: Bools, offered: Bools) -> Bools | None:
    """Without the prices that it misses least, if the other rules allow that."""
    rules, offered, places = task.rules, offered.copy(), np.arange(len(offered))
    for row in np.flatnonzero(broken):
        while len(twins := [at for at in rules.matrix[[row]].indices if offered[at]]) > 1:
            offered[max(twins, key=lambda at: task.instance.value(offered & (places != at)))] = (
                False
            )
    return offered if rules.hold_for(offered) else None
