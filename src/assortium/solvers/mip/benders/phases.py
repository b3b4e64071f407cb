"""The two phases: cuts on the linear relaxation, then lazy cuts in branch and bound."""

from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.results.result import Status
from assortium.solvers.mip.backends import choose_backend
from assortium.solvers.mip.backends.program import (
    Backend,
    CutMemory,
    Cuts,
    Program,
    Relaxation,
    Route,
)
from assortium.solvers.mip.benders.separation import CutRows, Point, accelerated_cuts, classic_cuts
from assortium.solvers.mip.formulations.base import Scaled, assemble
from assortium.solvers.mip.formulations.covers import solve_within_rules
from assortium.solvers.task import Outcome, Task

DELICATE = 1e-3  # a revenue this small, beside the largest of about 100
BATCH_CELLS = 200_000  # rankings are separated in batches of about this many coefficients


class Benders:
    def __init__(self, variant: str, task: Task) -> None:
        self.variant, self.task, self.settings = variant, task, task.settings
        self.data = data = Scaled.of(task.instance)
        self.count = len(data.revenue)
        self.by_revenue = np.argsort(-np.append(data.revenue, 0.0), kind="stable")
        self.offered, self.value = task.feasible, task.instance.value(task.feasible)
        self.bound = np.inf
        self.details: dict[str, Any] = {
            "phase1_objective": None,
            "phase1_cuts": 0,
            "phase2_cuts": 0,
        }

    def master(self) -> Program:
        """The initial cuts bound q by the ranking's dearest product, or the dearest of all."""
        data = self.data
        caps = np.maximum.reduceat(data.revenue[data.rankings.items], data.rankings.starts[:-1])
        objective = np.append(-data.fixed_cost, data.weights)
        program = assemble(
            objective, [], self.task.rules, caps if self.variant == "abd" else data.revenue.max()
        )
        return program._replace(delicate=bool((data.revenue[data.rankings.items] < DELICATE).any()))

    def separate(self, values: Floats, integer: bool) -> Cuts:
        """The violated cuts. Out of time, it stops at the first batch that has any."""
        rankings, total = self.data.rankings, len(self.data.weights)
        x = values[: self.count]
        x = (x > 0.5).astype(np.float64) if integer else np.clip(x, 0.0, 1.0)
        point = Point(*rankings, self.data.revenue, x, values[self.count :], integer)
        widest = 2 + (int(rankings.lengths.max(initial=0)) if self.variant == "abd" else self.count)
        batch = max(1, BATCH_CELLS // widest)
        blocks, uppers = [sparse.csr_array((0, len(values)))], [np.empty(0)]
        for begin in range(0, total, batch):
            cuts = self._separate_batch(point, begin, min(begin + batch, total), widest)
            blocks.append(cuts.matrix)
            uppers.append(cuts.upper)
            if len(cuts.upper) and self.settings.remaining == 0:
                break
        return Cuts(sparse.vstack(blocks, format="csr"), np.concatenate(uppers))

    def _separate_batch(self, point: Point, begin: int, end: int, widest: int) -> Cuts:
        size = end - begin
        ends, columns = np.zeros(size + 1, np.int32), np.empty(size * widest, np.int32)
        out = CutRows(ends, columns, np.empty(size * widest), np.empty(size))
        if self.variant == "abd":
            rows = accelerated_cuts(point, begin, end, out)
        else:
            rows = classic_cuts(point, begin, end, out, self.by_revenue, self.variant == "bd0")
        entries = out.values[: ends[rows]], columns[: ends[rows]], ends[: rows + 1]
        matrix = sparse.csr_array(entries, shape=(rows, self.count + len(point.q)))
        return Cuts(matrix, out.constants[:rows])

    def phase_one(self, backend: Backend) -> tuple[Status, Program]:
        program = self.master()
        route: Route = "default" if self.variant == "abd" else "interior"
        with closing(backend.relax(program, route)) as relaxation:
            return self._cut_relaxation(relaxation, program)

    def _cut_relaxation(self, relaxation: Relaxation, program: Program) -> tuple[Status, Program]:
        memory = CutMemory()
        added: list[Cuts] = []
        while self.settings.remaining > 0:
            status, values, bound = relaxation.solve()
            if values is None:
                return status, program
            self.bound = min(self.bound, bound)
            cuts = memory.unseen(self.separate(values, integer=False))
            if len(cuts.upper) == 0 and self.settings.remaining > 0:
                self.details["phase1_objective"] = bound * self.data.unit
                return "optimal", program.with_cuts(added)
            relaxation.add(cuts)
            added.append(cuts)
            self.details["phase1_cuts"] += len(cuts.upper)
        return "time_limit", program

    def phase_two(self, backend: Backend, program: Program) -> Status:
        status, values, bound = solve_within_rules(
            backend, program, self.task.rules, self._separate_integer
        )
        self.bound = min(self.bound, bound)
        self.details["phase2_cuts"] = backend.lazy_cuts
        if values is not None:
            self._consider(values)
        return status

    def _separate_integer(self, values: Floats) -> Cuts:
        self._consider(values)
        return self.separate(values, integer=True)

    def _consider(self, values: Floats) -> None:
        """A point that a cut rejects is still an assortment, and may be the best seen in time."""
        offered = values[: self.count] > 0.5
        value = self.task.instance.value(offered)
        if value > self.value and self.task.rules.hold_for(offered):
            self.offered, self.value = offered, value


def solve_benders(variant: str, task: Task) -> Outcome:
    products, settings = task.instance.products, task.settings
    if (products.revenue <= 0).any():
        first = int(np.argmax(products.revenue <= 0))
        raise InputError(
            f"{variant} needs positive revenues, but product {products.names[first]!r} has "
            f"{products.revenue[first]:g}; bnb, xset and mip take any revenue"
        )
    first_backend = choose_backend("relaxation", settings)
    second_backend = choose_backend("lazy cuts", settings)
    method, split = Benders(variant, task), None
    try:
        status, program = method.phase_one(first_backend)
        if status == "optimal":
            split = settings.elapsed
            status = method.phase_two(second_backend, program)
    except KeyboardInterrupt:
        status = "interrupted"
    total = settings.elapsed
    details = {
        **method.details,
        "phase1_seconds": split or total,
        "phase2_seconds": total - (split or total),
    }
    used = {backend.name: backend.version() for backend in (first_backend, second_backend)}
    bound = method.bound * method.data.unit
    return Outcome(status, method.offered, bound, "+".join(used), "+".join(used.values()), details)


solve_abd = partial(solve_benders, "abd")
solve_bd = partial(solve_benders, "bd")
solve_bd0 = partial(solve_benders, "bd0")
