"""`assortium.optimize`: the best assortment for a model, and whatever else is asked about it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from assortium.analysis import gathering
from assortium.analysis.modelled import Modelled
from assortium.analysis.rules import relaxed_rules
from assortium.analysis.sensitivity import Sensitivity
from assortium.api.outputs import Outputs, call_text
from assortium.errors import InputError
from assortium.formats.text import FilePath
from assortium.problem.constraints import ConstraintsLike
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import AnalysisOptions, ModelRequest
from assortium.results.analysis import Analysis
from assortium.results.certificate import Certificate
from assortium.results.result import Objective, Result
from assortium.saa import optimize as optimizer
from assortium.saa.market_shares import at_shares, shares_to_compare
from assortium.saa.sampling import Model


def optimize(
    products: Any,
    model: Model,
    *,
    max_size: int | None = None,
    min_size: int | None = None,
    size: int | None = None,
    constraints: ConstraintsLike | None = None,
    objective: Objective = "revenue",
    samples: int | None = None,
    replications: int | None = None,
    test_samples: int | None = None,
    target_gap: float | None = None,
    confidence: float = 0.95,
    sampler: str = "auto",
    time_limit: float | None = 60.0,
    gap: float | None = None,
    seed: int = 0,
    method: str = "auto",
    backend: str = "auto",
    backend_settings: str = "default",
    threads: int | None = None,
    alternatives: int | None = None,
    explain: bool = False,
    force: Iterable[object] | None = None,
    current: Iterable[object] | None = None,
    market_shares: Iterable[float] | None = None,
    report: FilePath | None = None,
    output: FilePath | Outputs | None = None,
) -> Certificate:
    """Find the best assortment for a choice model, and bound what any other could earn.

    A finite mixture of logits is solved exactly, and so is a Markov chain where no rule binds,
    unless `samples`, `replications` or a `method` that needs rankings is given. Any other model is
    sampled: independent samples are solved, the best of their assortments is chosen on another
    sample, and it is scored on a last one. A fitted model also gives a `forecast`.

    Parameters
    ----------
    products : dict, DataFrame, list or Products
        `{name: revenue}`, a table laid out like a products file, or a list of revenues.
    model : ChoiceModel or callable
        How customers choose. A function `(rng, count)` returns what `ChoiceModel.draw` does.
    max_size, min_size, size : int, optional
        Limits on the number of products; `size` is exact.
    constraints : Constraints, dict or path, optional
        Business rules.
    objective : {"revenue", "reach"}
        What to maximize.
    samples : int, optional
        The customers in each sample that is solved. Without it, samples grow to `target_gap`.
    replications : int, optional
        How many samples to solve, if time allows; 10 by default.
    test_samples : int, optional
        The size of the sample that scores the assortment, if time allows.
    target_gap : float, optional
        Stop once this gap is certified. When sampling without `samples`, it is 0.01.
    confidence : float
        The chance with which a sampled certificate holds.
    sampler : {"auto", "fast", "standard"}
        As for `sample`.
    time_limit : float or None
        Seconds for the whole job. The certificate holds when it runs out.
    gap : float, optional
        The relative gap of each solve. It is 1e-6, or `target_gap` for an exact solve.
    seed : int
        Fixes the samples.
    method, backend, backend_settings, threads
        As for `solve`.
    alternatives, explain, force
        As for `solve`. They need a logit that is solved exactly; a Markov chain takes `explain`.
    current : collection of str, optional
        An assortment to compare with, named as for `evaluate`. The forecast then has the gain.
    market_shares : list of float, optional
        For a model of sales records, also solve at these, as `sweep_market_share` does. With a
        `report` or an `output`, they are that function's by default.
    report, output : path, optional
        Write the findings as one HTML page, and as an xlsx workbook.

    Returns
    -------
    Certificate

    Raises
    ------
    InputError
        If the model does not fit the products, or a setting is wrong.
    SolverError
        As `solve` does.

    Warns
    -----
    InputWarning
        If the model was fitted to data that cannot tell how many customers buy nothing.
    """
    outputs = Outputs.of(report, output, [products, constraints])
    request = ModelRequest(
        max_size=max_size, min_size=min_size, size=size, constraints=constraints,
        objective=objective, samples=samples, replications=replications, test_samples=test_samples,
        target_gap=target_gap, confidence=confidence, time_limit=time_limit, gap=gap, seed=seed,
        method=method, backend=backend, threads=threads, alternatives=alternatives,
        backend_settings=backend_settings, sampler=sampler,
        analysis=AnalysisOptions(explain, force, current, None, outputs.wanted),
        market_shares=market_shares,
    )  # fmt: skip
    modelled = Modelled(products, model)
    wider, given = modelled.including([] if current is None else current, "current")
    asked = request.analysis._replace(current=None if current is None else given)
    asked = asked.checked(wider.products)
    checked = replace(request, analysis=asked._replace(current=None)).checked(modelled.products)
    shares = shares_to_compare(
        modelled.model, [] if market_shares is None and not outputs.wanted else market_shares
    )
    found, analysis = _analysed(modelled, checked, shares)
    if asked.current is not None and found.revenue is not None:
        customers, notes = wider.customers(seed)
        comparison = wider.compared(customers, asked.current, modelled.as_solved(found), checked)
        found = replace(found, forecast=comparison.best.forecast)
        analysis = replace(analysis, answer=found, current=comparison, notes=analysis.notes + notes)
    call = call_text(optimize, "products, model", request, outputs)
    analysis = gathering.with_levels(analysis, wider.products)
    return replace(found, analysis=outputs.deliver(analysis, call))


def _analysed(
    modelled: Modelled, request: ModelRequest, shares: list[float]
) -> tuple[Certificate, Analysis]:
    products, options = modelled.products, request.analysis
    form = modelled.closed_form if optimizer.keeps_logit(request) else None
    if (options.force and not isinstance(form, LogitMixture)) or (options.explain and not form):
        raise InputError(f"explain and force {optimizer.NEEDS_EXACT}")
    found = modelled.certified(replace(request, time_limit=options.first_limit(request.seconds)))
    analysis = replace(gathering.analysis_of(found), market=modelled.market)
    if found.revenue is None:
        return found, analysis
    seconds, stopped = max(0.0, request.seconds - found.seconds), found.status == "interrupted"
    if isinstance(form, LogitMixture) and isinstance(answer := modelled.as_solved(found), Result):
        time = options.first_limit(seconds) if shares else seconds
        sensitivity = Sensitivity(form, optimizer.exactly(request), answer, time)
        analysis = gathering.with_options(analysis, sensitivity)
        seconds, stopped = max(0.0, seconds - sensitivity.spent), sensitivity.interrupted
    elif options.explain or options.for_files:  # as far as that takes no further solves
        relaxed = relaxed_rules(request, products, products.mask(found.assortment))
        analysis = replace(analysis, rules=[each.rule for each in relaxed])
        analysis = gathering.with_purchases(analysis, form, why=True) if form else analysis
    if shares and not stopped:
        each = replace(request, time_limit=seconds / len(shares), alternatives=None)
        others = at_shares(products, modelled.model, shares, found.assortment, each)
        analysis = replace(analysis, market_shares=others)
    return found, analysis
