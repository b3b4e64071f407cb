"""The logit family."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.choice.additive import normal_factor
from assortium.choice.model import ChoiceModel, probabilities
from assortium.errors import InputError, suggestion
from assortium.problem.products import finite_array


def gumbel(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """Standard Gumbel draws, as minus the log of exponentials, which beats numpy's own."""
    noise = rng.standard_exponential(shape)
    return np.negative(np.log(np.maximum(noise, 1e-300, out=noise), out=noise), out=noise)


def _with_logit_noise(rng: np.random.Generator, utilities: Floats, count: int) -> Floats:
    drawn = gumbel(rng, (count, utilities.shape[-1]))
    drawn += utilities
    drawn -= gumbel(rng, (count, 1))
    return drawn


class MNL(ChoiceModel):
    """Multinomial logit. `utilities` is a list or `{product: utility}`; no purchase has 0."""

    def __init__(self, utilities: Any, *, products: Sequence[object] | None = None) -> None:
        self.utilities = self._by_product(utilities, "utilities", products)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return _with_logit_noise(rng, self.utilities, count)


class MixedMNL(ChoiceModel):
    """Latent classes: a customer follows the MNL `utilities[c]` with probability `shares[c]`."""

    def __init__(
        self, shares: Any, utilities: Any, *, products: Sequence[object] | None = None
    ) -> None:
        rows = [
            self._by_product(row, f"utilities of class {c + 1}", products)
            for c, row in enumerate(utilities)
        ]
        self.utilities = finite_array(rows, "utilities")
        self.shares = probabilities(shares, "shares", len(rows))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        classes = rng.choice(len(self.shares), count, p=self.shares)
        return _with_logit_noise(rng, self.utilities[classes], count)


class RandomCoefficients(ChoiceModel):
    """Mixed MNL with utilities `features @ beta`, where each customer's beta is normal."""

    def __init__(
        self,
        features: Any,
        mean: Any,
        *,
        std: Any = None,
        covariance: Any = None,
        products: Sequence[object] | None = None,
    ) -> None:
        self.features = self._by_product(features, "features", products, ndim=2)
        self.mean = finite_array(mean, "mean", (self.features.shape[1],))
        if std is None and covariance is None:
            raise InputError("give the coefficients' 'std' or their 'covariance'")
        self.factor = normal_factor((len(self.mean),), covariance, std, None)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        beta = self.mean + rng.standard_normal((count, len(self.mean))) @ self.factor.T
        return _with_logit_noise(rng, beta @ self.features.T, count)


class NestedLogit(ChoiceModel):
    """`nests` lists `(products, parameter)`. Other products, and no purchase, stand alone."""

    def __init__(
        self,
        utilities: Any,
        nests: Sequence[tuple[Sequence[object], float]],
        *,
        products: Sequence[object] | None = None,
    ) -> None:
        self.utilities = self._by_product(utilities, "utilities", products)
        labels = self.names or map(str, range(len(self.utilities)))
        unplaced = {name: position for position, name in enumerate(labels)}
        self.nests: list[tuple[list[int], float]] = []
        for number, (members, parameter) in enumerate(nests, start=1):
            if not 0 < parameter <= 1:
                raise InputError(
                    f"nest {number} has parameter {parameter:g}; outside (0, 1], nested logit "
                    "is not a random-utility model, so there are no rankings to sample"
                )
            positions = []
            for name in map(str, members):
                if name not in unplaced:
                    hint = (
                        suggestion(name, unplaced)
                        if self.names
                        else "; name the model's 'products'"
                    )
                    raise InputError(
                        f"nest {number}: product {name!r} is unknown or in two nests{hint}"
                    )
                positions.append(unplaced.pop(name))
            self.nests.append((positions, parameter))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        noise = gumbel(rng, (count, len(self.utilities)))
        for members, parameter in self.nests:
            if parameter < 1:
                noise[:, members] = parameter * noise[:, members] + _nest_shock(
                    rng, parameter, count
                )
        return self.utilities + noise - gumbel(rng, (count, 1))


def _nest_shock(rng: np.random.Generator, a: float, count: int) -> Floats:
    """`a log S` for a positive stable S of index `a`, by Kanter's formula."""
    angle = np.pi * rng.uniform(1e-16, 1, (count, 1))
    shape = a * np.log(np.sin(a * angle)) + (1 - a) * np.log(np.sin((1 - a) * angle))
    return shape - np.log(np.sin(angle)) + (1 - a) * gumbel(rng, (count, 1))
