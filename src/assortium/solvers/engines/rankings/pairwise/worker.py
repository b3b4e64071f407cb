"""Depth-first search under pairwise consistency cuts."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.engines.rankings.pairwise.branching import PseudoCosts, candidates
from assortium.solvers.engines.rankings.pairwise.market import Market, Point
from assortium.solvers.engines.rankings.pairwise.relax import Effort, Relaxation, relax
from assortium.solvers.engines.rankings.restarts import polish, restart
from assortium.solvers.engines.rankings.restrict import restrict
from assortium.solvers.search.pool import Incumbent
from assortium.solvers.search.rows import FREE, IN, OUT, propagate
from assortium.solvers.search.worker import SubtreeWorker

ROOT, NODE, PROBE = Effort(4, 4, 16, 0.0), Effort(1, 8, 14, 0.6), Effort(2, 2, 16, 0.0)
SETTLE = Effort(40, 40, 16, 0.0, True)  # gives a long search a tight bound to report if stopped
ROOT_VISITS = 2  # each of which sheds the products that the one before fixed out
NODE_WORK = 100_000  # the interpreter's share
HEURISTIC_SHARE = 0.1  # of the work, for local search
ATTEMPTS = 6  # of local search, each time that its products are gathered


class Origin(NamedTuple):
    """The branch that a subproblem came from, and the parent's x and estimate."""

    product: int
    side: int
    x: float
    estimate: float


class Open(NamedTuple):
    fix: Ints
    point: Point
    bound: float
    origin: Origin | None = None


@dataclass(kw_only=True)
class Worker(SubtreeWorker[Open]):
    market: Market
    root: Node  # the same problem, laid out for local search
    seed: int
    pseudo_costs: PseudoCosts = field(default_factory=PseudoCosts)
    probes: bool = False  # whether branches are tried before one is chosen
    attempts: int = 0
    heuristic_debt: float = 0.0  # local search runs whenever this falls below zero

    def split(self) -> Self:
        return replace(super().split(), pseudo_costs=PseudoCosts(dict(self.pseudo_costs.seen)))

    def copy(self) -> Self:
        stack = [each._replace(fix=each.fix.copy()) for each in self.stack]
        return replace(self, stack=stack, pseudo_costs=PseudoCosts(dict(self.pseudo_costs.seen)))

    def bound_root(self) -> float:
        """Tighten the only subproblem without branching. Returns the estimate of its bound."""
        fix, point, bound, _ = self.stack.pop()
        estimate = -np.inf
        for effort in [ROOT] * ROOT_VISITS + [SETTLE] * self.probes:
            if self.is_pruned(bound) or not propagate(self.market.rows, fix):
                return -np.inf
            relaxation = self._relax(fix, point, effort)
            point, bound = relaxation.point, min(bound, relaxation.bound)
            estimate, self.discarded = point.estimate, max(self.discarded, relaxation.discarded)
            if self.stop[0]:
                break
        self._search_locally(fix, point)
        self.stack.append(Open(fix, point, bound))
        return estimate

    def _visit(self, subproblem: Open) -> None:
        fix, point, bound, origin = subproblem
        if self.is_pruned(bound) or not propagate(self.market.rows, fix):
            return
        self.nodes += 1
        if fix.all():
            self._take_leaf(fix)
            return
        relaxation = self._relax(fix, point, NODE)
        self.discarded = max(self.discarded, relaxation.discarded)
        if origin is not None:
            self._learn(origin, relaxation.point.estimate)
        if not self.is_pruned(bound := min(bound, relaxation.bound)):
            self._branch(Open(fix, relaxation.point, bound), relaxation.demand)

    def _take_leaf(self, fix: Ints) -> None:
        self._take(*polish(self.root, fix == IN, self.stop))

    def _relax(self, fix: Ints, point: Point, effort: Effort) -> Relaxation:
        relaxation = relax(self.market, fix, point, self.cutoff, effort, self.stop)
        self.work += NODE_WORK + relaxation.work
        self.heuristic_debt -= HEURISTIC_SHARE * relaxation.work
        return relaxation

    def _learn(self, origin: Origin, estimate: float) -> None:
        gap = abs(origin.estimate - self.cutoff)
        fall = min(max(origin.estimate - estimate, 1e-3 * gap), 2 * gap)
        self.pseudo_costs.learn(origin.product, origin.side, origin.x, fall)

    def _probe(self, subproblem: Open, estimate: float, product: int, side: int) -> None:
        fix, point = subproblem.fix.copy(), subproblem.point
        fix[product], after = side, -np.inf
        if not self.stop[0] and propagate(self.market.rows, fix):
            after = self._relax(fix, point, PROBE).point.estimate
        self._learn(Origin(product, side, float(point.x[product]), estimate), after)

    def _branch(self, subproblem: Open, demand: Floats) -> None:
        fix, point, bound, _ = subproblem
        x, estimate = point.x.astype(np.float64), point.estimate
        products, scores = candidates(x, demand, fix)
        if self.heuristic_debt < 0 or len(products) == 0:
            self._search_locally(fix, point)
        if fix.all():
            self.stack.append(subproblem)
            return
        if len(products) == 0:  # only the bound lags, so decide what the point has decided
            product = int(np.argmax(np.where(fix == FREE, x, -1)))
        elif self.probes and estimate > self.cutoff:
            probe = partial(self._probe, subproblem, estimate)
            product = self.pseudo_costs.choose(products, scores, x, estimate - self.cutoff, probe)
        else:
            product = int(products[0])
        for side in (OUT, IN) if x[product] > 0.5 else (IN, OUT):
            child = fix.copy()
            child[product] = side
            origin = Origin(product, side, x[product], estimate) if len(products) else None
            self.stack.append(Open(child, point, bound, origin))

    def _search_locally(self, fix: Ints, point: Point) -> None:
        """Restarts among the products that the point or the best assortment uses."""
        if self.stop[0]:
            return
        x = np.where(fix == IN, np.float32(1), point.x)
        decisions = np.where(x > 0, FREE, OUT).astype(np.int8)
        decisions[self.best.products] = FREE
        core, _, _ = restrict(self.root, decisions, True)
        core.x[:-1] = x[core.product]
        self._take(Incumbent(-np.inf, core.chosen), 2 * len(self.root.tiles.item))
        rounded = Incumbent(0.0, np.argsort(-core.x[:-1], kind="stable")[: round(float(x.sum()))])
        best, work = restart(core, rounded, 0, self.seed, self.stop)
        for _ in range(ATTEMPTS):
            self.attempts += 1 if self.attempts % 3 != 1 else 2  # no start from a random set
            found, spent = restart(core, best, self.attempts, self.seed, self.stop)
            best, work = found if found.value >= best.value else best, work + spent
        self._take(Incumbent(best.value, core.product[best.products]), work)

    def _take(self, found: Incumbent, work: int) -> None:
        self.work += work
        self.heuristic_debt += work
        self.offer(*found)
