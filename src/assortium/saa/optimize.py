"""`optimize`: the best assortment for a choice model, proved or with a statistical certificate."""

from dataclasses import replace
from typing import Any, get_args

from assortium.errors import InputError, warn
from assortium.formats.values import real_number, whole_number
from assortium.limits import check_limit
from assortium.problem.constraints import Constraints, ConstraintsLike, compile_rules
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.results.certificate import Certificate
from assortium.results.result import Objective, Result
from assortium.saa.sampling import Model, Sampler, stream
from assortium.saa.sources import CoefficientSource, RankingSource, Source
from assortium.solvers.solve import check_choice, choose_method, make_settings, solve

__all__ = ["Certificate", "optimize"]

DEFAULT_GAP, DEFAULT_TARGET = 1e-6, 0.01
MAX_TEST_SAMPLES = 10_000_000_000  # hours of drawing, even with a handful of products
NEEDS_EXACT = (
    "need a logit model that is solved exactly; for any other, draw customers with "
    "assortium.sample and give them to assortium.solve"
)


def optimize(products: Any, model: Model, **options: Any) -> Certificate:
    return certify(Sampler(products, model), **options)


def certify(
    sampler: Sampler,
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
) -> Certificate:
    """The work of `assortium.optimize`, which describes the arguments."""
    samples, replications = _count(samples, "samples", 1), _count(replications, "replications", 2)
    test_samples = _count(test_samples, "test_samples", 2)
    check_limit("test samples", test_samples or 0, MAX_TEST_SAMPLES)
    confidence = _share(confidence, "confidence")
    target_gap = None if target_gap is None else _share(target_gap, "the target gap")
    check_choice("objective", objective, get_args(Objective))
    clock = make_settings(backend, time_limit, DEFAULT_GAP if gap is None else gap, threads, seed)
    logit = keeps_logit(method, samples, replications)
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
    if logit and (mixture := sampler.model.mixture(sampler.products)) is not None:
        options["alternatives"] = alternatives
        result = solver(
            mixture, clock.time_limit, (target_gap or clock.gap) if gap is None else gap
        )
        found = _exact_certificate(mixture, result, confidence)
    elif alternatives is not None:
        raise InputError(f"alternatives {NEEDS_EXACT}")
    else:
        from assortium.saa.rounds import Plan, Rounds  # an exact solve needs no statistics

        target_gap = DEFAULT_TARGET if samples is None and target_gap is None else target_gap
        plan = Plan(objective, samples, replications, test_samples, target_gap, confidence, seed)
        rules = compile_rules(sampler.products, **limits)
        coefficients = _coefficients(sampler) if logit else None
        found = Rounds(RankingSource(sampler), coefficients, plan, rules, solver, clock).certify()
    revenues = _revenues(sampler.products, found.shares)
    return replace(found, message=found.message or caveat or "", revenues=revenues)


def keeps_logit(method: str, samples: int | None, replications: int | None) -> bool:
    """Whether a logit model is solved as one, and not through sampled rankings."""
    takes_mixtures = choose_method(method).mixture_code is not None
    return takes_mixtures and samples is None and replications is None


def _revenues(products: Products, shares: dict[str, float]) -> dict[str, float]:
    at = [products.index[name] for name in shares]
    earned = products.revenue[at] * list(shares.values()) - products.fixed_cost[at]
    return dict(zip(shares, earned.tolist(), strict=True))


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
        alternatives=result.alternatives,
    )
