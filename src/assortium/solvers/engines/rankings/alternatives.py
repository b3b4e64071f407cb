"""The worker that looks for the N best assortments.

Bounds and reduced costs need only the lower cutoff. What changes is that a node is not done with
once its best completion is known, and that padded assortments must not be walked through.
"""

from dataclasses import dataclass

import numpy as np

from assortium.arrays import Floats
from assortium.solvers.engines.rankings.endgame import single_gains
from assortium.solvers.engines.rankings.neighbours import NeighbourSearch
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.engines.rankings.worker import Open, Worker
from assortium.solvers.search.additions import fitting, offer_alone, offer_each
from assortium.solvers.search.rows import FREE, IN, NONE, OUT

FEW = 8  # completions; more than these are screened for padding all at once


@dataclass
class PoolWorker(NeighbourSearch[Open], Worker):
    def _visit(self, subproblem: Open) -> None:
        super()._visit(subproblem)
        self._explore_entries()

    def _try_singles(self, node: Node) -> None:
        value, gains = single_gains(node)
        values, unused = value + gains[:-1], np.zeros(len(node.rows.lower))
        offer_alone(self, node.rows, unused, value, node.chosen)
        good = np.flatnonzero(values > self.floor)
        good = good[fitting(node.rows, unused, good)]
        if len(good) > FEW:
            good = good[~self.pool.padding.barred(node.chosen, node.product[good])]
        offer_each(self, node.chosen, node.product[good], values[good])

    def _try_pairs(self, subproblem: Open, offset: float, slope: Floats) -> None:
        """Scan for the best pair. If that matters, others may too, so branch on a member of it."""
        node, fix, _, _ = subproblem
        fix[fix == IN] = FREE
        pick, scanned = self._scan(node, fix, offset, slope)
        if pick.second == NONE and not self.is_pruned(pick.value):
            self._try_singles(node)
            lower = np.append(2.0, node.rows.lower[1:])
            only_pairs = node._replace(rows=node.rows._replace(lower=lower))
            pick, scanned = self._scan(only_pairs, fix, offset, slope)
        if not self.is_pruned(pick.value):
            products = np.append(node.chosen, node.product[[pick.first, pick.second]])
            first_is_idle = self.pool.padding.idle(products)[-2]
            self._branch(subproblem, pick.second if first_is_idle else pick.first)
        elif scanned.max() == FREE:
            self.stack.append(subproblem._replace(fix=scanned))

    def _branch(self, subproblem: Open, product: int) -> None:
        """Where the product would bring padding, first rule out all that are sure to."""
        node, fix, _, _ = subproblem
        padding = self.pool.padding
        if padding.is_possible:
            inside, free = np.append(node.chosen, node.product[fix == IN]), fix == FREE
            grown, others = np.append(inside, node.product[product]), node.product[free]
            idle = padding.idle(grown)
            if idle.any() and padding.dooms(inside, others):
                return
            doomed = idle.any() and padding.dooms(grown, others[others != grown[-1]])
            if doomed or idle[-1]:
                barred = padding.barred(inside, others) | (doomed & (others == grown[-1]))
                if barred.any():
                    fix[np.flatnonzero(free)[barred]] = OUT
                    self.stack.append(subproblem)
                    return
            if idle[-1]:  # a rule may need it, but so may thousands like it: settle the sales first
                effects = np.abs(single_gains(node)[1][:-1] - self.root.linear[node.product]) * free
                product = int(effects.argmax()) if effects.any() else product
                node.rows.multiplier[:] = 0  # which the descent cannot lower by itself among these
        super()._branch(subproblem, product)
