"""Cross-validation, for respondents who cannot be sampled again."""

from typing import TypeVar, cast

import numpy as np

from assortium.errors import InputError
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture

Customers = TypeVar("Customers", bound=Instance | LogitMixture)


def split(
    instance: Customers, folds: int, fold: int, rng: np.random.Generator
) -> tuple[Customers, Customers]:
    """The training and held-out customers of `fold`, counted from 1.

    Use the same stream for each.
    """
    if len(instance.weights) < folds:
        raise InputError(f"{len(instance.weights)} customers cannot fill {folds} folds")
    held_out = rng.permutation(len(instance.weights)) % folds == fold - 1
    return cast(Customers, instance.subset(~held_out)), cast(Customers, instance.subset(held_out))


def accuracy(training: float, held_out: float) -> float:
    """100% less the absolute percentage error of the training revenue as a forecast."""
    return 100 * (1 - abs(training - held_out) / abs(training)) if training else float("nan")
