"""SCIP, with lazy cuts through a constraint handler, and its LP solver SoPlex."""

from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_LPPARAM, SCIP_PARAMSETTING, SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Term
from scipy import sparse

from assortium.arrays import Floats
from assortium.errors import SolverError
from assortium.results.result import Status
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
    row_terms,
)
from assortium.solvers.task import Settings

INFINITY = 1e20
ROW_BLOCK = 5000  # rows loaded between looks at the clock
SLICE_WORK = 300_000_000  # SoPlex's iterations times its entries, between looks for Ctrl-C
LAST = -5_000_000  # a priority below SCIP's own handlers: we see only points that they accept

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "timelimit": "time_limit",
    "userinterrupt": "interrupted",
    "infeasible": "infeasible",
}


class _Model:
    def __init__(self, program: Program) -> None:
        self.scip: Any = pyscipopt.Model()
        self.scip.hideOutput()
        self.scip.setMaximize()
        columns = zip(program.lower, program.upper, program.objective, strict=True)
        self.variables = [
            self.scip.addVar(vtype="B" if j < program.binaries else "C", lb=low, ub=high, obj=value)
            for j, (low, high, value) in enumerate(columns)
        ]
        self._terms = [Term(variable) for variable in self.variables]

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        sides = np.maximum(lower, -INFINITY).tolist(), np.minimum(upper, INFINITY).tolist()
        for (columns, values), low, high in zip(row_terms(matrix), *sides, strict=True):
            terms = dict(zip(map(self._terms.__getitem__, columns), values, strict=True))
            self.scip.addCons(ExprCons(Expr(terms), lhs=low, rhs=high))

    def values(self, solution: Any) -> Floats:
        return np.array([self.scip.getSolVal(solution, variable) for variable in self.variables])


class _LazyCuts(pyscipopt.Conshdlr):
    def __init__(self, owner: _Model, separate: Separator) -> None:
        self.owner, self.separate, self.memory = owner, separate, CutMemory()
        self.added = 0
        self.error: BaseException | None = None

    def _judge(self, solution: Any, enforce: bool) -> dict[str, Any]:
        try:
            cuts = self.memory.unseen(self.separate(self.owner.values(solution)), remember=enforce)
            if len(cuts.upper) == 0:
                return {"result": SCIP_RESULT.FEASIBLE}
            if enforce:
                self.owner.add_rows(cuts.matrix, np.full(len(cuts.upper), -np.inf), cuts.upper)
                self.added += len(cuts.upper)
                return {"result": SCIP_RESULT.CONSADDED}
        except BaseException as error:  # PySCIPOpt would print it and carry on
            self.error = error
            self.owner.scip.interruptSolve()
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conscheck(self, constraints: Any, solution: Any, *flags: Any) -> Any:
        return self._judge(solution, enforce=False)

    def consenfolp(self, *arguments: Any) -> Any:
        return self._judge(None, enforce=True)

    def consenfops(self, *arguments: Any) -> Any:
        return self._judge(None, enforce=True)

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        # Unlocked, presolve would fix variables that a cut it has not yet seen depends on.
        locks, scip = nlockspos + nlocksneg, self.owner.scip
        for variable in self.owner.variables:
            locked = variable if constraint.isOriginal() else scip.getTransformedVar(variable)
            scip.addVarLocksType(locked, locktype, locks, locks)


