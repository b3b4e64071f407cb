"""`optimize`: the best assortment for a choice model, proved or with a statistical certificate."""

from dataclasses import replace
from typing import Any, get_args

from assortium.errors import InputError, warn
from assortium.formats.values import real_number, whole_number
from assortium.limits import check_limit
from assortium.problem.constraints import Constraints, ConstraintsLike, compile_rules
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.result import Objective, Result
from assortium.saa.certificate import Certificate
from assortium.saa.sampling import Model, Sampler, stream
from assortium.saa.sources import CoefficientSource, RankingSource, Source
from assortium.solvers.solve import check_choice, choose_method, make_settings, solve

__all__ = ["Certificate", "optimize"]

DEFAULT_GAP, DEFAULT_TARGET = 1e-6, 0.01
MAX_TEST_SAMPLES = 10_000_000_000  # hours of drawing, even with a handful of products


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
    samples, replications = _count(samples, "samples", 1), _count(replications, "replications", 2)
    test_samples = _count(test_samples, "test_samples", 2)
    check_limit("test samples", test_samples or 0, MAX_TEST_SAMPLES)
    confidence = _share(confidence, "confidence")
    target_gap = None if target_gap is None else _share(target_gap, "the target gap")
    check_choice("objective", objective, get_args(Objective))
    clock = make_settings(backend, time_limit, DEFAULT_GAP if gap is None else gap, threads, seed)
    takes_mixtures = choose_method(method).mixture_code is not None
    sampler = Sampler(products, model)
    limits: dict[str, Any] = {
        "max_size": max_size,
        "min_size": min_size,
        "size": size,
        "constraints": Constraints.of(constraints),
    }
    options: dict[str, Any] = {"method": method, "backend": backend, "threads": threads, **limits}

    def solver(problem: Instance | LogitMixture, seconds: float, gap: float = clock.gap) -> Result:
        return solve(
            problem, objective=objective, time_limit=seconds, gap=gap, seed=seed, **options
        )

    if caveat := sampler.model.caveat:
        warn(caveat)
    logit = takes_mixtures and samples is None and replications is None
    if logit and (mixture := sampler.model.mixture(sampler.products)) is not None:
        result = solver(
            mixture, clock.time_limit, (target_gap or clock.gap) if gap is None else gap
        )
        found = _exact_certificate(mixture, result, confidence)
    else:
        from assortium.saa.rounds import Plan, Rounds  # an exact solve needs no statistics

        target_gap = DEFAULT_TARGET if samples is None and target_gap is None else target_gap
        plan = Plan(objective, samples, replications, test_samples, target_gap, confidence, seed)
        rules = compile_rules(sampler.products, **limits)
        coefficients = _coefficients(sampler) if logit else None
        found = Rounds(RankingSource(sampler), coefficients, plan, rules, solver, clock).certify()
    return replace(found, message=found.message or caveat or "")


def _count(value: int | None, what: str, least: int) -> int | None:
    return None if value is None else whole_number(value, what, least)


def _share(value: float, what: str) -> float:
    if not 0 < (share := real_number(value, what)) < 1:
        raise InputError(f"{what} must be between 0 and 1 (0.01 is 1%), not {share:g}")
    return share


def _coefficients(sampler: Sampler) -> Source | None:
    trial = sampler.model.draw_mixture(sampler.products, stream(0), 1)
    return None if trial is None else CoefficientSource(sampler)


def _exact_certificate(mixture: LogitMixture, result: Result, confidence: float) -> Certificate:
    found = Certificate(
        "complete" if result.status == "optimal" else result.status,
        result.assortment,
        confidence,
        result.seconds,
        result.objective,
        message=result.message,
        approach="exact",
    )
    if result.revenue is None or result.reach is None:
        return found
    return replace(
        found,
        revenue=result.revenue,
        revenue_interval=(result.revenue, result.revenue),
        reach=result.reach,
        reach_interval=(result.reach, result.reach),
        upper_bound=result.bound,
        gap=result.gap,
        shares=mixture.evaluate(result.assortment).shares,
    )
