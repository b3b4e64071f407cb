"""The `mip` and `xset` methods: build the whole formulation and hand it to a back end."""

from assortium.solvers.backends import choose_backend
from assortium.solvers.formulations.base import Scaled
from assortium.solvers.formulations.mip import build_mip, mip_size
from assortium.solvers.formulations.xset import build_xset, xset_size
from assortium.solvers.task import Outcome, Task

BUILDERS = {"mip": build_mip, "xset": build_xset}
SIZES = {"mip": mip_size, "xset": xset_size}


def solve_formulation(name: str, task: Task, relaxed: bool = False) -> Outcome:
    """With `relaxed`, the bound is the linear relaxation's value, and there is no assortment."""
    data = Scaled.of(task.instance)
    program, size = BUILDERS[name](data, task.rules)
    details = {**size._asdict(), "build_seconds": task.settings.elapsed}
    backend = choose_backend("relaxation" if relaxed else name, task.settings)
    status, values, bound = backend.relax(program).solve() if relaxed else backend.solve(program)
    offered = None if values is None or relaxed else values[: program.binaries] > 0.5
    return Outcome(status, offered, bound * data.unit, backend.name, backend.version(), details)
