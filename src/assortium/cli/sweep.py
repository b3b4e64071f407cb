"""`assortium sweep`."""

from pathlib import Path
from typing import Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.options import InstanceFiles, Json, Solver
from assortium.cli.parsing import parse_sizes


def sweep(
    *,
    files: InstanceFiles,
    sizes: Annotated[str, typer.Option(help="Such as 1-8, or 2,5,10.")] = "1-5",
    exact: Annotated[bool, typer.Option("--exact", help="Exactly each size, not at most.")] = False,
    output: Annotated[Path | None, typer.Option(help="Write the table to this CSV file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw it in this PNG, SVG or PDF file.")] = None,
    solver: Solver,
    json: Json = False,
) -> None:
    """Show revenue against assortment size. The time limit is for each size."""
    from assortium.reporting import size_sweep

    settings, wanted = solver.keywords(files.spelling().encoding), parse_sizes(sizes)
    size_sweep.check_outputs(output, plot, [*files.paths(), solver.constraints])
    problem = files.read()
    show.problem_read(problem)
    with show.live_progress() as progress:
        results = assortium.sweep(problem, wanted, exact=exact, progress=progress, **settings)
    show.sweep(results, json)
    size_sweep.save_sweep(results, output=output, plot=plot)
    if all(result.revenue is None for result in results.values()):
        show.exit_if_empty_handed(next(iter(results.values())))
