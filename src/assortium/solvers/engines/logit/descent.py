"""Lowering a node's bound by subgradient steps on the intercepts and the rules' multipliers."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place, kernel_step
from assortium.compiled.simd import WIDTH, Vector, fill, load, store, total, where
from assortium.solvers.engines.logit.basket import Partial, marked
from assortium.solvers.engines.logit.cuts import Cuts, set_intercept, slope_and_share, sum_cuts
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.logit.node import Node
from assortium.solvers.engines.logit.state import Incumbents, State, cutoff, prune, try_adding
from assortium.solvers.engines.logit.vectors import absolute
from assortium.solvers.search.rows import FREE, IN, OUT, Rows, priced_limits, size_range
from assortium.solvers.search.selection import largest, select

STEPS, FIRST_STEPS = 10, 40  # at most, from inherited cuts and from a guess
BOLDNESS, CAUTION = 1.5, 0.6  # the first multiple of Polyak's step; its decay on each failure
LONGEST_STEP = 0.7  # in strides
MOMENTUM = 0.3
TRIAL_STEPS, LEAST_PACE = 3, 0.02  # inherited cuts must then close this share of the gap a step
FRESH = 0.3  # the least weight of the latest selection in x
STALE = 0.3  # a node is worth building again once only this share of its products is left


class Relaxation(NamedTuple):
    """No completion is worth more than `offset` plus its slopes, or more than `bound`."""

    bound: float
    offset: float
    slope: Floats
    displaced: float  # the slope that one more product pushes out of the best selection
    x: Floats  # how often each product was selected, late steps counting most


@kernel
def _best_selection(slope: Floats, rows: Rows) -> Ints:
    fewest, most = size_range(rows)
    positive = 0
    for rate in slope:
        positive += rate > 0
    return largest(slope, min(max(positive, fewest), most))


@kernel_in_place
def _charge_rules(rows: Rows, products: Ints, slope: Floats) -> float:
    for j in range(1, len(rows.lower)):
        if rows.multiplier[j] != 0:
            for i in products:
                slope[i] -= rows.multiplier[j] * rows.matrix[j, i]
    return priced_limits(rows)


@kernel_step
def _stride(node: Node, cuts: Cuts, k: int) -> Vector:
    """How far an intercept must move to change its class's shares by about one."""
    negative = where(load(node.least_others, k) > 0, load(node.least_gain, k), 0.0)
    return absolute(load(cuts.intercept, k)) + 0.1 * (load(node.most_gain, k) - negative)


@kernel_in_place
def _aim_intercepts(node: Node, cuts: Cuts, picks: Ints, aim: Floats) -> float:
    """Turn `aim` towards shares that sum to one over `picks`. Gives its squared length."""
    length = fill(0.0)
    for k in range(0, len(node.weight), WIDTH):
        excess = fill(-1.0)
        for i in picks:
            excess += slope_and_share(node, cuts, i, k)[1]
        stuck = (load(cuts.intercept, k) <= 0) & (load(node.least_others, k) <= 0) & (excess < 0)
        direction = where(stuck, 0.0, excess) + MOMENTUM * load(aim, k)
        store(aim, k, direction)
        length += load(node.weight, k) * direction * direction * _stride(node, cuts, k)
    return total(length)


@kernel_in_place
def _move_intercepts(node: Node, cuts: Cuts, aim: Floats, step: float) -> None:
    for k in range(0, len(node.weight), WIDTH):
        move = step * load(aim, k) * _stride(node, cuts, k)
        set_intercept(node, cuts, k, load(cuts.intercept, k) + move)


@kernel_step
def _rule_stride(rows: Rows, j: int, typical: float) -> float:
    """How far a multiplier must move to change its row by about one, given a `typical` slope."""
    limit = min(abs(rows.lower[j]), abs(rows.upper[j]))
    return (abs(rows.multiplier[j]) + typical) / (1 + limit)


