"""Build a whole formulation and hand it to a back end."""

from collections.abc import Callable
from contextlib import closing

from assortium.problem.constraints import Rules
from assortium.solvers.mip.backends import choose_backend
from assortium.solvers.mip.backends.program import Program
from assortium.solvers.mip.formulations.base import Scaled, Size
from assortium.solvers.mip.formulations.covers import solve_within_rules
from assortium.solvers.task import Outcome, Task

Builder = Callable[[Scaled, Rules], tuple[Program, Size]]


def solve_formulation(build: Builder, task: Task, relaxed: bool = False) -> Outcome:
    """With `relaxed`, the bound is the linear relaxation's value, and there is no assortment."""
    data = Scaled.of(task.instance)
    program, size = build(data, task.rules)
    details = {**size._asdict(), "build_seconds": task.settings.elapsed}
    backend = choose_backend("relaxation" if relaxed else "formulation", task.settings)
    if relaxed:
        with closing(backend.relax(program, "vertex")) as relaxation:
            status, values, bound = relaxation.solve()
    else:
        status, values, bound = solve_within_rules(backend, program, task.rules)
    offered = None if values is None or relaxed else values[: program.binaries] > 0.5
    return Outcome(status, offered, bound * data.unit, backend.name, backend.version(), details)
