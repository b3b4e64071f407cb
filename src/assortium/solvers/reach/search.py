"""The tree search for reach, bounded by sums of gains."""

from dataclasses import dataclass, field
from functools import partial
from typing import Self

from assortium.solvers.reach.cover import Branch, Cover
from assortium.solvers.shortlist import Incumbent, Shortlist
from assortium.solvers.task import Task
from assortium.solvers.tree import Restart, TreeDive, TreeSearch

VISIT_WORK = 20_000  # the interpreter's share of a visit
WORK_UNIT = 3  # the kernels' work for one unit of the tree's, as merges cost more than visits
RESTART_WORK = 500_000


@dataclass
class Dive(TreeDive[Branch]):
    cover: Cover = field(kw_only=True)
    has_met_padding: bool = False

    @property
    def prunable(self) -> float:
        """The cutoff, but without a gap that is too small to save anything."""
        is_wide = self.gap * abs(self.floor) > (1 + self.cover.slack) * self.cover.unit
        return self.cutoff if is_wide else self.floor

    def run(self, budget: int) -> Self:
        self.nodes, spent, allowed = 0, 0.0, max(WORK_UNIT * budget, 1)
        while self.stack and not self.stop[0] and spent < allowed:
            spent += VISIT_WORK + self._visit(self.stack.pop(), allowed - spent)
        self.work = int(spent / WORK_UNIT)
        return self

    def _visit(self, branch: Branch, budget: float) -> float:
        """Search `branch` up to the next find, stack what is left, and return the work."""
        cover, cutoff = self.cover, self.cutoff
        if branch.bound <= cutoff:
            self.discarded = max(self.discarded, branch.bound)
            return 0.0
        if self.shortlist is not None and self.has_met_padding:
            padding, (chosen, candidates, _) = self.shortlist.padding, branch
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
            if self.shortlist is not None and not (is_news or self.has_met_padding):
                self.has_met_padding = bool(self.shortlist.padding.pads(products).any())
        return report.work


class Search(TreeSearch[Branch]):
    def __init__(self, task: Task, cover: Cover, start: Incumbent) -> None:
        shortlist = Shortlist.of(task)
        super().__init__(task.settings, cover.count, start, 1.0, cover.grid, shortlist)
        self.cover = cover
        if cover.limits.allow(cover.whole.chosen):
            self._take_restart(cover.assortment(cover.whole.chosen))

    def first_dive(self) -> Dive:
        basics = [self.cover.whole], self.best, self.settings.gap, self.grid, self.stop
        return Dive(*basics, cover=self.cover)

    def restart(self, number: int) -> Restart:
        return partial(self._swap, self.best, [self.settings.seed, number])

    def _swap(self, start: Incumbent, seed: list[int]) -> tuple[Incumbent, int]:
        found, work = self.cover.improved(start, RESTART_WORK, seed)
        return found, VISIT_WORK + work // WORK_UNIT
