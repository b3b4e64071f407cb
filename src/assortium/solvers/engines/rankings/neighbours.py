"""Filling a list of the N best from the neighbours of its entries."""

from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from assortium.solvers.engines.rankings.local_search import price_moves
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.engines.rankings.root import build_root
from assortium.solvers.search.additions import offer_additions
from assortium.solvers.search.pool import Incumbent, SolutionPool
from assortium.solvers.search.worker import Subproblem, SubtreeWorker
from assortium.solvers.task import tiny_task


@dataclass
class NeighbourSearch(SubtreeWorker[Subproblem]):
    pool: SolutionPool = field(kw_only=True)
    root: Node = field(kw_only=True)  # of which only the parts that never change are read

    def _explore_entries(self) -> None:
        for entry in islice(self.pool.unexplored(), self.pool.size):
            if self.stop[0]:
                break
            self._offer_neighbours(entry)

    def _offer_neighbours(self, entry: Incumbent) -> None:
        """Most of the N best are one move from another, so this raises the cutoff early."""
        root, members = self.root, entry.products
        offered = np.zeros(len(root.product), dtype=bool)
        offered[members] = True
        moves = price_moves(root, offered)
        self.work += 2 * len(root.tiles.item) + moves.extra.size
        # A row for each product that is dropped, and a last one for dropping none.
        values = moves.value - np.append(moves.loss[: len(moves.extra)], 0.0)
        gains = np.vstack([moves.gain + moves.extra, moves.gain])[:, :-1]
        gains[:, members] = -np.inf
        if self.pool.padding.is_possible:  # pass over those that change no payment
            gains[gains == root.linear[:-1]] = -np.inf
        highest = values + gains.max(axis=1, initial=0.0)
        for row in np.argsort(-highest, kind="stable"):
            if not highest[row] > self.floor:
                break
            base = np.delete(members, row) if row < len(moves.extra) else members
            offer_additions(self, root.rows, base, values[row], gains[row])


def load_kernels() -> None:
    """Call the kernel that only these workers call from Python."""
    task = tiny_task()
    price_moves(build_root(task.instance, task.rules).node, task.feasible)
