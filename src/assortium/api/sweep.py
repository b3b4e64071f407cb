"""`assortium.sweep`: the best assortment at each size, and its files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from assortium.api.outputs import Outputs, call_text, repeatable
from assortium.errors import InputError, described
from assortium.formats.text import FilePath
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.results.result import Result
from assortium.solvers import sweep as sweeper

if TYPE_CHECKING:
    from assortium.results.analysis import Analysis


def sweep(
    instance: Instance | LogitMixture,
    sizes: Iterable[int],
    *,
    exact: bool = False,
    output: FilePath | None = None,
    plot: FilePath | None = None,
    report: FilePath | None = None,
    **options: Any,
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
    outputs = Outputs(report, output, [options.get("constraints")], plot=plot, is_sweep=True)
    results = sweeper.sweep(instance, sizes, exact=exact, **options)
    if outputs.wanted:
        given = {"exact": exact, **options, "output": output, "plot": plot, "report": report}
        call = call_text(sweep, f"instance, {list(map(int, results))}", given)
        analysis = swept(instance, results, exact, options, outputs)
        outputs.write(repeatable(analysis, "python", call))
    return results


def swept(
    instance: Instance | LogitMixture,
    results: dict[int, Result],
    exact: bool,
    options: Mapping[str, Any],
    outputs: Outputs,
) -> "Analysis":
    from assortium.analysis import gathering, sizes

    market = gathering.market_of(instance.products, instance)
    analysis = replace(gathering.analysis_of(results), market=market, exact_sizes=bool(exact))
    if outputs.report is not None or outputs.has_workbook:
        analysis = sizes.with_rules(analysis, instance, options)
    return gathering.with_levels(analysis, instance.products)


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
