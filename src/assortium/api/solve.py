"""`assortium.solve`: the best assortment, and whatever else is asked about it."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from assortium.api.outputs import Outputs, call_text
from assortium.formats.text import FilePath
from assortium.problem.constraints import ConstraintsLike
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import AnalysisOptions, Request
from assortium.results.result import Objective, Progress, Result
from assortium.solvers import solve as solver


def solve(
    instance: Instance | LogitMixture,
    *,
    max_size: int | None = None,
    min_size: int | None = None,
    size: int | None = None,
    constraints: ConstraintsLike | None = None,
    objective: Objective = "revenue",
    method: str = "auto",
    backend: str = "auto",
    backend_settings: str = "default",
    time_limit: float | None = None,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    alternatives: int | None = None,
    tie_break: str | None = None,
    explain: bool = False,
    force: Iterable[object] | None = None,
    current: Iterable[object] | None = None,
    folds: int | None = None,
    report: FilePath | None = None,
    output: FilePath | Outputs | None = None,
) -> Result:
    """The assortment of highest revenue (or reach), proved to within the relative `gap`.

    At `time_limit` seconds, or on Ctrl-C, it returns the best assortment so far with a true bound.

    Parameters
    ----------
    instance : Instance or LogitMixture
        The products and their customers.
    max_size, min_size, size : int, optional
        Limits on the number of products; `size` is exact.
    constraints : Constraints, dict or path, optional
        Business rules.
    objective : {"revenue", "reach"}
        What to maximize. Revenue is per customer and net of fixed costs.
    method : {"auto", "bnb", "xset", "mip", "abd", "bd", "bd0"}
        `auto` is `bnb`, the only one that takes a logit mixture.
    backend : {"auto", "gurobi", "highs", "scip"}
        The solver under the methods other than `bnb`.
    backend_settings : {"default", "fast"}
        `default` leaves that solver untuned, as the paper does. `fast` tunes HiGHS and SCIP.
    time_limit : float, optional
        In seconds. Compiling does not count. With `explain`, `force` or `folds`, the answer gets
        up to half, and the further solves share the rest.
    gap : float
        How close to the bound, relatively, counts as optimal.
    threads : int, optional
        By default, the cores available.
    seed : int
        For the solver's own random choices.
    progress : callable, optional
        `bnb` calls it as it goes, with a named tuple of `seconds`, `value`, `bound` and `nodes`.
    alternatives : int, optional
        How many of the best distinct assortments to list in the result, which only `bnb` can do.
        `optimal` then says that the whole list is proved. An assortment does not count if nobody
        buys one of its products and the rules hold without that product.
    tie_break : {"frequency"}, optional
        Of the assortments with the best reach, take one that has the most products that a customer
        would buy, on average. `optimal` then says that this is proved too.
    explain : bool
        Say why these products: where each one's buyers would go, the best assortment without it,
        and what each rule costs. It takes a further solve for each product and rule.
    force : collection of str, optional
        Products to force in, one at a time, to see what each costs.
    current : collection of str, optional
        An assortment to compare with the answer.
    folds : int, optional
        Cross-validate over this many folds of the customers, which `seed` shuffles.
    report, output : path, optional
        Write the findings as one HTML page, and as an xlsx workbook.

    Returns
    -------
    Result
        Rules that cannot hold give the status `infeasible` and a message that names them. Its
        `analysis` holds whatever else was asked for, and `tables()` gives it all as DataFrames.

    Raises
    ------
    InputError
        If a setting or a rule is wrong, the method does not take this instance, or a file cannot
        be written.
    SolverError
        If a back end cannot run, or the answer cannot be proved at the method's precision.
    """
    outputs = Outputs.of(report, output, [constraints])
    request = Request(
        max_size=max_size, min_size=min_size, size=size, constraints=constraints,
        objective=objective, method=method, backend=backend, time_limit=time_limit, gap=gap,
        backend_settings=backend_settings,
        threads=threads, seed=seed, progress=progress, alternatives=alternatives,
        tie_break=tie_break,
        analysis=AnalysisOptions(explain, force, current, folds, outputs.wanted),
    )  # fmt: skip
    solver.check_problem(instance)
    result = _analysed(instance, request.checked(instance.products))
    if result.analysis is None:
        return result
    call = call_text(solve, "instance", request, outputs)
    return replace(result, analysis=outputs.deliver(result.analysis, call))


def _analysed(instance: Instance | LogitMixture, request: Request) -> Result:
    options = request.analysis
    if options == AnalysisOptions() and request.alternatives is None and instance.segments is None:
        return solver.solve(instance, request)
    from assortium.analysis import gathering
    from assortium.analysis.sensitivity import Sensitivity
    from assortium.saa.cross_validation import check_folds

    if options.folds:
        check_folds(instance, options.folds)
    first = replace(request, time_limit=options.first_limit(request.seconds))
    result = solver.solve(instance, first)
    market = gathering.market_of(instance.products, instance)
    analysis = replace(gathering.analysis_of(result), market=market)
    if result.revenue is not None:
        sensitivity = Sensitivity(instance, request, result, request.seconds - result.seconds)
        analysis = gathering.with_options(analysis, sensitivity)
    return replace(result, analysis=gathering.with_levels(analysis, instance.products))
