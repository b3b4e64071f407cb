"""A plain logit model under size limits, which needs no tree.

An assortment earns more than t exactly if `sum(v (r - t)) > t`. The left side is highest on the
products with the largest terms, so each such set either earns more than t or proves that none does.
"""

import numpy as np

from assortium.problem.mixture import LogitMixture
from assortium.solvers.bnb.node import FREE, IN
from assortium.solvers.bnb.root import dense_rows, money_scale
from assortium.solvers.bnb.rows import propagate, restrict_rows, size_range
from assortium.solvers.logit.vectors import REACH
from assortium.solvers.task import Outcome, Task
from assortium.solvers.tree import TIE


def solve_one_class(task: Task[LogitMixture]) -> Outcome | None:
    """The optimum by Dinkelbach's method, or None if the task has more to it than that."""
    mixture, products = task.instance, task.instance.products
    utilities = mixture.utilities[mixture.weights.argmax()]
    if (
        np.count_nonzero(mixture.weights) > 1
        or products.fixed_cost.any()
        or utilities.max() > REACH
    ):
        return None
    rows, fix = dense_rows(task.rules), np.zeros(len(products), dtype=np.int8)
    propagate(rows, fix)
    free = np.flatnonzero(fix == FREE).astype(np.int32)
    rows = restrict_rows(rows, fix, free)
    if len(rows.lower) > 1:
        return None
    (fewest, most), scale = size_range(rows), money_scale(products)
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
        offered = fix == IN
        offered[free[np.argsort(-terms, kind="stable")[:size]]] = True
    return Outcome("optimal", best, float(target * scale), details={"nodes": 0})
