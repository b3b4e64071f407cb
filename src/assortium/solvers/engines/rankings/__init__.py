"""First-choice revenue: branch and bound on sums of Pareto cuts, with no LP solver.

Other code may use what is here, which needs no kernel, and what `search` exports.
"""

import numpy as np

from assortium.solvers.engines.groups import GROUPS, suits_groups
from assortium.solvers.search.loading import Engine
from assortium.solvers.task import Task

FIRST_CHOICE = Engine(
    "assortium.solvers.engines.rankings.handover:solve_bnb",
    "assortium.solvers.engines.rankings.warm_up:load_kernels",
)
PAIRWISE = Engine(
    "assortium.solvers.engines.rankings.pairwise.trials:Trials",
    "assortium.solvers.engines.rankings.pairwise.trials:load_kernels",
)

MOST_CELLS = 64_000_000  # customers times products, as pairwise cuts keep a dense table of ranks
MOST_CUSTOMERS, MOST_PRODUCTS = 2000, 65_000  # pairwise cuts compare all, and use 16-bit ranks
LONG_RANKING = 8  # on average; pairwise cuts add little to shorter ones


def successor(task: Task) -> Engine | None:
    """The engine that `FIRST_CHOICE` may hand the task over to, if one suits it."""
    lengths = task.instance.rankings.lengths[task.instance.weights > 0]
    customers, products = np.count_nonzero(lengths), len(task.feasible)
    if suits_groups(task, lengths):
        return GROUPS
    if not 0 < customers * products <= MOST_CELLS:
        return None
    fits = customers <= MOST_CUSTOMERS and products <= MOST_PRODUCTS
    return PAIRWISE if fits and lengths.sum() >= LONG_RANKING * customers else None
