"""Drawing customers from a model, a chunk at a time."""

import hashlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, check_choice, suggestion
from assortium.formats.values import whole_number
from assortium.limits import MAX_CUSTOMERS, MAX_ENTRIES, check_limit
from assortium.models.logit import MNL, MixedMNL
from assortium.models.model import ChoiceModel, RankCutoff, UtilityFunction, products_for
from assortium.problem.instance import Instance
from assortium.problem.rankings import Rankings, chunk_sizes
from assortium.solvers.search.loading import load
from assortium.solvers.task import available_cores

Model = ChoiceModel | Callable[[np.random.Generator, int], Any]

SAMPLERS = ("standard", "fast", "auto")
FEW_PRODUCTS = 16  # up to these, the fast sampler gains too little for `auto` to take it
MOST_SORTED = 20_000_000  # classes times products, for the fast sampler
JOB_ENTRIES = 250_000  # at most, in the rankings that a thread draws at one time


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
        self.width = len(self.position)  # the most numbers that a customer takes

    def drawing(self, sampler: str, threads: int | None = None) -> "Sampler":
        """One for the same customers, which draws them as `sample` does with this `sampler`."""
        check_choice("sampler", sampler, SAMPLERS)
        is_fast = sampler == "fast" or (sampler == "auto" and len(self.position) > FEW_PRODUCTS)
        logit = _logit_of(self.model) if is_fast else None
        if logit is None or logit.utilities.size > MOST_SORTED:
            return self
        if logit.utilities.shape[1] != len(self.position):  # an error, which drawing reports
            return self
        return _FromTheTop(self, logit, threads or available_cores())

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
            yield Rankings.from_lengths(lengths, items[items >= 0])

    def instance(self, rng: np.random.Generator, count: int) -> Instance:
        check_limit("customers", count, MAX_CUSTOMERS)
        parts = _within_limit(self._rankings(rng, count), count)
        return Instance.build(self.products, Rankings.join(parts))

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


class _Logit(NamedTuple):
    shares: Floats
    utilities: Floats
    longest: int  # that a ranking can be


class _FromTheTop(Sampler):
    def __init__(self, plain: Sampler, logit: _Logit, threads: int) -> None:
        self.products, self.model, self.position = plain.products, plain.model, plain.position
        self.shares, self.width, self.threads = logit.shares, logit.longest, threads
        load("assortium.saa.top_down:load_kernels")
        from assortium.saa.top_down import SortedOptions

        self.options = SortedOptions.of(logit.utilities, self.position)

    def _rankings(self, rng: np.random.Generator, count: int) -> Iterator[Rankings]:
        """Each job has a stream of its own, so any number of threads draws the same customers."""
        size, seed = max(1, JOB_ENTRIES // self.width), rng.integers(2**63, size=2).tolist()

        def job(first: int) -> Rankings:
            own, some = np.random.default_rng([*seed, first]), min(size, count - first)
            classes = own.choice(len(self.shares), some, p=self.shares)
            cutoffs = self.model.cutoffs(own, some)
            limits = np.full(some, self.width) if cutoffs is None else cutoffs.astype(np.int64)
            return self.options.rankings(own, classes, limits)

        firsts, ahead = range(0, count, size), 8 * self.threads
        with ThreadPoolExecutor(self.threads) as executor:
            for begin in range(0, len(firsts), ahead):
                yield from executor.map(job, firsts[begin : begin + ahead])

    def purchases(self, rng: np.random.Generator, count: int, offered: Bools) -> Ints:
        sales = np.zeros(len(offered) + 1, dtype=np.int64)
        for part in self._rankings(rng, count):
            np.add.at(sales, part.choices(offered), 1)
        return sales


def _within_limit(parts: Iterator[Rankings], count: int) -> Iterator[Rankings]:
    customers = entries = 0
    for part in parts:
        customers, entries = customers + len(part.starts) - 1, entries + len(part.items)
        check_limit("expected ranking entries", entries * count // customers, MAX_ENTRIES)
        yield part


def _logit_of(model: ChoiceModel) -> _Logit | None:
    """The model as a finite mixture of logits, unless it is none or a subclass draws otherwise."""
    kind = type(model)
    if isinstance(model, MNL) and kind.draw is MNL.draw:
        return _Logit(np.ones(1), model.utilities[None, :], len(model.utilities))
    if isinstance(model, MixedMNL) and kind.draw is MixedMNL.draw:
        return _Logit(model.shares, model.utilities, model.utilities.shape[1])
    if isinstance(model, RankCutoff) and kind is RankCutoff and (inner := _logit_of(model.model)):
        return inner._replace(longest=min(inner.longest, int(model.lengths.max())))
    return None


def sample(
    products: Any, model: Model, samples: int, *, seed: int = 0, sampler: str = "standard"
) -> Instance:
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
    sampler : {"standard", "fast", "auto"}
        `fast` draws logits and latent classes, with any cutoff, from the top of each ranking, in
        time that follows its length. A seed then gives other customers of the same distribution.
        `auto` is `fast` for more than 16 products.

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
    return Sampler(products, model).drawing(sampler).instance(stream(seed, "sample"), samples)
