"""Choosing the products to branch on, and putting the subproblems on the stack."""

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place
from assortium.compiled.simd import WIDTH, fill, load, total
from assortium.solvers.engines.logit.basket import Partial
from assortium.solvers.engines.logit.cuts import Cuts, raise_levels
from assortium.solvers.engines.logit.descent import Relaxation
from assortium.solvers.engines.logit.node import Node, terms
from assortium.solvers.engines.logit.state import Stack, State, prune
from assortium.solvers.search.rows import FREE, IN, OUT, size_range
from assortium.solvers.search.selection import largest

MOST_CHILDREN = 16
CROWD = 16  # one more child for each time that this many products compete for each place
LOOSE = 3.0  # how fast the relaxation's x loses its say in branching, as more products fit


@kernel
def _scores(node: Node, x: Floats, fix: Ints, fitting: float) -> Floats:
    """How much of the classes each product would win, counting those most whose gain is open.

    Under tight limits, those in x matter most. Where all fit, each one widens the mass ranges.
    """
    scores = np.empty(len(x))
    for i, amount in enumerate(x):
        score = fill(0.0)
        for k in range(0, len(node.weight), WIDTH):
            u, span = terms(node, i, k)[0], load(node.most_gain, k) - load(node.least_gain, k)
            score += load(node.weight, k) * span * u / (1 + u)
        say = (1 - fitting) * amount + LOOSE * fitting
        scores[i] = total(score) * say if fix[i] == FREE else -np.inf
    return scores


@kernel_in_place
def _copy_row(stack: Stack, source: int, target: int) -> None:
    for i in range(stack.fix.shape[1]):
        stack.fix[target, i] = stack.fix[source, i]
    for i in range(stack.prices.shape[1]):
        stack.prices[target, i] = stack.prices[source, i]


@kernel
def branch(
    partial: Partial,
    node: Node,
    cuts: Cuts,
    relaxation: Relaxation,
    fix: Ints,
    fitting: float,
    stack: Stack,
    state: State,
) -> None:
    """Split the subproblem on top of the stack by which of a few products is the first one in.

    It stays there as the case with none of them. Few places and many candidates call for more
    products at once, since the bound of that case then falls too slowly to be worth each look.
    """
    parent, slope, displaced = state.height - 1, relaxation.slope, relaxation.displaced
    wanted = int(len(fix) / (CROWD * size_range(partial.rows)[1]))
    scores = _scores(node, relaxation.x, fix, fitting)
    chosen = largest(scores, min(max(wanted, 1), MOST_CHILDREN))
    for i in chosen:
        partial.fix[partial.free[i]] = OUT
    for i in chosen[::-1]:
        bound = relaxation.bound + min(slope[i] - displaced, 0.0)
        child = state.height
        _copy_row(stack, parent, child)
        for later in chosen[::-1]:
            if later == i:
                break
            stack.fix[child, partial.free[later]] = FREE
        stack.fix[child, partial.free[i]] = IN
        for other, product in enumerate(partial.free):
            forced = bound + min(slope[other] - displaced, 0.0)
            if stack.fix[child, product] == FREE and prune(state, forced):
                stack.fix[child, product] = OUT
        raise_levels(node, cuts, as_int(i), stack.prices[child])
        stack.bound[child] = min(stack.bound[parent], bound)
        state.height += 1
