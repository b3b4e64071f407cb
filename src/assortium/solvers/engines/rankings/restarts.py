"""Local search on the whole problem from varied starts, for optima that the tree finds late."""

import numpy as np

from assortium.arrays import Bools, Ints
from assortium.solvers.engines.rankings.local_search import improve
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.engines.rankings.worker import LOCAL_STEPS
from assortium.solvers.search.pool import Incumbent
from assortium.solvers.search.selection import round_point

MOST_SHAKEN = 10  # products on average, or a long line would lose all that was good in it


def polish(root: Node, offered: Bools, stop: Ints) -> tuple[Incumbent, int]:
    """The local optimum that `offered` leads to, and the work that it took."""
    value, work = improve(root, offered, LOCAL_STEPS, stop)
    return Incumbent(value, np.flatnonzero(offered)), work


def restart(
    root: Node, best: Incumbent, number: int, seed: int, stop: Ints
) -> tuple[Incumbent, int]:
    """The `number`-th restart: in turn from `best`, a random rounding of x, and a random set."""
    rng = np.random.default_rng([seed, number])
    count, size = len(root.product), len(best.products)
    preference = rng.random(count)
    if number % 3 == 0:
        kept = max(0.6, 1 - MOST_SHAKEN / max(size, 1))
        preference[best.products] += (number == 0) | (rng.random(size) < kept)
    elif number % 3 == 1:
        preference = root.x[:-1] / (preference + 1e-9)
        size = round(float(root.x.sum()))
    else:
        size = int(rng.integers(2 * size + 2))
    return polish(root, round_point(root.rows, preference, size), stop)
