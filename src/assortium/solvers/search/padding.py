"""Which assortments count as alternatives.

A product pads an assortment if all of these hold:

- nobody buys it there, so its share is 0. Customers of weight 0 are nobody. Under reach too, a
  customer buys the first offered product of their ranking. A logit class buys every product whose
  utility is above -inf;
- its fixed cost is not negative, as it would then earn something by being offered;
- the rules still hold without it. So an exact size leaves no padding, and an included product
  never pads.

An assortment is an alternative if no product pads it. Taking padding away changes no purchase and
loses no value, so some optimum is always an alternative.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.constraints import Rules
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.rankings import spans

NOWHERE = np.iinfo(np.int32).max  # the place in a ranking of buying nothing


class Padding:
    """Finds the products that pad an assortment. Products are arrays of the task's positions."""

    def __init__(self, instance: Instance | LogitMixture, rules: Rules) -> None:
        self.instance = instance
        self.may_pad = instance.products.fixed_cost >= 0
        if rules.min_size == rules.max_size:
            self.may_pad[:] = False
        elif isinstance(instance, LogitMixture):
            self.may_pad &= (instance.utilities[instance.weights > 0] == -np.inf).all(axis=0)
        self.is_possible = bool(self.may_pad.any())
        lower, upper = rules.widened()
        # The rules that dropping a product can break, each written as `needs @ x >= least`.
        needs = sparse.vstack([rules.matrix, -rules.matrix], format="csr")
        least = np.append(lower, -upper)
        breakable = (needs.maximum(0).sum(axis=1) > 0) & (needs.minimum(0).sum(axis=1) < least)
        self._needs: Floats = needs[np.flatnonzero(breakable)].toarray()
        self._least: Floats = least[breakable]

    @property
    def never_needed(self) -> Bools:
        """The products that pad any assortment in which nobody buys them."""
        return np.asarray(self.may_pad & (self._needs <= 0).all(axis=0))

    def idle(self, products: Ints) -> Bools:
        """Which of `products` pad them unless a rule needs it. More products cannot undo that."""
        idle = self.may_pad[products]
        return idle & ~self._sold(products) if idle.any() else idle

    def pads(self, products: Ints) -> Bools:
        """Which of `products`, an assortment that obeys the rules, pad it."""
        idle = self.idle(products)
        return idle & self._are_spare(products, products[:0]) if idle.any() else idle

    def trimmed(self, products: Ints) -> Ints:
        """The alternative that is left once the padding has gone, the dearest product first."""
        idle = self.idle(products)
        if not idle.any():
            return products
        ruled = idle & self._needs[:, products].any(axis=0)
        kept, slack = ~idle | ruled, self._slack(products, products[:0])
        costs = self.instance.products.fixed_cost[products[ruled]]
        doubtful, dropped = np.flatnonzero(ruled)[np.argsort(costs, kind="stable")[::-1]], True
        while dropped:  # a rule may have needed one product only because of another
            dropped = False
            for place in doubtful[kept[doubtful]]:
                need = self._needs[:, products[place]]
                if (need <= np.maximum(slack, 0.0)).all():
                    kept[place], slack, dropped = False, slack - need, True
        return products[kept]

    def dooms(self, inside: Ints, free: Ints) -> bool:
        """Whether `inside` is sure to be padded, whichever of `free` join it."""
        idle = self.idle(inside)
        return bool(idle.any() and (idle & self._are_spare(inside, free)).any())

    def barred(self, inside: Ints, free: Ints) -> Bools:
        """Those of `free` that are sure to leave `inside` padded, whichever others join too.

        This reads every ranking entry of `free`, so it is best called once padding has been met.
        """
        if not self.is_possible:
            return np.zeros(len(free), dtype=bool)
        slack, adds = self._slack(inside, free), np.maximum(self._needs[:, free], 0.0)
        spare = self.may_pad[inside] & self._are_spare(inside, free)
        sells, ousts = self._effects(inside, free, spare)
        barred = ousts | (self.may_pad[free] & ~sells & ~adds[slack < 0].any(axis=0))
        for product in inside[self.idle(inside)]:
            need = self._needs[:, product]  # a newcomer may take over what the rules keep it for
            barred |= (adds[need > 0] >= (need - slack)[need > 0, None]).all(axis=0)
        return barred

    def _slack(self, inside: Ints, free: Ints) -> Floats:
        """The least by which each rule is exceeded, whichever of `free` join."""
        worst = np.minimum(self._needs[:, free], 0.0).sum(axis=1)
        return np.asarray(self._needs[:, inside].sum(axis=1) + worst - self._least)

    def _are_spare(self, inside: Ints, free: Ints) -> Bools:
        """Which of `inside` the rules can do without, whichever of `free` join."""
        needs = self._needs[:, inside]
        return np.asarray(((needs <= 0) | (needs <= self._slack(inside, free)[:, None])).all(0))

    @cached_property
    def _places(self) -> sparse.csc_array:
        """Customers by products: where each product stands in each ranking, from 1."""
        assert isinstance(self.instance, Instance)
        rankings, _ = self.instance.buyers()
        starts, items = rankings
        places = np.arange(1, len(items) + 1) - np.repeat(starts[:-1], rankings.lengths)
        shape = len(starts) - 1, len(self.may_pad)
        return sparse.csr_array((places.astype(np.int32), items, starts), shape=shape).tocsc()

    def _entries(self, products: Ints) -> tuple[Ints, Ints, Ints]:
        """For each ranking entry of `products`: which of them it is, its customer, its place."""
        table = self._places
        starts = table.indptr[products]
        counts = table.indptr[products + 1] - starts
        slots, entries = np.repeat(np.arange(len(products)), counts), spans(starts, counts)
        return slots, table.indices[entries], table.data[entries]

    def _purchases(self, products: Ints) -> tuple[Ints, Ints]:
        """Which of `products` each customer buys (their number for none), and its place."""
        slots, customers, places = self._entries(products)
        first = np.full(self._places.shape[0], NOWHERE, dtype=np.int32)
        np.minimum.at(first, customers, places)
        bought, wins = np.full(len(first), len(products)), places == first[customers]
        bought[customers[wins]] = slots[wins]
        return bought, first

    def _sold(self, products: Ints) -> Bools:
        if isinstance(self.instance, LogitMixture):
            return ~self.may_pad[products]
        return np.bincount(self._purchases(products)[0], minlength=len(products) + 1)[:-1] > 0

    def _effects(self, inside: Ints, free: Ints, spare: Bools) -> tuple[Bools, Bools]:
        """Which of `free` would sell beside `inside`, and which take all of a spare one's sales."""
        sells, ousts = np.zeros((2, len(free)), dtype=bool)
        if isinstance(self.instance, LogitMixture):
            return self._sold(free), ousts
        bought, first = self._purchases(inside)
        slots, customers, places = self._entries(free)
        wins, width = places < first[customers], len(inside) + 1
        pairs, counts = np.unique(slots[wins] * width + bought[customers[wins]], return_counts=True)
        winner, loser = np.divmod(pairs, width)
        sells[winner] = True
        takes_all = counts == np.bincount(bought, minlength=width)[loser]
        ousts[winner[takes_all & np.append(spare, False)[loser]]] = True
        return sells, ousts
