"""Maximum likelihood for a logit with one or more latent classes."""

import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax
from statsmodels.base.model import LikelihoodModel

from assortium.arrays import Bools, Floats
from assortium.estimation.algebra import dense, gram, invert
from assortium.estimation.climbing import MANY_PARAMETERS, Slope, climb_by_products
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.progress import counting
from assortium.limits import check_limit

MOST_ITERATIONS, NEWTON_STEPS = 300, 3
MOST_SCORES = 200_000_000  # units times parameters, held densely for latent classes
GRADIENT_TOLERANCE = 1e-7  # for each choice, in standardized terms
SETTLED, RUNAWAY = 1e-7, 0.01  # what a further Newton step adds to some utility
START_SPREAD = 2.0  # of the utilities, between a class at its start and the pooled fit


class Point(NamedTuple):
    """`parameters` holds each class's coefficients, then the log odds of the later classes."""

    parameters: Floats
    log_likelihood: float
    score: Floats
    information: Callable[[], Floats]  # worked out when first asked for
    unit_scores: Floats | None  # of a mixture, where they come for free
    posterior: Floats  # units by classes

    @property
    def shares(self) -> Floats:
        return split(self.parameters, self.posterior.shape[1])[1]

    @property
    def coefficients(self) -> Floats:
        return split(self.parameters, self.posterior.shape[1])[0]


class Maximum(NamedTuple):
    point: Point
    inverse_information: Floats
    runaway: Floats  # for each parameter, the sign in which it grows for ever, or 0
    flat: Bools  # the likelihood is the same along a line through these parameters
    converged: bool  # the score is zero, as it also is at the end of a runaway


def split(parameters: Floats, classes: int) -> tuple[Floats, Floats]:
    """Coefficients, a row for each class, and shares."""
    end = len(parameters) - classes + 1
    return parameters[:end].reshape(classes, -1), softmax(np.r_[0.0, parameters[end:]])


