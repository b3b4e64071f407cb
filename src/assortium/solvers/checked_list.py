"""Checking the alternatives that a method claims, and putting them in order."""

from typing import Any

import numpy as np

from assortium.arrays import Bools
from assortium.errors import SolverError
from assortium.solvers.search.padding import Padding
from assortium.solvers.task import Outcome, Task


def checked_alternatives(
    outcome: Outcome, task: Task[Any], offered: Bools, method: str, noise: float
) -> list[Bools]:
    """The best of `offered` and the outcome's list, by values that are worked out afresh.

    Raises
    ------
    SolverError
        If one breaks a rule, is padded or repeats another, or if the list is called optimal while
        the bound on the others is above its last value by more than the gap and `noise`.
    """
    padding, wanted = Padding(task.instance, task.rules), task.settings.alternatives
    listed = {mask.tobytes(): mask for mask in outcome.alternatives}
    if len(listed) < len(outcome.alternatives):
        raise SolverError(f"{method} listed an assortment twice")
    for mask in outcome.alternatives:
        if not task.rules.hold_for(mask) or padding.pads(np.flatnonzero(mask)).any():
            raise SolverError(f"{method} listed an assortment that breaks a rule or is padded")
    best = np.zeros_like(offered)
    best[padding.trimmed(np.flatnonzero(offered))] = True
    listed.setdefault(best.tobytes(), best)
    values = {key: task.instance.value(mask) for key, mask in listed.items()}
    keys = sorted(listed, key=lambda key: -values[key])[:wanted]
    if outcome.status == "optimal" and wanted > 1:
        last = values[keys[-1]]
        limit = last + task.settings.gap * abs(last) + noise if len(keys) == wanted else -np.inf
        if not outcome.unlisted_bound <= limit:
            raise SolverError(
                f"{method} claims the {len(keys)} best assortments, down to {last:.9g}, "
                f"but bounded the others only by {outcome.unlisted_bound:.9g}"
            )
    return [listed[key] for key in keys]
