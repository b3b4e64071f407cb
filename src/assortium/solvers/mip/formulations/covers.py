"""Holding a back end to the rules, which are stricter than its feasibility tolerance."""

import numpy as np
from scipy import sparse

from assortium.arrays import Bools, Floats
from assortium.problem.constraints import Rules
from assortium.solvers.mip.backends.program import Backend, Cuts, Program, Separator, Solution


def solve_within_rules(
    backend: Backend, program: Program, rules: Rules, separate: Separator | None = None
) -> Solution:
    """Solve, and while the answer misses a limit by a hair, cut it off and solve again."""
    bound = np.inf
    while True:
        solution = backend.solve(program, separate)
        bound = min(bound, solution.bound)
        if solution.values is None:
            return solution._replace(bound=bound)
        offered = solution.values[: program.binaries] > 0.5
        if rules.hold_for(offered):
            return solution._replace(bound=bound)
        if solution.status != "optimal":
            return Solution(solution.status, None, bound)
        program = program.with_cuts([_cover_cuts(rules, offered, len(program.objective))])


def _cover_cuts(rules: Rules, offered: Bools, width: int) -> Cuts:
    """For each row that `offered` breaks, a cut in whole numbers that no tolerance can hide."""
    activity = rules.matrix @ offered.astype(np.float64)
    lower, upper = rules.widened()
    rows, limits = [], []
    for sign, excess in ((1, activity - upper), (-1, lower - activity)):
        for row in np.flatnonzero(excess > 0):
            terms = sign * rules.matrix[[row]].toarray().ravel()
            coefficients, limit = _cover(terms, offered, excess[row])
            rows.append(np.pad(coefficients, (0, width - len(offered))))
            limits.append(limit)
    return Cuts(sparse.csr_array(np.array(rows)), np.array(limits))


def _cover(terms: Floats, offered: Bools, excess: float) -> tuple[Floats, float]:
    """The extended cover inequality of a row `terms @ x <= b` that `offered` breaks by `excess`.

    A product loads the row if it is offered with a positive term, or left out with a negative one.
    The cover is a set of loads that break the row together. So do as many of them and of any
    heavier ones.
    """
    load = np.abs(terms)
    cover = np.flatnonzero(np.where(offered, terms > 0, terms < 0))
    cover = cover[np.argsort(load[cover])]
    cover = cover[np.cumsum(load[cover]) >= excess / 2]  # without the loads that it can spare
    members = load >= load[cover].max(initial=0.0)
    members[cover] = True
    coefficients = np.sign(terms) * members
    return coefficients, len(cover) - 1.0 - np.count_nonzero(coefficients < 0)
