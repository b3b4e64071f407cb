"""Calls of every kernel that the search calls from Python, in two parts that compile apart."""

import numpy as np

from assortium.arrays import Ints
from assortium.solvers.bnb.endgame import best_pair, best_single, single_gains
from assortium.solvers.bnb.node import Node
from assortium.solvers.bnb.relax import is_small, relax
from assortium.solvers.bnb.restarts import restart
from assortium.solvers.bnb.restrict import restrict
from assortium.solvers.bnb.root import build_root
from assortium.solvers.bnb.rows import propagate, size_range
from assortium.solvers.task import tiny_task
from assortium.solvers.tree import Incumbent


def _tiny_root() -> tuple[Node, Ints, Ints]:
    """A node, its decisions, and a stop flag."""
    task = tiny_task()
    root = build_root(task.instance, task.rules).node
    return root, np.zeros(len(root.product), dtype=np.int8), np.zeros(1, dtype=np.int8)


def bounding() -> None:
    root, fix, stop = _tiny_root()
    relax(root, fix, 0.0, stop)


def searching() -> None:
    root, fix, stop = _tiny_root()
    restrict(root, fix, True)
    is_small(root)
    propagate(root.rows, fix)
    size_range(root.rows)
    best_single(root, *single_gains(root))
    best_pair(root, fix, np.inf, np.zeros(len(fix)), 0.0, stop)
    restart(root, Incumbent(0.0, root.chosen), 0, 0, stop)
