"""Which other kind of dive to try when the search for revenue runs long, and when.

Their packages are imported and compiled only once a trial is due.
"""

from pkgutil import resolve_name
from typing import Protocol

import numpy as np

from assortium.solvers.bnb.search import Search
from assortium.solvers.engines import Engine
from assortium.solvers.feasibility import decided
from assortium.solvers.task import Outcome, Task
from assortium.solvers.tree import Trial, Verdict

ENVY = Engine(
    "assortium.solvers.envy.trials:Trials", ("assortium.solvers.envy.trials:load_kernels",)
)
GROUPS = Engine(
    "assortium.solvers.groups.trials:Trials", ("assortium.solvers.groups.trials:load_kernels",)
)

MOST_CELLS = 40_000_000  # customers times products: both keep a dense table of ranks
FEW_PLACES, CROWDED = 4, 10  # for groups: at most, and at least so many products for each customer
MOST_CUSTOMERS, MOST_PRODUCTS = 2000, 32_000  # envy cuts pair all customers, and use 16-bit ranks
LONG_RANKING = 8  # on average; envy cuts add little to shorter ones

# Work, in passes over the entries. A trial costs about 200 of them.
PATIENCE = {ENVY: 600, GROUPS: 200}
LEAST_WORK = 100_000_000  # a search that ends before this should load no further kernels
EARLY = 15  # envy cuts are tried so many times sooner if the gap is then wide
WIDE_GAP = 0.28  # of what an average product of the best assortment earns


class Trials(Protocol):
    def next(self, search: Search) -> Trial: ...


def successor(task: Task) -> Engine | None:
    """The one whose `Trials` suit the task, if any do."""
    lengths = task.instance.rankings.lengths[task.instance.weights > 0]
    customers, products = np.count_nonzero(lengths), len(task.feasible)
    if task.settings.alternatives > 1 or not 0 < customers * products <= MOST_CELLS:
        return None
    if products >= CROWDED * customers:
        places = task.rules.upper[0] - np.count_nonzero(decided(task.rules)[0])
        if places <= FEW_PLACES:
            return GROUPS
    is_long = lengths.sum() >= LONG_RANKING * customers
    return ENVY if is_long and customers <= MOST_CUSTOMERS and products <= MOST_PRODUCTS else None


class HandingOver(Search):
    def __init__(self, task: Task, engine: Engine) -> None:
        super().__init__(task)
        self.task, self.engine = task, engine
        self.trials: Trials | None = None
        pairs = len(self.root.tiles.weight) ** 2 if engine == ENVY else 0
        self.due = max(LEAST_WORK, PATIENCE[engine] * max(len(self.root.tiles.item), pairs))
        self.next_trial = self.due / EARLY if engine == ENVY else self.due

    def trial(self) -> Trial:
        if self.trials is None:
            gap = (self.open_bound() - self.best.value) * len(self.best.products)
            if self.work < self.due and gap < WIDE_GAP * abs(self.best.value):
                verdict = Verdict(self.best, wait=self.due - self.work)
                return lambda: verdict
            self.engine.load()
            self.trials = resolve_name(self.engine.code)(self.task)
        return self.trials.next(self)


def solve_bnb(task: Task) -> Outcome:
    engine = successor(task)
    return (HandingOver(task, engine) if engine else Search(task)).run()
