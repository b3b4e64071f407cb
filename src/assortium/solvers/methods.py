"""The methods by name, and the loading of their code ahead of the clock."""

import logging
import threading
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from assortium.problem.constraints import compile_rules
from assortium.problem.instance import Instance
from assortium.solvers.task import Outcome, Settings, Task

METHODS = ("bnb", "xset", "mip", "abd", "bd", "bd0")
BACKENDS = ("gurobi", "highs", "scip")
PATIENCE_SECONDS = 4.0

logger = logging.getLogger("assortium")


@cache
def load_method(method: str, backend: str = "auto") -> Callable[[Task], Outcome]:
    """Import `method`, and compile or load its kernels, so that no solve is charged for that."""
    notice = threading.Timer(
        PATIENCE_SECONDS,
        logger.info,
        ["Compiling the solver. This takes a minute, the first time only."],
    )
    notice.daemon = True
    notice.start()
    try:
        return _load(method, backend)
    finally:
        notice.cancel()


def _load(method: str, backend: str) -> Callable[[Task], Outcome]:
    instance = Instance.from_rankings([3.0, 2.0, 1.0], [[2, 1, 0], [1, 0]])
    task = Task(
        instance, compile_rules(instance.products), np.zeros(3, bool), Settings(backend=backend)
    )
    run: Callable[[Task], Outcome]
    if method == "bnb":
        from assortium.solvers.bnb.search import load_kernels, solve_bnb

        load_kernels(task)
        return solve_bnb
    if method in ("mip", "xset"):
        from assortium.solvers.formulations.direct import solve_formulation

        run = partial(solve_formulation, method)
    else:
        from assortium.solvers.benders.phases import solve_benders

        run = partial(solve_benders, method)
    run(task)
    return run
