"""Calls of every kernel that the search calls from Python."""

import numpy as np

from assortium.solvers.bnb.endgame import best_pair, best_single, single_gains
from assortium.solvers.bnb.relax import is_small, relax
from assortium.solvers.bnb.restarts import restart
from assortium.solvers.bnb.restrict import restrict
from assortium.solvers.bnb.root import build_root
from assortium.solvers.bnb.rows import propagate, size_range
from assortium.solvers.task import tiny_task
from assortium.solvers.tree import Incumbent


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