class _SoplexRelaxation(Relaxation):
    def __init__(self, program: Program, settings: Settings) -> None:
        self.lp: Any = pyscipopt.LP(sense="maximize")
        self.settings, self.entries = settings, len(program.objective)
        self.lp.setIntParam(SCIP_LPPARAM.RANDOMSEED, settings.seed)
        self.lp.setIntParam(SCIP_LPPARAM.TIMING, 2)  # the wall clock
        bounds = self._finite(program.lower), self._finite(program.upper)
        self.lp.addCols([[] for _ in program.objective], program.objective.tolist(), *bounds)
        self._add(program.matrix, program.row_lower, program.row_upper)

    def _finite(self, values: Floats) -> Any:
        return np.clip(values, -self.lp.infinity(), self.lp.infinity()).tolist()

    def _add(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        rows = [list(zip(*terms, strict=True)) for terms in row_terms(matrix)]
        self.entries += matrix.nnz
        self.lp.addRows(rows, self._finite(lower), self._finite(upper))

    def add(self, cuts: Cuts) -> None:
        self._add(cuts.matrix, np.full(len(cuts.upper), -np.inf), cuts.upper)

    def solve(self) -> Solution:
        """SoPlex holds the GIL, so it runs in slices. They are counted, so that runs repeat."""
        iterations = max(200, SLICE_WORK // self.entries)
        self.lp.setIntParam(SCIP_LPPARAM.LPITLIM, iterations)
        while True:
            seconds = min(self.settings.remaining + 1e-3, INFINITY)
            self.lp.setRealParam(SCIP_LPPARAM.LPTILIM, seconds)
            value = self.lp.solve()
            if self.lp.isOptimal():
                return Solution("optimal", np.array(self.lp.getPrimal()), value)
            if self.settings.remaining == 0:
                return Solution("time_limit")
            if self.lp.getNIterations() < iterations:
                raise SolverError("SoPlex could not solve the linear relaxation")


class Scip(Backend):
    name = "scip"

    def version(self) -> str:
        scip = pyscipopt.Model()
        return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"

    def relax(self, program: Program, route: Route = "default") -> Relaxation:
        return _SoplexRelaxation(program, self.settings)

    def solve(self, program: Program, separate: Separator | None = None) -> Solution:
        model = _Model(program)
        for begin in range(0, len(program.row_lower), ROW_BLOCK):
            if self.settings.remaining == 0:
                return Solution("time_limit")
            rows = slice(begin, begin + ROW_BLOCK)
            model.add_rows(program.matrix[rows], program.row_lower[rows], program.row_upper[rows])
        scip = model.scip
        handler = _attach(model, separate) if separate else None
        if self.settings.backend_settings == "fast":
            _only_branch(scip)
        scip.setParams(self._parameters())
        ending = run_interruptibly(scip.optimizeNogil, lambda: _stop(scip))
        self.lazy_cuts += handler.added if handler else 0
        if ending == "abandoned":
            return Solution("interrupted")
        if handler and handler.error:
            raise handler.error
        if scip.getStatus() not in _STATUSES:
            raise SolverError(f"SCIP stopped with status {scip.getStatus()!r}")
        values = model.values(scip.getBestSol()) if scip.getNSols() else None
        bound = scip.getDualbound()
        status = "interrupted" if ending == "stopped" else _STATUSES[scip.getStatus()]
        return Solution(status, values, bound if bound < INFINITY else np.inf)

    def _parameters(self) -> dict[str, float]:
        return {
            "misc/catchctrlc": False,  # its handler prints, and waits for any LP to end
            "limits/time": min(self.settings.remaining, INFINITY),
            "limits/gap": self.settings.gap,
            "randomization/randomseedshift": self.settings.seed,
            "lp/threads": min(self.settings.threads, 64),
            "parallel/maxnthreads": min(self.settings.threads, 64),
        }


def _only_branch(scip: Any) -> None:
    """The settings `fast`: on these programs, nothing else that SCIP does repays its time."""
    for switch in (scip.setPresolve, scip.setSeparating, scip.setHeuristics):
        switch(SCIP_PARAMSETTING.OFF)
    scip.setParams({"conflict/enable": False, "branching/pscost/priority": 1_000_000})


def _stop(scip: Any) -> None:
    scip.setParam("limits/time", 0.0)  # unlike interruptSolve, this is allowed at every stage


def _attach(model: _Model, separate: Separator) -> _LazyCuts:
    handler = _LazyCuts(model, separate)
    model.scip.includeConshdlr(handler, "cuts", "lazy cuts", enfopriority=LAST, chckpriority=LAST)
    model.scip.addPyCons(model.scip.createCons(handler, "cuts", separate=False, propagate=False))
    model.scip.setParam("misc/usesymmetry", 0)  # unseen cuts break the symmetry of the seen rows
    return handler
