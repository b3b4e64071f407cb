"""Several chains at once, on threads, for as long as they need."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import methodcaller
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from assortium.arrays import Bools, Floats, Ints
from assortium.compiled import watching
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.hierarchical.chain import Chain
from assortium.estimation.hierarchical.coding import Coding
from assortium.estimation.hierarchical.convergence import effective_samples, r_hat
from assortium.estimation.hierarchical.likelihood import arrange
from assortium.estimation.hierarchical.state import Prior
from assortium.estimation.progress import report
from assortium.estimation.request import FitRequest
from assortium.models.hierarchical import Draws, below_zero
from assortium.solvers.task import available_cores

CHAINS, WARM_UP, ITERATIONS, MOST_DOUBLINGS = 4, 300, 500, 2
BRIEF_WARM_UP, BRIEF_ITERATIONS, BRIEF_DRAWS = 200, 150, 50  # where only a prediction is wanted
KEPT_DRAWS = 200
MOST_R_HAT, LEAST_EFFECTIVE = 1.1, 40  # as Gelman et al. advise in Bayesian Data Analysis
BATCH_CELLS = 20_000_000  # iterations times cells of data between reports: a tenth of a second
COMPILING = partial(report, "Compiling the sampler. This happens only on the first run")


class Posterior(NamedTuple):
    draws: Draws  # thinned
    traces: Floats  # chains by iterations by each term's mean and then each term's spread
    r_hat: Floats
    effective_samples: Floats
    respondents: Floats  # their means, coded

    @property
    def unsettled(self) -> Bools:
        return ~((self.r_hat <= MOST_R_HAT) & (self.effective_samples >= LEAST_EFFECTIVE))


def sample(data: Contrasts, coding: Coding, request: FitRequest) -> Posterior:
    """Unless their length is given, chains that have not converged go on for twice as many."""
    tasks, order = arrange(data, coding, np.arange(len(data.weight)))
    prior, weights = Prior(coding.attribute, coding.of_levels), data.weight[order]
    length = request.iterations or ITERATIONS
    warm_up = max(WARM_UP, length // 4)
    with watching(COMPILING):
        chains = [
            Chain(
                np.random.default_rng(seed), tasks, prior, weights, request.components or 1, warm_up
            )
            for seed in np.random.SeedSequence(request.seed).spawn(request.chains or CHAINS)
        ]
    for doubling in range(1 if request.iterations else MOST_DOUBLINGS + 1):
        for chain in chains if doubling else ():
            chain.warm_up_again(WARM_UP // 3)
        found = _run(chains, length * 2**doubling, coding, request.threads)
        if not found.unsettled.any():
            break
    return found._replace(respondents=found.respondents[np.argsort(order)])


def _run(chains: list[Chain], length: int, coding: Coding, threads: int | None) -> Posterior:
    stride, kept, parts = max(1, len(chains) * length // KEPT_DRAWS), [], []
    warm_up = chains[0].warm_up
    for batch in _advance(chains, warm_up + length, threads, "Sampling"):
        first = (len(batch[0].shares) + warm_up - chains[0].done) % stride
        kept += [draws.take(np.arange(first, len(draws.shares), stride)) for draws in batch]
        parts.append([moments(draws, coding) for draws in batch])
    traces, draws = np.concatenate(parts, axis=1), _thinned(Draws.joined(kept), KEPT_DRAWS)
    respondents = np.mean([chain.respondent_means() for chain in chains], axis=0)
    return Posterior(draws, traces, r_hat(traces), effective_samples(traces), respondents)


def sample_briefly(
    data: Contrasts, coding: Coding, request: FitRequest, groups: Sequence[Ints]
) -> list[Draws]:
    """For each group of respondents, the draws of one short chain that sees only them."""
    prior, chains = Prior(coding.attribute, coding.of_levels), []
    for number, group in enumerate(groups):
        (tasks, order), rng = (
            arrange(data, coding, group),
            np.random.default_rng([request.seed, number]),
        )
        with watching(COMPILING):
            weights, components = data.weight[order], request.components or 1
            chains.append(Chain(rng, tasks, prior, weights, components, BRIEF_WARM_UP))
    end = BRIEF_WARM_UP + BRIEF_ITERATIONS
    batches = _advance(chains, end, request.threads, "Sampling without the held-out respondents")
    return [_thinned(Draws.joined(parts), BRIEF_DRAWS) for parts in zip(*batches, strict=True)]


def _advance(
    chains: Sequence[Chain], end: int, threads: int | None, step: str
) -> Iterator[list[Draws]]:
    """Take the chains to iteration `end` in batches, between which Ctrl-C is heard."""
    batch = int(np.clip(BATCH_CELLS // chains[0].tasks.offers.size, 1, 250))
    with ThreadPoolExecutor(min(threads or available_cores(), len(chains))) as pool:
        while (done := chains[0].done) < end:
            report(f"{step}: iteration {done:,} of {end:,}")
            yield list(pool.map(methodcaller("advance", min(batch, end - done)), chains))


def _thinned(draws: Draws, most: int) -> Draws:
    count = len(draws.shares)
    return draws.take(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def moments(draws: Draws, coding: Coding) -> Floats:
    """For each draw, the population's mean of each term, and then its standard deviation.

    A coefficient that is kept negative is split, by quadrature, into its regression on the normal
    behind it and a remainder that is taken as independent of the rest.
    """
    means, negative = draws.means.copy(), coding.negative
    nodes, masses = hermegauss(24)
    masses /= masses.sum()
    deviations = np.linalg.norm(draws.factors[:, None, negative], axis=3)
    values = below_zero(means[..., negative, None] + deviations[..., None] * nodes)
    slopes, remainders = np.ones_like(means), np.zeros_like(means)
    means[..., negative], along = values @ masses, values @ (masses * nodes)
    slopes[..., negative] = along / deviations
    remainders[..., negative] = values**2 @ masses - means[..., negative] ** 2 - along**2
    within = remainders @ coding.matrix.T**2
    for k in range(means.shape[1]):
        within[:, k] += ((coding.matrix @ (slopes[:, k, :, None] * draws.factors)) ** 2).sum(axis=2)
    means, shares = means @ coding.matrix.T, draws.shares[..., None]
    mean = (shares * means).sum(axis=1)
    return np.c_[mean, np.sqrt((shares * (within + (means - mean[:, None]) ** 2)).sum(axis=1))]
