"""The engines under `bnb`, and the choice among them.

The choice depends on the task alone. An engine is imported and compiled only once it is chosen.
"""

from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.coverage import REACH, suits_bitsets
from assortium.solvers.engines.enumeration.search import solve_small
from assortium.solvers.engines.logit import LOGIT
from assortium.solvers.engines.logit.one_class import solve_one_class
from assortium.solvers.engines.parts import may_have_parts
from assortium.solvers.engines.rankings import FIRST_CHOICE, successor
from assortium.solvers.search.ahead import compiling_ahead
from assortium.solvers.task import Outcome, Task, clocks_paused

SMALL_REACH = 0.1  # of the small search's usual work, as bitsets are so much quicker than it


def solve_rankings(task: Task, share: float = 1.0) -> Outcome:
    """`share` is how much of a larger task this one is."""
    if small := solve_small(task, share * (SMALL_REACH if suits_bitsets(task) else 1.0)):
        return small
    if task.settings.remaining and may_have_parts(task.instance):
        with clocks_paused():
            from assortium.solvers.engines.parts.route import solve_in_parts
        return solve_in_parts(task, solve_rankings, _solve_by_tree)
    return _solve_by_tree(task)


def _solve_by_tree(task: Task) -> Outcome:
    return REACH.run(task) if suits_bitsets(task) else _solve_first_choice(task)


def _solve_first_choice(task: Task) -> Outcome:
    """On a first run, a second core compiles the successor meanwhile."""
    later = successor(task) if task.settings.threads > 1 else None
    with compiling_ahead(later.warm_up if later else None) as start:
        FIRST_CHOICE.load(on_compile=start)
        return FIRST_CHOICE.run(task)


def solve_mixture(task: Task[LogitMixture]) -> Outcome:
    plain = solve_one_class(task) if task.settings.alternatives == 1 else None
    return plain or solve_small(task) or LOGIT.run(task)
