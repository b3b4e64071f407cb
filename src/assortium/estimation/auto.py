"""From a request to a fit, of the type that was asked for or that held-out data prefers."""

from assortium.errors import InputError, warn
from assortium.estimation.estimators import estimator
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Fit
from assortium.problem.choices import Choices


def estimate(choices: Choices, request: FitRequest) -> Fit:
    if request.market_share is not None and choices.no_purchases:
        raise InputError(
            f"{choices.source}: {choices.no_purchases:,.0f} customers in it bought nothing, so the "
            "data itself says how many buy; drop --market-share, or else drop those transactions"
        )
    if reason := estimator(request.type).unsuited(choices, request):
        raise InputError(f"{choices.source}: --type {request.type} does not apply: {reason}")
    fitted = estimator(request.type).fit(choices, request)
    for message in fitted.warnings:
        warn(f"{choices.source}: {message}")
    return fitted
