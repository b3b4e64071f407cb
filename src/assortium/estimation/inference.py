"""Standard errors, intervals, and the fit on held-out choices."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from assortium.arrays import Floats
from assortium.estimation.algebra import Matrix, dense, gram
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.progress import stage
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Coefficient, HeldOut
from assortium.problem.choices import Choices

LEAST_TO_HOLD_OUT = 30  # respondents, or transactions, in all
QUANTILE = 0.975


def kind_of_errors(choices: Choices) -> str:
    if choices.cluster_count > 1:
        return "clustered"
    return "classical" if choices.weight is None or choices.clusters is not None else "robust"


def pooling(choices: Choices, data: Contrasts) -> Matrix:
    """A row for each independent sum of the units' scores, with the allowance for few of them."""
    units = np.arange(len(data.weight))
    rows, times = units, np.sqrt(data.frequency) * data.weight
    count = data.frequency[data.weight > 0].sum()
    if choices.respondent is None and choices.period is not None:
        rows, times, count = data.group, data.frequency * data.weight, choices.cluster_count
    return sparse.csr_array((times * np.sqrt(count / max(1, count - 1)), (rows, units)))


def sandwich(inverse_information: Floats, scores: Matrix, choices: Choices) -> Floats:
    """The covariance that holds whatever the weights, and whatever links a cluster's choices.

    `scores` are pooled. A period's shock cannot make counted sales say more than independent ones
    would, though by chance few periods may; so in no direction is their variance taken lower.
    """
    if scores.shape[0] > scores.shape[1]:  # fewer rows with the same products
        values, vectors = np.linalg.eigh(gram(scores, np.ones(scores.shape[0])))
        scores = (vectors * np.sqrt(np.maximum(values, 0))).T
    moves = dense(scores) @ inverse_information
    if (
        choices.respondent is not None
        or choices.period is None
        or (choices.outcomes.count % 1).any()
    ):
        return moves.T @ moves
    ratios, directions = np.linalg.eigh(dense(scores) @ moves.T / choices.mean_weight)
    excess = gram(directions.T @ moves, 1 - 1 / np.maximum(ratios, 1))
    return inverse_information * choices.mean_weight + excess


def coefficient(
    name: str, latent_class: int | None, estimate: float, variance: float, choices: Choices
) -> Coefficient:
    """A row of the table. A variance of NaN stands for none. Clusters give Student's t."""
    if not 0 < variance < np.inf:
        return Coefficient(name, latent_class, float(estimate))
    error = np.sqrt(variance)
    quantile, tail = ndtri(QUANTILE), ndtr(-abs(estimate) / error)
    if (freedom := choices.cluster_count - 1) > 0:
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
    with stage("Checking on held-out choices"):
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
