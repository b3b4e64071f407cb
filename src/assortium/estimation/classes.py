"""The fit in attributes, with one latent class or several."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit, logsumexp

from assortium.arrays import Floats, Ints
from assortium.errors import InputError, listed
from assortium.estimation import diagnosis, inference
from assortium.estimation.assembly import assemble, fitted_logit
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.folds import held_out_scores
from assortium.estimation.likelihood import Likelihood, Maximum, maximize, maximize_classes
from assortium.estimation.market import full_range_log_odds
from assortium.estimation.replicates import class_draws, class_errors
from assortium.estimation.request import FitRequest
from assortium.estimation.result import ClassCount, Coefficient, Fit
from assortium.estimation.terms import Settings, Terms
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.models.model import log_odds_of
from assortium.problem.choices import Choices, is_price

SHARE = "class share"
TRIAL_STARTS = 2


def fit_classes(choices: Choices, request: FitRequest) -> Fit:
    terms = Terms.of(choices)
    data = Contrasts(choices, terms)
    diagnosis.refuse_collinearity(choices, terms, data)
    found, chosen, tried = _best_by_bic(choices, data, request)
    covariance = _covariance(choices, data, found)
    table = _table(choices, terms, data, found, covariance)
    warnings, doubts = _diagnose(choices, terms, found, table)
    if chosen.best_starts == 1:
        warnings.append(
            f"only one of {request.starts} starts reached the best fit with {chosen.classes} "
            "classes, so a better one may exist; raise --starts"
        )

    coefficients = found.point.coefficients / data.scale
    classes, log_odds = [terms.nested(row) for row in coefficients], None
    if not choices.no_purchases:
        log_odds = [full_range_log_odds(choices, terms.utilities(row)) for row in coefficients]
    if log_odds is not None and (market_share := request.market_share) is not None:
        for k, each in enumerate(classes):
            each[CONSTANT] = log_odds_of(market_share) - log_odds[k]
            table.append(Coefficient(CONSTANT, k + 1 if len(classes) > 1 else None, each[CONSTANT]))
        log_odds = [log_odds_of(market_share)] * len(classes)

    def refit(weights: Floats) -> tuple[Floats, Floats]:
        point = Likelihood(data, weights, chosen.classes).climb(found.point.parameters)
        return point.coefficients, point.shares

    settings: Settings | None = terms.settings(choices)
    if list(terms.columns) == [PRODUCT]:
        shifts, settings = [(each[PRODUCT], each.get(CONSTANT, 0.0)) for each in classes], None
        classes = [{name: worths[name] + shift for name in worths} for worths, shift in shifts]
    shares = found.point.shares
    fitted = fitted_logit(choices, shares.tolist(), classes, settings, found.point.posterior)
    draws = class_draws(covariance, len(shares), data, choices, request.seed)
    slopes, odds = np.hsplit(draws, [coefficients.size])
    slopes = slopes.reshape(-1, *coefficients.shape) / data.scale
    errors = class_errors(fitted.model, terms, choices, (coefficients, shares), (slopes, odds))
    common = assemble(
        choices,
        sorted(table, key=lambda row: (row.latent_class or 0, row.name != SHARE)),
        fitted._replace(errors=errors),
        request.market_share,
        log_likelihood=chosen.log_likelihood,
        converged=chosen.converged,
        warnings=warnings,
        doubts=doubts,
    )
    held_out = inference.held_out_fit(data, request, refit)
    tried = tried if max(request.classes) > 1 else []
    return replace(common, bic=chosen.bic, class_counts=tried, held_out=held_out, log_odds=log_odds)


def cross_validate_classes(choices: Choices, request: FitRequest, fold: Ints) -> Floats:
    """The first fold's fit is the best of a few starts, and the others' climb from there."""
    terms, (count,) = Terms.of(choices), request.classes
    data = Contrasts(choices, terms)
    if choices.attributes:
        diagnosis.refuse_collinearity(choices, terms, data)

    def score(rests: list[Floats], held: list[Ints]) -> list[Floats]:
        start, values = maximize(data, rests[0]).point.parameters, []
        if count > 1:
            starts = min(request.starts, TRIAL_STARTS)
            start = maximize_classes(data, rests[0], start, count, starts, request.seed)[
                0
            ].point.parameters
        for weights, units in zip(rests, held, strict=True):
            point = Likelihood(data, weights, count).climb(start)
            given = [data.predict(row).log_likelihoods[units] for row in point.coefficients]
            values.append(logsumexp(given, axis=0, b=point.shares[:, None]))
        return values

    return held_out_scores(data, fold, score)


def _best_by_bic(
    choices: Choices, data: Contrasts, request: FitRequest
) -> tuple[Maximum, ClassCount, list[ClassCount]]:
    weights, counts = data.frequency * data.weight, request.classes
    if max(counts) > (customers := data.frequency[weights > 0].sum()):
        raise InputError(
            f"{choices.source}: {max(counts):,} classes are too many for {customers:,.0f} customers"
        )
    pooled, tried = maximize(data, weights), []
    for count in counts:
        found, reached = pooled, None
        if count > 1:
            around, starts, seed = pooled.point.parameters, request.starts, request.seed
            found, reached = maximize_classes(data, weights, around, count, starts, seed)
        value, size = found.point.log_likelihood, len(found.point.parameters)
        bic = inference.bic(value, size, choices)
        tried.append(ClassCount(count, size, value, bic, found.converged, reached))
        if bic <= min(each.bic for each in tried):
            best = found, tried[-1]
    return *best, tried


def _covariance(choices: Choices, data: Contrasts, found: Maximum) -> Floats:
    if inference.kind_of_errors(choices) == "classical":
        return found.inverse_information * choices.mean_weight
    pooling = inference.pooling(choices, data)
    if found.point.unit_scores is None:
        scores = data.pooled_scores(data.predict(found.point.parameters).chances, pooling)
    else:
        scores = pooling @ found.point.unit_scores
    return inference.sandwich(found.inverse_information, scores, choices)


def _table(
    choices: Choices, terms: Terms, data: Contrasts, found: Maximum, covariance: Floats
) -> list[Coefficient]:
    """A row for each parameter, in their order, and with several classes each one's share."""
    shares, coefficients = found.point.shares, found.point.coefficients
    unsettled = (found.runaway != 0) | found.flat
    variances = np.where(unsettled, np.nan, np.diag(covariance))[: coefficients.size]
    variances = variances.reshape(coefficients.shape) / data.scale / data.scale
    several = len(shares) > 1
    table = [
        inference.coefficient(term.name, k + 1 if several else None, value, variance, choices)
        for k in range(len(shares))
        for term, value, variance in zip(
            terms.list, coefficients[k] / data.scale, variances[k], strict=True
        )
    ]
    if several:
        odds = slice(coefficients.size, None)
        slopes = (np.diag(shares) - np.outer(shares, shares))[:, 1:]
        spread = np.diag(slopes @ covariance[odds, odds] @ slopes.T)
        for k, variance in enumerate(spread * (np.nan if unsettled[odds].any() else 1)):
            table.append(_share_row(k + 1, shares[k], variance, choices))
    return table


