"""Calls of every kernel that the search calls from Python."""

import numpy as np

from assortium.solvers.engines.rankings.endgame import best_pair, best_single, single_gains
from assortium.solvers.engines.rankings.relax import is_small, relax
from assortium.solvers.engines.rankings.restarts import restart
from assortium.solvers.engines.rankings.restrict import restrict
from assortium.solvers.engines.rankings.root import build_root
from assortium.solvers.search.pool import Incumbent
from assortium.solvers.search.rows import propagate, size_range
from assortium.solvers.task import tiny_task


def load_kernels() -> None:
    """Callees come first, so that their callers share their machine code."""
    task = tiny_task()
    root, stop = build_root(task.instance, task.rules).node, np.zeros(1, dtype=np.int8)
    fix = np.zeros(len(root.product), dtype=np.int8)
    propagate(root.rows, fix)
    size_range(root.rows)
    is_small(root)
    relax(restrict(root, fix, True)[0], fix.copy(), 0.0, stop)
    best_single(root, *single_gains(root))
    best_pair(root, fix, np.inf, np.zeros(len(fix)), 0.0, stop)
    restart(root, Incumbent(0.0, root.chosen), 0, 0, stop)
