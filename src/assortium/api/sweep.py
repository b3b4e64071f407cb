"""`assortium.sweep`: the best assortment at each size, and its files."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, Unpack

import numpy as np

from assortium.analysis import gathering
from assortium.analysis.modelled import Modelled
from assortium.analysis.sizes import with_rules
from assortium.api.outputs import Outputs, call_text
from assortium.errors import InputError, InputWarning, described
from assortium.formats.text import FilePath
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import is_collection
from assortium.problem.request import ModelKeywords, ModelRequest, Request
from assortium.results.certificate import Certificate
from assortium.results.result import Result
from assortium.saa.optimize import exactly
from assortium.saa.sampling import Model
from assortium.solvers.solve import solve


def sweep(
    instance: Any,
    sizes: Iterable[int],
    *,
    model: Model | None = None,
    exact: bool = False,
    output: FilePath | Outputs | None = None,
    plot: FilePath | None = None,
    report: FilePath | None = None,
    **options: Unpack[ModelKeywords],
) -> dict[int, Result | Certificate]:
    """Find the best assortment at each size. Ctrl-C ends the sweep early.

    Parameters
    ----------
    instance : Instance or LogitMixture
        The products and their customers. With a `model`, the products alone, as for `optimize`.
    sizes : iterable of int
        The most products that each assortment may have.
    model : ChoiceModel or callable, optional
        How customers choose. Under a fitted one, each result has a `forecast`.
    exact : bool
        Whether each must have exactly its size.
    output : path, optional
        A CSV file with a row for each size, or a workbook if the name ends in .xlsx.
    plot : path, optional
        A PNG, SVG or PDF file of the objective against size.
    report : path, optional
        One HTML page.
    **options
        The limits and the solver's settings, as for `solve`, or with a `model` as for `optimize`.
        A time limit applies to each size.

    Returns
    -------
    dict of int to Result
        Where a model is sampled, the size has a `Certificate`. `assortium.tables` makes a
        DataFrame of it.

    Raises
    ------
    InputError, SolverError
        As `solve` does.
    """
    kind: type[Any] = Request if model is None else ModelRequest
    request: Request = kind(**options)
    outputs = Outputs.of(report, output, [instance, request.constraints], plot, is_sweep=True)
    if not is_collection(sizes):
        raise InputError(
            f"sizes must be a list or a range, such as range(1, 6), not {described(sizes)}"
        )
    if request.size is not None or request.max_size is not None:
        clash = "size" if request.max_size is None else "max_size"
        raise InputError(f"a sweep sets the size itself, so it takes no {clash}")
    if not isinstance(exact, Integral | np.bool_):
        raise InputError(f"exact must be True or False, not {described(exact)}")
    read = replace(request, constraints=request.business_rules)
    modelled = None if model is None else Modelled(instance, model)
    results: dict[int, Any] = {}
    for size in sizes:
        asked = read.at_size(size, exact)
        if modelled is not None and isinstance(asked, ModelRequest):
            with warnings.catch_warnings():
                if results:  # the first size has warned of the model
                    warnings.simplefilter("ignore", InputWarning)
                results[size] = modelled.as_solved(modelled.certified(asked))
        else:
            results[size] = solve(instance, asked)
        if results[size].status == "interrupted":
            break
    if outputs.wanted:
        problem = instance if modelled is None else modelled.closed_form
        market = modelled.market if modelled else gathering.market_of(instance.products, instance)
        analysis = replace(gathering.analysis_of(results), market=market, exact_sizes=bool(exact))
        has_room = outputs.report is not None or outputs.has_workbook
        if has_room and isinstance(problem, Instance | LogitMixture):
            rules = exactly(read) if isinstance(read, ModelRequest) else read
            analysis = with_rules(analysis, problem, rules)
        solved = list(map(int, results))
        data = f"instance, {solved}" if model is None else f"products, {solved}, model=model"
        call = call_text(sweep, data, request, outputs, exact=exact)
        outputs.deliver(gathering.with_levels(analysis, (modelled or instance).products), call)
    return results


def save_sweep(
    results: Mapping[int, Result | Certificate],
    *,
    output: FilePath | None = None,
    plot: FilePath | None = None,
) -> None:
    """Write what `sweep` returned, as its arguments of the same names do.

    Parameters
    ----------
    results : dict of int to Result
    output : path, optional
        A CSV file with a row for each size, or a workbook if the name ends in .xlsx.
    plot : path, optional
        A PNG, SVG or PDF file of the objective against size.

    Raises
    ------
    InputError
        If a file cannot be written, or a plot's name has another ending.
    """
    answers = results.values() if isinstance(results, dict) else [None]
    if not all(isinstance(each, Result | Certificate) for each in answers):
        raise InputError(f"expected the results of a sweep, not {described(results)}")
    Outputs(None, output, [], plot=plot, is_sweep=True).write(gathering.analysis_of(results))
