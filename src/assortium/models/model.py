"""The protocol that every choice model follows."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Integral
from operator import methodcaller
from os import PathLike
from typing import Any, NamedTuple, Self

import numpy as np

from assortium import doors
from assortium.arrays import Floats, Ints
from assortium.errors import InputError, suggestion
from assortium.formats.values import is_frame, real_number
from assortium.models.arguments import distinct_names, labels, order_of, probabilities
from assortium.models.replicates import STORED, Replicates
from assortium.problem.chain import Chain
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products, column_key, finite_array

UNPLACED = (
    "nobody in the data left without buying, so the fit cannot tell how many would, and no "
    "purchase sits at an arbitrary level; fit with --market-share S, the share who would buy with "
    "every product on offer, or with --no-purchase NAME if one of the names means that"
)


class SalesOnly(NamedTuple):
    """What a model must remember when its data held nobody who left without buying."""

    market_share: float | None  # as given; None leaves no purchase at an arbitrary level
    log_odds: Sequence[float]  # of buying with every product on offer, for each class


def log_odds_of(market_share: object) -> float:
    share = real_number(market_share, "the market share")
    if not 0 < share < 1:
        raise InputError(f"the market share must be between 0 and 1 (0.2 is 20%), not {share:g}")
    return math.log(share) - math.log1p(-share)


class ChoiceModel(ABC):
    """How customers choose. Subclass it and write `draw`.

    Attributes
    ----------
    names : tuple of str or None
        A model that knows its products' names is matched to the products by name, and may know
        more products than can be offered. Otherwise its columns are the products, in order.
    source : str
        How errors refer to the model.
    attributes : tuple of str
        The columns of the products table that the model reads.
    doubts : tuple of str
        What its fit found that makes revenue under it unsafe.
    sales_only : SalesOnly or None
        Set if the model was fitted to records that hold no no-purchase.
    replicates : Replicates or None
        Set by a fit: other models that its data could as well have given. Forecasts rest on them.
    """

    names: tuple[str, ...] | None = None
    source: str = "the model"
    attributes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    sales_only: SalesOnly | None = None
    replicates: "Replicates[ChoiceModel] | None" = None
    _has_posterior = False  # whether the errors that it is given to carry are a posterior's

    @property
    def caveat(self) -> str | None:
        """Why revenue under this model cannot be trusted and what would mend that, or None."""
        unplaced = self.sales_only is not None and self.sales_only.market_share is None
        if reasons := [UNPLACED] * unplaced + list(self.doubts):
            return f"revenue under {self.source} cannot be trusted: {'. Also, '.join(reasons)}"
        return None

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Draw customers.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of all randomness.
        count : int
            How many customers.

        Returns
        -------
        numpy.ndarray
            A row for each customer: each product's utility less that of no purchase.
        """

    def cutoffs(self, rng: np.random.Generator, count: int) -> Ints | None:
        """Draw how many of their best products customers would consider.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of all randomness.
        count : int
            How many customers.

        Returns
        -------
        numpy.ndarray or None
            A number for each customer, or None if they consider all products.
        """
        return None

    def for_products(self, products: Products) -> "ChoiceModel":
        """The model to draw from when these are the products.

        Parameters
        ----------
        products : Products
            What could be offered.

        Returns
        -------
        ChoiceModel
            This model, unless it computes utilities from the products' attributes.

        Raises
        ------
        InputError
            If the products lack an attribute, or have a level that the model does not know.
        """
        return self

    def mixture(self, products: Products) -> LogitMixture | None:
        """The model as a finite mixture of logits, which can be solved without sampling.

        Parameters
        ----------
        products : Products
            What could be offered.

        Returns
        -------
        LogitMixture or None
            None if the model is no such mixture.

        Raises
        ------
        InputError
            If the model does not know one of the products.
        """
        return None

    def _closed_form(self, products: Products) -> LogitMixture | Chain | None:
        """The model in a form that gives any assortment's shares exactly, if it has one."""
        return self.mixture(products)

    def draw_mixture(
        self, products: Products, rng: np.random.Generator, count: int
    ) -> LogitMixture | None:
        """A sample of customers' tastes, with the logit noise left in closed form.

        Parameters
        ----------
        products : Products
            What could be offered.
        rng : numpy.random.Generator
            The source of all randomness.
        count : int
            How many equally likely classes to draw.

        Returns
        -------
        LogitMixture or None
            None unless the model is a continuous mixture of logits.

        Raises
        ------
        InputError
            If the model does not know one of the products.
        """
        return None

    def with_market_share(self, market_share: float) -> Self:
        """A copy of a model fitted to sales records, with no purchase placed by a market share.

        Parameters
        ----------
        market_share : float
            The share of customers who would buy with every product on offer.

        Returns
        -------
        ChoiceModel

        Raises
        ------
        InputError
            If the share is not between 0 and 1, or the model was not fitted to sales records.
        """
        wanted = log_odds_of(market_share)
        if self.sales_only is None:
            raise InputError(
                f"{self.source} was not fitted to records without no-purchases, "
                "so it takes no market share"
            )
        placed = copy.copy(self)
        placed._raise_utilities(wanted - np.array(self.sales_only.log_odds))
        placed.sales_only = SalesOnly(market_share, [wanted] * len(self.sales_only.log_odds))
        placed.replicates = self._replicates_after(methodcaller("with_market_share", market_share))
        return placed

    def _parameters(self) -> Floats:
        """All that a fit estimates, in one row."""
        raise InputError("a model of this type has no replicates")

    def _set_parameters(self, parameters: Floats) -> None:
        """The inverse of `_parameters`, leaving shared arrays as they are."""
        raise NotImplementedError

    def _carry(self, errors: Floats) -> None:
        """Each row of `errors` is what a replicate adds to the parameters."""
        errors = errors.astype(STORED)  # so that the model and its file give the same forecast
        self.replicates = Replicates(
            len(errors), partial(self._replicate, errors), self._has_posterior
        )

    def _replicate(self, errors: Floats, number: int) -> "ChoiceModel":
        other = copy.copy(self)
        other.replicates = None
        other._set_parameters(self._parameters() + errors[number])
        return other

    def _replicates_after(
        self, change: "Callable[[ChoiceModel], ChoiceModel]"
    ) -> "Replicates[ChoiceModel] | None":
        return self.replicates and self.replicates.changed(change)

    def _raise_utilities(self, amounts: Floats) -> None:
        """Add one amount to all utilities of each class, leaving shared arrays as they are."""
        raise InputError(f"{self.source} is not of a kind that takes a market share")

    def _positions(self, products: Products, count: int) -> Ints:
        """Each product's place among the model's `count`."""
        if self.names is None:
            if count != len(products):
                raise InputError(
                    f"{self.source} has parameters for {count} products, not {len(products)}"
                )
            return np.arange(count)
        place = {name: position for position, name in enumerate(self.names)}
        if missing := set(products.names).difference(place):
            hint = suggestion(min(missing), self.names)
            raise InputError(f"{self.source} has no product {min(missing)!r}{hint}")
        return np.array([place[name] for name in products.names])

    def _name(self, products: Any) -> None:
        if products is not None:
            self.names = distinct_names(products)

    def _by_product(self, values: Any, what: str, products: Any, ndim: int = 1) -> Floats:
        """One value (or row) for each product, from a list, a mapping by name or a DataFrame."""
        if self.names is None:
            self._name(products)
        given: tuple[str, ...] | None = None
        if is_frame(values):
            values = indexed_by_product(values)
            given = labels(values.index)
            if ndim == 1 and len(values.columns) == 1:
                values = values.iloc[:, 0]
        elif hasattr(values, "items"):
            pairs = list(values.items())
            given, values = tuple(str(name) for name, _ in pairs), [value for _, value in pairs]
        array = finite_array(values, what)
        if array.ndim != ndim or len(array) == 0:
            raise InputError(
                f"{what} must hold {'a number' if ndim == 1 else 'a row'} for each product"
            )
        if given is not None:
            self._name(self.names or given)
            return array[order_of(given, self.names or (), what)]
        if self.names is not None and len(self.names) != len(array):
            raise InputError(
                f"{len(self.names)} products are named, but the parameters are for {len(array)}"
            )
        return array


