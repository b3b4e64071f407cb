"""Finding good assortments: round x, then add, drop and swap products."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place, kernel_rolled
from assortium.compiled.simd import WIDTH
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.search.rows import NONE, Rows, add_column, violation

SWAP_CELLS = 4_000_000  # past this many (offered, candidate) pairs, only add and drop


class Moves(NamedTuple):
    """Adding i earns `gain[i]`; dropping `members[s]` costs `loss[s]`; both add `extra[s, i]`."""

    value: float
    members: Ints
    gain: Floats
    loss: Floats
    extra: Floats


@kernel
def price_moves(node: Node, offered: Bools) -> Moves:
    """Every move's effect in one pass, from each customer's first and second choice."""
    tiles, revenue = node.tiles, node.revenue
    slot, members = np.full(len(revenue), NONE, np.int32), np.empty(len(offered), np.int32)
    count, value, loss = 0, node.settled, np.zeros(len(offered))
    for i in range(len(offered)):
        if offered[i]:
            slot[i], members[count], loss[count] = count, i, node.linear[i]
            value += node.linear[i]
            count += 1
    swaps = count * len(revenue) <= SWAP_CELLS
    gain, extra = node.linear.copy(), np.zeros((count if swaps else 0, len(revenue)))
    for k, weight in enumerate(tiles.weight):
        begin, end = tiles.start[k // WIDTH] + k % WIDTH, tiles.start[k // WIDTH + 1]
        first = begin
        while first < end and slot[tiles.item[first]] == NONE:
            first += WIDTH
        paid = revenue[tiles.item[first]] if first < end else tiles.fallback[k]
        value += weight * paid
        for e in range(begin, min(first, end), WIDTH):
            gain[tiles.item[e]] += weight * (revenue[tiles.item[e]] - paid)
        if first >= end:
            continue
        second = first + WIDTH
        while second < end and slot[tiles.item[second]] == NONE:
            second += WIDTH
        next_paid = revenue[tiles.item[second]] if second < end else tiles.fallback[k]
        bought = slot[tiles.item[first]]
        loss[bought] += weight * (paid - next_paid)
        for e in range(begin, min(second, end) if swaps else begin, WIDTH):
            i = tiles.item[e]
            extra[bought, i] += weight * ((paid if e < first else revenue[i]) - next_paid)
    return Moves(value, members[:count], gain, loss, extra)


@kernel_in_place
def _best_move(rows: Rows, activity: Floats, offered: Bools, moves: Moves) -> tuple[int, int]:
    """The products to add and to drop that best repair the rows or, failing that, earn most."""
    none = as_int(NONE)
    best, best_gain = (none, none), 1e-12 * abs(moves.value)
    least = violation(rows, activity, none, none)
    for slot in range(-1, len(moves.members)):
        dropped = as_int(moves.members[slot]) if slot >= 0 else none
        for added in range(NONE, len(offered) if slot < len(moves.extra) else 0):
            if added != NONE and offered[added]:
                continue
            gain = moves.gain[added] if added != NONE else 0.0
            if dropped != NONE:
                gain += (moves.extra[slot, added] if added != NONE else 0.0) - moves.loss[slot]
            if gain > best_gain or least > 0:
                excess = violation(rows, activity, added, dropped)
                if excess < least or (excess == least and gain > best_gain):
                    best, best_gain, least = (added, dropped), gain, excess
    return best


@kernel_rolled
def improve(node: Node, offered: Bools, steps: int, stop: Ints) -> tuple[float, int]:
    """Make up to `steps` best moves on `offered`.

    Returns its value (-inf if infeasible) and work.
    """
    rows, none = node.rows, as_int(NONE)
    step = 0
    while True:
        moves = price_moves(node, offered)
        activity = np.zeros(len(rows.lower))
        for i in moves.members:
            add_column(rows, activity, as_int(i))
        added, dropped = _best_move(rows, activity, offered, moves)
        step += 1
        if step > steps or stop[0] or added == dropped:
            feasible = violation(rows, activity, none, none) == 0
            work = step * (2 * len(node.tiles.item) + moves.extra.size)
            return moves.value if feasible else -np.inf, work
        if added != NONE:
            offered[added] = True
        if dropped != NONE:
            offered[dropped] = False
