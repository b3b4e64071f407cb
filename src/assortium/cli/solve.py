"""`assortium solve`."""

from typing import Annotated

import typer

import assortium
from assortium.api.outputs import Outputs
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
    Workbook,
)
from assortium.solvers.methods import METHOD_TABLE

_RELAXED = " or ".join(name for name, method in METHOD_TABLE.items() if method.has_relaxation)


def solve(
    *,
    files: InstanceFiles,
    sizes: Sizes,
    solver: Solver,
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
    from assortium.api.solve import solved

    outputs = Outputs(report, output, [*files.paths(), solver.constraints])
    with show.noting_warnings() as warned:
        settings = sizes.keywords() | solver.keywords(files.spelling().encoding)
        problem, extra = files.read(), {}
    show.problem_read(problem)
    asked = questions.keywords(problem.products.index)
    asked |= {"alternatives": alternatives, "folds": folds}
    with show.live_progress() as progress:
        if relaxation:
            shared = {key: settings[key] for key in settings if key not in ("gap", "seed")}
            extra["relaxation"] = assortium.linear_relaxation(problem, **shared)
        result = solved(problem, outputs.wanted, progress=progress, **settings, **asked)
    result.details.update(extra)
    show.solution(result, problem.evaluate(result.assortment), json)
    if folds is None and result.revenue is not None and not json:
        show.say(show.FLATTERY)
    if result.analysis is not None:
        from assortium.cli.findings import show_findings, write_findings

        if not json:
            show_findings(result.analysis, questions.explain)
        write_findings(result.analysis, outputs, warned)
    show.exit_if_empty_handed(result)
