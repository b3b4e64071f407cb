"""A plain logit model under size limits, which needs no tree.

An assortment earns more than t exactly if `sum(v (r - t)) > t`. The left side is highest on the
products with the largest terms, so each such set either earns more than t or proves that none does.
"""

import numpy as np

from assortium.problem.mixture import LogitMixture
from assortium.solvers.search.free_rules import open_choices
from assortium.solvers.search.pool import TIE
from assortium.solvers.task import Outcome, Task
from assortium.solvers.units import largest_amount, power_of_two

LARGEST_UTILITY = 300.0  # so that no sum of attractions overflows


def solve_one_class(task: Task[LogitMixture]) -> Outcome | None:
    """The optimum by Dinkelbach's method, or None if the task has more to it than that."""
    mixture, products = task.instance, task.instance.products
    utilities = mixture.utilities[mixture.weights.argmax()]
    if (
        np.count_nonzero(mixture.weights) > 1
        or products.fixed_cost.any()
        or utilities.max() > LARGEST_UTILITY
    ):
        return None
    inside, free, rules = open_choices(task.rules)
    if len(rules.lower):
        return None
    fewest, most, scale = rules.sizes[0], rules.sizes[-1], power_of_two(largest_amount(products))
    attraction, revenue = np.exp(utilities), products.revenue / scale
    best, offered, value = task.feasible, task.feasible, -np.inf
    while True:
        shares = attraction[offered] / (1 + attraction[offered].sum())
        sales = shares * revenue[offered]
        if sales.sum() <= value:
            break
        # Asking for a little more keeps rounding in a product of huge attraction from hiding gains.
        best, value, target = offered, sales.sum(), sales.sum() + TIE * np.abs(sales).sum()
        terms = attraction[free] * (revenue[free] - target)
        size = min(max(np.count_nonzero(terms > 0), fewest), most)
        offered = inside.copy()
        offered[free[np.argsort(-terms, kind="stable")[:size]]] = True
    return Outcome("optimal", best, float(target * scale), details={"nodes": 0})
