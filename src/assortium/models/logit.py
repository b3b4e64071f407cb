"""The logit family."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError, suggestion
from assortium.formats.values import is_frame, real_number
from assortium.limits import check_limit
from assortium.models.additive import normal_factor
from assortium.models.arguments import aligned, items_of, labels, probabilities, rescaled
from assortium.models.model import ChoiceModel, indexed_by_product
from assortium.problem.mixture import MAX_UTILITIES, LogitMixture
from assortium.problem.products import Products, finite_array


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
    """Multinomial logit.

    Parameters
    ----------
    utilities : list, dict or Series
        Each product's utility, in the products' order or by name. No purchase has 0.
    products : list of str, optional
        The products' names, where the other parameters do not give them.

    Raises
    ------
    InputError
        If a utility is not a finite number, or the names do not fit the utilities.
    """

    def __init__(self, utilities: Any, *, products: Sequence[object] | None = None) -> None:
        self.utilities = self._by_product(utilities, "utilities", products)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return _with_logit_noise(rng, self.utilities, count)

    def mixture(self, products: Products) -> LogitMixture:
        columns = self._positions(products, len(self.utilities))
        return LogitMixture.build(products, self.utilities[None, columns])

    def _raise_utilities(self, amounts: Floats) -> None:
        self.utilities = self.utilities + amounts

    def _parameters(self) -> Floats:
        return self.utilities

    def _set_parameters(self, parameters: Floats) -> None:
        self.utilities = parameters


class MixedMNL(ChoiceModel):
    """Latent classes: each customer follows one of several multinomial logits.

    Parameters
    ----------
    shares : array_like
        The share of customers in each class.
    utilities : list or DataFrame
        For each class, the utilities as `MNL` takes them. A DataFrame has a row for each class
        and a column for each product.
    products : list of str, optional
        The products' names, where the other parameters do not give them.

    Raises
    ------
    InputError
        If the shares do not sum to 1, or the classes disagree about the products.
    """

    def __init__(
        self, shares: Any, utilities: Any, *, products: Sequence[object] | None = None
    ) -> None:
        if is_frame(utilities):
            shares = aligned(shares, labels(utilities.index), "shares")
            named = labels(utilities.columns) is not None
            utilities = [row for _, row in utilities.iterrows()] if named else utilities.to_numpy()
        rows = [
            self._by_product(row, f"utilities of class {c + 1}", products)
            for c, row in enumerate(items_of(utilities, "utilities"))
        ]
        self.utilities = finite_array(rows, "utilities")
        self.shares = probabilities(shares, "shares", len(rows))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        classes = rng.choice(len(self.shares), count, p=self.shares)
        return _with_logit_noise(rng, self.utilities[classes], count)

    def mixture(self, products: Products) -> LogitMixture:
        columns = self._positions(products, self.utilities.shape[1])
        return LogitMixture.build(products, self.utilities[:, columns], self.shares)

    def _raise_utilities(self, amounts: Floats) -> None:
        self.utilities = self.utilities + amounts[:, None]

    def _parameters(self) -> Floats:
        return np.c_[self.shares, self.utilities].ravel()

    def _set_parameters(self, parameters: Floats) -> None:
        table = parameters.reshape(len(self.shares), -1)
        self.shares, self.utilities = rescaled(table[:, 0]), table[:, 1:]


class RandomCoefficients(ChoiceModel):
    """Mixed logit with utilities `features @ beta`, where each customer's beta is normal.

    Parameters
    ----------
    features : array_like, dict or DataFrame
        A row for each product. A DataFrame names the products in its index or a `product` column,
        and labelled `mean`, `std` and `covariance` are matched to its other columns.
    mean : array_like
        The mean of each coefficient.
    std : float or array_like, optional
        The standard deviations of independent coefficients.
    covariance : array_like, optional
        Their covariance matrix, in place of `std`.
    products : list of str, optional
        The products' names, where the other parameters do not give them.

    Raises
    ------
    InputError
        If shapes or labels disagree, or no normal distribution has this spread.
    """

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
        columns = labels(indexed_by_product(features).columns) if is_frame(features) else None
        if columns is None and hasattr(mean, "keys") and not is_frame(mean):
            columns = labels(mean.keys())
        mean, std = aligned(mean, columns, "mean"), aligned(std, columns, "std")
        covariance = aligned(covariance, columns, "covariance")
        self.mean = finite_array(mean, "mean", (self.features.shape[1],))
        if std is None and covariance is None:
            raise InputError("give the coefficients' 'std' or their 'covariance'")
        self.factor = normal_factor((len(self.mean),), covariance, std, None)

    def _tastes(self, rng: np.random.Generator, count: int) -> Floats:
        return self.mean + rng.standard_normal((count, len(self.mean))) @ self.factor.T

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return _with_logit_noise(rng, self._tastes(rng, count) @ self.features.T, count)

    def draw_mixture(
        self, products: Products, rng: np.random.Generator, count: int
    ) -> LogitMixture:
        features = self.features[self._positions(products, len(self.features))]
        check_limit("classes times products", count * len(products), MAX_UTILITIES)
        return LogitMixture.build(products, self._tastes(rng, count) @ features.T)


class NestedLogit(ChoiceModel):
    """Nested logit.

    Parameters
    ----------
    utilities : list, dict or Series
        Each product's utility, in the products' order or by name. No purchase has 0.
    nests : list of (list of str, float)
        Each nest's products and its parameter. Other products, and no purchase, stand alone.
    products : list of str, optional
        The products' names, where the other parameters do not give them.

    Raises
    ------
    InputError
        If a parameter is outside (0, 1], or a product is unknown or in two nests.
    """

    def __init__(
        self,
        utilities: Any,
        nests: Sequence[tuple[Sequence[object], float]],
        *,
        products: Sequence[object] | None = None,
    ) -> None:
        self.utilities = self._by_product(utilities, "utilities", products)
        names = self.names or map(str, range(len(self.utilities)))
        unplaced = {name: position for position, name in enumerate(names)}
        self.nests: list[tuple[list[int], float]] = []
        for place, nest in enumerate(items_of(nests, "nests"), start=1):
            if len(pair := items_of(nest, f"nest {place}")) != 2:
                raise InputError(f"nest {place} must be a pair: its products and its parameter")
            members = items_of(pair[0], f"the products of nest {place}")
            parameter = real_number(pair[1], f"the parameter of nest {place}")
            if not 0 < parameter <= 1:
                raise InputError(
                    f"nest {place} has parameter {parameter:g}; outside (0, 1], nested logit "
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
                        f"nest {place}: product {name!r} is unknown or in two nests{hint}"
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
