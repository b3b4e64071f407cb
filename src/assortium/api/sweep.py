"""`assortium.sweep`: the best assortment at each size, and its files."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import Unpack

import numpy as np

from assortium.api.outputs import Outputs, call_text
from assortium.errors import InputError, described
from assortium.formats.text import FilePath
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import is_collection
from assortium.problem.request import Request, SolveKeywords
from assortium.results.result import Result
from assortium.solvers.solve import solve


def sweep(
    instance: Instance | LogitMixture,
    sizes: Iterable[int],
    *,
    exact: bool = False,
    output: FilePath | Outputs | None = None,
    plot: FilePath | None = None,
    report: FilePath | None = None,
    **options: Unpack[SolveKeywords],
) -> dict[int, Result]:
    """Find the best assortment at each size. Ctrl-C ends the sweep early.

    Parameters
    ----------
    instance : Instance or LogitMixture
        The products and their customers.
    sizes : iterable of int
        The most products that each assortment may have.
    exact : bool
        Whether each must have exactly its size.
    output : path, optional
        A CSV file with a row for each size, or a workbook if the name ends in .xlsx.
    plot : path, optional
        A PNG, SVG or PDF file of the objective against size.
    report : path, optional
        One HTML page.
    **options
        The limits and the solver's settings, as for `solve`. A time limit applies to each size.

    Returns
    -------
    dict of int to Result
        `assortium.tables` makes a DataFrame of it.

    Raises
    ------
    InputError, SolverError
        As `solve` does.
    """
    request = Request(**options)
    outputs = Outputs.of(report, output, [request.constraints], plot, is_sweep=True)
    if not is_collection(sizes):
        raise InputError(
            f"sizes must be a list or a range, such as range(1, 6), not {described(sizes)}"
        )
    if request.size is not None or request.max_size is not None:
        clash = "size" if request.max_size is None else "max_size"
        raise InputError(f"a sweep sets the size itself, so it takes no {clash}")
    if not isinstance(exact, Integral | np.bool_):
        raise InputError(f"exact must be True or False, not {described(exact)}")
    read, results = replace(request, constraints=request.business_rules), {}
    for size in sizes:
        results[size] = solve(instance, read.at_size(size, exact))
        if results[size].status == "interrupted":
            break
    if outputs.wanted:
        from assortium.analysis import gathering
        from assortium.analysis.sizes import with_rules

        market = gathering.market_of(instance.products, instance)
        analysis = replace(gathering.analysis_of(results), market=market, exact_sizes=bool(exact))
        if outputs.report is not None or outputs.has_workbook:
            analysis = with_rules(analysis, instance, read)
        data = f"instance, {list(map(int, results))}"
        call = call_text(sweep, data, request, outputs, exact=exact)
        outputs.deliver(gathering.with_levels(analysis, instance.products), call)
    return results


def save_sweep(
    results: dict[int, Result], *, output: FilePath | None = None, plot: FilePath | None = None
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
    from assortium.analysis.gathering import analysis_of

    if not (isinstance(results, dict) and all(isinstance(r, Result) for r in results.values())):
        raise InputError(f"expected the results of a sweep, not {described(results)}")
    Outputs(None, output, [], plot=plot, is_sweep=True).write(analysis_of(results))