def products_for(source: Any, model: object) -> Products:
    """As `Products.of`, but a table may list a product again with other values of attributes."""
    attributes = model.attributes if isinstance(model, ChoiceModel) else ()
    if not attributes or not (is_frame(source) or isinstance(source, str | PathLike)):
        return Products.of(source)
    return doors.products_from(source, vary=attributes)


def indexed_by_product(frame: Any) -> Any:
    """The DataFrame with its `product` column, if it has one, as the index."""
    named = [label for label in frame.columns if column_key(str(label)) == "product"]
    return frame.set_index(named[0]) if named else frame


class UtilityFunction(ChoiceModel):
    """Your own model, as a function.

    Parameters
    ----------
    function : callable
        `function(rng, count)` returns what `ChoiceModel.draw` does.
    products : list of str, optional
        The products that its columns stand for.

    Raises
    ------
    InputError
        If `function` cannot be called, or a product is named twice.
    """

    def __init__(
        self,
        function: Callable[[np.random.Generator, int], Any],
        *,
        products: Sequence[object] | None = None,
    ) -> None:
        if not callable(function):
            raise InputError(f"expected a function, not {type(function).__name__}")
        self.function = function
        self._name(products)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        try:
            return np.asarray(self.function(rng, count), dtype=np.float64)
        except Exception as error:
            raise InputError(f"the function failed: {type(error).__name__}: {error}") from error


class RankCutoff(ChoiceModel):
    """Customers of another model, who consider only their best few products.

    Parameters
    ----------
    model : ChoiceModel
        How they rank the products.
    cutoff : int or dict
        How many products they consider, or `{cutoff: share of customers}`.

    Raises
    ------
    InputError
        If a cutoff is not a whole number of at least 1, or the shares do not sum to 1.
    """

    def __init__(self, model: ChoiceModel, cutoff: int | Mapping[int, float]) -> None:
        if not isinstance(model, ChoiceModel):
            raise InputError(f"expected a choice model, not {type(model).__name__}")
        pairs = list(cutoff.items()) if hasattr(cutoff, "items") else [(cutoff, 1.0)]
        if not all(
            isinstance(length, Integral) and 1 <= int(length) < 2**31 for length, _ in pairs
        ):
            raise InputError(f"a cutoff must be a whole number of at least 1, not {cutoff!r}")
        self.model, self.names, self.attributes = model, model.names, model.attributes
        self.doubts, self.sales_only = model.doubts, model.sales_only
        self.lengths = np.array([length for length, _ in pairs])
        self.shares = probabilities([share for _, share in pairs], "the cutoffs' shares")

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return self.model.draw(rng, count)

    def cutoffs(self, rng: np.random.Generator, count: int) -> Ints:
        own, inner = rng.choice(self.lengths, count, p=self.shares), self.model.cutoffs(rng, count)
        return own if inner is None else np.minimum(own, inner)

    def for_products(self, products: Products) -> ChoiceModel:
        bound = copy.copy(self)
        bound.model = self.model.for_products(products)
        bound.names = bound.model.names
        return bound

    def _raise_utilities(self, amounts: Floats) -> None:
        self.model = copy.copy(self.model)
        self.model._raise_utilities(amounts)
