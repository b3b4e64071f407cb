"""What each replicate of a logit adds to its parameters: normal draws from their covariance."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import block_diag, lapack, solve_triangular
from scipy.special import logsumexp, ndtri, softmax, stdtrit

from assortium.arrays import Floats
from assortium.estimation.algebra import gram
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.inference import QUANTILE
from assortium.estimation.market import full_range_log_odds
from assortium.estimation.terms import Terms
from assortium.models.attributes import CONSTANT, PRODUCT, ConditionalLogit
from assortium.models.logit import MNL
from assortium.models.model import ChoiceModel
from assortium.models.replicates import COUNT
from assortium.problem.choices import Choices

WIDEST = 1.5  # in the typical offer's utility: the most spread that any one direction is given
STEP = 1e-4


def product_errors(utilities: Floats, covariance: Floats, choices: Choices, seed: int) -> Floats:
    """Where only buyers are seen, the total attraction stays as it is."""
    errors = _normal_draws(_root(covariance), choices, seed)
    if not choices.no_purchases:
        errors -= logsumexp(utilities + errors, axis=1)[:, None] - logsumexp(utilities)
    return errors


def class_draws(
    covariance: Floats, classes: int, data: Contrasts, choices: Choices, seed: int
) -> Floats:
    """Of each class's coefficients, and then the log odds of the later classes.

    A coefficient that the data hardly settles has a variance far beyond where a normal curve
    describes the likelihood, so a wide prior around the estimate reins it in.
    """
    root, rows = _root(covariance), data.matrix.shape[0]
    squares = gram(data.matrix, np.full(rows, 1 / rows))
    precision = block_diag(*[squares] * classes, np.eye(classes - 1)) / WIDEST**2
    values, vectors = np.linalg.eigh(root @ precision @ root.T)
    return _normal_draws((vectors / np.sqrt(1 + np.maximum(values, 0))).T @ root, choices, seed)


def class_errors(
    model: ChoiceModel,
    terms: Terms,
    choices: Choices,
    estimate: tuple[Floats, Floats],
    draws: tuple[Floats, Floats],
) -> Floats:
    """In the order of the model's parameters, from errors in coefficients and in log odds."""
    (coefficients, shares), (errors, odds) = estimate, draws
    odds = np.log(np.maximum(shares, 1e-300)) + np.c_[np.zeros(len(odds)), odds]
    zero = np.zeros(odds.shape)
    columns = dict[tuple[str, str | None], Floats](
        zip(terms.list, errors.transpose(2, 0, 1), strict=True)
    )
    if not choices.no_purchases:  # each class keeps its odds of buying

        def level(row: Floats) -> float:
            return full_range_log_odds(choices, terms.utilities(row))

        rises = [_rises(level, row, errors[:, k]) for k, row in enumerate(coefficients)]
        columns[CONSTANT, None] = -np.column_stack(rises)
    if isinstance(model, ConditionalLogit):
        parts = [columns.get(term, zero) for term in model._columns()]
    else:
        constant = columns.get((CONSTANT, None), zero)
        parts = [columns.get((PRODUCT, name), zero) + constant for name in model.names or ()]
    sizes = [] if isinstance(model, MNL) else [softmax(odds, axis=1) - shares]
    return np.stack([*sizes, *parts], axis=2).reshape(len(odds), -1)


def _rises(function: Callable[[Floats], float], point: Floats, errors: Floats) -> Floats:
    """What each error adds to the function, to first order, from as few calls as will tell."""
    spanning, start = errors[: len(point)], function(point)
    rises = [(function(point + STEP * each) - start) / STEP for each in spanning]
    size = np.maximum(np.abs(errors).max(axis=0), 1e-300)
    return errors / size @ np.linalg.lstsq(spanning / size, rises, rcond=1e-6)[0]


def _root(covariance: Floats) -> Floats:
    """R with R'R the covariance, and a row for each direction in which that is not 0."""
    size = np.sqrt(np.maximum(np.diag(covariance), 0))
    divisor = np.where(size > 0, size, 1.0)
    factor, order, rank, _ = lapack.dpstrf(covariance / divisor / divisor[:, None], tol=1e-14)
    return np.triu(factor[:rank])[:, np.argsort(order)] * size


def _normal_draws(root: Floats, choices: Choices, seed: int) -> Floats:
    """With a mean of exactly 0 and, if they are enough for it, exactly the covariance."""
    draws = np.random.default_rng(seed).standard_normal((COUNT, len(root)))
    draws -= draws.mean(axis=0)
    if 0 < len(root) < COUNT:
        spread = np.linalg.cholesky(draws.T @ draws / (COUNT - 1))
        draws = solve_triangular(spread, draws.T, lower=True).T
    if (freedom := choices.cluster_count - 1) > 0:  # as wide as the table's intervals
        draws *= stdtrit(freedom, QUANTILE) / ndtri(QUANTILE)
    return draws @ root