def _share_row(latent_class: int, share: float, variance: float, choices: Choices) -> Coefficient:
    """Its interval is found for the log odds, so that it stays between 0 and 1."""
    if not 1e-9 < share < 1 - 1e-9:
        return Coefficient(SHARE, latent_class, float(share))
    slope = share * (1 - share)
    odds = inference.coefficient("", None, logit(share), variance / slope**2, choices)
    if odds.low is None or odds.high is None:
        return Coefficient(SHARE, latent_class, float(share))
    figures = share, np.sqrt(variance), expit(odds.low), expit(odds.high)
    return Coefficient(SHARE, latent_class, *map(float, figures))


def _diagnose(
    choices: Choices, terms: Terms, found: Maximum, table: Sequence[Coefficient]
) -> tuple[list[str], list[str]]:
    """Warnings, and doubts: those that make revenue under the model unsafe."""
    classes = len(found.point.shares)
    rows = list(zip(table, terms.list * classes, found.runaway, found.flat, strict=False))
    warnings, doubts = diagnosis.missing_constant(choices, terms), []
    if not found.converged:
        doubts.append(diagnosis.NO_CONVERGENCE)
    if runaways := [(row, term, sign) for row, term, sign, _ in rows if sign]:
        # A level that nobody takes, or that one class always does, is still a sound prediction.
        harmless = all(term.level and (sign < 0 or classes > 1) for _, term, sign in runaways)
        labels = [row.label for row, _, _ in runaways]
        (warnings if harmless else doubts).append(diagnosis.SEPARATION.format(listed(labels)))
    if flat := [row.label for row, _, _, is_flat in rows if is_flat]:
        doubts.append(diagnosis.NOT_IDENTIFIED.format(listed(flat)))
    prices = [row for row, term, _, _ in rows if not term.level and is_price(row.name)]
    if rising := [row.label for row in prices if row.estimate > 0]:
        doubts.append(diagnosis.POSITIVE_PRICE.format(listed(rising)))
    return warnings, doubts
