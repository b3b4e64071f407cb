"""Lowering the bound by a proximal method, with one multiplier or one block of them at a time.

The point is a step from a centre, toward what the multipliers make attractive. A pass gives each
product, each customer and each cut in turn the multipliers that make the point obey it, and then
moves the centre. All of this proves nothing: it only proposes what `bound.certify` then sums.
"""

from typing import Any

import numpy as np

from assortium.arrays import Bits, Singles
from assortium.compiled import as_int, kernel_in_place, kernel_step
from assortium.compiled.simd import (
    WIDTH,
    double,
    fill,
    gather,
    how_many,
    load,
    maximum,
    minimum,
    scatter,
    single,
    store,
    total,
    unpack,
    where,
)
from assortium.problem.constraints import SIZE_ROW
from assortium.solvers.engines.rankings.pairwise.market import Cuts, LocalProblem
from assortium.solvers.engines.rankings.pairwise.slots import Columns, Slots
from assortium.solvers.search.rows import priced_limits, reprice

NEAR = -0.05  # a slot above this position may come into use in one step
OVERSHOOT = 1.6  # the centre moves this many times as far as the point
DUST = 1e-5  # a smaller share counts as none


@kernel_step
def _clip(x: Any) -> Any:
    return minimum(maximum(x, 0), 1)


@kernel_in_place
def _price_products(local: LocalProblem, columns: Columns) -> None:
    rows = columns.rows
    for place, i in enumerate(columns.product):
        columns.linear[place] = local.linear[i]
    for j in range(len(rows.lower)):
        multiplier = rows.multiplier[j]
        for place in range(len(columns.product)):
            columns.linear[place] -= multiplier * rows.matrix[j, place]


@kernel_in_place
def _settle_x(slots: Slots, columns: Columns) -> None:
    """Two Newton steps to the x at which the slots that it holds back balance its price."""
    for tile in range(len(columns.start) - 1):
        begin, end, i = columns.start[tile], columns.start[tile + 1], tile * WIDTH
        for e in range(begin, end, WIDTH):
            target = gather(slots.position, load(columns.slot, e)) + load(columns.excess, e)
            store(columns.excess, e, target)
        x = stiffness = load(columns.x, i)
        for _ in range(2):
            stiffness, limit = load(columns.inertia, i), _clip(x)
            force = stiffness * load(columns.centre, i) + single(load(columns.linear, i))
            for e in range(begin, end, WIDTH):
                target = load(columns.excess, e)
                held = where(target > limit, load(columns.stiffness, e), 0)
                force += held * target
                stiffness += held
            x = force / stiffness
        store(columns.x, i, x)
        store(columns.step, i, 1 / stiffness)


@kernel_in_place
def _step_products(local: LocalProblem, slots: Slots, columns: Columns) -> None:
    """No share is above its product's x, and x obeys the rows."""
    _price_products(local, columns)
    _settle_x(slots, columns)
    reprice(columns.rows, columns.x, columns.step)
    for tile in range(len(columns.start) - 1):
        x = _clip(load(columns.x, tile * WIDTH))
        for e in range(columns.start[tile], columns.start[tile + 1], WIDTH):
            target = load(columns.excess, e)
            store(columns.excess, e, maximum(target - x, 0))
            scatter(slots.position, load(columns.slot, e), minimum(target, x))


@kernel_in_place
def _step_customers(local: LocalProblem, slots: Slots) -> None:
    """Each customer's shares sum to 1."""
    position = slots.position
    for k in range(len(local.weight)):
        begin, end, shift = slots.start[k], slots.start[k + 1], np.float32(0)
        for _ in range(4):
            shares, used = fill(np.float32(0)), 0
            for s in range(begin, end, WIDTH):
                shifted = load(position, s) - shift
                shares += maximum(shifted, 0)
                used += how_many(shifted > 0)
            over = total(shares) - np.float32(1)
            if used == 0:
                shift = _highest(position, begin, end) - np.float32(1)
                continue
            shift += over / np.float32(used)
            if abs(over) < 0.02:
                break
        for s in range(begin, end, WIDTH):
            store(position, s, load(position, s) - shift)
        local.level[k] += shift / local.step[k]


@kernel_in_place
def _highest(values: Singles, begin: int, end: int) -> Any:
    highest = values[begin]
    for s in range(begin, end):
        highest = max(highest, values[s])
    return highest


@kernel_step
def _inside(position: Singles, begin: int, end: int, members: Bits, at: int) -> Any:
    """A customer's shares of a cut's products, with the part of a step that the level takes up.

    Returns those shares as a vector, that part, and how fast the shares then answer to a step.
    """
    inside = every = fill(np.float32(0))
    near = near_inside = 0
    for block in range((end - begin) >> 4):
        value = load(position, begin + block * WIDTH)
        member = unpack(members[np.uint64(at + block)])
        near += how_many(value > NEAR)
        near_inside += how_many((value > NEAR) & member)
        inside = where(member, inside + maximum(value, 0), inside)
        every += maximum(value, 0)
    part = np.float32(near_inside) / np.float32(max(near, 1))
    return inside - every * part, part, np.float32(near_inside) * (np.float32(1) - part)


