"""The engines under `bnb`, and the choice among them.

The choice depends on the task alone. An engine is imported and compiled only once it is chosen.
"""

from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.coverage import REACH, suits_bitsets
from assortium.solvers.engines.enumeration.search import solve_small
from assortium.solvers.engines.logit import LOGIT
from assortium.solvers.engines.logit.one_class import solve_one_class
from assortium.solvers.engines.rankings import FIRST_CHOICE, successor
from assortium.solvers.search.ahead import compiling_ahead
from assortium.solvers.task import Outcome, Task

SMALL_REACH = 0.1  # of the small search's usual work, as bitsets are so much quicker than it


def solve_rankings(task: Task) -> Outcome:
    if suits_bitsets(task):
        return solve_small(task, SMALL_REACH) or REACH.run(task)
    return solve_small(task) or _solve_first_choice(task)


def _solve_first_choice(task: Task) -> Outcome:
    """On a first run, a second core compiles the successor meanwhile."""
    later = successor(task) if task.settings.threads > 1 else None
    with compiling_ahead(later.warm_up if later else None) as start:
        FIRST_CHOICE.load(on_compile=start)
        return FIRST_CHOICE.run(task)


def solve_mixture(task: Task[LogitMixture]) -> Outcome:
    plain = solve_one_class(task) if task.settings.alternatives == 1 else None
    return plain or solve_small(task) or LOGIT.run(task)
