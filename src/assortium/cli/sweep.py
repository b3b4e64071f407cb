"""`assortium sweep`."""

from pathlib import Path
from typing import Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.models import ModelFile, read_either
from assortium.cli.options import InstanceFiles, Json, Report, Sizes, Solver, TieBreak
from assortium.cli.outputs import HeldOutputs
from assortium.cli.parsing import parse_sizes

MODEL_SECONDS = 60.0  # for each size, as sampling need never end


def sweep(
    *,
    files: InstanceFiles,
    model: ModelFile = None,
    sizes: Annotated[str, typer.Option(help="Such as 1-8, or 2,5,10.")] = "1-5",
    exact: Annotated[bool, typer.Option("--exact", help="Exactly each size, not at most.")] = False,
    output: Annotated[
        Path | None, typer.Option(help="Write the table to this CSV or xlsx file.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw it in this PNG, SVG or PDF file.")] = None,
    report: Report = None,
    solver: Solver,
    tie_break: TieBreak = None,
    json: Json = False,
) -> None:
    """Show revenue against assortment size. The time limit is for each size."""
    wanted, inputs = parse_sizes(sizes), [*files.paths(), model, solver.constraints]
    outputs = HeldOutputs(report, output, inputs, plot=plot, is_sweep=True)
    with show.noting_warnings() as warned:
        settings = solver.keywords(Sizes(), files.spelling().encoding)
        if model is not None and solver.time_limit is None:
            settings["time_limit"] = MODEL_SECONDS
        problem, customers = read_either(files, model)
        with show.live_progress() as progress:
            results = assortium.sweep(
                problem, wanted, model=customers, exact=exact, **settings, gap=solver.gap,
                seed=solver.seed, progress=progress, output=outputs,
                tie_break=tie_break,
            )  # fmt: skip
    show.sweep(results, json)
    outputs.release(warned)
    if all(result.revenue is None for result in results.values()):
        show.exit_if_empty_handed(next(iter(results.values())))