@kernel_in_place
def _aim_multipliers(rows: Rows, picks: Ints, typical: float, aim: Floats) -> float:
    """Turn `aim` towards rules that `picks` just meets. Gives its squared length."""
    length = 0.0
    for j in range(1, len(rows.lower)):
        activity = 0.0
        for i in picks:
            activity += rows.matrix[j, i]
        target = min(max(activity, rows.lower[j]), rows.upper[j])
        if rows.multiplier[j] != 0:
            target = rows.upper[j] if rows.multiplier[j] > 0 else rows.lower[j]
        aim[j] = activity - target + MOMENTUM * aim[j]
        length += aim[j] * aim[j] * _rule_stride(rows, j, typical)
    return length


@kernel_in_place
def _move_multipliers(rows: Rows, typical: float, aim: Floats, step: float) -> None:
    for j in range(1, len(rows.lower)):
        old = rows.multiplier[j]
        new = old + step * aim[j] * _rule_stride(rows, j, typical)
        limit = rows.upper[j] if new > 0 else rows.lower[j]
        rows.multiplier[j] = new if old * new >= 0 and abs(limit) < np.inf else 0.0


@kernel
def _fix_by_slopes(rows: Rows, offset: float, slope: Floats, fix: Ints, state: State) -> float:
    """Fix each product whose other choice cannot matter. Gives the slope that is displaced."""
    best = select(slope, rows)
    for i in range(len(fix)):
        if fix[i] == FREE:
            if prune(state, offset + best.value + slope[i] - best.displaced):
                fix[i], slope[i] = OUT, -np.inf
            elif prune(state, offset + best.value - slope[i] + best.replacement):
                fix[i] = IN
    return best.displaced


@kernel
def descend(
    model: Model,
    partial: Partial,
    node: Node,
    cuts: Cuts,
    fix: Ints,
    steps: int,
    state: State,
    found: Incumbents,
    stop: Ints,
) -> Relaxation:
    """Take up to `steps` Polyak steps, and leave the best cuts and multipliers in place."""
    rows, count, classes = partial.rows, len(fix), len(node.weight)
    alive, slope, x = marked(fix, as_int(FREE)), np.full(count, -np.inf), np.zeros(count)
    class_aim, rule_aim = np.zeros(classes), np.zeros(len(rows.lower))
    kept = Relaxation(np.inf, np.inf, slope, 0.0, x)
    intercept, multiplier = cuts.intercept.copy(), rows.multiplier.copy()
    boldness, typical, first = BOLDNESS, 0.0, np.inf
    for number in range(steps):
        offset = partial.linear + sum_cuts(node, cuts, alive, slope)
        state.work += 2 * len(alive) * classes
        if number == 0:
            for i in alive:
                typical += abs(slope[i]) / len(alive)
        bound = offset = offset + _charge_rules(rows, alive, slope)
        picks = _best_selection(slope, rows)
        fresh = max(FRESH, 1 / (number + 1))
        for i in range(count):
            x[i] *= 1 - fresh
        for i in picks:
            bound += slope[i]
            x[i] += fresh
        if bound < kept.bound:
            if prune(state, bound):
                return Relaxation(bound, offset, slope, 0.0, x)
            if number == 0 or steps > STEPS:
                try_adding(model, partial, picks, state, found)
            displaced = _fix_by_slopes(rows, offset, slope, fix, state)
            kept = Relaxation(bound, offset, slope.copy(), displaced, x)
            intercept, multiplier = cuts.intercept.copy(), rows.multiplier.copy()
            alive = marked(fix, as_int(FREE))
            if bound <= cutoff(state) or len(marked(fix, as_int(IN))) or len(alive) < STALE * count:
                break
        else:
            boldness *= CAUTION ** (STEPS / steps)
        first = bound if number == 0 else first
        slow = first - kept.bound < LEAST_PACE * number * (kept.bound - cutoff(state))
        if stop[0] or (slow and number >= TRIAL_STEPS and steps == STEPS):
            break
        length = _aim_intercepts(node, cuts, picks, class_aim)
        length += _aim_multipliers(rows, picks, typical, rule_aim)
        if not length > 0:
            break
        step = min(boldness * (bound - cutoff(state)) / length, LONGEST_STEP)
        _move_intercepts(node, cuts, class_aim, step)
        _move_multipliers(rows, typical, rule_aim, step)
    for k in range(0, classes, WIDTH):
        set_intercept(node, cuts, k, load(intercept, k))
    for j, value in enumerate(multiplier):
        rows.multiplier[j] = value
    return kept
