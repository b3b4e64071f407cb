"""`type: logit`: maximum likelihood, with one latent class or several."""

from assortium.estimation.diagnosis import refuse_single_offers
from assortium.estimation.products import fit_products
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Fit
from assortium.problem.choices import Choices


def unsuited(choices: Choices, request: FitRequest) -> None:
    return None


def fit(choices: Choices, request: FitRequest) -> Fit:
    plain = not choices.attributes and request.classes == [1]
    if request.market_share is not None or not plain:
        refuse_single_offers(choices)
    if plain:
        return fit_products(choices, request)
    from assortium.estimation.classes import fit_classes  # this loads statsmodels

    return fit_classes(choices, request)
