"""The engines under `bnb`, and the choice among them.

The choice depends on the task alone. An engine is imported and compiled only once it is chosen.
"""

from functools import cache
from pkgutil import resolve_name
from typing import Any, NamedTuple

from assortium.problem.mixture import LogitMixture
from assortium.solvers.loading import load
from assortium.solvers.reach.scope import suits_bitsets
from assortium.solvers.small.one_class import solve_one_class
from assortium.solvers.small.search import solve_small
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
    "assortium.solvers.bnb.handover:solve_bnb", ("assortium.solvers.bnb.warm_up:load_kernels",)
)
REACH = Engine(
    "assortium.solvers.reach.route:solve_reach", ("assortium.solvers.reach.route:load_kernels",)
)
LOGIT = Engine(
    "assortium.solvers.logit.search:solve_logit", ("assortium.solvers.logit.search:load_kernels",)
)


def solve_rankings(task: Task) -> Outcome:
    if suits_bitsets(task):
        return solve_small(task, SMALL_REACH) or REACH.run(task)
    return solve_small(task) or FIRST_CHOICE.run(task)


def solve_mixture(task: Task[LogitMixture]) -> Outcome:
    plain = solve_one_class(task) if task.settings.alternatives == 1 else None
    return plain or solve_small(task) or LOGIT.run(task)


def load_first_choice() -> None:
    FIRST_CHOICE.load()


def load_logit() -> None:
    LOGIT.load()
