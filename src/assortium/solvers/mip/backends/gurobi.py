"""Gurobi, with lazy cuts through a callback."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from assortium.errors import SolverError, warn
from assortium.results.result import Status
from assortium.solvers.mip.backends.program import (
    Backend,
    Cuts,
    Program,
    Relaxation,
    Route,
    Separator,
    Solution,
    row_terms,
)
from assortium.solvers.task import Settings

BUNDLED_LIMIT = 2000  # variables, and also constraints, under the licence that ships with gurobipy

_STATUSES: dict[int, Status] = {
    GRB.OPTIMAL: "optimal",
    GRB.TIME_LIMIT: "time_limit",
    GRB.INTERRUPTED: "interrupted",
    GRB.INFEASIBLE: "infeasible",
}


@contextmanager
def _explained_errors() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        cause = f"Gurobi failed: {error}"
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            cause = (
                "this model is too large for the size-limited Gurobi licence that comes with "
                f"gurobipy ({BUNDLED_LIMIT:,} variables or constraints)"
            )
        raise SolverError(f"{cause}. The highs and scip back ends need no licence.") from None


@contextmanager
def _new_model() -> Iterator[Any]:
    """A model in an environment of its own, which holds a licence only as long as it lasts."""
    with (
        gurobipy.Env(params={"OutputFlag": 0}) as environment,
        gurobipy.Model(env=environment) as model,
    ):
        yield model


@cache
def licence_is_unrestricted() -> bool:
    """Gurobi has no call that says so; it shows only when a model is too large."""
    try:
        with _new_model() as model:
            model.addMVar(BUNDLED_LIMIT + 1)
            model.optimize()
    except gurobipy.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            warn(
                f"Gurobi's licence does not work ({error}), so HiGHS and SCIP run in its place. "
                "Repair the licence, or choose the back end highs or scip."
            )
        return False
    return True


def _load(model: Any, program: Program, settings: Settings, integer: bool) -> Any:
    model.Params.Threads, model.Params.Seed = settings.threads, settings.seed
    model.Params.MIPGap, model.Params.MIPGapAbs = settings.gap, 0.0
    model.ModelSense = GRB.MAXIMIZE
    binary = integer & (np.arange(len(program.objective)) < program.binaries)
    kinds = np.where(binary, GRB.BINARY, GRB.CONTINUOUS)
    variables = model.addMVar(len(kinds), program.lower, program.upper, program.objective, kinds)
    for sense, side in ((">", program.row_lower), ("<", program.row_upper)):
        rows = np.flatnonzero(np.isfinite(side))
        model.addMConstr(program.matrix[rows], variables, sense, side[rows])
    return variables


def _run(model: Any, settings: Settings, callback: Any = None) -> Status:
    model.Params.TimeLimit = settings.remaining
    model.optimize(callback)
    if model.Status not in _STATUSES:
        raise SolverError(f"Gurobi stopped with status code {model.Status}")
    return _STATUSES[model.Status]


class _GurobiRelaxation(Relaxation):
    def __init__(self, program: Program, settings: Settings, route: Route) -> None:
        with ExitStack() as held:
            self.model = held.enter_context(_new_model())
            self.variables = _load(self.model, program, settings, integer=False)
            self.held = held.pop_all()
        self.settings = settings
        if route != "default":
            self.model.Params.Method, self.model.Params.Crossover = (
                2,
                -1 if route == "vertex" else 0,
            )

    def close(self) -> None:
        self.held.close()

    def add(self, cuts: Cuts) -> None:
        self.model.addMConstr(cuts.matrix, self.variables, "<", cuts.upper)

    @_explained_errors()
    def solve(self) -> Solution:
        try:
            status = _run(self.model, self.settings)
        except SolverError:  # an interior point that fell short of its tolerances
            self.model.Params.Method, self.model.Params.Crossover = -1, -1
            status = _run(self.model, self.settings)
        if status != "optimal":
            return Solution(status)
        return Solution(status, self.variables.X, self.model.ObjVal)


class Gurobi(Backend):
    name = "gurobi"

    def version(self) -> str:
        return ".".join(map(str, gurobipy.gurobi.version()))

    @_explained_errors()
    def relax(self, program: Program, route: Route = "default") -> Relaxation:
        return _GurobiRelaxation(program, self.settings, route)

    @_explained_errors()
    def solve(self, program: Program, separate: Separator | None = None) -> Solution:
        with _new_model() as model:
            return self._search(model, program, separate)

    def _search(self, model: Any, program: Program, separate: Separator | None) -> Solution:
        variables = _load(model, program, self.settings, integer=True)
        listed = variables.tolist()
        errors: list[BaseException] = []

        def add_cuts(model: Any, where: int) -> None:
            if separate is None or where != GRB.Callback.MIPSOL:
                return
            try:
                # Gurobi may offer a point that breaks an earlier cut, so repeats are sent again.
                cuts = separate(np.array(model.cbGetSolution(listed)))
                self.lazy_cuts += len(cuts.upper)
                for (columns, values), upper in zip(
                    row_terms(cuts.matrix), cuts.upper, strict=True
                ):
                    model.cbLazy(gurobipy.LinExpr(values, [listed[j] for j in columns]) <= upper)
            except BaseException as error:  # gurobipy would print it and carry on
                errors.append(error)
                model.terminate()

        model.Params.LazyConstraints = int(separate is not None)
        status = _run(model, self.settings, add_cuts if separate else None)
        if errors:
            raise errors[0]
        bound = np.inf if status == "infeasible" else model.ObjBound
        return Solution(status, variables.X if model.SolCount else None, bound)