@kernel_step
def _push(
    position: Singles, begin: int, end: int, members: Bits, at: int, move: Any, part: Any
) -> None:
    for block in range((end - begin) >> 4):
        value = load(position, begin + block * WIDTH) - move * part
        member = unpack(members[np.uint64(at + block)])
        store(position, begin + block * WIDTH, where(member, value + move, value))


@kernel_in_place
def _step_cuts(local: LocalProblem, slots: Slots, cuts: Cuts, members: Bits) -> None:
    """Each cut holds. The two customers' levels move with its price, to keep their sums at 1."""
    position, start, at = slots.position, slots.start, 0
    for c in range(len(cuts.price)):
        k, m = np.uint32(cuts.rival[c]), np.uint32(cuts.buyer[c])
        k_begin, k_end = as_int(start[k]), as_int(start[k + np.uint32(1)])
        m_begin, m_end = as_int(start[m]), as_int(start[m + np.uint32(1)])
        k_at, m_at = at, at + ((k_end - k_begin) >> 4)
        at = m_at + ((m_end - m_begin) >> 4)
        k_shares, k_part, k_rate = _inside(position, k_begin, k_end, members, k_at)
        m_shares, m_part, m_rate = _inside(position, m_begin, m_end, members, m_at)
        k_step, m_step = local.step[k], local.step[m]
        rate = max(k_rate * k_step + m_rate * m_step, k_step + m_step)
        rise = max((total(m_shares - k_shares) + (m_part - k_part)) / rate, -cuts.price[c])
        cuts.price[c] += rise
        local.level[k] += rise * k_part
        local.level[m] -= rise * m_part
        _push(position, k_begin, k_end, members, k_at, np.float32(rise * k_step), k_part)
        _push(position, m_begin, m_end, members, m_at, np.float32(-rise * m_step), m_part)


@kernel_in_place
def _recentre(slots: Slots, columns: Columns) -> None:
    for s in range(0, len(slots.position), WIDTH):
        position, centre = load(slots.position, s), load(slots.centre, s)
        move = (maximum(position, 0) - centre) * OVERSHOOT
        store(slots.position, s, position + move)
        store(slots.centre, s, centre + move)
    for i in range(0, len(columns.x), WIDTH):
        centre = load(columns.centre, i)
        store(columns.centre, i, centre + (_clip(load(columns.x, i)) - centre) * OVERSHOOT)


@kernel_in_place
def _estimate(local: LocalProblem, slots: Slots, columns: Columns) -> float:
    """The Lagrangian at the point. It nears the relaxation's value long before the bound does."""
    rows, value = columns.rows, fill(0.0)
    price, constant = rows.multiplier[SIZE_ROW], local.settled + priced_limits(rows)
    size = rows.upper[SIZE_ROW] if price > 0 else rows.lower[SIZE_ROW]
    constant += price * size if price else 0.0
    for k in range(len(local.weight)):
        constant += local.level[k]
        for s in range(slots.start[k], slots.start[k + 1], WIDTH):
            position = load(slots.position, s)
            pull = maximum(position, 0) * (position - load(slots.centre, s))
            value += double(pull) / local.step[k]
    for tile in range(len(columns.start) - 1):
        slope = load(columns.linear, tile * WIDTH)
        for e in range(columns.start[tile], columns.start[tile + 1], WIDTH):
            slope += double(load(columns.excess, e) * load(columns.stiffness, e))
        value += slope * double(_clip(load(columns.x, tile * WIDTH)))
    return constant + float(total(value))


@kernel_in_place
def _copy_back(local: LocalProblem, slots: Slots, columns: Columns) -> None:
    customers = len(local.weight)
    for e in range(np.uint32(local.start[customers])):
        local.share[e] = 0
    for s in range(slots.start[customers]):
        if slots.entry[s] >= 0 and slots.centre[s] > DUST:
            local.share[slots.entry[s]] = slots.centre[s]
    for place, i in enumerate(columns.product):
        local.x[i] = min(max(columns.x[place], 0.0), 1.0)


@kernel_in_place
def descend(
    local: LocalProblem, slots: Slots, columns: Columns, cuts: Cuts, members: Bits, passes: int
) -> float:
    """Improve the point and the cuts' prices in place. Returns an estimate of the bound."""
    for _ in range(passes):
        _step_products(local, slots, columns)
        _step_customers(local, slots)
        _step_cuts(local, slots, cuts, members)
        _step_customers(local, slots)
        _recentre(slots, columns)
    _copy_back(local, slots, columns)
    _price_products(local, columns)
    return _estimate(local, slots, columns)
