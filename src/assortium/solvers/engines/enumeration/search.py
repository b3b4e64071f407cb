"""Trying every assortment that the rules allow, if a count shows that to be little work.

The count depends on the task alone, so a task meets the same engine on every run.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.mixture import LogitMixture
from assortium.results.result import Progress, Status
from assortium.solvers.engines.enumeration.halves import Split, broken, splits
from assortium.solvers.engines.enumeration.objectives import FirstChoiceSales, LogitSales, Sales
from assortium.solvers.search.free_rules import open_choices
from assortium.solvers.search.pool import TIE, SolutionPool
from assortium.solvers.task import Outcome, Task

# A unit of work is about a nanosecond. Loading kernels that are already compiled takes several
# times the most that is allowed here, and compiling them a hundred times.
MOST_WORK = 100_000_000
LEAST_WORK = 2_000_000  # is allowed however short the time limit
WORK_PER_SECOND = 200_000_000  # of a time limit, so that a slow machine finishes too
MOST_CELLS = 200_000  # of utilities or of rules; past this, even counting is a waste
BLOCK_WORK, HALF_WORK, RULE_WORK = 30_000, 300, 3
REREAD = 6  # a block reads its tails from memory, which costs as much as this many more heads
LARGEST_EXPONENT = 600.0  # of revenue times attraction, which sums must not overflow
SPARE_CANDIDATES = 2000  # beyond the alternatives wanted, as some will be padded copies


class _Valued(NamedTuple):
    """Heads by tails: each assortment's value, which is -inf if it breaks a rule."""

    values: Floats
    heads: Ints
    tails: Ints

    def members(self, cell: int) -> Ints:
        head, tail = divmod(cell, len(self.tails))
        return np.append(self.heads[head], self.tails[tail])


def solve_small(task: Task[Any], share: float = 1.0) -> Outcome | None:
    """The optimum and any alternatives, or None if that takes over this `share` of MOST_WORK."""
    allowed = min(share * MOST_WORK, max(LEAST_WORK, WORK_PER_SECOND * task.settings.time_limit))
    if not (allowed and _can_be_counted(task)):
        return None
    search = _Enumeration(task)
    if not search.plan(allowed):
        return None
    pool = SolutionPool.of(task)
    return search.best() if pool is None else search.several(pool)


def _can_be_counted(task: Task[Any]) -> bool:
    problem = task.instance
    if len(task.rules.lower) * len(task.feasible) > MOST_CELLS:
        return False
    if not isinstance(problem, LogitMixture):
        return True
    money = np.log1p(np.abs(problem.products.revenue).max())
    return bool(
        problem.utilities.size <= MOST_CELLS and problem.utilities.max() + money <= LARGEST_EXPONENT
    )


class _Enumeration:
    def __init__(self, task: Task[Any]) -> None:
        self.task, problem = task, task.instance
        self.inside, self.free, self.rules = open_choices(task.rules)
        self.sales: Sales = (
            LogitSales(problem, self.inside, self.free)
            if isinstance(problem, LogitMixture)
            else FirstChoiceSales(problem, self.inside, self.free)
        )
        self.splits: list[Split] = []
        self.status: Status = "optimal"

    def plan(self, allowed: float) -> bool:
        """Lay out the assortments, and say whether valuing them takes at most `allowed` work."""
        sales, rule_work = self.sales, RULE_WORK * (1 + len(self.rules.lower))
        half_work, work = HALF_WORK + 10 * rule_work + sales.half_work, sales.setup_work
        if work + self.rules.plain_count(allowed) * (sales.pair_work + rule_work) > allowed:
            return False
        found = splits(self.rules, (allowed - work) / half_work)
        for heads, tails, blocks in found or []:
            work += (len(heads.members) + len(tails.members)) * half_work
            for begin, end, count in blocks:
                work += BLOCK_WORK + count * (end - begin + REREAD) * (sales.pair_work + rule_work)
        self.splits = found or []
        return found is not None and work <= allowed

    def best(self) -> Outcome:
        """Of equals the first stays, so that no product is offered for nothing."""
        offered, highest = self.task.feasible, -np.inf
        try:
            for block in self._blocks():
                top = block.values.max()
                if top - TIE * abs(top) > highest:
                    first = int(np.argmax(block.values >= top - TIE * abs(top)))
                    offered, highest = self._mask(block.members(first)), top
        except KeyboardInterrupt:
            self.status = "interrupted"
        return self._outcome(offered)

    def several(self, pool: SolutionPool) -> Outcome | None:
        """None if padded copies crowd the alternatives out of the candidates that are kept."""
        try:
            candidates, left_out = self._candidates(2 * pool.size + SPARE_CANDIDATES)
            for value, block, cell in candidates:
                if value <= pool.floor:
                    break
                pool.offer(value, np.flatnonzero(self._mask(block.members(cell))))
        except KeyboardInterrupt:
            self.status, left_out = "interrupted", np.inf
        if self.status == "optimal" and left_out > pool.floor:
            return None
        masks = pool.masks()
        outcome = self._outcome(masks[0] if masks else self.task.feasible)
        outcome.alternatives = masks
        outcome.unlisted_bound = -np.inf if self.status == "optimal" else np.inf
        return outcome

    def _candidates(self, count: int) -> tuple[list[tuple[float, _Valued, int]], float]:
        """The `count` best assortments, best first, and the highest value among the others."""
        blocks: list[_Valued] = []
        values, places, floor = np.empty(0), np.empty((0, 2), dtype=np.intp), -np.inf
        for block in self._blocks():
            cells = np.flatnonzero(block.values > floor)
            values = np.append(values, block.values.ravel()[cells])
            places = np.vstack([places, np.column_stack([np.full_like(cells, len(blocks)), cells])])
            blocks.append(block._replace(values=np.empty(0)))
            if len(values) > count:
                floor = np.partition(values, -count - 1)[-count - 1]
                kept = values > floor
                kept[np.flatnonzero(values == floor)[: count - kept.sum()]] = True
                values, places = values[kept], places[kept]
        order = np.argsort(-values, kind="stable")
        return [(values[k], blocks[places[k, 0]], places[k, 1]) for k in order], floor

    def _blocks(self) -> Iterator[_Valued]:
        """From the smallest assortments to the largest, for as long as there is time."""
        problem, settings = self.task.instance, self.task.settings
        if settings.progress:
            value = problem.value(self.task.feasible)
            settings.progress(Progress(settings.elapsed, value, problem.simple_bound(), 0))
        costs, sunk = (problem.products.fixed_cost[each] for each in (self.free, self.inside))
        for all_heads, all_tails, blocks in self.splits:
            if not blocks:
                continue
            summaries = self.sales.summary(all_tails.members[: blocks[0].tails])
            tail_costs = costs[all_tails.members].sum(axis=1) + sunk.sum()
            for begin, end, count in blocks:
                if settings.remaining == 0:
                    self.status = "time_limit"
                    return
                heads, tails = all_heads.rows(begin, end), all_tails.rows(0, count)
                values = self.sales.paired(self.sales.summary(heads.members), summaries[:count])
                values -= costs[heads.members].sum(axis=1)[:, None] + tail_costs[:count]
                values[broken(self.rules, heads, tails)] = -np.inf
                yield _Valued(values, heads.members, tails.members)

    def _mask(self, members: Ints) -> Bools:
        offered = self.inside.copy()
        offered[self.free[members]] = True
        return offered

    def _outcome(self, offered: Bools) -> Outcome:
        bound = self.task.instance.value(offered) if self.status == "optimal" else np.inf
        return Outcome(self.status, offered, bound, details={"nodes": 0})
