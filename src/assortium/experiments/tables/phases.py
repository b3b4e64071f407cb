"""What is known of a Benders method's two phases, whether or not its search was run."""

from typing import NamedTuple

from assortium.experiments.records import Record, Solution
from assortium.experiments.runs import Run, Stored, TableRequest
from assortium.experiments.tables.kind import INFEASIBLE, solutions, why_unsearched
from assortium.report.table import Cell


class Phase(NamedTuple):
    """One replication's. The figures are None if it was not begun."""

    seconds: float | None
    cuts: float | None
    ended: bool
    backend: str


def needs(run: Run) -> list[Stored[Record]]:
    return [*run.solutions(), *map(run.relaxed_phase, run.phase_one_only)]


def methods_of(table: TableRequest) -> list[str]:
    relaxed = (method for run in table.runs for method in run.phase_one_only)
    return list(dict.fromkeys([*relaxed, *table.methods]))


def phase_one_objective(run: Run) -> float | None:
    values = [each.load().details.get("phase1_objective") for each in run.solutions()]
    values += [run.relaxed_phase(method).load().objective for method in run.phase_one_only]
    return next((value for value in values if value is not None), None)


def _of_solve(solve: Solution, number: int) -> Phase:
    relaxed = solve.details.get("phase1_objective") is not None
    ended = solve.status == "optimal" or (number == 1 and relaxed)
    if number == 2 and not (ended or relaxed):  # it was stopped in Phase 1
        return Phase(None, None, False, solve.backend or "")
    seconds, cuts = (solve.details.get(f"phase{number}_{key}") for key in ("seconds", "cuts"))
    return Phase(seconds, cuts, ended, solve.backend or "")


def _phases(runs: list[Run], method: str, number: int) -> list[Phase]:
    alone = [run.relaxed_phase(method).load() for run in runs if method in run.phase_one_only]
    if alone and number == 1:
        return [
            Phase(each.seconds, each.cuts, each.objective is not None, each.backend)
            for each in alone
        ]
    return [_of_solve(each, number) for each in solutions(runs, method)]


def time_and_cuts(runs: list[Run], method: str, number: int) -> tuple[Cell, Cell]:
    if any(
        run.relaxed_phase(method).load().infeasible for run in runs if method in run.phase_one_only
    ):
        return INFEASIBLE, INFEASIBLE
    phases = _phases(runs, method, number)
    if all(each.seconds is None for each in phases) and (
        reason := why_unsearched(solutions(runs, method))
    ):
        return reason, reason
    backend = next((each.backend for each in phases if each.backend), "")
    seconds, ended = [each.seconds for each in phases], [each.ended for each in phases]
    cuts = [each.cuts if each.ended else None for each in phases]
    return Cell.duration(seconds, ended, backend), Cell.mean(cuts, backend)
