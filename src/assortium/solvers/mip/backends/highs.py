"""HiGHS. It has no working lazy constraints, so cuts go in between whole solves."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from assortium.arrays import Floats
from assortium.errors import SolverError
from assortium.results.result import Status
from assortium.solvers.mip.backends.first_order import LARGE, Point, Search
from assortium.solvers.mip.backends.interrupts import run_interruptibly
from assortium.solvers.mip.backends.program import (
    Backend,
    CutMemory,
    Cuts,
    Program,
    Relaxation,
    Route,
    Separator,
    Solution,
)
from assortium.solvers.task import Settings

_STATUSES: dict[Any, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
    highspy.HighsModelStatus.kInterrupt: "interrupted",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",  # every variable is bounded
}

# The settings `fast`, which docs/methods.md describes.
_FAST_SEARCH = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}
_FIRST_ORDER = {
    "solver": "hipdlp",
    "presolve": "off",
    "kkt_tolerance": 1e-7,
    "pdlp_iteration_limit": 50_000,
}
_DEVEX = {"solver": "simplex", "simplex_dual_edge_weight_strategy": 1}


def _suits_first_order(program: Program) -> bool:
    return len(program.row_lower) >= LARGE and not program.delicate


def _set(model: Any, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        model.setOptionValue(name, value)


def _load(program: Program, settings: Settings, integer: bool) -> Any:
    model: Any = highspy.Highs()
    model.silent()
    options = {"threads": settings.threads, "random_seed": settings.seed}
    _set(model, {**options, "mip_rel_gap": settings.gap, "mip_abs_gap": 0.0})
    if settings.backend_settings == "fast":
        _set(model, _FAST_SEARCH)
    if program.delicate:  # presolve would drop the small terms, and cut off the optimum with them
        model.setOptionValue("presolve", "off")
    matrix = program.matrix
    kinds = np.zeros(matrix.shape[1], dtype=np.int32)
    kinds[: program.binaries] = integer
    model.passModel(
        *matrix.shape[::-1],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize),
        0.0,
        *(program.objective, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, kinds),
    )
    model.HandleUserInterrupt = True
    return model


def _run(model: Any, settings: Settings) -> Status | None:
    """None if HiGHS gave up. Once interrupted, the model may still be running."""

    # Highs.startSolve would do, but for its lock, which all models share.
    def work() -> None:
        model.run()
        highspy.Highs.resetThreadScheduler(False)  # this thread's own

    def stop() -> None:
        model.cancelSolve()
        model.setOptionValue("time_limit", 0.0)  # presolve looks only at the clock

    # The limit counts all of the model's runs together.
    model.setOptionValue("time_limit", model.getRunTime() + settings.remaining)
    if run_interruptibly(work, stop) != "finished":
        return "interrupted"
    return _STATUSES.get(model.getModelStatus())


def _failure(model: Any) -> SolverError:
    return SolverError(
        f"HiGHS stopped with status {model.modelStatusToString(model.getModelStatus())!r}"
    )


class _Progress:
    """The best point and bound so far, which can be read while HiGHS is still running."""

    def __init__(self, model: Any) -> None:
        self.values: Floats | None = None
        self.bound = np.inf
        model.cbMipImprovingSolution += self._note_point
        model.cbMipInterrupt += self._note_bound

    def _note_point(self, event: Any) -> None:
        self.values = np.array(event.data_out.mip_solution)

    def _note_bound(self, event: Any) -> None:
        self.bound = event.data_out.mip_dual_bound


class _HighsRelaxation(Relaxation):
    def __init__(self, program: Program, settings: Settings, route: Route) -> None:
        self.model, self.settings = _load(program, settings, integer=False), settings
        fast = settings.backend_settings == "fast"
        if fast and route != "vertex":  # a master, which is solved again after each round of cuts
            _set(self.model, _DEVEX)
        elif fast and _suits_first_order(program):
            _set(self.model, _FIRST_ORDER)
        elif route != "default":
            self.model.setOptionValue("solver", "ipm")
            self.model.setOptionValue("run_crossover", "on" if route == "vertex" else "off")

    def add(self, cuts: Cuts) -> None:
        matrix, lower = cuts.matrix, np.full(len(cuts.upper), -np.inf)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self.model.addRows(len(lower), lower, cuts.upper, *entries)
        # A warm simplex skips presolve anyway. Ahead of the barrier, it spends seconds on dense
        # cuts without looking at the clock, and removes nothing.
        self.model.setOptionValue("presolve", "off")

    def solve(self) -> Solution:
        status = _run(self.model, self.settings)
        if status is None:  # an iterative method fell short of its tolerances
            self.model.setOptionValue("solver", "simplex")
            status = _run(self.model, self.settings)
        if status is None:
            raise _failure(self.model)
        if status != "optimal":
            return Solution(status)
        values = np.array(self.model.getSolution().col_value)
        return Solution(status, values, self.model.getInfo().objective_function_value)


class Highs(Backend):
    name = "highs"

    def version(self) -> str:
        return str(highspy.Highs().version())

    def relax(self, program: Program, route: Route = "default") -> Relaxation:
        return _HighsRelaxation(program, self.settings, route)

    def solve(self, program: Program, separate: Separator | None = None) -> Solution:
        if (
            self.settings.backend_settings == "fast"
            and not separate
            and _suits_first_order(program)
        ):
            return Search(self._first_order, self.solve_once, self.settings.gap).run(program)
        memory, bound = CutMemory(), np.inf
        while True:
            solution = self.solve_once(program)
            bound = min(bound, solution.bound)
            if separate is None or solution.values is None:
                return solution._replace(bound=bound)
            cuts = memory.unseen(separate(solution.values))
            if solution.status != "optimal" or len(cuts.upper) == 0:
                return solution._replace(bound=bound)
            program = program.with_cuts([cuts])
            self.lazy_cuts += len(cuts.upper)

    def _first_order(self, program: Program) -> Point:
        model = _load(program, self.settings, integer=False)
        _set(model, _FIRST_ORDER)
        status = _run(model, self.settings)
        if status not in ("optimal", None) or not (point := model.getSolution()).dual_valid:
            return Point(status)
        return Point(status, np.array(point.col_value), np.array(point.row_dual))

    def with_duals(self, program: Program) -> tuple[Solution, Floats]:
        """The optimum of the linear relaxation, and the price of each row."""
        solution = (relaxation := _HighsRelaxation(program, self.settings, "default")).solve()
        prices = [] if solution.values is None else relaxation.model.getSolution().row_dual
        return solution, np.array(prices)

    def solve_once(self, program: Program, **options: float) -> Solution:
        model = _load(program, self.settings, integer=True)
        _set(model, options)
        progress = _Progress(model)
        status = _run(model, self.settings)
        if status is None:
            raise _failure(model)
        if status == "interrupted":
            return Solution(status, progress.values, progress.bound)
        info = model.getInfo()
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(model.getSolution().col_value) if found else None
        # HiGHS does not document its bound before the first LP, so none is taken from there.
        proved = status == "optimal" or (info.valid and info.simplex_iteration_count > 0)
        return Solution(status, values, info.mip_dual_bound if proved else np.inf)
