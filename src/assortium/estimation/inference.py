"""Standard errors, intervals, and the fit on held-out choices."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from assortium.arrays import Floats
from assortium.estimation.contrasts import Contrasts, gram
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Coefficient, HeldOut
from assortium.estimation.terms import Matrix
from assortium.problem.choices import Choices

LEAST_TO_HOLD_OUT = 30  # respondents, or transactions, in all
QUANTILE = 0.975


def kind_of_errors(choices: Choices) -> str:
    if choices.respondent is not None and len(choices.respondent.names) > 1:
        return "clustered"
    return "classical" if choices.weight is None or choices.respondent is not None else "robust"


def sandwich(inverse_information: Floats, unit_scores: Matrix, data: Contrasts) -> Floats:
    """The covariance that holds whatever the weights, and whatever links a respondent's choices."""
    units = data.frequency[data.weight > 0].sum()
    spread = gram(unit_scores, data.frequency * data.weight**2) * units / max(1, units - 1)
    return inverse_information @ spread @ inverse_information


def coefficient(
    name: str, latent_class: int | None, estimate: float, variance: float, choices: Choices
) -> Coefficient:
    """A row of the table. A variance of NaN stands for none. Clusters give Student's t."""
    if not 0 < variance < np.inf:
        return Coefficient(name, latent_class, float(estimate))
    error = np.sqrt(variance)
    quantile, tail = ndtri(QUANTILE), ndtr(-abs(estimate) / error)
    if choices.respondent is not None and (freedom := len(choices.respondent.names) - 1):
        quantile, tail = stdtrit(freedom, QUANTILE), stdtr(freedom, -abs(estimate) / error)
    figures = estimate, error, estimate - quantile * error, estimate + quantile * error, 2 * tail
    return Coefficient(name, latent_class, *map(float, figures))


def bic(log_likelihood: float, parameters: int, choices: Choices) -> float:
    """With weights scaled to a mean of 1, and in a panel with respondents as the sample size."""
    panel = choices.respondent
    size = choices.outcomes.count.sum() if panel is None else len(panel.names)
    return float(parameters * np.log(size) - 2 * log_likelihood / choices.mean_weight)


def held_out_fit(
    data: Contrasts, request: FitRequest, refit: Callable[[Floats], tuple[Floats, Floats]]
) -> HeldOut | None:
    """`refit` takes the units' weights, and gives the classes' coefficients and shares."""
    weights = data.frequency * data.weight
    groups = np.flatnonzero(np.bincount(data.group, weights))
    if not request.holdout or len(groups) < LEAST_TO_HOLD_OUT:
        return None
    count = min(max(1, round(request.holdout * len(groups))), len(groups) - 1)
    held = np.isin(data.group, np.random.default_rng(request.seed).permutation(groups)[:count])
    coefficients, shares = refit(weights * ~held)
    chances, base = np.zeros(data.starts[-1]), np.zeros(len(data.sizes))
    joint = np.full(len(weights), -np.inf)
    for row, size in zip(coefficients, shares, strict=True):
        prediction = data.predict(row)
        chances += size * prediction.chances
        base += size * prediction.base_chances
        joint = np.logaddexp(joint, np.log(max(size, 1e-300)) + prediction.log_likelihoods)
    del prediction
    weights = weights * held
    load, options = data.visits.T @ weights, data.sizes + 1
    sums = (
        weights @ joint,
        -load @ np.log(options),
        weights @ _hits(data, chances, base),
        load @ (1 / options),
    )
    choices = np.divide(weights, data.weight, out=np.zeros(len(held)), where=weights > 0)
    return HeldOut(
        round(float((data.visits.T @ choices).sum()), 6),
        *(float(each / load.sum()) for each in sums),
    )


def _hits(data: Contrasts, chances: Floats, base_chances: Floats) -> Floats:
    """How many of each unit's choices were the likeliest option. Tied options share a hit."""
    best = np.maximum(base_chances, data.highest(chances)) * (1 - 1e-9)
    on_top, base_on_top = chances >= data.on_rows(best), base_chances >= best
    ties = data.totals(on_top.astype(np.float64)) + base_on_top
    base_credit = base_on_top / ties
    credit = data.on_rows(1 / ties)
    credit *= on_top
    credit -= data.on_rows(base_credit)
    return data.picks @ credit + data.visits @ base_credit
