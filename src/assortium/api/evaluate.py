"""`assortium.evaluate`: what a given assortment earns, and how far that is from the best."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from assortium.analysis import gathering
from assortium.api.outputs import Outputs, call_text
from assortium.formats.text import FilePath
from assortium.problem.constraints import ConstraintsLike
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import Request
from assortium.results.analysis import Analysis
from assortium.results.result import Comparison, Evaluation, Objective
from assortium.solvers.solve import check_problem, solve


def evaluate(
    instance: Instance | LogitMixture,
    assortment: Iterable[object],
    *,
    compare: bool = True,
    objective: Objective = "revenue",
    time_limit: float | None = 10.0,
    output: FilePath | Outputs | None = None,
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
    request = Request(objective=objective, time_limit=time_limit, **options)
    outputs = Outputs.of(None, output, [request.constraints])
    check_problem(instance)
    current = instance.evaluate(assortment)
    found = _beside_best(instance, current, request) if compare else current
    market = gathering.market_of(instance.products, instance)
    analysis = replace(gathering.analysis_of(found), market=market, objective=request.objective)
    why = outputs.wanted or outputs is not output  # a command has room for it only in a workbook
    analysis = gathering.with_purchases(analysis, instance, why)
    call = call_text(
        evaluate, f"instance, {current.assortment!r}", request, outputs, compare=compare
    )
    return outputs.deliver(gathering.with_levels(analysis, instance.products), call)


def compare_with_best(
    instance: Instance | LogitMixture,
    assortment: Iterable[object] | Evaluation,
    *,
    max_size: int | None = None,
    min_size: int | None = None,
    size: int | None = None,
    constraints: ConstraintsLike | None = None,
    **options: Any,
) -> Comparison:
    """Set an assortment beside the best one, and say what to change.

    Parameters
    ----------
    instance : Instance or LogitMixture
        The products and their customers.
    assortment : iterable of names, or Evaluation
        What is on offer now.
    max_size, min_size, size : int, optional
        Limits on the best assortment. With none, it may have no more products than `assortment`.
    constraints : Constraints, dict or path, optional
        Business rules.
    **options
        Any other argument of `solve`, such as `objective` or `time_limit`.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If a product is unknown, or a setting is wrong.
    SolverError
        As `solve` does.
    """
    check_problem(instance)
    current = assortment if isinstance(assortment, Evaluation) else instance.evaluate(assortment)
    request = Request(
        max_size=max_size, min_size=min_size, size=size, constraints=constraints, **options
    )
    return _beside_best(instance, current, request)


def _beside_best(
    instance: Instance | LogitMixture, current: Evaluation, request: Request
) -> Comparison:
    request = request.checked(instance.products)
    if request.max_size is None and request.min_size is None and request.size is None:
        request = request.at_size(len(current.assortment), exact=False)
    return gathering.compared(instance.products, current, solve(instance, request), request)
