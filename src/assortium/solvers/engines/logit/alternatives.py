"""The dive that looks for the N best assortments of a logit mixture.

Exchanges and twins discard an assortment because one add, drop or swap makes it no worse. A chain
of such moves ends at an assortment that the tree does visit. So they may stay in use, as long as
every neighbour of every listed assortment is offered too: that walks each chain back down.

Padding would break a chain, as a padded assortment is never listed. Products that no class buys
are therefore ruled out at the root. Where the rules may need one, there are no exchanges.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.compiled import kernel
from assortium.problem.constraints import compile_rules
from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.logit.basket import fill_basket, single_gains
from assortium.solvers.engines.logit.dive import Dive
from assortium.solvers.engines.logit.ledger import Finds, empty_finds
from assortium.solvers.engines.logit.model import Model, build_model
from assortium.solvers.engines.rankings.additions import offer_additions
from assortium.solvers.engines.rankings.node import FREE, IN, OUT
from assortium.solvers.engines.rankings.rows import NONE
from assortium.solvers.search.pool import Incumbent, Shortlist


@kernel
def price_additions(model: Model, base: Ints, products: Ints) -> tuple[float, Floats]:
    """The value of `base`, and what each of `products` would add to it."""
    basket, sales, linear = fill_basket(model, base)
    gains = np.empty(len(products))
    single_gains(model, basket, products, gains)
    return sales + linear, gains


def load_kernels() -> None:
    mixture, none = LogitMixture.build([1.0], [[0.0]]), np.zeros(0, np.int32)
    price_additions(build_model(mixture, compile_rules(mixture.products))[0], none, none)


def usable_products(shortlist: Shortlist) -> Bools:
    """Which products may be in an alternative, in the model's order."""
    usable, order = np.ones(len(shortlist.order), dtype=bool), shortlist.order
    while (barred := shortlist.padding.barred(order[:0], order[usable])).any():
        usable[np.flatnonzero(usable)[barred]] = False
    return usable


@dataclass
class ListingDive(Dive):
    shortlist: Shortlist = field(kw_only=True)
    candidates: Bools = field(kw_only=True)  # the products that a move may bring in

    def run(self, budget: int) -> Self:
        self.nodes = self.work = 0
        finds = empty_finds(len(self.candidates), listing=True)
        while not self.stop[0]:
            self._skip_padding()
            if self.stack:
                self._offer_finds(finds, self._explore(finds, budget))
            for entry in self.shortlist.unexplored():
                if self.stop[0]:
                    break
                self._offer_neighbours(entry)
            if not self.stack or (self.nodes and self.work >= budget):
                break
        return self

    def _skip_padding(self) -> None:
        """The kernels hand back whenever they meet a good assortment, padded or not."""
        padding, order = self.shortlist.padding, self.shortlist.order
        while self.stack and not self.exchanges:
            fix = self.stack[-1].fix
            inside, free = order[fix == IN], np.flatnonzero(fix == FREE)
            if padding.dooms(inside, order[free]):
                self.stack.pop()
            elif (barred := padding.barred(inside, order[free])).any():
                fix[free[barred]] = OUT
            else:
                break

    def _offer_finds(self, finds: Finds, count: int) -> None:
        base, values = np.flatnonzero(finds.fix == IN), finds.value[:count]
        for number in np.argsort(-values, kind="stable"):
            if not values[number] > self.floor:
                break
            picks = finds.picks[finds.start[number] : finds.start[number + 1]]
            self.offer(float(values[number]), np.append(base, picks))

    def _offer_neighbours(self, entry: Incumbent) -> None:
        members, model = entry.products.astype(np.int32), self.model
        others = self.candidates.copy()
        others[members] = False
        products, gains = np.flatnonzero(others).astype(np.int32), np.full(len(others), -np.inf)
        for dropped in range(NONE, len(members)):
            base = members if dropped == NONE else np.delete(members, dropped)
            value, gains[products] = price_additions(model, base, products)
            offer_additions(self, model.rows, base, value, gains)
        self.work += (len(members) + 1) * len(model.utility)
