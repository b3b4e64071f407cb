"""The sampling protocol that every choice model follows."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.errors import InputError
from assortium.problem.products import finite_array


class ChoiceModel(ABC):
    """Subclass it and write `draw`.

    A model that knows its products' `names` is matched to the products by name, and may know more
    products than can be offered. Otherwise its columns are the products, in order.
    """

    names: tuple[str, ...] | None = None
    source: str = "the model"  # how errors refer to it

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """A row for each of `count` customers: each product's utility less that of no purchase."""

    def cutoffs(self, rng: np.random.Generator, count: int) -> Ints | None:
        """How many of their best products each customer would consider; None for all."""
        return None

    def _name(self, products: Iterable[object] | None, count: int | None = None) -> None:
        if products is None:
            return
        names = tuple(map(str, products))
        if len(set(names)) < len(names):
            raise InputError(f"product {Counter(names).most_common(1)[0][0]!r} is named twice")
        if count is not None and len(names) != count:
            raise InputError(f"{len(names)} products are named, but the parameters are for {count}")
        self.names = names

    def _by_product(
        self, values: Any, what: str, products: Sequence[object] | None, ndim: int = 1
    ) -> Floats:
        """One value (or row) for each product, from a list or from a mapping by name."""
        if hasattr(values, "items") and not hasattr(values, "columns"):
            named = {str(name): value for name, value in values.items()}
            self._name(self.names or products or named)
            if odd := set(named).symmetric_difference(self.names or ()):
                raise InputError(f"{what} and the model's products disagree about {min(odd)!r}")
            values = [named[name] for name in self.names or ()]
        array = finite_array(values, what)
        if array.ndim != ndim or len(array) == 0:
            raise InputError(
                f"{what} must hold {'a number' if ndim == 1 else 'a row'} for each product"
            )
        self._name(self.names or products, len(array))
        return array


def probabilities(values: Any, what: str, count: int | None = None) -> Floats:
    """Shares that sum to 1, give or take the rounding of printed figures."""
    shares = finite_array(values, what, None if count is None else (count,))
    if shares.ndim != 1 or (shares < 0).any() or abs(shares.sum() - 1) > 0.011:
        raise InputError(
            f"{what} must be at least 0 and sum to 1, but they sum to {shares.sum():g}"
        )
    return shares / shares.sum()


class UtilityFunction(ChoiceModel):
    """Your own model: `function(rng, count)` returns what `ChoiceModel.draw` does."""

    def __init__(
        self,
        function: Callable[[np.random.Generator, int], Any],
        *,
        products: Sequence[object] | None = None,
    ) -> None:
        self.function = function
        self._name(products)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        try:
            return np.asarray(self.function(rng, count), dtype=np.float64)
        except Exception as error:
            raise InputError(f"the function failed: {type(error).__name__}: {error}") from error


class RankCutoff(ChoiceModel):
    """Customers of `model` consider only their top `cutoff` products; it may be `{L: share}`."""

    def __init__(self, model: ChoiceModel, cutoff: int | Mapping[int, float]) -> None:
        shares = dict(cutoff) if isinstance(cutoff, Mapping) else {cutoff: 1.0}
        if not all(isinstance(length, Integral) and 1 <= length < 2**31 for length in shares):
            raise InputError(f"a cutoff must be a whole number of at least 1, not {cutoff!r}")
        self.model, self.names, self.lengths = model, model.names, np.array(list(shares))
        self.shares = probabilities(list(shares.values()), "the cutoffs' shares")

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return self.model.draw(rng, count)

    def cutoffs(self, rng: np.random.Generator, count: int) -> Ints:
        own, inner = rng.choice(self.lengths, count, p=self.shares), self.model.cutoffs(rng, count)
        return own if inner is None else np.minimum(own, inner)
