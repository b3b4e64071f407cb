"""Finding an assortment that obeys the rules, or the rules that are to blame."""

import math

import numpy as np

from assortium.arrays import Bools
from assortium.errors import SolverError
from assortium.problem.constraints import TOLERANCE, Rules
from assortium.results.result import Status
from assortium.solvers.mip.formulations.base import assemble
from assortium.solvers.task import Settings


def find_feasible(rules: Rules, settings: Settings) -> tuple[Status, Bools | None]:
    """An assortment with status `optimal`, or None and the reason."""
    count = rules.matrix.shape[1]
    fewest = rules.lower[rules.owner == 0].max(initial=0.0)
    first_few = np.arange(count) < math.ceil(fewest)
    if rules.hold_for(first_few):
        return "optimal", first_few
    if not rules.owner.any():
        return "infeasible", None
    from assortium.solvers.mip.backends.highs import Highs

    program = assemble(np.zeros(count), [], rules)
    status, values, _ = Highs(settings).solve_once(program, mip_feasibility_tolerance=TOLERANCE / 2)
    if values is None:
        return status, None
    if not rules.hold_for(values > 0.5):
        raise SolverError(
            "the limits are too close to rounding error to tell whether they can hold"
        )
    return "optimal", values > 0.5


def decided(rules: Rules) -> tuple[Bools, Bools]:
    """The products that the rules force in, and those that they force out, one row at a time."""
    entries = rules.matrix.tocoo()
    row, column, term = entries.row, entries.col, entries.data
    lower, upper = rules.widened()
    inside, outside = np.zeros((2, rules.matrix.shape[1]), dtype=bool)
    while True:
        free = ~(inside | outside)[column]
        fixed = rules.matrix @ inside.astype(np.float64)
        least = fixed + np.bincount(row, np.minimum(term, 0) * free, len(lower))
        most = fixed + np.bincount(row, np.maximum(term, 0) * free, len(lower))
        size = np.abs(term) * (1 - 1e-12)
        raises_too_far = free & (size > (upper - least)[row])
        lowers_too_far = free & (size > (most - lower)[row])
        if not (raises_too_far | lowers_too_far).any():
            return inside, outside
        outside[column[np.where(term > 0, raises_too_far, lowers_too_far)]] = True
        inside[column[np.where(term > 0, lowers_too_far, raises_too_far)]] = True


def blame(rules: Rules, settings: Settings) -> str:
    """Name a rule that cannot hold or, failing that, a set of rules with none to spare."""

    def conflict(numbers: list[int]) -> bool:
        return find_feasible(rules.only(numbers), settings)[0] == "infeasible"

    guilty = list(range(len(rules.labels)))
    for number in guilty:
        if conflict([number]):
            return f"this rule cannot hold: {rules.labels[number]}"
    for number in list(guilty):
        if conflict(others := [other for other in guilty if other != number]):
            guilty = others
    return "these rules cannot all hold: " + "; ".join(rules.labels[number] for number in guilty)
