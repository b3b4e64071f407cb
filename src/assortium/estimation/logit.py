"""`type: logit`: maximum likelihood, with one latent class or several."""

from dataclasses import replace

from assortium.arrays import Floats, Ints
from assortium.estimation.diagnosis import refuse_single_offers
from assortium.estimation.estimators import AUTO
from assortium.estimation.misfit import misfit
from assortium.estimation.products import fit_products
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Fit
from assortium.problem.choices import Choices


def unsuited(choices: Choices, request: FitRequest) -> None:
    return None


def variants(choices: Choices, request: FitRequest) -> dict[str, FitRequest]:
    """Left to itself, a logit picks its number of classes by BIC."""
    if request.type != AUTO:
        return {"": request}
    return {
        f"{count} latent classes" * (count > 1): replace(request, classes=[count])
        for count in request.classes
    }


def cross_validate(choices: Choices, request: FitRequest, fold: Ints) -> Floats:
    from assortium.estimation.classes import cross_validate_classes  # this loads statsmodels

    refuse_single_offers(choices)
    return cross_validate_classes(choices, request, fold)


def fit(choices: Choices, request: FitRequest) -> Fit:
    plain = not choices.attributes and request.classes == [1]
    if request.market_share is not None or not plain:
        refuse_single_offers(choices)
    if plain:
        fitted = fit_products(choices, request)
    else:
        from assortium.estimation.classes import fit_classes

        fitted = fit_classes(choices, request)
    if request.type == AUTO or len(fitted.shares) > 1 or not request.holdout:
        return fitted
    return replace(fitted, warnings=fitted.warnings + misfit(choices, fitted.coefficients))
