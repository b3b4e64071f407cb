"""Choosing a cell of each block: column generation, and then a small MIP.

With a price on each link the blocks are independent, and their best cells sum to a bound, whatever
the prices. An assortment falls short of that bound by at least the reduced cost of any cell that it
uses. So the MIP needs only the cells whose reduced cost is within the gap.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Floats, Ints
from assortium.errors import SolverError
from assortium.results.result import Progress, Status
from assortium.solvers.engines.parts.model import build_model
from assortium.solvers.engines.parts.structure import Binding
from assortium.solvers.mip.backends import load_backend
from assortium.solvers.mip.backends.program import Cuts, Program
from assortium.solvers.mip.formulations.base import unit_rows
from assortium.solvers.search.pool import TIE, SolutionPool
from assortium.solvers.task import Outcome, Task, clocks_paused
from assortium.solvers.units import power_of_two

MOST_ROUNDS = 100  # of column generation
FIRST_CELLS, GROWTH = 32, 4  # beyond one for each block in the first MIP; their factor after that
MOST_CELLS, MOST_NODES = 100_000, 5000  # in a MIP; past these the links are too strong for tables
UNITS = 2**17  # in the first bound, so that the absolute tolerances of HiGHS do not matter
WIDEST = 1e3  # the most that a cell may be worth, in optima, for those tolerances to be trusted


class _Stopped(Exception):
    """The time is up, or Ctrl-C was pressed."""


class _Priced(NamedTuple):
    bound: float
    table: Floats
    best: Ints


def solve_by_tables(task: Task, labels: Ints, binding: Binding) -> Outcome | None:
    """The products with one label form a block. None if the master problem proves too hard."""
    master = _Master(task, labels, binding)
    status: Status = "optimal"
    try:
        master.choose(master.generate())
    except _Stopped as stop:
        status = stop.args[0]
    except KeyboardInterrupt:
        status = "interrupted"
    except SolverError:
        return None
    masks, details = master.pool.masks(), {"nodes": 0, "blocks": master.blocks.count}
    outcome = Outcome(status, masks[0], master.bound, details=details, alternatives=masks)
    return replace(outcome, unlisted_bound=master.unlisted)


class _Master:
    def __init__(self, task: Task, labels: Ints, binding: Binding) -> None:
        self.task, self.pool = task, SolutionPool(task)
        self.spare = self.pool.padding.never_needed
        self.blocks, self.values, self.links = build_model(task, labels, binding, self.spare)
        self.pool.offer(task.instance.value(task.feasible), np.flatnonzero(task.feasible))
        self.start = self.cells = self.blocks.cells_of(self.pool.masks()[0])  # the LP's columns
        self.unlisted, self.unit = np.inf, 1.0  # a bound on all that the pool has not been offered

    @property
    def bound(self) -> float:
        return max(self.pool.entries[0].value, self.unlisted)

    @property
    def cutoff(self) -> float:
        floor, gap = self.pool.floor, max(self.task.settings.gap, TIE)
        return floor + gap * abs(floor) if floor > -np.inf else floor

    def generate(self) -> _Priced:
        """Add the best cells at the prices of the master's LP, until none is new."""
        best = latest = self._price(np.zeros(len(self.links.lower)))
        self.unit = power_of_two(abs(best.bound)) / UNITS
        for _ in range(MOST_ROUNDS if len(self.links.lower) else 0):
            if self.unlisted <= self.cutoff or np.isin(latest.best, self.cells).all():
                break
            self.cells = np.union1d(self.cells, latest.best)
            (status, shares, value), duals = self._highs().with_duals(self._program(self.cells))
            self._check(status)
            self._round(self.cells[shares[: len(self.cells)] > 1 - 1e-6])
            latest = self._price(duals[self.blocks.count :] * self.unit)
            best = min(latest, best, key=lambda each: each.bound)
            if best.bound - value * self.unit < 1e-9 * abs(best.bound):
                break
        return best

    def _round(self, whole: Ints) -> None:
        """Offer the cells that the LP takes whole, with the first assortment in other blocks."""
        cells = self.start.copy()
        cells[self.blocks.locate(whole)[0]] = whole
        self._offer(cells)

    def _price(self, prices: Floats) -> _Priced:
        links, table = self.links, self.values
        limit = np.where(prices > 0, links.upper, links.lower)
        prices, limit = (np.where(np.isfinite(limit), each, 0.0) for each in (prices, limit))
        if prices.any():
            table = table - self.blocks.table(links.terms, prices @ links.matrix)
        best, coupled = self.blocks.best(table), links.amount - prices @ links.coupling
        bound = float(table[best].sum() + prices @ limit + np.maximum(coupled, 0.0).sum())
        self._offer(best)
        self._note(bound)
        return _Priced(bound, table, best)

    def choose(self, priced: _Priced) -> None:
        """Solve the MIP on ever more cells. If several are wanted, cut off each answer in turn."""
        if self.unlisted <= self.cutoff:
            return
        reduced = self.blocks.spread(priced.table[priced.best]) - priced.table
        cells = self.blocks.cells_of(self.pool.masks()[0])
        wanted, beyond, within = FIRST_CELLS + self.pool.size, np.inf, -np.inf
        forbidden: list[Ints] = []
        while self.unlisted > self.cutoff:
            if beyond > within:
                more, least_left = _cheapest(
                    reduced, self.blocks.count + wanted, self._room(priced)
                )
                cells, beyond = np.union1d(cells, more), priced.bound - least_left
                wanted *= GROWTH
            status, chosen, within = self._solve(cells, forbidden)
            self._note(max(within, beyond))
            self._check(status)
            if chosen is not None and self.pool.size > 1:
                forbidden += self._no_goods(chosen)
            elif beyond <= within and self.unlisted > self.cutoff:
                raise SolverError("the master's bound does not meet its answer")

    def _room(self, priced: _Priced) -> float:
        """The largest reduced cost that can still matter."""
        return priced.bound - self.pool.floor

    def _solve(self, cells: Ints, forbidden: list[Ints]) -> tuple[Status, Ints | None, float]:
        """The best of `cells` that holds no `forbidden` set, and a bound on all such choices."""
        if len(cells) > MOST_CELLS:
            raise SolverError("too many cells are nearly as good as the best")
        program = self._program(cells)
        if forbidden:
            sizes, columns = (
                [*map(len, forbidden)],
                np.searchsorted(cells, np.concatenate(forbidden)),
            )
            entries = np.ones(len(columns)), columns, np.append(0, np.cumsum(sizes))
            rows = sparse.csr_array(entries, shape=(len(sizes), len(program.objective)))
            program = program.with_cuts([Cuts(rows, np.array(sizes) - 1.0)])
        status, values, bound = self._highs().solve_once(program, mip_max_nodes=MOST_NODES)
        if values is None:
            is_empty = status == "infeasible" and bool(forbidden)
            return ("optimal", None, -np.inf) if is_empty else (status, None, bound * self.unit)
        chosen = cells[values[: len(cells)] > 0.5]
        value, claimed = self._offer(chosen), program.objective @ values * self.unit
        largest = np.abs(program.objective).max() * self.unit
        if not (abs(claimed - value) <= 1e-8 * largest <= 1e-8 * WIDEST * abs(value) < np.inf):
            raise SolverError("the master's answer is beyond its tolerances")
        return status, chosen, value + max(bound * self.unit - claimed, 0.0)

    def _program(self, cells: Ints) -> Program:
        links, blocks, ones = self.links, self.blocks, np.ones(self.blocks.count)
        one_each = unit_rows(blocks.locate(cells)[0], blocks.count).T
        linked = links.matrix @ blocks.counting(links.terms, cells)
        objective = np.append(self.values[cells], links.amount) / self.unit
        return Program(
            objective,
            sparse.block_array([[one_each, None], [linked, links.coupling]], format="csr"),
            np.append(ones, links.lower),
            np.append(ones, links.upper),
            np.zeros(len(objective)),
            np.ones(len(objective)),
            binaries=len(cells),
        )

    def _no_goods(self, chosen: Ints) -> list[Ints]:
        """Sets of cells that no further alternative holds: all, or the few that pad a product."""
        rankings, products = (
            self.task.instance.rankings,
            np.flatnonzero(self.blocks.offered(chosen)),
        )
        block, found = self.blocks.locate(chosen)[0], []
        for product in products[self.pool.padding.idle(products) & self.spare[products]]:
            rivals = rankings.take(rankings.owners[rankings.items == product]).items
            found.append(chosen[np.isin(block, self.blocks.of[np.append(rivals, product)])])
        return found or [chosen]

    def _offer(self, cells: Ints) -> float:
        """The value of the assortment that `cells` make up; -inf if it breaks a rule."""
        if not self.task.rules.hold_for(offered := self.blocks.offered(cells)):
            return -np.inf
        self.pool.offer(value := self.task.instance.value(offered), np.flatnonzero(offered))
        return value

    def _note(self, bound: float) -> None:
        self.unlisted, settings = min(self.unlisted, bound), self.task.settings
        if settings.progress:
            settings.progress(Progress(settings.elapsed, self.pool.entries[0].value, self.bound, 0))

    def _check(self, status: Status) -> None:
        if status == "infeasible":
            raise SolverError("the master has lost the assortment that it was given")
        if status != "optimal":
            raise _Stopped(status)

    def _highs(self) -> Any:
        """One thread, so that the answer is the same on any number."""
        settings = self.task.settings
        if settings.remaining == 0:
            raise _Stopped("time_limit")
        own = replace(settings, threads=1, gap=settings.gap / 2, backend_settings="fast")
        with clocks_paused():
            return load_backend("highs", own)


def _cheapest(costs: Floats, count: int, most: float) -> tuple[Ints, float]:
    """The places of up to `count` of the lowest costs below `most`, and the least that is left."""
    below = np.flatnonzero(costs < most)
    if len(below) <= count:
        return below, most
    order = np.argpartition(costs[below], count)
    return below[order[:count]], float(costs[below[order[count]]])
