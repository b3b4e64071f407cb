"""`optimize`: the best assortment for a choice model, proved or with a statistical certificate."""

from dataclasses import replace

from assortium.errors import InputError, check_choice, warn
from assortium.formats.values import real_number, whole_number
from assortium.limits import check_limit
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.problem.request import ModelRequest
from assortium.results.certificate import Certificate
from assortium.results.result import DEFAULT_GAP, Result
from assortium.saa.sampling import SAMPLERS, Sampler, stream
from assortium.saa.sources import CoefficientSource, RankingSource, Source
from assortium.solvers.solve import choose_method, make_settings, solve
from assortium.solvers.stopping import solve_chain

DEFAULT_TARGET = 0.01
MAX_TEST_SAMPLES = 10_000_000_000  # hours of drawing, even with a handful of products
NEEDS_EXACT = (
    "need a logit model that is solved exactly; for any other, draw customers with "
    "assortium.sample and give them to assortium.solve"
)


def certify(sampler: Sampler, request: ModelRequest) -> Certificate:
    request = _checked(request)
    sampled = replace(request, gap=DEFAULT_GAP if request.gap is None else request.gap)
    clock, logit = make_settings(sampled), keeps_logit(request)
    if caveat := sampler.model.caveat:
        warn(caveat)
    if (result := _solve_exactly(sampler, request)) is not None:
        found = _exact_certificate(result, request.confidence)
    else:
        from assortium.saa.rounds import Rounds  # an exact solve needs no statistics

        if request.samples is None and request.target_gap is None:
            sampled = replace(sampled, target_gap=DEFAULT_TARGET)
        coefficients = _coefficients(sampler) if logit else None
        rankings = RankingSource(sampler.drawing(request.sampler, clock.threads))
        found = Rounds(rankings, coefficients, sampled, clock).certify()
    revenues = _revenues(sampler.products, found.shares)
    return replace(found, message=found.message or caveat or "", revenues=revenues)


def _solve_exactly(sampler: Sampler, request: ModelRequest) -> Result | None:
    """None if the model, or the request, calls for sampling."""
    problem = sampler.model._closed_form(sampler.products) if keeps_logit(request) else None
    if isinstance(problem, LogitMixture):
        return solve(problem, exactly(request))
    if request.alternatives is not None:
        raise InputError(f"alternatives {NEEDS_EXACT}")
    if request.tie_break is not None:
        raise InputError(f"tie-breaks {NEEDS_EXACT}")
    return None if problem is None else solve_chain(problem, exactly(request))


def _checked(request: ModelRequest) -> ModelRequest:
    check_choice("sampler", request.sampler, SAMPLERS)
    target = request.target_gap
    request = replace(
        request,
        samples=_count(request.samples, "samples", 1),
        replications=_count(request.replications, "replications", 2),
        test_samples=_count(request.test_samples, "test_samples", 2),
        confidence=_share(request.confidence, "confidence"),
        target_gap=None if target is None else _share(target, "the target gap"),
        constraints=request.business_rules,
    )
    check_limit("test samples", request.test_samples or 0, MAX_TEST_SAMPLES)
    return request


def keeps_logit(request: ModelRequest) -> bool:
    """Whether a logit model is solved as one, and not through sampled rankings."""
    takes_mixtures = choose_method(request.method).mixture_code is not None
    return takes_mixtures and request.samples is None and request.replications is None


def exactly(request: ModelRequest) -> ModelRequest:
    """For an exact solve, which takes the target as its gap if it was given none."""
    gap = (request.target_gap or DEFAULT_GAP) if request.gap is None else request.gap
    return replace(request, gap=gap)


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


def _exact_certificate(result: Result, confidence: float) -> Certificate:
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
        shares=result.shares,
        alternatives=result.alternatives,
        frequency=result.frequency,
    )
