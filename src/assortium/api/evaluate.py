"""`assortium.evaluate`: what a given assortment earns, and how far that is from the best."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, get_args

from assortium.analysis import gathering
from assortium.api.outputs import Outputs, call_text, repeatable
from assortium.formats.text import FilePath
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.results.analysis import Analysis
from assortium.results.result import Evaluation, Objective
from assortium.solvers.compare import compare_with_best
from assortium.solvers.solve import check_choice, check_problem


def evaluate(
    instance: Instance | LogitMixture,
    assortment: Iterable[object],
    *,
    compare: bool = True,
    objective: Objective = "revenue",
    time_limit: float | None = 10.0,
    output: FilePath | None = None,
    **options: Any,
) -> Analysis:
    """What an assortment earns, from whom, and how far that is from the best.

    Parameters
    ----------
    instance : Instance or LogitMixture
        The products and their customers.
    assortment : collection of str
        What is on offer now.
    compare : bool
        Whether to find the best assortment too, as `compare_with_best` does.
    objective, time_limit
        As for `solve`.
    output : path, optional
        Write the findings as an xlsx workbook.
    **options
        Any other argument of `compare_with_best`.

    Returns
    -------
    Analysis
        Its `evaluation`, `products` and `segments` are those of the given assortment, and
        `current` is the comparison.

    Raises
    ------
    InputError, SolverError
        As `compare_with_best` does, or if the file cannot be written.
    """
    outputs = Outputs(None, output, [options.get("constraints")])
    check_problem(instance)
    current = instance.evaluate(assortment)
    given = {"compare": compare, "objective": objective, "time_limit": time_limit, **options}
    analysis = evaluated(instance, current, why=True, **given)
    call = call_text(evaluate, f"instance, {current.assortment!r}", given | {"output": output})
    outputs.write(analysis := repeatable(analysis, "python", call))
    return analysis


def evaluated(
    instance: Instance | LogitMixture, current: Evaluation, why: bool, compare: bool, **options: Any
) -> Analysis:
    check_choice("objective", options["objective"], get_args(Objective))
    found = compare_with_best(instance, current, **options) if compare else current
    market = gathering.market_of(instance.products, instance)
    analysis = replace(gathering.analysis_of(found), market=market, objective=options["objective"])
    analysis = gathering.with_purchases(analysis, instance, why)
    return gathering.with_levels(analysis, instance.products)
