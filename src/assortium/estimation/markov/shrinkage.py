"""How many pseudo-visits each row gets, judged on held-out sales, and replicates of the fit."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.estimation.markov.centre import fit_centres
from assortium.estimation.markov.em import Estimate, chances_under, fit_chain
from assortium.estimation.markov.shelves import Shelves
from assortium.models.replicates import COUNT

PSEUDO_VISITS = (1000.0, 200.0, 60.0, 25.0, 10.0, 5.0, 2.5, 1.0, 0.3, 0.1, 0.02)
CLEARLY_WORSE = 4.0  # in log-likelihood; past the best by this much, less shrinkage is not tried
TRUST = 0.5  # how much of its size the data counts for in a replicate: no market is quite a chain
TYPICAL_COUNT = 10.0  # to which amounts are scaled until their dispersion is known
ROUGHLY, CLOSELY = 0.02, 1e-3  # tolerances of EM


class Trials(NamedTuple):
    """For each amount of `PSEUDO_VISITS` that was tried, each outcome's held-out log chance."""

    log_chances: Floats

    def best(self, amounts: Floats) -> int:
        return int(np.argmax(self.log_chances @ amounts))


def calibrated(shelves: Shelves, mean_weight: float) -> tuple[Shelves, float]:
    """With amounts that vary as counts of independent customers would, and what divided them.

    Units sold, weights and market shares come in any scale, which the priors must not feel.
    """
    _, first, period = np.unique(shelves.transaction, return_index=True, return_inverse=True)
    if len(first) == len(period):  # each record is of one choice
        return shelves._replace(amounts=shelves.amounts / mean_weight), mean_weight
    plain = shelves.amounts.mean() / TYPICAL_COUNT
    shelves = shelves._replace(amounts=shelves.amounts / plain)
    chances = chances_under(shelves, fit_centres(shelves, [np.ones(1)])[0])
    customers = np.bincount(period, shelves.amounts)
    expected = customers[period] * chances[shelves.shelf, shelves.option]
    pearson = (shelves.amounts**2 / expected).sum() - customers.sum()
    freedom = ((chances > 0).sum(axis=1) - 1)[shelves.shelf[first]].sum() - len(chances.T)
    dispersion = max(pearson / max(freedom, 1), 1e-4)
    return shelves._replace(amounts=shelves.amounts / dispersion), plain * dispersion


def try_shrinkages(shelves: Shelves, fold: Ints) -> Trials:
    """`fold` is each outcome's. Those of fold -1 are never held out, and score 0."""
    held = [fold == number for number in np.unique(fold[fold >= 0])]
    centres = fit_centres(shelves, [(~each).astype(float) for each in held])
    tables, rows, scores = centres.copy(), [], []
    for visits in PSEUDO_VISITS:
        row = np.zeros(len(fold))
        for number, out in enumerate(held):
            counts, prior = shelves.counts(~out), visits * centres[number]
            chain = fit_chain(shelves, counts, prior, tables[number], ROUGHLY)
            tables[number], row[out] = chain.table, shelves.log_chances(chain.chances)[out]
        rows.append(row)
        scores.append(row @ shelves.amounts)
        if scores[-1] < max(scores) - CLEARLY_WORSE:
            break
    return Trials(np.array(rows))


def fit_at(shelves: Shelves, visits: float) -> Estimate:
    centre = fit_centres(shelves, [np.ones(1)])[0]
    return fit_chain(shelves, shelves.counts(), visits * centre, centre, CLOSELY)


def bootstrap(
    shelves: Shelves,
    cluster: Ints | None,
    trials: Trials,
    start: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Tables fitted to randomly weighted clusters, each with its own choice of shrinkage.

    Their pseudo-visits are random too. Where the data says little, they then vary as the prior
    does, and do not all sit on its centre.
    """
    seeds = rng.integers(2**63, size=COUNT)

    def weights(seed: int) -> Floats:
        draw = np.random.default_rng(seed)
        if cluster is None:
            return draw.gamma(TRUST * shelves.amounts) / (TRUST * shelves.amounts)
        return draw.gamma(TRUST, size=cluster.max() + 1)[cluster] / TRUST

    tables = fit_centres(shelves, map(weights, seeds), rng)
    for number, each in enumerate(map(weights, seeds)):
        visits = PSEUDO_VISITS[trials.best(shelves.amounts * each)]
        prior = rng.gamma(TRUST * visits * tables[number]) / TRUST
        tables[number] = fit_chain(shelves, shelves.counts(each), prior, start, ROUGHLY).table
    return tables
