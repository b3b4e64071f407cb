"""`assortium solve`."""

from typing import Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.options import InstanceFiles, Json, Sizes, Solver
from assortium.solvers.methods import METHOD_TABLE

_RELAXED = " or ".join(name for name, method in METHOD_TABLE.items() if method.has_relaxation)


def solve(
    *,
    files: InstanceFiles,
    sizes: Sizes,
    solver: Solver,
    relaxation: Annotated[
        bool, typer.Option("--relaxation", help=f"With {_RELAXED}, also solve the LP relaxation.")
    ] = False,
    json: Json = False,
) -> None:
    """Find the best assortment for known customers, and prove it."""
    settings = sizes.keywords() | solver.keywords(files.spelling().encoding)
    problem, extra = files.read(), {}
    show.problem_read(problem)
    with show.live_progress() as progress:
        if relaxation:
            shared = {key: settings[key] for key in settings if key not in ("gap", "seed")}
            extra["relaxation"] = assortium.linear_relaxation(problem, **shared)
        result = assortium.solve(problem, progress=progress, **settings)
    result.details.update(extra)
    show.solution(result, problem.evaluate(result.assortment), json)
    show.exit_if_empty_handed(result)
