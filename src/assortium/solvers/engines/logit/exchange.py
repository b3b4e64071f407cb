"""Products that are in or out of every optimum, because some exchange would otherwise gain."""

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel, kernel_in_place
from assortium.compiled.simd import WIDTH, fill, load, total, where
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.logit.node import Node, mass_range, terms
from assortium.solvers.search.rows import IN, NONE, OUT, Rows, propagate, size_range
from assortium.solvers.search.selection import largest

ROUNDING = 1e-12  # a range is widened by this for each unit of money that its product can move


@kernel_in_place
def _order_twins(twin: Ints, fix: Ints) -> int:
    """Twins enter in order of revenue. Gives the number of new decisions, or -1 for a conflict."""
    decided = 0
    for i in range(len(fix)):
        if twin[i] != NONE and fix[twin[i]] == OUT and fix[i] != OUT:
            if fix[i] == IN:
                return -1
            fix[i], decided = OUT, decided + 1
    for i in range(len(fix) - 1, -1, -1):
        if twin[i] != NONE and fix[i] == IN and fix[twin[i]] != IN:
            fix[twin[i]], decided = IN, decided + 1
    return decided


@kernel_in_place
def follow_rules(model: Model, fix: Ints) -> bool:
    """Make the decisions that those in `fix` imply. False if they cannot all hold."""
    decided = 1
    while decided > 0:
        decided = _order_twins(model.twin, fix) if propagate(model.rows, fix) else -1
    return decided == 0


@kernel
def marginal_ranges(node: Node) -> tuple[Floats, Floats]:
    """The least and the most that each product adds to any set without it.

    To a set that gains g, it adds `u (m - g) / (1 + mass)`, where the mass includes its own.
    """
    lows, highs = np.empty(len(node.revenue)), np.empty(len(node.revenue))
    for i, linear in enumerate(node.linear):
        low = high = fill(0.0)
        for k in range(0, len(node.weight), WIDTH):
            u, margin = terms(node, i, k)
            light, heavy = mass_range(node, k, u)
            weighted = load(node.weight, k) * u
            large, small = weighted / (1 + light), weighted / (1 + heavy)
            worst, best = margin - load(node.most_gain, k), margin - load(node.least_gain, k)
            low += worst * where(worst > 0, small, large) - ROUNDING * large
            high += best * where(best > 0, large, small) + ROUNDING * large
        lows[i] = total(low) + linear - ROUNDING * abs(linear)
        highs[i] = total(high) + linear + ROUNDING * abs(linear)
    return lows, highs


@kernel
def _ranked(values: Floats, rank: int) -> float:
    """The `rank`-th largest value, counting from 1."""
    if not 1 <= rank <= len(values):
        return np.inf if rank < 1 else -np.inf
    return values[largest(values, rank)[-1]]


@kernel_in_place
def _is_safe(rows: Rows, i: int, sign: float) -> bool:
    """Whether adding (`sign` 1) or dropping (-1) a product can break no rule but the size."""
    for j in range(1, len(rows.lower)):
        change = sign * rows.matrix[j, i]
        if (change > 0 and rows.upper[j] < np.inf) or (change < 0 and rows.lower[j] > -np.inf):
            return False
    return True


@kernel
def fix_by_exchange(node: Node, rows: Rows, fix: Ints, has_room: bool) -> int:
    """Fix each product for which an add, a drop or a swap always gains. Gives their number.

    With `has_room`, only sets below the size limit matter, and any of them can take one more.
    """
    (lows, highs), (fewest, most) = marginal_ranges(node), size_range(rows)
    most = len(fix) if has_room else most
    if len(rows.lower) == 1:
        # A set at a size limit has a member to swap with: one that adds less, or more, for sure.
        enter = min(0.0, _ranked(highs, fewest + 1)) if fewest else 0.0
        leave = min(0.0, _ranked(lows, fewest))
        if most < len(fix):
            enter, leave = max(enter, _ranked(highs, most + 1)), max(leave, _ranked(lows, most))
    else:
        enter, leave = 0.0 if most >= len(fix) else np.inf, -np.inf if fewest else 0.0
    decided = 0
    for i in range(len(fix)):
        if lows[i] > enter and _is_safe(rows, i, 1.0):
            fix[i], decided = IN, decided + 1
        elif highs[i] < leave and _is_safe(rows, i, -1.0):
            fix[i], decided = OUT, decided + 1
    return decided
