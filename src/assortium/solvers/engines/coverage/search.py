"""The tree search for reach, bounded by sums of gains."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from assortium.arrays import Ints
from assortium.solvers.engines.coverage.cover import Branch, Cover
from assortium.solvers.search.loading import Engine
from assortium.solvers.search.pool import TIE, Incumbent, SolutionPool
from assortium.solvers.search.tree import Restart, TreeSearch, Trial
from assortium.solvers.search.worker import Subproblem, SubtreeWorker
from assortium.solvers.task import Task

VISIT_WORK = 20_000  # the interpreter's share of a visit
WORK_UNIT = 3  # the kernels' work for one unit of the tree's, as merges cost more than visits
LEAST_WORK = 600_000  # in a run, which is enough for a small tree to need no second one
RESTART_WORK = 500_000
NEIGHBOURS = 2_000_000  # words that are counted, at most, to fill a pool at the start
LONG_SEARCH = 300_000_000  # work, before which no further kernel is loaded

ANNEALING = Engine(
    "assortium.solvers.engines.coverage.annealing:Annealing",
    "assortium.solvers.engines.coverage.annealing:load_kernels",
)


@dataclass
class Worker(SubtreeWorker[Branch]):
    cover: Cover = field(kw_only=True)
    has_met_padding: bool = False

    @property
    def prunable(self) -> float:
        """The cutoff, but without a gap that is too small to save anything."""
        is_wide = self.gap * abs(self.floor) > (1 + self.cover.slack) * self.cover.unit
        return self.cutoff if is_wide else self.floor

    def run(self, budget: int) -> Self:
        self.nodes, spent, allowed = 0, 0.0, max(WORK_UNIT * budget, LEAST_WORK)
        while self.stack and not self.stop[0] and spent < allowed:
            spent += VISIT_WORK + self._explore(self.stack.pop(), allowed - spent)
        self.work = int(spent / WORK_UNIT)
        return self

    def offer_alone(self, chosen: Ints) -> None:
        """Offer what a branch has chosen, which is not itself part of the branch."""
        if self.cover.limits.allow(chosen):
            self.offer(*self.cover.assortment(chosen))

    def _explore(self, branch: Branch, budget: float) -> float:
        """Search `branch` up to the next find, stack what is left, and return the work."""
        cover, cutoff = self.cover, self.cutoff
        if branch.bound <= cutoff * (1 + TIE):
            self.discarded = max(self.discarded, branch.bound)
            return 0.0
        if self.pool is not None and self.has_met_padding:
            padding, (chosen, candidates, *_) = self.pool.padding, branch
            if padding.dooms(chosen, candidates):
                return 0.0
            branch = branch._replace(candidates=candidates[~padding.barred(chosen, candidates)])
        self.discarded = max(self.discarded, self.prunable)
        report = cover.explore(branch, cover.goal(self.prunable, self.floor), budget)
        self.nodes += report.nodes
        self.stack += cover.remainder(branch, report)
        if report.found:
            products = cover.space.path[: report.found].copy()
            is_news = self.offer(report.value * cover.unit, products)
            if self.pool is not None and not (is_news or self.has_met_padding):
                self.has_met_padding = bool(self.pool.padding.pads(products).any())
        return report.work


class Annealed(TreeSearch[Subproblem]):
    """A search that runs long spends a share of its work on annealing."""

    cover: Cover

    @cached_property
    def _annealing(self) -> Any:
        return ANNEALING.load()(self.cover, self.settings.seed)

    def after_root(self) -> None:
        super().after_root()
        self.next_trial, self.whole = LONG_SEARCH, None  # passes would hold up the annealing

    def trial(self) -> Trial:
        return self._annealing.next(self)


class Search(Annealed[Branch]):
    """It gives up once its work exceeds `patience`, and has then proved nothing."""

    def __init__(self, task: Task, cover: Cover) -> None:
        start, pool = cover.assortment(np.flatnonzero(task.feasible)), SolutionPool.of(task)
        super().__init__(task.settings, cover.count, start, 1.0, cover.grid, pool)
        self.cover, self.patience, self.gave_up = cover, np.inf, False
        if cover.limits.allow(cover.whole.chosen):
            self._take_restart(cover.assortment(cover.whole.chosen))

    def root_worker(self) -> Worker:
        return Worker([self.cover.whole], *self.basics(), cover=self.cover, pool=self.pool)

    def restart(self, number: int) -> Restart:
        return partial(swap, self.cover, self.best, [self.settings.seed, number])

    def estimate(self, paths: int) -> float:
        """The work that the search would take if it found nothing better."""
        worker, whole = self.root_worker(), self.cover.whole
        if whole.bound <= worker.cutoff * (1 + TIE):
            return 0.0
        return self.cover.estimate(
            whole, self.cover.goal(worker.prunable, worker.floor), paths, np.inf
        )

    def improve(self, budget: float, seed: list[int], most_steps: float = np.inf) -> None:
        """Swap from the best assortment, before the search."""
        cover, (inside, free, bound, _) = self.cover, self.cover.whole
        if not self.settings.remaining:
            return
        self._take_restart(cover.improved(self.best, budget, seed, most_steps)[0])
        if self.pool is not None:
            self._list_neighbours(self.pool)
        elif self.best.is_beaten_by(bound) and cover.limits.allow(np.append(inside, free)):
            self._take_restart(Incumbent(bound, np.append(inside, free)))  # swaps ran out of work

    def _continue(self, worker: SubtreeWorker[Branch]) -> None:
        if self.work * WORK_UNIT <= self.patience:
            super()._continue(worker)
        else:
            self.gave_up, self.stop[0] = True, 1
            self.discarded = max(self.discarded, worker.highest_bound())

    def _improve(self, found: Incumbent) -> bool:
        """What workers find as they are cut short depends on the threads, and must not be kept."""
        return not self.gave_up and super()._improve(found)

    def _list_neighbours(self, pool: SolutionPool) -> None:
        """Offer the best of the assortments that are one move from the best, to raise the floor."""
        cover, best, tries = self.cover, self.best.products, 2 * pool.size
        others = np.setdiff1d(cover.whole.candidates, best)
        bases = [best] if len(best) < cover.limits.most else []
        bases += [best[best != product] for product in np.setdiff1d(best, cover.whole.chosen)]
        bases = bases[: 1 + NEIGHBOURS // cover.table.bits.size]
        counts = np.array([cover.reach_with_each(base)[others] for base in bases]).ravel()
        for move in np.argsort(-counts, kind="stable")[:tries]:
            products = np.append(bases[move // len(others)], others[move % len(others)])
            if cover.limits.allow(products) and self.settings.remaining:
                self._take_restart(cover.assortment(products))


def swap(cover: Cover, start: Incumbent, seed: list[int]) -> tuple[Incumbent, int]:
    """A restart by swaps."""
    found, work = cover.improved(start, max(RESTART_WORK, 4 * cover.table.bits.size), seed)
    return found, (VISIT_WORK + work) // WORK_UNIT
