"""The types of model that can be fitted. Each is a module, imported when it is first used."""

from importlib import import_module

from assortium.errors import InputError, warn
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Fit
from assortium.problem.choices import Choices

# Each module has `fit(choices, request) -> Fit`.
ESTIMATORS = {"logit": "assortium.estimation.logit"}


def estimate(choices: Choices, request: FitRequest) -> Fit:
    if request.market_share is not None and choices.no_purchases:
        raise InputError(
            f"{choices.source}: {choices.no_purchases:,.0f} customers in it bought nothing, so the "
            "data itself says how many buy; drop --market-share, or else drop those transactions"
        )
    fitted: Fit = import_module(ESTIMATORS[request.type]).fit(choices, request)
    for message in fitted.warnings:
        warn(f"{choices.source}: {message}")
    return fitted
