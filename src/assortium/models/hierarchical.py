"""The hierarchical logit: tastes from a mixture of normals, known through posterior draws."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from assortium.arrays import Floats, Ints
from assortium.errors import InputError
from assortium.models.attributes import ConditionalLogit
from assortium.models.model import SalesOnly, log_odds_of
from assortium.models.replicates import Replicates, unpack

SHARPNESS = 4.0
CUSTOMERS, REPLICATE_CUSTOMERS = 2000, 512


def below_zero(coefficients: Floats) -> Floats:
    """A smooth `min(x, 0)`. Unlike a lognormal, it leaves the far tail as it is."""
    return -np.logaddexp(0, -SHARPNESS * coefficients) / SHARPNESS


class Draws(NamedTuple):
    """Of a population. Its components share one covariance, of which `factors` is the Cholesky."""

    shares: Floats  # draws by components
    means: Floats  # draws by components by coefficients
    factors: Floats

    @classmethod
    def joined(cls, parts: Iterable["Draws"]) -> "Draws":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @classmethod
    def from_rows(cls, rows: Floats, components: int, size: int) -> "Draws":
        shares, means, triangles = np.split(rows, [components, components * (size + 1)], axis=1)
        factors = np.zeros((len(rows), size, size))
        factors[:, *np.tril_indices(size)] = triangles
        return cls(shares, means.reshape(-1, components, size), factors)

    def rows(self) -> Floats:
        triangles = self.factors[:, *np.tril_indices(self.factors.shape[1])]
        return np.c_[self.shares, self.means.reshape(len(self.shares), -1), triangles]

    def take(self, draws: Ints | slice) -> "Draws":
        return Draws(self.shares[draws], self.means[draws], self.factors[draws])

    def customers(self, count: int, negative: Ints, seed: int = 0) -> Floats:
        """About `count` rows of coefficients, as many from each draw, in antithetic pairs."""
        rng = np.random.RandomState(seed)  # its stream is frozen, so a file keeps its meaning
        pairs = -(-count // (2 * len(self.shares)))
        strata = (np.arange(pairs) + rng.random_sample((len(self.shares), 1))) / pairs
        component = (self.shares.cumsum(axis=1)[:, None, :-1] < strata[..., None]).sum(axis=2)
        means = np.take_along_axis(self.means, component[..., None], axis=1)
        offsets = rng.standard_normal(means.shape) @ self.factors.mT
        customers = np.concatenate([means + offsets, means - offsets]).reshape(-1, means.shape[2])
        customers[:, negative] = below_zero(customers[:, negative])
        return customers


class HierarchicalLogit(ConditionalLogit):
    """Its classes are new customers from all of the posterior, and each draw is a replicate.

    The arguments are the keys of its file, in which arrays are packed.

    Parameters
    ----------
    terms : dict
        Each attribute's levels, or none if it is a number.
    coding : str
        For the constant, each number and then each level, its multiple of each coded coefficient.
    components : int
    draws : str
        As `Draws.rows` gives them.
    negative : list of int, optional
        The coded coefficients that pass through `below_zero`.
    shelves : list of str, optional
        If nobody in the data bought nothing: full ranges of offers, each a row of terms.
    market_share : float, optional
        The chance that each customer buys from such a range.
    **settings
        As for `ConditionalLogit`.
    """

    def __init__(
        self,
        terms: Mapping[str, Sequence[str]],
        coding: str,
        components: int,
        draws: str,
        negative: Sequence[int] | None = None,
        shelves: Sequence[str] | None = None,
        market_share: float | None = None,
        **settings: Any,
    ) -> None:
        zeros = {name: dict.fromkeys(levels, 0.0) or 0.0 for name, levels in terms.items()}
        super().__init__(zeros, **settings)
        count = len(self._columns())
        self.coding = _table(coding, count, "coding").reshape(count, -1)
        size, self.negative = self.coding.shape[1], np.array(negative or [], np.int64)
        if components < 1 or not set(self.negative) <= set(range(size)):
            raise InputError("'components' or 'negative' is out of range; fit the model again")
        rows = _table(draws, components * (size + 1) + size * (size + 1) // 2, "draws")
        self.draws = Draws.from_rows(rows, components, size)
        if not np.allclose(self.draws.shares.sum(axis=1), 1, atol=1e-4):
            raise InputError("'draws' does not go with the other keys; fit the model again")
        self.shelves = [_table(shelf, count, "shelves") for shelf in shelves or []]
        if market_share is not None and not self.shelves:
            raise InputError("its data holds no-purchases, so it takes no 'market_share'")
        self.market_share = market_share
        self._set_customers(self.draws.customers(CUSTOMERS, self.negative))
        self.replicates = Replicates(len(rows), self._of_draw, posterior=True)

    def log_odds(self, coded: Floats) -> Floats:
        """Of buying from a full range, for each row of coefficients, before any market share."""
        each = [logsumexp(shelf @ self.coding @ coded.T, axis=0) for shelf in self.shelves]
        return np.mean(each, axis=0)

    def _set_customers(self, coded: Floats) -> None:
        self.shares = np.ones(len(coded))
        self._set_parameters(np.c_[self.shares, coded @ self.coding.T])
        if self.shelves:
            log_odds = self.log_odds(coded)
            if self.market_share is not None:
                self._raise_utilities(log_odds_of(self.market_share) - log_odds)
                log_odds[:] = log_odds_of(self.market_share)
            self.sales_only = SalesOnly(self.market_share, log_odds.tolist())

    def _of_draw(self, number: int) -> "HierarchicalLogit":
        other, draw = copy.copy(self), self.draws.take(slice(number, number + 1))
        other.replicates = None
        other._set_customers(draw.customers(REPLICATE_CUSTOMERS, self.negative, number))
        return other


def _table(packed: str, columns: int, key: str) -> Floats:
    numbers = unpack(packed)
    if not len(numbers) or len(numbers) % columns:
        raise InputError(f"{key!r} does not go with the other keys; fit the model again")
    return numbers.reshape(-1, columns)
