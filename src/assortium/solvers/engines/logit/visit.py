"""Depth-first search of one stack of subproblems, for a set amount of work."""

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place
from assortium.compiled.simd import WIDTH, load, store, where
from assortium.solvers.engines.logit.basket import Partial, fill_basket, marked
from assortium.solvers.engines.logit.branching import MOST_CHILDREN, branch
from assortium.solvers.engines.logit.cuts import Cuts, make_cuts, raise_levels, set_intercept
from assortium.solvers.engines.logit.descent import FIRST_STEPS, STEPS, descend
from assortium.solvers.engines.logit.endgame import try_pairs, try_singles
from assortium.solvers.engines.logit.exchange import fix_by_exchange, follow_rules
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.logit.node import Node, build_node, packing_row, separate_bound
from assortium.solvers.engines.logit.state import Incumbents, Stack, State, prune, try_adding
from assortium.solvers.search.rows import FREE, IN, OUT, restrict_rows, size_range
from assortium.solvers.search.selection import round_point

NODE_WORK = 3000  # what a node costs apart from its passes over the products
EXCHANGE_CROWD = 2  # with more products than this for each place, exchanges seldom fix any


@kernel
def _open(model: Model, fix: Ints, prices: Floats) -> Partial:
    free = marked(fix, as_int(FREE))
    rows = restrict_rows(model.rows, fix, free)
    for j, number in enumerate(rows.number):
        rows.multiplier[j] = prices[len(model.weight) + number]
    basket, sales, linear = fill_basket(model, marked(fix, as_int(IN)))
    return Partial(fix, free, rows, basket, sales, linear)


@kernel
def _recall_cuts(node: Node, prices: Floats) -> Cuts:
    """The cuts at the levels that were kept, or at a guess for a node that has none."""
    cuts = make_cuts(node)
    for k in range(0, len(node.weight), WIDTH):
        level, guess = load(prices, k), 0.5 * load(node.most_gain, k)
        set_intercept(node, cuts, k, where(level < np.inf, level - load(node.payment, k), guess))
    return cuts


@kernel_in_place
def _keep_prices(partial: Partial, node: Node, cuts: Cuts, fix: Ints, prices: Floats) -> None:
    for k in range(0, len(node.weight), WIDTH):
        store(prices, k, load(node.payment, k) + load(cuts.intercept, k))
    for i, decision in enumerate(fix):
        if decision == IN:
            raise_levels(node, cuts, i, prices)
    for j, number in enumerate(partial.rows.number):
        prices[len(node.weight) + number] = partial.rows.multiplier[j]


@kernel_in_place
def _keep_decisions(partial: Partial, fix: Ints) -> tuple[int, int]:
    """Copy the decisions on the free products to the stack. Gives the numbers in and out."""
    entered = left = 0
    for i, decision in enumerate(fix):
        partial.fix[partial.free[i]] = decision
        entered, left = entered + (decision == IN), left + (decision == OUT)
    return entered, left


@kernel_in_place
def _fitting_share(room: int, sizes: Floats, capacity: float) -> float:
    """About what share of the free products can be offered together."""
    used = 0.0
    for size in sizes:
        used += size
    return min(room / len(sizes), capacity / used if used > 0 else 1.0)


@kernel
def _visit(model: Model, stack: Stack, state: State, found: Incumbents, stop: Ints) -> bool:
    """Work on the top subproblem. False if it has only shrunk, and should be looked at afresh."""
    top = state.height - 1
    prices = stack.prices[top]
    if prune(state, stack.bound[top]) or not follow_rules(model, stack.fix[top]):
        state.height -= 1
        return True
    partial = _open(model, stack.fix[top], prices)
    sizes, capacity = packing_row(partial.rows)
    count, (fewest, room) = len(partial.free), size_range(partial.rows)
    state.work += NODE_WORK + 4 * len(partial.fix) * len(model.rows.lower)
    if room <= 1 or fewest > room:
        try_singles(model, partial, state, found)
        state.height -= 1
        return True

    node = build_node(model, partial.basket, partial.free, partial.rows, sizes, capacity)
    state.work += 4 * len(node.attraction)
    stack.bound[top] = min(stack.bound[top], partial.linear + separate_bound(node))
    fix = np.zeros(count, np.int8)
    exchanges = state.exchanges and (state.has_room or EXCHANGE_CROWD * room >= count)
    if exchanges and fix_by_exchange(node, partial.rows, fix, state.has_room):
        _keep_decisions(partial, fix)
        return False

    cuts = _recall_cuts(node, prices)
    steps = STEPS if prices[0] < np.inf else FIRST_STEPS
    relaxation = descend(model, partial, node, cuts, fix, steps, state, found, stop)
    stack.bound[top] = min(stack.bound[top], relaxation.bound)
    if not prune(state, stack.bound[top]):
        size = 0.5
        for amount in relaxation.x:
            size += amount
        rounded = round_point(partial.rows, relaxation.x, int(size))
        try_adding(model, partial, marked(rounded.view(np.int8), as_int(IN)), state, found)
    if prune(state, stack.bound[top]):
        state.height -= 1
        return True
    _keep_prices(partial, node, cuts, fix, prices)
    entered, left = _keep_decisions(partial, fix)
    if entered or left > count // 2:
        return False
    if room > 2:
        fitting = _fitting_share(room, sizes, capacity)
        branch(partial, node, cuts, relaxation, fix, fitting, stack, state)
    else:
        try_singles(model, partial, state, found)
        if try_pairs(model, partial, relaxation.offset, relaxation.slope, state, found):
            state.height -= 1
    return True


@kernel
def explore(
    model: Model, stack: Stack, states: State, found: Incumbents, budget: int, stop: Ints
) -> None:
    """Visit nodes until `budget` is spent, `stop` is set, or the stack is empty or nearly full.

    A search for the N best also hands back after each visit that finds something.
    """
    state = states[0]
    while 0 < state.height <= len(stack.bound) - MOST_CHILDREN:
        finished = _visit(model, stack, state, found, stop)
        state.nodes += finished
        if stop[0] or (finished and state.work >= budget) or (state.listing and state.count):
            break
