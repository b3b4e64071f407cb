"""A few products from very many: branch on groups of look-alikes, and not on single products.

Other engines may use what is here, which needs no kernel.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from assortium.solvers.feasibility import decided
from assortium.solvers.search.loading import Engine
from assortium.solvers.task import Task

GROUPS = Engine(
    "assortium.solvers.engines.groups.trials:Trials",
    "assortium.solvers.engines.groups.trials:load_for_rankings",
)
LOGIT_GROUPS = GROUPS._replace(warm_up="assortium.solvers.engines.groups.trials:load_for_logit")

MOST_CELLS = 40_000_000  # customers times products, as the tables are dense
FEW_PLACES, CROWDED = 4, 10  # at most, and at least so many products for each customer
MOST_UTILITY = 70.0  # a sum of larger attractions could overflow in single precision


def suits_groups(task: Task[Any], buyers: ArrayLike) -> bool:
    """`buyers` is not 0 for each customer who counts."""
    customers, products = np.count_nonzero(buyers), len(task.feasible)
    if not 0 < customers * products <= MOST_CELLS or products < CROWDED * customers:
        return False
    return bool(task.rules.max_size - np.count_nonzero(decided(task.rules)[0]) <= FEW_PLACES)
