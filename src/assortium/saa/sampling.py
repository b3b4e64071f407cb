"""Drawing customers from a model, a chunk at a time."""

import hashlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, suggestion
from assortium.formats.values import whole_number
from assortium.limits import MAX_CUSTOMERS, MAX_ENTRIES, check_limit
from assortium.models.model import ChoiceModel, UtilityFunction, products_for
from assortium.problem.instance import Instance
from assortium.problem.rankings import Rankings, chunk_sizes

Model = ChoiceModel | Callable[[np.random.Generator, int], Any]


def stream(seed: int, *names: object) -> np.random.Generator:
    """The random stream with this name. No other stream's existence or use changes it."""
    digest = hashlib.sha256(repr([str(name) for name in names]).encode()).digest()
    return np.random.default_rng(np.random.SeedSequence([seed, int.from_bytes(digest[:16])]))


class Sampler:
    """A model matched to the products that can be offered."""

    def __init__(self, products: Any, model: Model) -> None:
        self.products = products_for(products, model)
        if not isinstance(model, ChoiceModel) and not callable(model):
            raise InputError(f"expected a choice model or a function, not {type(model).__name__}")
        model = model if isinstance(model, ChoiceModel) else UtilityFunction(model)
        self.model = model.for_products(self.products)
        names = self.model.names or self.products.names
        if missing := set(self.products.names).difference(names):
            hint = suggestion(min(missing), names)
            raise InputError(f"{self.model.source} has no product {min(missing)!r}{hint}")
        # For each column of the model, its product, or -1 if that cannot be offered.
        self.position = np.array([self.products.index.get(name, -1) for name in names], np.int32)

    def _draws(self, rng: np.random.Generator, count: int) -> Iterator[tuple[Floats, Ints | None]]:
        for size in chunk_sizes(count, len(self.position)):
            try:
                utility = self.model.draw(rng, size)
            except InputError as error:
                raise InputError(f"{self.model.source}: {error}") from error.__cause__
            if utility.shape != (size, len(self.position)):
                raise InputError(
                    f"{self.model.source} drew utilities of shape {utility.shape} for "
                    f"{size} customers and {len(self.position)} products"
                )
            if np.isnan(utility).any():
                raise InputError(f"{self.model.source} drew a utility that is NaN")
            yield utility, self.model.cutoffs(rng, size)

    def _rankings(self, rng: np.random.Generator, count: int) -> Iterator[Rankings]:
        for utility, cutoffs in self._draws(rng, count):
            part = Rankings.from_utilities(utility, cutoffs)
            items = self.position[part.items]
            lengths = np.bincount(part.owners[items >= 0], minlength=len(utility))
            check_limit("expected ranking entries", int(lengths.mean() * count), MAX_ENTRIES)
            yield Rankings.from_lengths(lengths, items[items >= 0])

    def instance(self, rng: np.random.Generator, count: int) -> Instance:
        check_limit("customers", count, MAX_CUSTOMERS)
        return Instance.build(self.products, Rankings.join(self._rankings(rng, count)))

    def purchases(self, rng: np.random.Generator, count: int, offered: Bools) -> Ints:
        """How many of `count` new customers buy each product; last, how many buy nothing."""
        columns = np.flatnonzero(np.append(offered, False)[self.position])
        sales = np.zeros(len(offered) + 1, dtype=np.int64)
        for utility, cutoffs in self._draws(rng, count if len(columns) else 0):
            best = columns[utility[:, columns].argmax(axis=1)]
            top = utility[np.arange(len(best)), best][:, None]
            buys = top[:, 0] > 0
            if cutoffs is not None:
                earlier = np.arange(utility.shape[1]) < best[:, None]
                buys &= ((utility > top) | ((utility == top) & earlier)).sum(axis=1) < cutoffs
            sales += np.bincount(self.position[best[buys]], minlength=len(sales))
        sales[-1] = count - sales.sum()
        return sales


def sample(products: Any, model: Model, samples: int, *, seed: int = 0) -> Instance:
    """Draw customers from a choice model.

    Parameters
    ----------
    products : dict, DataFrame, list or Products
        `{name: revenue}`, a table laid out like a products file, or a list of revenues.
    model : ChoiceModel or callable
        How customers choose. A function `(rng, count)` returns what `ChoiceModel.draw` does.
    samples : int
        How many customers.
    seed : int
        The same seed gives the same customers.

    Returns
    -------
    Instance
        Their rankings, for `solve` and `evaluate`.

    Raises
    ------
    InputError
        If the model does not fit the products, or the sample would be too large.
    """
    samples, seed = whole_number(samples, "samples", 1), whole_number(seed, "seed", 0)
    return Sampler(products, model).instance(stream(seed, "sample"), samples)
