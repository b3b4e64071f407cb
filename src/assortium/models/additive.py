"""Models that add normal or exponential noise to fixed utilities."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.values import real_number
from assortium.models.arguments import aligned
from assortium.models.model import ChoiceModel
from assortium.problem.products import finite_array


def normal_factor(sizes: tuple[int, ...], covariance: Any, std: Any, correlation: Any) -> Floats:
    """F such that `F @ F.T` is the covariance, of one of the `sizes` (by default the last)."""
    if covariance is not None and (std is not None or correlation is not None):
        raise InputError("give 'covariance', or 'std' and 'correlation', not both")
    spread = finite_array(1.0 if std is None else std, "std")
    if (spread < 0).any():
        raise InputError("a standard deviation cannot be negative")
    what, given = (
        ("covariance", covariance) if correlation is None else ("correlation", correlation)
    )
    default = np.eye(spread.size if spread.ndim else sizes[-1])
    matrix = default if given is None else finite_array(given, what)
    if matrix.shape not in [(size, size) for size in sizes] or spread.shape not in (
        (),
        matrix.shape[:1],
    ):
        raise InputError(f"'std' and '{what}' must be of order {' or '.join(map(str, sizes))}")
    if not np.allclose(matrix, matrix.T):
        raise InputError(f"the {what} matrix is not symmetric")
    if correlation is not None and not np.allclose(np.diag(matrix), 1):
        raise InputError("a correlation matrix has ones on its diagonal")
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -1e-9 * abs(values[-1]):
        raise InputError(
            f"the {what} matrix has the negative eigenvalue {values[0]:.3g}, "
            "so no normal distribution has it"
        )
    return spread.reshape(-1, 1) * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


class Probit(ChoiceModel):
    """Normal noise, by default independent and standard for every option.

    Parameters for N + 1 options end with no purchase. With N, no purchase is exactly 0. Labelled
    ones are matched to the products by name.

    Parameters
    ----------
    utilities : list, dict or Series
        Each product's utility, in the products' order or by name. No purchase has 0.
    covariance : array_like, optional
        The covariance matrix of the noise.
    std : float or array_like, optional
        Its standard deviations, in place of `covariance`.
    correlation : array_like, optional
        Its correlation matrix, with `std`.
    products : list of str, optional
        The products' names, where the other parameters do not give them.

    Raises
    ------
    InputError
        If shapes or labels disagree, or no normal distribution has this spread.
    """

    def __init__(
        self,
        utilities: Any,
        *,
        covariance: Any = None,
        std: Any = None,
        correlation: Any = None,
        products: Sequence[object] | None = None,
    ) -> None:
        self.utilities = self._by_product(utilities, "utilities", products)
        count = len(self.utilities)
        spread = {"covariance": covariance, "std": std, "correlation": correlation}
        ordered = (aligned(given, self.names, what, extra=True) for what, given in spread.items())
        factor = normal_factor((count, count + 1), *ordered)
        self.factor = factor[:count] - factor[count] if len(factor) > count else factor

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return self.utilities + rng.standard_normal((count, self.factor.shape[1])) @ self.factor.T


class Exponomial(ChoiceModel):
    """Every option, no purchase included, falls short of its ideal utility by an exponential.

    Parameters
    ----------
    utilities : list, dict or Series
        Each product's utility, in the products' order or by name. No purchase has 0.
    rate : float, default 1
        The rate of the exponential.
    products : list of str, optional
        The products' names, where the other parameters do not give them.

    Raises
    ------
    InputError
        If a utility is not a finite number, or the rate is not above 0.
    """

    def __init__(
        self, utilities: Any, rate: float = 1.0, *, products: Sequence[object] | None = None
    ) -> None:
        self.utilities = self._by_product(utilities, "utilities", products)
        if (rate := real_number(rate, "the rate")) <= 0:
            raise InputError(f"the rate of an exponential must be above 0, not {rate:g}")
        self.rate = rate

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        shortfall = rng.exponential(1 / self.rate, (count, len(self.utilities) + 1))
        return self.utilities - shortfall[:, :-1] + shortfall[:, -1:]
