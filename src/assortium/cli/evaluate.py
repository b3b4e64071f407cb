"""`assortium evaluate`."""

from typing import Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.options import InstanceFiles, Json, Sizes, Solver, Workbook
from assortium.cli.outputs import HeldOutputs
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
    output: Workbook = None,
    json: Json = False,
) -> None:
    """Show what an assortment earns, and how far that is from the best."""
    from assortium.cli.findings import show_findings

    outputs = HeldOutputs(None, output, [*files.paths(), solver.constraints])
    with show.noting_warnings() as warned:
        settings = solver.keywords(sizes, files.spelling().encoding)
        problem = files.read()
    current = problem.evaluate(parse_names(assortment, problem.products.index))
    show.problem_read(problem)
    with show.live_progress() as progress:
        found = assortium.evaluate(
            problem, current.assortment, compare=compare, **settings, gap=solver.gap,
            seed=solver.seed, progress=progress, output=outputs,
        )  # fmt: skip
    if json:
        show.print_json((found.current or current).to_dict() | found.to_dict())
    else:
        show.evaluation(current, found.current)
        show_findings(found)
    outputs.release(warned)
