"""The choice of a bound for reach, from counted work and never from the clock.

Sums of gains cost nanoseconds a node, and are loose where many products overlap. The linear bound
costs a thousand times as much. It is nearly exact where customers like few products, and says
nothing where a little of every product would reach them all.
"""

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.constraints import compile_rules
from assortium.problem.instance import Instance
from assortium.solvers.engines.coverage.cover import Cover
from assortium.solvers.engines.coverage.search import Search
from assortium.solvers.engines.rankings import FIRST_CHOICE
from assortium.solvers.task import Outcome, Settings, Task, clocks_paused

ROOT_WORK, ROOT_WORK_PER_ENTRY = 1_000_000, 15  # the least that the linear bound takes
SWAP_SHARE = 0.15  # of that, for each round of swaps before the search
LISTING_WORK = 200_000  # for each alternative, whichever the bound
FEW_PATHS, MANY_PATHS, CLEAR = 5, 32, 10  # few decide, if their estimate is off by a clear factor
PATIENCE = 6  # bitsets hand over once they have taken this many times what they were allowed
USUAL_TREE = 40  # roots, where no fractional assortment is seen to be better or worse
SAMPLED_CUSTOMERS, SAMPLED_ENTRIES = 500, 30_000  # at least, by which the linear bound is judged


def solve_reach(task: Task) -> Outcome:
    search = Search(task, Cover(task))
    search.patience = _patience(search, task.instance)
    if search.patience:
        outcome = search.run()
        if not (search.gave_up and outcome.status == "optimal"):
            return outcome
    FIRST_CHOICE.load()
    with clocks_paused():
        from assortium.solvers.engines.coverage import linear
    return linear.Search(task._replace(feasible=search.offered(search.best)), search.cover).run()


def _patience(search: Search, instance: Instance) -> float:
    """The work that bitsets alone may take; 0 if a tree of linear bounds should be quicker."""
    root_work = ROOT_WORK + ROOT_WORK_PER_ENTRY * len(instance.rankings.items)
    allowed: float = root_work + LISTING_WORK * search.settings.alternatives
    search.improve(SWAP_SHARE * root_work, [], most_steps=4 * search.cover.room)
    estimate = search.estimate(FEW_PATHS) if search.settings.remaining else 0.0
    if estimate * CLEAR <= allowed:
        return PATIENCE * allowed
    allowed += root_work * _linear_tree(search, instance)
    if estimate > CLEAR**2 * allowed:
        return 0.0
    search.improve(SWAP_SHARE * root_work, [search.settings.seed])
    return PATIENCE * allowed if search.estimate(MANY_PATHS) <= allowed else 0.0


def _linear_tree(search: Search, instance: Instance) -> float:
    """A guess at the work of a tree of linear bounds, in roots, where bitsets would take as long.

    The linear bound is at least the value of any fractional assortment. Those tried here spread
    evenly over the products that gain most for what they use up. The tree is large if they beat
    the best assortment by much of what the sum of gains does, or if they reach nearly everyone.
    The constants are fitted to trials on random, clustered and sampled tables.
    """
    cover, (inside, free, everyone, _) = search.cover, search.cover.whole
    reached, limits, room = cover.assortment(inside).value, cover.limits, cover.room
    gains = cover.reach_with_each(inside)[free] * cover.unit - reached
    gap = reached + np.sort(gains)[::-1][:room].sum() - search.best.value
    headroom = min(gap, everyone - search.best.value)
    if headroom <= 0 or room == 0:
        return 1.0
    left = limits.ceiling - limits.terms[inside].sum(axis=0)
    uses = (limits.terms[free][:, left > 0] / left[left > 0]).max(axis=1, initial=1 / room)
    order = free[np.argsort(-gains / uses, kind="stable")]
    widths = {min(width, len(free)) for width in (2 * room, 4 * room, len(free))}
    points = [point for n in widths if (point := _spread(cover, order[:n], left)) is not None]
    if not points:
        return 1.0
    excess = min(_best_excess(instance, points, search.offered(search.best)), headroom)
    digits = (
        3 * excess / headroom if excess < 0 else 5 * excess / gap + 4 * (excess / headroom) ** 3
    )
    return float(max(USUAL_TREE * 10**digits, 2.0))


def _spread(cover: Cover, products: Ints, left: Floats) -> Floats | None:
    """As much of each of `products` as the rules have `left` for, if they allow any amount."""
    uses = cover.limits.terms[products].sum(axis=0)
    share = (left[uses > 0] / uses[uses > 0]).min(initial=min(1.0, cover.room / len(products)))
    if share < 0 or (share * uses > left + 1e-9).any():
        return None
    point = np.zeros(cover.count)
    point[cover.whole.chosen], point[products] = 1.0, share
    return point


def _best_excess(instance: Instance, points: list[Floats], offered: Bools) -> float:
    """By how much the best of the fractional `points` beats `offered`, on every n-th customer."""
    (starts, items), weights = instance.rankings, instance.weights
    step = max(1, min(len(weights) // SAMPLED_CUSTOMERS, len(items) // SAMPLED_ENTRIES))
    sample = np.arange(0, len(weights), step)
    sample = sample[starts[sample + 1] > starts[sample]]
    lengths = starts[sample + 1] - starts[sample]
    firsts = np.cumsum(lengths) - lengths
    if step > 1:
        items = items[np.arange(lengths.sum()) + np.repeat(starts[sample] - firsts, lengths)]
    actual, *others = (
        weights[sample] @ np.minimum(np.add.reduceat(point.take(items), firsts), 1.0)
        for point in [offered.astype(float), *points]
    )
    return float((max(others) - actual) * step * instance.products.revenue[0])


def load_kernels() -> None:
    """Call every kernel that the search calls from Python, on a tiny task."""
    instance = Instance.from_rankings(np.ones(3), [[0], [1], [2]])
    rules = compile_rules(instance.products, max_size=2)
    task = Task(instance, rules, instance.products.mask([]), Settings())
    search = Search(task, Cover(task))
    search.improve(1000, [0])
    search.estimate(1)
    search.run()
