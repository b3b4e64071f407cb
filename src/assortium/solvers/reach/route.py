"""The choice of a bound for reach, from counted work and never from the clock.

Sums of gains cost nanoseconds a node, and are loose where many products overlap. The linear bound
costs a thousand times as much. It is nearly exact where customers like few products, and says
nothing where a little of every product would reach them all.
"""

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.problem.constraints import compile_rules
from assortium.problem.instance import Instance
from assortium.solvers.engines import FIRST_CHOICE
from assortium.solvers.reach.cover import Cover
from assortium.solvers.reach.search import Search
from assortium.solvers.task import Outcome, Settings, Task, clocks_paused

ROOT_WORK, ROOT_WORK_PER_ENTRY = 1_000_000, 15  # the least that the linear bound takes
SWAP_SHARE = 0.15  # of that, for the first assortment
SAMPLE = 2_000  # customers, about, by whom the linear bound is judged


def solve_reach(task: Task) -> Outcome:
    cover = Cover(task)
    root_work = ROOT_WORK + ROOT_WORK_PER_ENTRY * len(task.instance.rankings.items)
    start = cover.assortment(np.flatnonzero(task.feasible))
    if task.settings.remaining:
        start, _ = cover.improved(start, SWAP_SHARE * root_work, [task.settings.seed])
    search = Search(task, cover, start)
    if not task.settings.remaining or _is_quicker(search, task.instance, root_work):
        return search.run()
    FIRST_CHOICE.load()
    with clocks_paused():
        from assortium.solvers.reach import linear
    return linear.Search(task._replace(feasible=search.offered(search.best)), cover).run()


def _is_quicker(search: Search, instance: Instance, root_work: float) -> bool:
    """Whether bitsets should beat a tree of linear bounds, which grows with their looseness."""
    roots = search.estimate() / root_work
    return roots <= 1 or roots <= (1 + 10 * _looseness(search, instance)) ** 4


def _looseness(search: Search, instance: Instance) -> float:
    """How much of the gap of the sum of gains the linear bound is sure to leave, from 0 to 1.

    The linear bound is at least the value of any fractional assortment. Those tried here spread
    evenly over the products that reach most.
    """
    cover, best = search.cover, search.best.value
    inside, free, everyone, _ = cover.whole
    counts = cover.reach_with_each(inside)[free]
    reached = cover.assortment(inside).value
    gains = np.sort(counts * cover.unit - reached)[::-1]
    gap = min(everyone, reached + gains[: cover.room].sum()) - best
    widths = sorted(
        {min(width, len(free)) for width in (2 * cover.room, 4 * cover.room, len(free))}
    )
    points = [point for width in widths if (point := _spread(cover, width)) is not None]
    if not points or gap <= 0:
        return 0.0
    return float(np.clip(_best_excess(instance, points, search.offered(search.best)) / gap, 0, 1))


def _spread(cover: Cover, width: int) -> Floats | None:
    """As much of each of the first `width` free products as the rules allow, if they allow any."""
    (inside, free, *_), limits = cover.whole, cover.limits
    left = limits.ceiling - limits.terms[inside].sum(axis=0)
    uses = limits.terms[free[:width]].sum(axis=0)
    share = (left[uses > 0] / uses[uses > 0]).min(initial=min(1.0, cover.room / max(width, 1)))
    if share < 0 or (share * uses > left + 1e-9).any():
        return None
    point = np.zeros(cover.count)
    point[inside], point[free[:width]] = 1.0, share
    return point


def _best_excess(instance: Instance, points: list[Floats], offered: Bools) -> float:
    """By how much the best of the fractional `points` beats `offered`, on every n-th customer."""
    (starts, items), weights = instance.rankings, instance.weights
    sample = np.arange(0, len(weights), 1 + len(weights) // SAMPLE)
    lengths = starts[sample + 1] - starts[sample]
    owners = np.repeat(np.arange(len(sample)), lengths)
    liked = items[np.arange(len(owners)) + (starts[sample] - np.cumsum(lengths) + lengths)[owners]]
    actual, *others = (
        weights[sample] @ np.minimum(np.bincount(owners, point[liked], len(sample)), 1.0)
        for point in [offered, *points]
    )
    money = instance.products.revenue[0] * len(weights) / len(sample)
    return float((max(others) - actual) * money)


def load_kernels() -> None:
    """Call every kernel that the search calls from Python, on a tiny task."""
    instance = Instance.from_rankings(np.ones(3), [[0], [1], [2]])
    rules = compile_rules(instance.products, max_size=2)
    task = Task(instance, rules, instance.products.mask([]), Settings())
    cover = Cover(task)
    start, _ = cover.improved(cover.assortment(np.arange(0)), 1000, [0])
    search = Search(task, cover, start)
    search.estimate()
    search.run()
