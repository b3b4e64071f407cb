"""Mallows' model, which draws an order directly. Its utilities only encode that order."""

from collections.abc import Sequence

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.values import real_number
from assortium.models.arguments import distinct_names, items_of
from assortium.models.model import ChoiceModel


class Mallows(ChoiceModel):
    """A ranking is `exp(-theta)` times less likely for each pair that it has against `order`.

    Parameters
    ----------
    order : list of str
        The products, best first, with `no_purchase` in its place (by default last).
    theta : float
        How closely customers keep to that order; 0 is uniform.
    no_purchase : str, default "none"
        The name of no purchase in `order`.
    products : list of str, optional
        If given, it must name the same products as `order`.

    Raises
    ------
    InputError
        If a product is named twice, or `theta` is negative.
    """

    def __init__(
        self,
        order: Sequence[object],
        theta: float,
        *,
        no_purchase: str = "none",
        products: Sequence[object] | None = None,
    ) -> None:
        if isinstance(order, set | frozenset):
            raise InputError("order must be a list, as a set has no order")
        options, no_purchase = list(map(str, items_of(order, "order"))), str(no_purchase)
        options += [] if no_purchase in options else [no_purchase]
        self.outside = options.index(no_purchase)
        self._name(options)
        self._name(name for name in options if name != no_purchase)
        if products is not None and set(distinct_names(products)) != set(self.names or ()):
            raise InputError("'order' and 'products' must name the same products")
        if (theta := real_number(theta, "theta")) < 0:
            raise InputError(f"theta must be at least 0, not {theta:g}")
        self.theta, self.options = theta, len(options)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Insert the options in turn; each jumps a truncated geometric number of others."""
        place = np.zeros((self.options, count), dtype=np.int32)
        for option in range(1, self.options):
            odds = np.exp(-self.theta * np.arange(option + 1))
            place[option] = option - rng.choice(option + 1, count, p=odds / odds.sum())
            place[:option] += place[:option] >= place[option]
        return (place[self.outside] - np.delete(place, self.outside, axis=0)).T.astype(np.float64)
