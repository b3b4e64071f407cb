"""The choice of a way to take a task apart, from the task alone and never from the clock."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from assortium.arrays import Ints
from assortium.problem.rankings import Rankings
from assortium.results.result import relative_gap
from assortium.solvers.engines.parts import FEWEST_PRODUCTS
from assortium.solvers.engines.parts.independent import solve_apart
from assortium.solvers.engines.parts.master import solve_by_tables
from assortium.solvers.engines.parts.structure import (
    Binding,
    Ties,
    chopped,
    clusters,
    components,
    crossing,
)
from assortium.solvers.methods import METHOD_TABLE, load_method
from assortium.solvers.precision import tolerance
from assortium.solvers.task import Outcome, Task

MOST_BITS, MOST_CELLS = 16, 2**24  # products in a block, and cells in all the tables
MOST_CROSSING = 0.2  # of the entries, beyond the block or cluster in which their ranking began
FEWEST_CLUSTERS, MOST_ENTRIES = 8, 500_000  # for XSET
PATIENCE = 2000  # passes over the entries, after which the tree may hand over to XSET
NARROW_GAP = 0.03

Solve = Callable[[Task, float], Outcome]  # of a task, and its share of the whole


def solve_in_parts(task: Task, solve: Solve, by_tree: Callable[[Task], Outcome]) -> Outcome:
    """Independent parts go back to `solve`, and a task that has no useful parts to `by_tree`."""
    count, binding = len(task.feasible), Binding.of(task.rules)
    ties = Ties.of(rankings := task.instance.buyers()[0], count)
    labels = components(ties, Ties.of(binding.members, count))
    is_large = np.bincount(labels) > MOST_BITS
    in_small = np.count_nonzero(~is_large[labels])  # these form one part, for the tables
    if is_large.sum() + (in_small >= FEWEST_PRODUCTS) > 1:
        labels = np.unique(np.where(is_large[labels], labels, -1), return_inverse=True)[1]
        return solve_apart(task, labels, binding, partial(_solve_part, solve, is_large.sum()))
    labels = whole = components(ties)
    if (is_large := np.bincount(whole) > MOST_BITS).any():
        labels = np.where(is_large[whole], len(is_large) + clusters(ties), whole)
    blocks = _blocks(labels, ties)
    if _are_loose(blocks, rankings):
        outcome = solve_by_tables(task, blocks, binding)
        if outcome is not None:
            return outcome
    suits_xset = (
        task.settings.alternatives == 1
        and (_are_many(whole, rankings) or _are_many(labels, rankings))
        and len(rankings.items) <= MOST_ENTRIES
        and tolerance(METHOD_TABLE["xset"], task.instance) == 0
    )
    return _by_tree_or_xset(task, by_tree) if suits_xset else by_tree(task)


def _are_loose(labels: Ints, rankings: Rankings) -> bool:
    return bool(crossing(rankings, labels).sum() <= MOST_CROSSING * len(rankings.items))


def _are_many(labels: Ints, rankings: Rankings) -> bool:
    largest = np.bincount(labels[rankings.items], minlength=1).max()
    return largest * FEWEST_CLUSTERS <= len(rankings.items) and _are_loose(labels, rankings)


def _solve_part(solve: Solve, parts: int, task: Task) -> Outcome:
    return solve(task, 1 / parts)


def _blocks(labels: Ints, ties: Ties) -> Ints:
    """The clusters, with the largest cut down until the tables fit."""
    for most in range(MOST_BITS, 1, -1):
        if (1 << np.bincount(blocks := chopped(labels, most, ties))).sum() <= MOST_CELLS:
            break
    return blocks


def _by_tree_or_xset(task: Task, by_tree: Callable[[Task], Outcome]) -> Outcome:
    """A tree multiplies the small gaps of many clusters, where a MIP solver's cuts close each."""
    instance, settings = task.instance, task.settings
    patience = PATIENCE * len(instance.rankings.items)
    first = by_tree(task._replace(settings=replace(settings, work_limit=patience)))
    if first.status != "time_limit" or first.offered is None or settings.remaining == 0:
        return first
    value = instance.value(first.offered)
    if relative_gap(value, first.bound) > NARROW_GAP:
        second = by_tree(task)
    else:  # on one thread, so that the answer is the same on any number
        own = replace(settings, backend="highs", threads=1, gap=settings.gap / 2)
        second = load_method("xset", "highs")(task._replace(settings=own))
        second.details = first.details
    found = -np.inf if second.offered is None else instance.value(second.offered)
    if second.status == "optimal":
        return replace(second, bound=max(second.bound, found))
    offered = second.offered if found > value else first.offered
    return replace(second, offered=offered, bound=max(min(first.bound, second.bound), value, found))
