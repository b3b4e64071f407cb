"""`assortium.evaluate`: what a given assortment earns, and how far that is from the best."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

from assortium.analysis import gathering
from assortium.analysis.forecast import forecast
from assortium.analysis.modelled import Modelled
from assortium.api.outputs import Outputs, call_text
from assortium.errors import warn
from assortium.formats.text import FilePath
from assortium.problem.constraints import ConstraintsLike
from assortium.problem.frequency import frequency
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import ModelRequest, Request
from assortium.results.analysis import Analysis
from assortium.results.result import Comparison, Evaluation, Objective
from assortium.saa.optimize import exactly
from assortium.saa.sampling import Model
from assortium.solvers.solve import check_problem, make_settings, solve

AnyRequest = TypeVar("AnyRequest", bound=Request)


def evaluate(
    instance: Any,
    assortment: Iterable[object],
    *,
    model: Model | None = None,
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
        The products and their customers. With a `model`, the products alone, as for `optimize`.
    assortment : collection of str
        What is on offer now. Under a model with a price, a name may set one that the products do
        not list, as in `tea@3.75`, or for a design `steel+large+17.5`.
    model : ChoiceModel or callable, optional
        How customers choose. A fitted one also gives a `forecast`.
    compare : bool
        Whether to find the best assortment too, as `compare_with_best` does.
    objective, time_limit
        As for `solve`.
    output : path, optional
        Write the findings as an xlsx workbook.
    **options
        Any other argument of `compare_with_best`, or with a `model` of `optimize`.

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
    kind = Request if model is None else ModelRequest
    request = kind(objective=objective, time_limit=time_limit, **options)
    outputs = Outputs.of(None, output, [instance, request.constraints])
    why = outputs.wanted or outputs is not output  # a command has room for it only in a workbook
    if model is not None and isinstance(request, ModelRequest):
        analysis = _under_model(Modelled(instance, model), assortment, request, compare, why)
    else:
        check_problem(instance)
        current = _with_frequency(instance.evaluate(assortment), instance, request)
        found = _beside_best(instance, current, request) if compare else current
        market = gathering.market_of(instance.products, instance)
        analysis = replace(gathering.analysis_of(found), market=market, objective=objective)
        analysis = gathering.with_purchases(analysis, instance, why)
        analysis = gathering.with_levels(analysis, instance.products)
    names = analysis.evaluation and analysis.evaluation.assortment
    data = f"instance, {names!r}" if model is None else f"products, {names!r}, model=model"
    return outputs.deliver(analysis, call_text(evaluate, data, request, outputs, compare=compare))


def _with_frequency(current: Evaluation, customers: object, request: Request) -> Evaluation:
    if request.objective != "reach" or not isinstance(customers, Instance | LogitMixture):
        return current
    return replace(current, frequency=frequency(customers, current.assortment))


def _under_model(
    modelled: Modelled,
    assortment: Iterable[object],
    request: ModelRequest,
    compare: bool,
    why: bool,
) -> Analysis:
    """The best is sought among the listed products, whatever prices the assortment has."""
    wider, names = modelled.including(assortment, "an assortment")
    request = request.checked(modelled.products)
    customers, notes = wider.customers(make_settings(exactly(request)).seed)
    current = _with_frequency(customers.evaluate(names), customers, request)
    found: Evaluation | Comparison = current
    if compare:
        request = _no_larger(request, current)
        best = modelled.as_solved(modelled.certified(request))
        found = replace(wider.compared(customers, names, best, request), current=current)
    elif caveat := modelled.model.caveat:
        warn(caveat)
    analysis = replace(
        gathering.analysis_of(found),
        market=modelled.market,
        objective=request.objective,
        notes=notes,
        forecast=forecast(wider.model, wider.products, current.assortment),
    )
    return gathering.with_levels(gathering.with_purchases(analysis, customers, why), wider.products)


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
    request = _no_larger(request.checked(instance.products), current)
    return gathering.compared(instance.products, current, solve(instance, request), request)


def _no_larger(request: AnyRequest, current: Evaluation) -> AnyRequest:
    """Unless the request limits the size itself."""
    if request.max_size is None and request.min_size is None and request.size is None:
        return request.at_size(len(current.assortment), exact=False)
    return request
