"""Whether chains agree, and what their draws are worth, as Vehtari et al. (2021) measure both.

Traces are chains by iterations by quantities.
"""

import numpy as np
from scipy.special import ndtri

from assortium.arrays import Floats


def r_hat(traces: Floats) -> Floats:
    """For each quantity, how much more it varies over all half chains than within one."""
    within, overall = _variances(_normal_scores(traces))
    return np.sqrt(overall / within)


def effective_samples(traces: Floats) -> Floats:
    """For each quantity, how many independent draws would place its centre as well."""
    halves = _normal_scores(traces)
    (within, overall), (count, length, _) = _variances(halves), halves.shape
    spectrum = np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length, axis=1)
    covariances = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=0), axis=0)[:length] / length
    correlations = 1 - (within - covariances) / overall
    pairs = correlations[0 : length - 1 : 2] + correlations[1:length:2]
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0)).sum(axis=0) - 1  # Geyer's sequence
    return count * length / np.maximum(time, 1 / np.log10(count * length))


def _normal_scores(traces: Floats) -> Floats:
    """Of the ranks, with each chain cut in two, so that a drift shows as disagreement."""
    half = traces.shape[1] // 2
    halves = np.concatenate([traces[:, :half], traces[:, -half:]])
    ranks = halves.reshape(-1, halves.shape[2]).argsort(axis=0).argsort(axis=0)
    return ndtri((ranks + 5 / 8) / (len(ranks) + 1 / 4)).reshape(halves.shape)


def _variances(halves: Floats) -> tuple[Floats, Floats]:
    within, length = halves.var(axis=1, ddof=1).mean(axis=0), halves.shape[1]
    return within, within * (1 - 1 / length) + halves.mean(axis=1).var(axis=0, ddof=1)
