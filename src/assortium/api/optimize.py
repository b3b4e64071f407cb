"""`assortium.optimize`: the best assortment for a model, and whatever else is asked about it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from assortium.analysis import gathering
from assortium.analysis.forecast import forecast
from assortium.analysis.rules import relaxed_rules
from assortium.analysis.sensitivity import Sensitivity
from assortium.api.outputs import Outputs, call_text
from assortium.errors import InputError
from assortium.formats.text import FilePath
from assortium.models.model import ChoiceModel, RankCutoff
from assortium.problem.constraints import ConstraintsLike
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.problem.request import AnalysisOptions, ModelRequest
from assortium.problem.summary import counted
from assortium.results.analysis import Analysis
from assortium.results.certificate import Certificate
from assortium.results.result import Objective, Result
from assortium.saa import optimize as optimizer
from assortium.saa.market_shares import at_shares, shares_to_compare
from assortium.saa.sampling import Model, Sampler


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
    time_limit: float | None = 60.0,
    gap: float | None = None,
    seed: int = 0,
    method: str = "auto",
    backend: str = "auto",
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

    A finite mixture of logits is solved exactly, unless `samples`, `replications` or a `method`
    that needs rankings is given. Any other model is sampled: independent samples are solved, the
    best of their assortments is chosen on another sample, and it is scored on a last one.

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
    time_limit : float or None
        Seconds for the whole job. The certificate holds when it runs out.
    gap : float, optional
        The relative gap of each solve. It is 1e-6, or `target_gap` for an exact solve.
    seed : int
        Fixes the samples.
    method, backend, threads
        As for `solve`.
    alternatives, explain, force, current
        As for `solve`. They need a model that is solved exactly.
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
        analysis=AnalysisOptions(explain, force, current, None, outputs.wanted),
        market_shares=market_shares,
    )  # fmt: skip
    sampler = Sampler(products, model)
    model = model if isinstance(model, ChoiceModel) else sampler.model
    checked = request.checked(sampler.products)
    shares = shares_to_compare(
        model, [] if market_shares is None and not outputs.wanted else market_shares
    )
    found, analysis = _analysed(sampler, model, checked, shares)
    call = call_text(optimize, "products, model", request, outputs)
    return replace(found, analysis=outputs.deliver(analysis, call))


def _analysed(
    sampler: Sampler, model: ChoiceModel, request: ModelRequest, shares: list[float]
) -> tuple[Certificate, Analysis]:
    products, options, mixture = sampler.products, request.analysis, _mixture(sampler, request)
    first = replace(request, time_limit=options.first_limit(request.seconds))
    found = optimizer.certify(sampler, first)
    if found.revenue is not None:
        found = replace(found, forecast=forecast(model, products, found.assortment, request))
    market = gathering.market_of(products, summarize_model(products, model))
    analysis = replace(gathering.analysis_of(found), market=market)
    seconds, stopped = max(0.0, request.seconds - found.seconds), found.status == "interrupted"
    if mixture is not None and found.revenue is not None:
        time = options.first_limit(seconds) if shares else seconds
        sensitivity = Sensitivity(mixture, optimizer.exactly(request), _as_result(found), time)
        analysis = gathering.with_options(analysis, sensitivity)
        seconds, stopped = max(0.0, seconds - sensitivity.spent), sensitivity.interrupted
    elif options.for_files and found.revenue is not None:  # a sampled answer's rules are not priced
        relaxed = relaxed_rules(request, products, products.mask(found.assortment))
        analysis = replace(analysis, rules=[each.rule for each in relaxed])
    if shares and found.revenue is not None and not stopped:
        each = replace(request, time_limit=seconds / len(shares), alternatives=None)
        others = at_shares(products, model, shares, found.assortment, each)
        analysis = replace(analysis, market_shares=others)
    return found, gathering.with_levels(analysis, products)


def summarize_model(products: Products, model: ChoiceModel) -> str:
    parts = [counted(len(products), "product")]
    if products.variants:
        versions = sum(map(len, products.variants.values()))
        parts[0] += f" ({versions:,} are versions of {len(products.variants):,}, one each at most)"
    inner = model.model if isinstance(model, RankCutoff) else model
    classes = len(getattr(inner, "shares", [1]))
    parts.append(f"customers from {model.source}" + f" in {classes:,} classes" * (classes > 1))
    if model.sales_only is not None and model.sales_only.market_share is not None:
        parts.append(f"a market share of {100 * model.sales_only.market_share:g}%")
    return ", ".join(parts)


def _mixture(sampler: Sampler, request: ModelRequest) -> LogitMixture | None:
    """The model as it will be solved, if that is exactly and anything is asked about it."""
    if request.analysis == AnalysisOptions():
        return None
    mixture = sampler.model.mixture(sampler.products) if optimizer.keeps_logit(request) else None
    if mixture is None and request.analysis != AnalysisOptions(for_files=True):
        raise InputError(f"explain, force and current {optimizer.NEEDS_EXACT}")
    return mixture


def _as_result(found: Certificate) -> Result:
    assert found.status != "sample_limit"
    status = "optimal" if found.status == "complete" else found.status
    figures = found.revenue, found.reach, found.upper_bound, found.gap, found.seconds
    return Result(status, found.assortment, *figures, "bnb", found.objective)