class Likelihood(LikelihoodModel):  # type: ignore[misc]
    """Of the units of `data`, counted by `weights`. One pass gives value, score and Hessian."""

    def __init__(self, data: Contrasts, weights: Floats, classes: int) -> None:
        super().__init__(weights)
        self.contrasts, self.classes = data, classes
        # Scaled, because statsmodels judges convergence by the score over the number of units.
        self.unit = (data.visits.T @ weights).sum() / len(weights)
        self.reach = np.r_[np.tile(data.reach, classes), np.ones(classes - 1)]
        if classes > 1:
            check_limit("customers times parameters", len(weights) * len(self.reach), MOST_SCORES)
        self._last: Point | None = None

    def loglike(self, params: Floats) -> float:
        return self.at(params).log_likelihood / self.unit

    def score(self, params: Floats) -> Floats:
        return self.at(params).score / self.unit

    def hessian(self, params: Floats) -> Floats:
        return -self.at(params).information() / self.unit

    def at(self, parameters: Floats) -> Point:
        if self._last is None or not np.array_equal(self._last.parameters, parameters):
            self._last = None  # frees its arrays before the next are made
            evaluate = self._one_class if self.classes == 1 else self._mixture
            self._last = evaluate(np.array(parameters))
        return self._last

    def _one_class(self, parameters: Floats) -> Point:
        weights, prediction = self.endog, self.contrasts.predict(parameters)
        score = self.contrasts.score(prediction.chances, weights)
        information = cache(partial(self.contrasts.information, prediction.chances, weights))
        value = float(weights @ prediction.log_likelihoods)
        posterior = np.broadcast_to(1.0, (len(weights), 1))
        return Point(parameters, value, score, information, None, posterior)

    def _mixture(self, parameters: Floats) -> Point:
        """Louis's identity: the information if classes were known, less what not knowing costs."""
        weights, (coefficients, shares) = self.endog, split(parameters, self.classes)
        predictions = [self.contrasts.predict(row) for row in coefficients]
        joint = np.log(np.maximum(shares, 1e-300))[:, None] + [
            each.log_likelihoods for each in predictions
        ]
        marginal = logsumexp(joint, axis=0)
        posterior = np.exp(joint - marginal)

        terms, odds = coefficients.shape[1], np.arange(coefficients.size, len(parameters))
        scores = np.zeros((len(weights), len(parameters)))
        information = np.zeros((len(parameters),) * 2)
        for k, prediction in enumerate(predictions):
            own, members = np.arange(k * terms, (k + 1) * terms), weights * posterior[k]
            slopes, curvature = self.contrasts.unit_derivatives(prediction.chances, members)
            share_slopes = (np.arange(1, self.classes) == k) - shares[1:]
            if_known = np.c_[dense(slopes), np.tile(share_slopes, (len(weights), 1))]
            involved = np.r_[own, odds]
            scores[:, involved] += posterior[k][:, None] * if_known
            information[np.ix_(own, own)] += curvature
            information[np.ix_(involved, involved)] -= gram(if_known, members)
        share_curvature = np.diag(shares[1:]) - np.outer(shares[1:], shares[1:])
        information[np.ix_(odds, odds)] += weights.sum() * share_curvature
        information += gram(scores, weights)
        value = float(weights @ marginal)
        return Point(parameters, value, weights @ scores, lambda: information, scores, posterior.T)

    def _slope(self, parameters: Floats) -> Slope:
        data, weights = self.contrasts, self.endog / self.endog.max()
        prediction = data.predict(parameters)
        chances, value = prediction.chances, float(weights @ prediction.log_likelihoods)
        return Slope(value, data.score(chances, weights), data.information_times(chances, weights))

    def climb(self, start: Floats, aim: str = "Fitting") -> Point:
        if self.classes == 1 and len(start) > MANY_PARAMETERS:
            data = self.contrasts
            # At the maximum, the sales that are expected of a level are those that it had.
            sales = data.picks.T @ (self.endog / self.endog.max())
            curvature = (sales + sales.mean() / 1000) @ data.matrix**2
            return self.at(climb_by_products(self._slope, start, curvature, aim))
        with warnings.catch_warnings(action="ignore"):  # `finish` judges convergence
            found = self.fit(
                start,
                method="minimize",
                min_method="trust-exact",
                gtol=GRADIENT_TOLERANCE,
                maxiter=MOST_ITERATIONS,
                callback=counting(aim),
                disp=False,
                skip_hessian=True,
            )
        return self.at(found.params)

    def finish(self, point: Point) -> Maximum:
        """Polish by Newton steps. At a maximum they vanish; under separation they never shrink."""
        for remaining in range(NEWTON_STEPS, -1, -1):
            inverse, flat = invert(point.information())
            step = inverse @ point.score
            if not remaining or np.abs(step * self.reach).max() < SETTLED:
                break
            further = self.at(point.parameters + step)
            if not further.log_likelihood >= point.log_likelihood * (1 + 1e-13):
                break
            point = further
        slope = np.abs(point.score).max() / (self.unit * len(self.endog))
        converged = bool(slope < 100 * GRADIENT_TOLERANCE)
        runaway = np.sign(step) * (np.abs(step * self.reach) > RUNAWAY) * converged
        return Maximum(point, inverse, runaway, flat & (runaway == 0), converged)


def maximize(data: Contrasts, weights: Floats) -> Maximum:
    likelihood = Likelihood(data, weights, 1)
    return likelihood.finish(likelihood.climb(np.zeros(len(data.scale))))


def maximize_classes(
    data: Contrasts, weights: Floats, pooled: Floats, classes: int, starts: int, seed: int
) -> tuple[Maximum, int]:
    """The best end of starts around `pooled`, largest class first, and how many reached it."""
    likelihood = Likelihood(data, weights, classes)
    spread = START_SPREAD / np.sqrt(len(pooled))
    ends = []
    for start in range(starts):
        noise = np.random.default_rng([seed, classes, start]).normal(size=(classes, len(pooled)))
        first = np.r_[(pooled + spread * noise).ravel(), np.zeros(classes - 1)]
        point = likelihood.climb(first, f"Fitting {classes} classes, start {start + 1} of {starts}")
        ends.append((point.log_likelihood, point.parameters))
    best, parameters = max(ends, key=lambda end: end[0])
    coefficients, shares = split(parameters, classes)
    order = np.argsort(-shares, kind="stable")
    odds = np.log(np.maximum(shares[order], 1e-300) / shares.max())[1:]
    found = likelihood.finish(likelihood.at(np.r_[coefficients[order].ravel(), odds]))
    return found, sum(value >= best - 1e-6 * abs(best) for value, _ in ends)
