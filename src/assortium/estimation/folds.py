"""Cross-validation over whole respondents or periods, for the estimators that use `Contrasts`."""

from collections.abc import Callable

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.estimation.contrasts import Contrasts

# From each fold's weights for the units that it is fitted to, and from its held-out units, to
# their log-likelihoods.
Scorer = Callable[[list[Floats], list[Ints]], list[Floats]]


def held_out_scores(data: Contrasts, fold: Ints, score: Scorer) -> Floats:
    """As `Estimator.cross_validate` gives them."""
    weights = data.frequency * data.weight * (np.diff(data.visits.indptr) > 0)
    units = np.flatnonzero(weights)
    transaction = data.visits.indices[data.visits.indptr[units]]  # one of each unit's
    held = [units[fold[transaction] == number] for number in range(fold.max() + 1)]
    rests = [weights * ~np.isin(np.arange(len(weights)), each) for each in held]
    values = np.zeros(len(weights))
    values[np.concatenate(held)] = np.concatenate(score(rests, held))
    return np.bincount(transaction, (weights * values)[units], len(fold)).astype(float)
