"""`assortium evaluate`."""

from typing import Annotated

import typer

from assortium.cli import show
from assortium.cli.options import InstanceFiles, Json, Sizes, Solver
from assortium.cli.parsing import parse_names

_BRIEFLY = Solver(time_limit=10.0)


def evaluate(
    *,
    assortment: Annotated[str, typer.Option(help='Names with commas between; quote "a, b".')],
    files: InstanceFiles,
    compare: Annotated[
        bool, typer.Option(help="Also find the best one: by default, of no more products.")
    ] = True,
    sizes: Sizes,
    solver: Solver = _BRIEFLY,
    json: Json = False,
) -> None:
    """Show what an assortment earns, and how far that is from the best."""
    settings = sizes.keywords() | solver.keywords(files.spelling().encoding)
    problem = files.read()
    comparison = None
    current = problem.evaluate(parse_names(assortment, problem.products.index))
    show.problem_read(problem)
    if compare:
        from assortium.solvers.compare import compare_with_best

        with show.live_progress() as progress:
            comparison = compare_with_best(problem, current, progress=progress, **settings)
    show.evaluation(current, comparison, json)
