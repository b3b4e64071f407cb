"""The dive that looks for the N best assortments.

Bounds and reduced costs need only the lower cutoff. What changes is that a node is not done with
once its best completion is known, and that padded assortments must not be walked through.
"""

from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.solvers.bnb.additions import fitting, offer_additions, offer_alone, offer_each
from assortium.solvers.bnb.dive import Dive, Open
from assortium.solvers.bnb.endgame import Pick, best_pair, single_gains
from assortium.solvers.bnb.local_search import price_moves
from assortium.solvers.bnb.node import FREE, IN, OUT, Node
from assortium.solvers.bnb.root import build_root
from assortium.solvers.bnb.rows import NONE
from assortium.solvers.shortlist import Incumbent, Shortlist
from assortium.solvers.task import tiny_task

FEW = 8  # completions; more than these are screened for padding all at once


@dataclass
class ListingDive(Dive):
    shortlist: Shortlist = field(kw_only=True)
    root: Node = field(kw_only=True)  # of which only the parts that never change are read

    def _visit(self, subproblem: Open) -> None:
        super()._visit(subproblem)
        for entry in islice(self.shortlist.unexplored(), self.shortlist.size):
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
        if self.shortlist.padding.is_possible:  # pass over those that change no payment
            gains[gains == root.linear[:-1]] = -np.inf
        highest = values + gains.max(axis=1, initial=0.0)
        for row in np.argsort(-highest, kind="stable"):
            if not highest[row] > self.floor:
                break
            base = np.delete(members, row) if row < len(moves.extra) else members
            offer_additions(self, root.rows, base, values[row], gains[row])

    def _try_singles(self, node: Node) -> None:
        value, gains = single_gains(node)
        values, unused = value + gains[:-1], np.zeros(len(node.rows.lower))
        offer_alone(self, node.rows, unused, value, node.chosen)
        good = np.flatnonzero(values > self.floor)
        good = good[fitting(node.rows, unused, good)]
        if len(good) > FEW:
            good = good[~self.shortlist.padding.barred(node.chosen, node.product[good])]
        offer_each(self, node.chosen, node.product[good], values[good])

    def _try_pairs(self, subproblem: Open, offset: float, slope: Floats) -> None:
        """Scan for the best pair. If that matters, others may too, so branch on a member of it."""
        node, fix, _, _ = subproblem
        fix[fix == IN] = FREE
        pick, scanned = self._scan(node, fix, offset, slope)
        if pick.second == NONE and not self._is_closed(pick.value):
            self._try_singles(node)
            lower = np.append(2.0, node.rows.lower[1:])
            only_pairs = node._replace(rows=node.rows._replace(lower=lower))
            pick, scanned = self._scan(only_pairs, fix, offset, slope)
        if not self._is_closed(pick.value):
            products = np.append(node.chosen, node.product[[pick.first, pick.second]])
            first_is_idle = self.shortlist.padding.idle(products)[-2]
            self._branch(subproblem, pick.second if first_is_idle else pick.first)
        elif scanned.max() == FREE:
            self.stack.append(subproblem._replace(fix=scanned))

    def _scan(self, node: Node, fix: Ints, offset: float, slope: Floats) -> tuple[Pick, Ints]:
        """The best completion, and `fix` less the products whose pairs have all been tried."""
        scanned = fix.copy()
        pick, skipped, work = best_pair(node, scanned, offset, slope, self.cutoff, self.stop)
        self._record(node, pick)
        self.discarded = max(self.discarded, skipped)
        self.work += work
        return pick, scanned

    def _branch(self, subproblem: Open, product: int) -> None:
        """Where the product would bring padding, first rule out all that are sure to."""
        node, fix, _, _ = subproblem
        padding = self.shortlist.padding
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


def load_kernels() -> None:
    """Call the kernel that only this dive calls from Python."""
    task = tiny_task()
    price_moves(build_root(task.instance, task.rules).node, task.feasible)
