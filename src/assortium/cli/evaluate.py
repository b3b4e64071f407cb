"""`assortium evaluate`."""

from typing import Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.models import ModelFile, read_either
from assortium.cli.options import InstanceFiles, Json, Sizes, Solver, TieBreak, Workbook
from assortium.cli.outputs import HeldOutputs
from assortium.cli.parsing import parse_names

_BRIEFLY = Solver(time_limit=10.0)


def evaluate(
    *,
    assortment: Annotated[str, typer.Option(help='Names with commas between; quote "a, b".')],
    files: InstanceFiles,
    model: ModelFile = None,
    compare: Annotated[
        bool, typer.Option(help="Also find the best one: by default, of no more products.")
    ] = True,
    sizes: Sizes,
    solver: Solver = _BRIEFLY,
    output: Workbook = None,
    tie_break: TieBreak = None,
    json: Json = False,
) -> None:
    """Show what an assortment earns, and how far that is from the best."""
    from assortium.cli.findings import show_findings
    from assortium.problem.products import Products

    outputs = HeldOutputs(None, output, [*files.paths(), model, solver.constraints])
    with show.noting_warnings() as warned:
        settings = solver.keywords(sizes, files.spelling().encoding)
        problem, customers = read_either(files, model)
        products = problem if isinstance(problem, Products) else problem.products
        with show.live_progress() as progress:
            found = assortium.evaluate(
                problem, parse_names(assortment, products.index), model=customers, compare=compare,
                **settings, gap=solver.gap, seed=solver.seed, progress=progress, output=outputs,
                tie_break=tie_break,
            )  # fmt: skip
    assert found.evaluation is not None
    if json:
        show.print_json((found.current or found.evaluation).to_dict() | found.to_dict())
    else:
        show.forecast(found.forecast, found.objective)
        show.evaluation(found.evaluation, found.current, found.forecast)
        show.scope(found.forecast)
        show_findings(found)
    outputs.release(warned)
