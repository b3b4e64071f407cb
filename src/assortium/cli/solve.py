"""`assortium solve`."""

from typing import Annotated

import typer

import assortium
from assortium.cli import show
from assortium.cli.options import (
    Alternatives,
    Folds,
    InstanceFiles,
    Json,
    Questions,
    Report,
    Sizes,
    Solver,
    TieBreak,
    Workbook,
)
from assortium.cli.outputs import HeldOutputs
from assortium.solvers.methods import METHOD_TABLE

_RELAXED = " or ".join(name for name, method in METHOD_TABLE.items() if method.has_relaxation)


def solve(
    *,
    files: InstanceFiles,
    sizes: Sizes,
    solver: Solver,
    tie_break: TieBreak = None,
    alternatives: Alternatives = None,
    questions: Questions,
    folds: Folds = None,
    report: Report = None,
    output: Workbook = None,
    relaxation: Annotated[
        bool, typer.Option("--relaxation", help=f"With {_RELAXED}, also solve the LP relaxation.")
    ] = False,
    json: Json = False,
) -> None:
    """Find the best assortment for known customers, and prove it."""
    outputs = HeldOutputs(report, output, [*files.paths(), solver.constraints])
    with show.noting_warnings() as warned:
        settings = solver.keywords(sizes, files.spelling().encoding)
        problem, extra = files.read(), {}
    show.problem_read(problem)
    known = problem.products.index
    with show.live_progress() as progress:
        if relaxation:
            extra["relaxation"] = assortium.linear_relaxation(problem, **settings)
        result = assortium.solve(
            problem, **settings, gap=solver.gap, seed=solver.seed, progress=progress,
            alternatives=alternatives, explain=questions.explain, force=questions.forced(known),
            current=questions.compared(known), folds=folds, output=outputs,
            tie_break=tie_break,
        )  # fmt: skip
    result.details.update(extra)
    show.solution(result, problem.evaluate(result.assortment), json)
    if folds is None and result.revenue is not None and not json:
        show.say(show.FLATTERY)
    if result.analysis is not None and not json:
        from assortium.cli.findings import show_findings

        show_findings(result.analysis, questions.explain)
    outputs.release(warned)
    show.exit_if_empty_handed(result)
