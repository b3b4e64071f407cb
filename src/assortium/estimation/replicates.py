"""What each replicate of a logit adds to its parameters: normal draws from their covariance."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, solve_triangular
from scipy.special import logsumexp, ndtri, softmax, stdtrit

from assortium.arrays import Floats
from assortium.estimation.algebra import gram
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.inference import QUANTILE
from assortium.estimation.market import log_odds_slopes
from assortium.estimation.terms import Terms
from assortium.models.attributes import CONSTANT, PRODUCT, ConditionalLogit
from assortium.models.logit import MNL
from assortium.models.model import ChoiceModel
from assortium.models.replicates import COUNT
from assortium.problem.choices import Choices

WIDEST = 1.5  # in the typical offer's utility: the most spread that any one direction is given


def product_errors(utilities: Floats, covariance: Floats, choices: Choices, seed: int) -> Floats:
    """Where only buyers are seen, the total attraction stays as it is."""
    errors = _normal_draws(len(root := _root(covariance)), choices, seed) @ root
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
    squares = sparse.csr_array(gram(data.matrix, np.full(rows, 1 / rows)))
    precision = sparse.block_diag([*[squares] * classes, np.eye(classes - 1)], "csr") / WIDEST**2
    reined = np.linalg.cholesky(np.eye(len(root)) + root @ (precision @ root.T))
    return solve_triangular(reined.T, _normal_draws(len(root), choices, seed).T).T @ root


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
    if not choices.no_purchases:  # each class keeps its odds of buying, to first order
        slopes = [
            terms.totals(log_odds_slopes(choices, terms.utilities(row))) for row in coefficients
        ]
        columns[CONSTANT, None] = -(errors * slopes).sum(axis=2)
    if isinstance(model, ConditionalLogit):
        parts = [columns.get(term, zero) for term in model._columns()]
    else:
        constant = columns.get((CONSTANT, None), zero)
        parts = [columns.get((PRODUCT, name), zero) + constant for name in model.names or ()]
    sizes = [] if isinstance(model, MNL) else [softmax(odds, axis=1) - shares]
    return np.stack([*sizes, *parts], axis=2).reshape(len(odds), -1)


def _root(covariance: Floats) -> Floats:
    """R with R'R the covariance, and a row for each direction in which that is not 0."""
    size = np.sqrt(np.maximum(np.diag(covariance), 0))
    divisor = np.where(size > 0, size, 1.0)
    factor, order, rank, _ = lapack.dpstrf(covariance / divisor / divisor[:, None], tol=1e-14)
    return np.triu(factor[:rank])[:, np.argsort(order)] * size


def _normal_draws(size: int, choices: Choices, seed: int) -> Floats:
    """With a mean of exactly 0 and, if they are enough for it, a covariance of exactly I."""
    draws = np.random.default_rng(seed).standard_normal((COUNT, size))
    draws -= draws.mean(axis=0)
    if 0 < size < COUNT:
        spread = np.linalg.cholesky(draws.T @ draws / (COUNT - 1))
        draws = solve_triangular(spread, draws.T, lower=True).T
    if (freedom := choices.cluster_count - 1) > 0:  # as wide as the table's intervals
        draws *= stdtrit(freedom, QUANTILE) / ndtri(QUANTILE)
    return draws
