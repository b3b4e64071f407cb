"""Cross-validation, for respondents who cannot be sampled again."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar, cast

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.errors import InputError
from assortium.limits import MAX_COUNTED
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture

Customers = TypeVar("Customers", bound=Instance | LogitMixture)


def split(
    instance: Customers, folds: int, fold: int, rng: np.random.Generator
) -> tuple[Customers, Customers]:
    """The training and held-out customers of `fold`, counted from 1.

    Use the same stream for each.
    """
    owners = respondents(instance)
    _check_enough(customers := int(owners.max()) + 1, folds)
    held_out = _shuffled(customers, folds, rng)[owners] == fold - 1
    return cast(Customers, instance.subset(~held_out)), cast(Customers, instance.subset(held_out))


def _check_enough(customers: int, folds: int) -> None:
    if customers < folds:
        raise InputError(f"{customers} customers cannot fill {folds} folds")


def _shuffled(customers: int, folds: int, rng: np.random.Generator) -> Ints:
    return rng.permutation(customers) % folds


def respondents(instance: Instance | LogitMixture) -> Ints:
    """Whose each row is. One respondent's draws stay together, or they would score each other."""
    owners = instance.respondents
    return np.arange(len(instance.weights)) if owners is None else owners


def headcounts(instance: Instance | LogitMixture) -> Ints:
    """How many customers of any weight each respondent stands for."""
    weighs = np.bincount(respondents(instance), instance.weights) > 0
    return np.where(weighs, 1 if instance.counts is None else instance.counts, 0)


def check_folds(instance: Instance | LogitMixture, folds: int) -> None:
    customers = int(headcounts(instance).sum(dtype=float))
    _check_enough(customers, folds)
    if customers > MAX_COUNTED:
        raise InputError(f"folds can be dealt from at most {MAX_COUNTED:,} customers")


def deal(counts: Ints, folds: int, rng: np.random.Generator) -> Iterator[Ints]:
    """For each fold, how many of each row's customers it holds.

    Identical customers are dealt one by one, as they would be if each had a row.
    """
    left = counts.copy()
    if counts.max() == 1:
        left[counts > 0] += _shuffled(int(counts.sum()), folds, rng)
        yield from ((left == fold + 1).astype(np.int64) for fold in range(folds))
        return
    for to_fill in range(folds, 0, -1):
        taken = rng.multivariate_hypergeometric(left, int(left.sum()) // to_fill)
        left -= taken
        yield taken


def estimate(
    payments: Iterable[Floats],
    held: Sequence[tuple[Ints, Ints]],
    each: Floats,
    extremes: tuple[float, float],
) -> tuple[float, float, tuple[float, float]]:
    """The mean payment of held-out customers, its standard error, and a 95% interval.

    For each fold, `payments` has what every row pays under its assortment, and `held` the rows
    that it holds and how many customers of each. `each` is the weight of one customer of a row,
    and `extremes` are the least and the most that a customer could pay.

    Each customer helps to choose the other folds' assortments, so the folds' errors go together.
    To second order, that adds at most the variance that a customer's payment has from one training
    set to another. That is estimated by the jackknife over folds, and capped at the whole variance.
    So the error is the plain one if the folds agree, and up to 1.41 times that if they do not.
    """
    from assortium.saa.intervals import mean_interval

    scores, centre, scatter = [], np.zeros(len(each)), np.zeros(len(each))
    for number, (paid, (rows, _)) in enumerate(zip(payments, held, strict=True), start=1):
        scores.append(paid[rows])
        step = paid - centre
        centre += step / number
        scatter += step * (paid - centre)
    rows, counts = (np.concatenate(part) for part in zip(*held, strict=True))
    values, weights, people = np.concatenate(scores), each[rows] * counts, counts.sum()
    mean, squares = weights @ values / weights.sum(), weights * each[rows]
    deviations = (values - mean) ** 2
    plain = squares @ deviations * people / (people - 1)
    unsteady = squares @ scatter[rows] * (len(held) - 1) / len(held)
    variance = plain + min(plain, unsteady)
    # As many equal and independent customers as would give this error, and no more than there are.
    worth = 1 / squares.sum()
    if np.ptp(values) > 1e-12 * np.abs(extremes).max() and variance > 0:
        worth = min(worth, weights @ deviations / variance)
    _, interval = mean_interval(
        np.append(values, extremes), np.append(worth * weights, [0.0, 0.0]), 0.025
    )
    return float(mean), float(np.sqrt(variance)), interval


def accuracy(training: float, held_out: float) -> float:
    """100% less the absolute percentage error of the training revenue as a forecast."""
    return 100 * (1 - abs(training - held_out) / abs(training)) if training else float("nan")
