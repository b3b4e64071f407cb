"""EM for a Markov chain (Simsek and Topaloglu 2018), with pseudo-visits in every row.

A table has a row for each missing product and last for arrivals, and a column for each option.
"""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.compiled import kernel, kernel_step
from assortium.estimation.markov.shelves import Shelves

MOST_CYCLES = 200
FEWEST_VISITS = 1e-9  # so that no move is impossible


class Estimate(NamedTuple):
    table: Floats
    chances: Floats  # shelves by options; given a purchase, if only buyers are seen
    converged: bool


@kernel_step
def _factor(table: Floats, missing: Ints, size: int, lu: Floats) -> None:
    """I less the moves among the missing, as L U. Its diagonal dominates, so no rows swap."""
    for a in range(size):
        for b in range(size):
            lu[a, b] = (a == b) - table[missing[a], missing[b]]
    for a in range(size):
        lu[a, a] = 1 / lu[a, a]
        for b in range(a + 1, size):
            lu[b, a] *= lu[a, a]
            times = lu[b, a]
            for c in range(a + 1, size):
                lu[b, c] -= times * lu[a, c]


@kernel_step
def _solve_left(lu: Floats, size: int, x: Floats) -> None:
    for a in range(size):
        x[a] *= lu[a, a]
        for b in range(a + 1, size):
            x[b] -= x[a] * lu[a, b]
    for a in range(size - 1, 0, -1):
        for b in range(a):
            x[b] -= x[a] * lu[a, b]


@kernel_step
def _solve_right(lu: Floats, size: int, x: Floats) -> None:
    for a in range(size):
        for b in range(a):
            x[a] -= lu[a, b] * x[b]
    for a in range(size - 1, -1, -1):
        for b in range(a + 1, size):
            x[a] -= lu[a, b] * x[b]
        x[a] *= lu[a, a]


@kernel
def _expect(
    table: Floats, offered: Bools, counts: Floats, sales_only: bool, chances: Floats, moves: Floats
) -> float:
    """The log-likelihood. It fills `chances`, and adds to `moves` its slope in each entry."""
    width, total = len(table), 0.0
    last = width - 1
    missing, lu = np.empty(width, np.int64), np.empty((width, width))
    visits, onward, worth = np.empty(width), np.empty(width), np.empty(width)
    for shelf in range(len(offered)):
        size = 0
        for j in range(width):
            chances[shelf, j] = table[last, j]
            missing[size], visits[size] = j, table[last, j]
            size += not offered[shelf, j]
        _factor(table, missing, size, lu)
        _solve_left(lu, size, visits)
        for a in range(size):
            for j in range(width):
                chances[shelf, j] += visits[a] * table[missing[a], j]
        buying, buyers = 0.0, 0.0
        for j in range(last):
            chances[shelf, j] *= offered[shelf, j]
            buying, buyers = buying + chances[shelf, j], buyers + counts[shelf, j]
        for j in range(width):
            worth[j] = 0.0
            if counts[shelf, j] > 0:
                worth[j] = counts[shelf, j] / chances[shelf, j]
                total += counts[shelf, j] * np.log(chances[shelf, j])
        if sales_only:  # those who left unseen are as many as the chain expects
            total -= buyers * np.log(buying)
            worth[last], chances[shelf, last] = buyers / buying, 0.0
            for j in range(last):
                chances[shelf, j] /= buying
        for a in range(size):
            direct = 0.0
            for j in range(width):
                direct += table[missing[a], j] * worth[j]
            onward[a] = direct
        _solve_right(lu, size, onward)
        for a in range(size):
            worth[missing[a]] = onward[a]
        missing[size], visits[size] = last, 1.0
        for a in range(size + 1):
            for j in range(width):
                moves[missing[a], j] += visits[a] * worth[j]
    return total


def chances_under(shelves: Shelves, table: Floats) -> Floats:
    chances, sales_only = np.zeros(shelves.offered.shape), shelves.market_share is not None
    _expect(table, shelves.offered, chances.copy(), sales_only, chances, np.zeros_like(table))
    return chances


def fit_chain(
    shelves: Shelves, counts: Floats, pseudo_visits: Floats, start: Floats, tolerance: float
) -> Estimate:
    """The table that is likeliest for the counts and the pseudo-visits together.

    Pairs of steps are extrapolated by SQUAREM (Varadhan and Roland 2008), in square roots so that
    no chance turns negative, until a cycle adds less than `tolerance` to the log-likelihood.
    """
    chances, share = np.empty_like(counts), shelves.market_share
    prior = np.where(start > 0, np.maximum(pseudo_visits, FEWEST_VISITS), 0.0)

    def normalized(table: Floats) -> Floats:
        if share is not None:
            table[-1, -1] = table[-1, :-1].sum() * (1 - share) / share
        return table / table.sum(axis=1, keepdims=True)

    def step(table: Floats) -> tuple[float, Floats]:
        moves = np.zeros_like(table)
        value = _expect(table, shelves.offered, counts, share is not None, chances, moves)
        value += np.vdot(prior, np.log(table + 1e-300))
        return value, normalized(table * moves + prior)

    table, before, converged = start, -np.inf, False
    for _ in range(MOST_CYCLES):
        value, once = step(table)
        if converged := value - before < tolerance:
            break
        plain, twice = step(once)
        first = np.sqrt(once) - (root := np.sqrt(table))
        second = np.sqrt(twice) - root - 2 * first
        length = max(1.0, np.sqrt(np.vdot(first, first) / max(np.vdot(second, second), 1e-300)))
        leap, table = step(normalized((root + 2 * length * first + length**2 * second) ** 2))
        table, before = (table, value) if leap >= plain else (twice, min(value, before))
        converged = False
    return Estimate(table, chances, bool(converged))
