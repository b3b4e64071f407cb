"""The chain that a fit is shrunk toward: a logit whose switchers leave at a rate of their own.

A share b of customers want a product, and want product j in proportion to s_j. One whose product
is missing leaves with chance q, and otherwise draws again. On a shelf with a total attraction of o,
j then sells b s_j / (q + (1 - q) o). The logit is the case q = 1 - b.
"""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit, softmax

from assortium.arrays import Floats
from assortium.estimation.markov.shelves import Shelves

LEAVING_SPREAD = 0.8  # of the normal prior on the log odds of q, around the logit's
PSEUDO_COUNT = 0.5  # for each product and for no purchase, so that no chance is 0 or 1


def fit_centres(
    shelves: Shelves, weightings: Iterable[Floats], rng: np.random.Generator | None = None
) -> Floats:
    """A chain's table for each weighting of the outcomes. With `rng`, each has its prior shaken.

    They share nothing, but are found in one search, which costs little more than one of them.
    """
    totals = [_totals(shelves.counts(weights)) for weights in weightings]
    sales, buyers, leavers = (np.array(each) for each in zip(*totals, strict=True))
    count, offered = len(sales), shelves.offered[:, :-1].astype(float)
    sales += PSEUDO_COUNT if rng is None else rng.gamma(PSEUDO_COUNT, size=sales.shape) + 1e-6
    expected_shift = np.zeros(count) if rng is None else rng.normal(0, LEAVING_SPREAD, count)
    start = np.c_[np.zeros(count), expected_shift, np.log(sales / (1 + buyers @ offered))]
    visitors = (buyers + leavers).sum(axis=1)
    # In these units every parameter has a standard error of about 1.
    unit = 1 / np.sqrt(np.c_[1 + visitors / 8, LEAVING_SPREAD**-2 + visitors / 200, 1 + sales])

    def parts(scaled: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        parameters = start + unit * scaled.reshape(count, -1)
        odds, shift = parameters[:, :1], parameters[:, 1:2]
        if shelves.market_share is not None:
            odds, shift = np.full_like(odds, logit(shelves.market_share)), expected_shift[:, None]
        b, q = (expit(np.clip(each, -30, 30)) for each in (odds, shift - odds))
        s = np.maximum(softmax(parameters[:, 2:], axis=1), 1e-100)
        return b, q, s, (shift[:, 0] - expected_shift) / LEAVING_SPREAD

    def loss(scaled: Floats) -> tuple[float, Floats]:
        b, q, s, surprise = parts(scaled)
        o, slopes = s @ offered.T, np.zeros_like(start)
        if shelves.market_share is not None:
            value, by_o = -(buyers * np.log(o)).sum(), -buyers / o
        else:
            d = q + (1 - q) * o
            leaving = np.maximum(1 - b * o / d, 1e-15)
            value = (buyers * np.log(b / d) + leavers * np.log(leaving)).sum()
            value += PSEUDO_COUNT * np.log(b * (1 - b)).sum() - surprise @ surprise / 2
            pull = leavers * (1 - leaving) / leaving
            excess = buyers - pull
            by_o = -pull / o - excess * (1 - q) / d
            by_q = -(excess * (1 - o) / d).sum(axis=1) * (q * (1 - q))[:, 0]
            by_b = excess.sum(axis=1) * (1 - b[:, 0]) + PSEUDO_COUNT * (1 - 2 * b[:, 0])
            slopes[:, 0], slopes[:, 1] = by_b - by_q, by_q - surprise / LEAVING_SPREAD
        by_s = sales + s * (by_o @ offered)
        slopes[:, 2:] = by_s - s * by_s.sum(axis=1, keepdims=True)
        return -value - (sales * np.log(s)).sum(), -(slopes * unit).ravel()

    ending = {"gtol": 0.01, "ftol": 1e-14, "maxiter": 300}
    found = minimize(loss, np.zeros(start.size), jac=True, method="L-BFGS-B", options=ending)
    return np.array([_table(*each) for each in zip(*parts(found.x)[:3], strict=True)])


def _totals(counts: Floats) -> tuple[Floats, Floats, Floats]:
    """Each product's sales, and each shelf's buyers and leavers."""
    return counts[:, :-1].sum(axis=0), counts[:, :-1].sum(axis=1), counts[:, -1].copy()


def _table(b: Floats, q: Floats, s: Floats) -> Floats:
    """A row for each missing product and last for arrivals, and a column for each option."""
    table = np.r_[(1 - q) * s, q] * (1 - np.eye(len(s) + 1))
    table[-1] = np.r_[b * s, 1 - b]
    return table / table.sum(axis=1, keepdims=True)
