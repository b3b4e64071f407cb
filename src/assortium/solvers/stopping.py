"""The best assortment under a Markov chain, as optimal stopping (Feldman and Topaloglu 2017).

A customer at a state is worth the larger of its revenue and what they are worth once they move on.
The products whose revenue is the larger make the best assortment for every customer at once.
"""

import numpy as np

from assortium.arrays import Bools
from assortium.problem.chain import Chain
from assortium.problem.request import Request
from assortium.results.result import Result
from assortium.solvers.solve import make_settings

ROUNDING = 1e-12


def solve_chain(chain: Chain, request: Request) -> Result | None:
    """None if there are fixed costs, or if the best of all assortments breaks a rule."""
    clock = make_settings(request)
    target = chain.for_reach() if request.objective == "reach" else chain
    if target.products.fixed_cost.any():
        return None
    offered = _best(target)
    offered[offered] = chain.shares(offered) > 0
    if not request.rules(chain.products).hold_for(offered):
        return None
    best = chain.evaluate_mask(offered)
    figures = best.revenue, best.reach, getattr(best, request.objective), 0.0, clock.elapsed
    return Result(
        "optimal", best.assortment, *figures, "optimal stopping", request.objective,
        shares=best.shares, revenues=best.revenues,
    )  # fmt: skip


def _best(chain: Chain) -> Bools:
    """Policy iteration. Worths only rise, so a product that is dropped never comes back."""
    revenue, count = chain.products.revenue, len(chain.arrivals)
    offered = revenue > 0
    while True:
        paid = np.bincount(chain.states[offered], revenue[offered], count)
        moves = chain.transitions * chain.missing(offered)[:, None]
        onward = chain.transitions @ np.linalg.solve(np.eye(count) - moves, paid)
        dropped = offered & (onward[chain.states] > revenue * (1 + ROUNDING))
        if not dropped.any():
            return offered
        offered &= ~dropped
