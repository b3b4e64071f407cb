"""Depth-first search of one stack of open nodes, for a set amount of work."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.solvers.engines.rankings.endgame import Pick, best_pair, best_single, single_gains
from assortium.solvers.engines.rankings.local_search import improve
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.engines.rankings.relax import is_small, relax
from assortium.solvers.engines.rankings.restrict import restrict
from assortium.solvers.search.rows import FREE, IN, NONE, OUT, propagate, size_range
from assortium.solvers.search.selection import round_point
from assortium.solvers.search.worker import SubtreeWorker

NODE_WORK = 10_000  # the interpreter's share of a node, in entries
HEURISTIC_SHARE = 0.04  # of the work, for local search
LOCAL_STEPS = 200
STALE = 0.25  # a large node is rebuilt once this share of its products is fixed out
QUICK_PAIRS = 4_000_000  # products times entries below which trying all pairs beats bounding


class Open(NamedTuple):
    """A subproblem that waits its turn: `node` under the further decisions in `fix`."""

    node: Node
    fix: Ints
    bound: float
    shared: bool = False  # other subproblems read this node, so its cuts must not change


@dataclass
class Worker(SubtreeWorker[Open]):
    heuristic_debt: float = 0.0  # local search runs whenever this falls below zero

    def copy(self) -> Self:
        return replace(self, stack=[each._replace(fix=each.fix.copy()) for each in self.stack])

    def _visit(self, subproblem: Open) -> None:
        node, fix, bound, _ = subproblem
        if self.is_pruned(bound) or not propagate(node.rows, fix):
            return
        self.nodes += 1
        self.work += NODE_WORK
        if subproblem.shared or _needs_rebuild(node, fix):
            node, fix = self._shrink(node, fix)
        _, room = size_range(node.rows)
        if room <= 1:
            self._try_singles(node)
            return
        if room == 2 and len(fix) * len(node.tiles.item) < QUICK_PAIRS:
            self._try_pairs(Open(node, fix, bound), np.inf, np.zeros(len(fix)))
            return

        known = np.count_nonzero(fix)
        relaxation = relax(node, fix, self.cutoff, self.stop)
        bound = min(bound, relaxation.bound)
        self.discarded = max(self.discarded, relaxation.discarded)
        self.work += relaxation.work
        self.heuristic_debt -= HEURISTIC_SHARE * relaxation.work
        if self.is_pruned(bound):
            return
        found = self.heuristic_debt < 0 and self._search_locally(node)
        fixed = np.count_nonzero(fix) - known
        if found or relaxation.branch < 0 or 2 * fixed > len(fix):
            self.stack.append(Open(node, fix, bound))  # much has changed, so bound it afresh
        elif room == 2:
            self._try_pairs(Open(node, fix, bound), relaxation.offset, relaxation.slope)
        else:
            self._branch(Open(node, fix, bound), relaxation.branch)

    def _shrink(self, node: Node, fix: Ints) -> tuple[Node, Ints]:
        self.work += 2 * len(node.tiles.item)
        node, _, _ = restrict(node, fix, True)
        return node, np.zeros(len(node.product), dtype=np.int8)

    def _branch(self, subproblem: Open, product: int) -> None:
        node, fix, bound, _ = subproblem
        offered = fix.copy()
        offered[product], fix[product] = IN, OUT
        self.stack.append(subproblem)
        if propagate(node.rows, offered):
            # Copy now: the sibling owns `node`, and another thread may take it.
            self.stack.append(Open(*self._shrink(node, offered), bound))

    def _try_singles(self, node: Node) -> None:
        self._record(node, best_single(node, *single_gains(node)))

    def _try_pairs(self, subproblem: Open, offset: float, slope: Floats) -> None:
        node, fix, _, _ = subproblem
        fix[fix == IN] = FREE
        _, scanned = self._scan(node, fix, offset, slope)
        if scanned.max() == FREE:
            self.stack.append(subproblem._replace(fix=scanned))

    def _scan(self, node: Node, fix: Ints, offset: float, slope: Floats) -> tuple[Pick, Ints]:
        """The best completion, and `fix` less the products whose pairs have all been tried."""
        scanned = fix.copy()
        pick, skipped, work = best_pair(node, scanned, offset, slope, self.cutoff, self.stop)
        self._record(node, pick)
        self.discarded = max(self.discarded, skipped)
        self.work += work
        return pick, scanned

    def _search_locally(self, node: Node) -> bool:
        point = node.x[:-1].astype(np.float64)
        offered = round_point(node.rows, point, round(point.sum()))
        value, work = improve(node, offered, LOCAL_STEPS, self.stop)
        self.work += work
        self.heuristic_debt += work
        return self._offer(node, value, np.flatnonzero(offered))

    def _record(self, node: Node, pick: Pick) -> None:
        self._offer(node, pick.value, [i for i in pick[1:] if i != NONE])

    def _offer(self, node: Node, value: float, products: Ints | list[int]) -> bool:
        if not value > self.floor:
            return False
        return self.offer(value, np.concatenate([node.chosen, node.product[products]]))


def _needs_rebuild(node: Node, fix: Ints) -> bool:
    """Pricing skips products that are fixed out, so a large node can carry a few of them along."""
    fixed = np.count_nonzero(fix)
    return bool(fixed and (fixed > STALE * len(fix) or fix.max() == IN or is_small(node)))
