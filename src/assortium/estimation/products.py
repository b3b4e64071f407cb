"""The fit with a constant for each product, and nothing else."""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp, softmax

from assortium.arrays import Floats
from assortium.errors import listed
from assortium.estimation import diagnosis, inference
from assortium.estimation.assembly import assemble, fitted_logit
from assortium.estimation.constants import Constants, fit_constants
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.replicates import product_errors
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Fit, HeldOut
from assortium.estimation.terms import Terms
from assortium.models.attributes import PRODUCT
from assortium.models.model import log_odds_of
from assortium.problem.choices import Choices
from assortium.problem.transactions import UTILITY_LIMIT


def fit_products(choices: Choices, request: FitRequest) -> Fit:
    assert choices.product is not None
    names, found = np.array(choices.product.names, object), fit_constants(choices, choices.amounts)
    covariance, held_out = _assess(choices, found, request)
    utilities, variances = found.utilities, np.abs(np.diag(covariance))
    never, always, settled = found.tier < 0, found.tier > 0, found.tier == 0
    doubts = [diagnosis.ALWAYS_CHOSEN.format(listed(names[always]))] if always.any() else []
    if not choices.no_purchases:
        # Among buyers, utilities are settled relative to the group that sold most.
        main = found.group == np.argmax(np.bincount(found.group, found.sales))
        apart = ~main & ~never
        doubts = [diagnosis.NOT_COMPARED.format(listed(names[apart]))] if apart.any() else []
        if request.market_share is not None:
            utilities = utilities - logsumexp(utilities) + log_odds_of(request.market_share)
            utilities[never] = min(-UTILITY_LIMIT, utilities[~never].min() - UTILITY_LIMIT / 2)
            variances = _variances_about_the_total(covariance, softmax(utilities))
        elif choices.worst is not None:  # best-worst scores are given about their mean
            utilities = utilities - utilities[main].mean()
            variances = _variances_about_the_total(covariance, main / main.sum())
        if request.market_share is not None or choices.worst is not None:
            always, settled = apart & (found.tier >= found.tier[main][0]), main
    table = [
        inference.coefficient(name, None, utility, variance, choices)
        for name, utility, variance in zip(
            names, utilities, np.where(settled, variances, np.nan), strict=True
        )
    ]
    doubts += [] if found.converged else [diagnosis.NO_CONVERGENCE]
    fitted = fitted_logit(choices, [1.0], [{row.name: row.estimate for row in table}])
    errors = product_errors(
        utilities, covariance * np.outer(settled, settled), choices, request.seed
    )
    common = assemble(
        choices,
        table,
        fitted._replace(errors=errors),
        request.market_share,
        log_likelihood=found.log_likelihood,
        converged=found.converged,
        warnings=[diagnosis.NEVER_CHOSEN.format(listed(names[never]))] if never.any() else [],
        doubts=doubts,
    )
    return replace(
        common,
        never_chosen=names[never].tolist(),
        always_chosen=names[always].tolist(),
        bic=inference.bic(found.log_likelihood, len(names) - (not choices.no_purchases), choices),
        held_out=held_out,
        log_odds=None if choices.no_purchases else [float(logsumexp(utilities))],
    )


def _variances_about_the_total(covariance: Floats, shares: Floats) -> Floats:
    """Of each utility less a total that moves with them by `shares`: the delta method."""
    return np.diag(covariance) - 2 * covariance @ shares + shares @ covariance @ shares


def _assess(
    choices: Choices, found: Constants, request: FitRequest
) -> tuple[Floats, HeldOut | None]:
    """The utilities' covariance, and the fit on held-out choices."""
    assert choices.product is not None
    covariance = found.inverse_information * choices.mean_weight
    classical = inference.kind_of_errors(choices) == "classical"
    if classical and not request.holdout:
        return covariance, None
    terms = Terms({PRODUCT: choices.product}, levelled=True)
    place = {name: position for position, name in enumerate(choices.product.names)}
    order = np.array([place[str(term.level)] for term in terms.list])
    data = Contrasts(choices, terms)
    if not classical:
        chances = data.predict(found.utilities[order] * data.scale).chances
        scores = data.pooled_scores(chances, inference.pooling(choices, data))
        inverse = found.inverse_information[np.ix_(order, order)]
        scales = np.outer(data.scale, data.scale)
        covariance[np.ix_(order, order)] = (
            inference.sandwich(inverse * scales, scores, choices) / scales
        )

    def refit(weights: Floats) -> tuple[Floats, Floats]:
        kept = (data.visits.T @ weights > 0)[choices.outcomes.transaction]
        utilities = fit_constants(choices, choices.amounts * kept, errors=False).utilities
        return (utilities[order] * data.scale)[None, :], np.ones(1)

    return covariance, inference.held_out_fit(data, request, refit)
