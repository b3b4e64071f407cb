"""The engines under `bnb`, and the choice among them.

The choice depends on the task alone. An engine is imported and compiled only once it is chosen.
"""

from functools import cache
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np

from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.coverage.scope import suits_bitsets
from assortium.solvers.engines.enumeration.one_class import solve_one_class
from assortium.solvers.engines.enumeration.search import solve_small
from assortium.solvers.feasibility import decided
from assortium.solvers.search.ahead import compiling_ahead
from assortium.solvers.search.loading import load
from assortium.solvers.task import Outcome, Task, clocks_paused

SMALL_REACH = 0.1  # of the small search's usual work, as bitsets are so much quicker than it


class Engine(NamedTuple):
    """A compiled search: its function from a `Task` to an `Outcome`, and what `load` is given."""

    code: str
    warm_ups: tuple[str, ...]

    def load(self) -> None:
        load(*self.warm_ups)
        _import(self.code)

    def run(self, task: Task[Any]) -> Outcome:
        self.load()
        return resolve_name(self.code)(task)


@cache
def _import(code: str) -> None:
    with clocks_paused():
        resolve_name(code)


FIRST_CHOICE = Engine(
    "assortium.solvers.engines.rankings.handover:solve_bnb",
    ("assortium.solvers.engines.rankings.warm_up:load_kernels",),
)
REACH = Engine(
    "assortium.solvers.engines.coverage.route:solve_reach",
    ("assortium.solvers.engines.coverage.route:load_kernels",),
)
LOGIT = Engine(
    "assortium.solvers.engines.logit.search:solve_logit",
    ("assortium.solvers.engines.logit.search:load_kernels",),
)
ENVY = Engine(
    "assortium.solvers.engines.rankings.pairwise.trials:Trials",
    ("assortium.solvers.engines.rankings.pairwise.trials:load_kernels",),
)
GROUPS = Engine(
    "assortium.solvers.engines.rankings.groups.trials:Trials",
    ("assortium.solvers.engines.rankings.groups.trials:load_kernels",),
)

MOST_CELLS = 40_000_000  # customers times products: both keep a dense table of ranks
FEW_PLACES, CROWDED = 4, 10  # for groups: at most, and at least so many products for each customer
MOST_CUSTOMERS, MOST_PRODUCTS = 2000, 32_000  # envy cuts pair all customers, and use 16-bit ranks
LONG_RANKING = 8  # on average; envy cuts add little to shorter ones


def successor(task: Task) -> Engine | None:
    """The engine that `FIRST_CHOICE` may hand the task over to, if one suits it."""
    lengths = task.instance.rankings.lengths[task.instance.weights > 0]
    customers, products = np.count_nonzero(lengths), len(task.feasible)
    if not 0 < customers * products <= MOST_CELLS:
        return None
    if products >= CROWDED * customers:
        places = task.rules.upper[0] - np.count_nonzero(decided(task.rules)[0])
        if places <= FEW_PLACES:
            return GROUPS
    is_long = lengths.sum() >= LONG_RANKING * customers
    return ENVY if is_long and customers <= MOST_CUSTOMERS and products <= MOST_PRODUCTS else None


def solve_rankings(task: Task) -> Outcome:
    if suits_bitsets(task):
        return solve_small(task, SMALL_REACH) or REACH.run(task)
    return solve_small(task) or _solve_first_choice(task)


def _solve_first_choice(task: Task) -> Outcome:
    """On a first run, a second core compiles the successor meanwhile."""
    later = successor(task) if task.settings.threads > 1 else None
    with compiling_ahead(later.warm_ups if later else ()) as start:
        load(*FIRST_CHOICE.warm_ups, on_compile=start)
        return FIRST_CHOICE.run(task)


def solve_mixture(task: Task[LogitMixture]) -> Outcome:
    plain = solve_one_class(task) if task.settings.alternatives == 1 else None
    return plain or solve_small(task) or LOGIT.run(task)


def load_first_choice() -> None:
    FIRST_CHOICE.load()


def load_logit() -> None:
    LOGIT.load()
