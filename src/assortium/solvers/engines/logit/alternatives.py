"""The worker that looks for the N best assortments of a logit mixture.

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
from assortium.solvers.engines.logit.model import Model, build_model
from assortium.solvers.engines.logit.state import Incumbents, empty_found
from assortium.solvers.engines.logit.worker import Worker
from assortium.solvers.search.additions import offer_additions
from assortium.solvers.search.pool import Incumbent, SolutionPool
from assortium.solvers.search.rows import FREE, IN, NONE, OUT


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


def usable_products(pool: SolutionPool) -> Bools:
    """Which products may be in an alternative, in the model's order."""
    usable, order = np.ones(len(pool.order), dtype=bool), pool.order
    while (barred := pool.padding.barred(order[:0], order[usable])).any():
        usable[np.flatnonzero(usable)[barred]] = False
    return usable


@dataclass
class PoolWorker(Worker):
    pool: SolutionPool = field(kw_only=True)
    candidates: Bools = field(kw_only=True)  # the products that a move may bring in

    def run(self, budget: int) -> Self:
        self.nodes = self.work = 0
        found = empty_found(len(self.candidates), listing=True)
        while not self.stop[0]:
            self._skip_padding()
            if self.stack:
                self._offer_found(found, self._explore(found, budget))
            for entry in self.pool.unexplored():
                if self.stop[0]:
                    break
                self._offer_neighbours(entry)
            if not self.stack or (self.nodes and self.work >= budget):
                break
        return self

    def _skip_padding(self) -> None:
        """The kernels hand back whenever they meet a good assortment, padded or not."""
        padding, order = self.pool.padding, self.pool.order
        while self.stack and not self.exchanges:
            fix = self.stack[-1].fix
            inside, free = order[fix == IN], np.flatnonzero(fix == FREE)
            if padding.dooms(inside, order[free]):
                self.stack.pop()
            elif (barred := padding.barred(inside, order[free])).any():
                fix[free[barred]] = OUT
            else:
                break

    def _offer_found(self, found: Incumbents, count: int) -> None:
        base, values = np.flatnonzero(found.fix == IN), found.value[:count]
        for number in np.argsort(-values, kind="stable"):
            if not values[number] > self.floor:
                break
            picks = found.picks[found.start[number] : found.start[number + 1]]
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
