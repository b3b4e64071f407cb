"""The rules as dense rows: what they imply, how far they fail, and their multipliers."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import kernel, kernel_in_place
from assortium.problem.constraints import SIZE_ROW, Rules

OUT, FREE, IN = -1, 0, 1  # what is known of each product; arrays of these are called `fix`
NONE = -1  # in place of a product that is added or removed


class Rows(NamedTuple):
    """`lower <= matrix @ x <= upper` over the node's products. `SIZE_ROW` counts them."""

    matrix: Floats
    lower: Floats
    upper: Floats
    multiplier: Floats  # positive where the upper limit binds, negative for the lower
    number: Ints  # each row's number at the root


def dense_rows(rules: Rules) -> Rows:
    matrix = rules.matrix.toarray()
    lower, upper = rules.widened()
    scale = np.ldexp(1.0, np.frexp(np.abs(matrix).max(axis=1))[1] - 1)
    number = np.arange(len(lower), dtype=np.int32)
    return Rows(matrix / scale[:, None], lower / scale, upper / scale, np.zeros(len(lower)), number)


@kernel_in_place
def size_range(rows: Rows) -> tuple[int, int]:
    """The fewest and the most products that the node may still add."""
    fewest, most = rows.lower[SIZE_ROW], min(rows.upper[SIZE_ROW], float(rows.matrix.shape[1]))
    return int(np.ceil(max(fewest, 0.0))), int(np.floor(most))


@kernel_in_place
def activity_range(row: Floats, fix: Ints) -> tuple[float, float]:
    lowest = highest = 0.0
    for i in range(len(row)):
        if fix[i] == IN or (fix[i] == FREE and row[i] < 0):
            lowest += row[i]
        if fix[i] == IN or (fix[i] == FREE and row[i] > 0):
            highest += row[i]
    return lowest, highest


@kernel_in_place
def propagate(rows: Rows, fix: Ints) -> bool:
    """Fix the products that a row leaves no choice about. False if a row cannot hold."""
    changed = True
    while changed:
        changed = False
        for j in range(len(rows.lower)):
            row = rows.matrix[j]
            lowest, highest = activity_range(row, fix)
            may_rise, may_fall = rows.upper[j] - lowest, highest - rows.lower[j]
            if may_rise < 0 or may_fall < 0:
                return False
            for i in range(len(row)):
                if fix[i] == FREE and abs(row[i]) > min(may_rise, may_fall):
                    stays_low = abs(row[i]) > may_rise
                    fix[i] = OUT if stays_low == (row[i] > 0) else IN
                    changed = True
    return True


@kernel
def restrict_rows(rows: Rows, fix: Ints, free: Ints) -> Rows:
    """The rows over the products in `free`, without those that can no longer fail."""
    kept = np.zeros(len(rows.lower), np.int32)
    count = 1
    for j in range(1, len(rows.lower)):
        lowest, highest = activity_range(rows.matrix[j], fix)
        if lowest < rows.lower[j] or highest > rows.upper[j]:
            kept[count] = j
            count += 1
    matrix, number = np.empty((count, len(free))), np.empty(count, np.int32)
    new = Rows(matrix, np.empty(count), np.empty(count), np.empty(count), number)
    for place in range(count):
        j, used = kept[place], 0.0
        for i in range(rows.matrix.shape[1]):
            used += rows.matrix[j, i] if fix[i] == IN else 0.0
        for column, i in enumerate(free):
            new.matrix[place, column] = rows.matrix[j, i]
        new.lower[place], new.upper[place] = rows.lower[j] - used, rows.upper[j] - used
        new.multiplier[place], number[place] = rows.multiplier[j], rows.number[j]
    return new


@kernel_in_place
def violation(rows: Rows, activity: Floats, added: int, removed: int) -> float:
    """By how much the rows fail once one product is added and one removed; either may be NONE."""
    excess = 0.0
    for j in range(len(activity)):
        value = activity[j]
        value += rows.matrix[j, added] if added != NONE else 0.0
        value -= rows.matrix[j, removed] if removed != NONE else 0.0
        excess += max(0.0, value - rows.upper[j], rows.lower[j] - value)
    return excess


@kernel_in_place
def add_column(rows: Rows, activity: Floats, product: int) -> None:
    for j in range(len(activity)):
        activity[j] += rows.matrix[j, product]


@kernel_in_place
def priced_limits(rows: Rows) -> float:
    """The constant that the multipliers add to the bound. The size row is enforced exactly."""
    value = 0.0
    for j in range(1, len(rows.lower)):
        if rows.multiplier[j] != 0:
            limit = rows.upper[j] if rows.multiplier[j] > 0 else rows.lower[j]
            value += rows.multiplier[j] * limit
    return value


@kernel_in_place
def _activity_at(row: Floats, y: Singles, step: Singles, shift: float) -> tuple[float, float]:
    """`row @ clip(y)` once the multiplier has risen by `shift`, and how fast that falls."""
    activity = slope = 0.0
    for i in range(len(row)):
        value = y[i] - shift * row[i] * step[i]
        activity += row[i] * min(max(value, 0.0), 1.0)
        slope += row[i] * row[i] * step[i] * ((value > 0) & (value < 1))
    return activity, slope


@kernel_in_place
def _farthest_shift(row: Floats, y: Singles, step: Singles, sign: float) -> float:
    """The shift, in direction `sign`, past which no `clip(y)` moves any more."""
    farthest = -np.inf
    for i in range(len(row)):
        if row[i] != 0:
            end = 0.0 if sign * row[i] > 0 else 1.0
            farthest = max(farthest, sign * (y[i] - end) / (row[i] * step[i]))
    return sign * farthest


@kernel_in_place
def _best_shift(rows: Rows, j: int, y: Singles, step: Singles) -> float:
    """How far row j's multiplier must move for `clip(y)` to meet the row: Newton in a bracket."""
    row, to_zero = rows.matrix[j], -rows.multiplier[j]
    unpriced, _ = _activity_at(row, y, step, to_zero)
    if rows.lower[j] <= unpriced <= rows.upper[j]:
        return to_zero
    sign, target = (1.0, rows.upper[j]) if unpriced > rows.upper[j] else (-1.0, rows.lower[j])
    farthest = _farthest_shift(row, y, step, sign)
    if sign * (farthest - to_zero) <= 0:
        return to_zero
    low, high = min(to_zero, farthest), max(to_zero, farthest)
    shift = min(max(0.0, low), high)
    for _ in range(40):
        activity, slope = _activity_at(row, y, step, shift)
        if abs(activity - target) < 1e-3:  # rows are scaled so that their largest term is near 1
            break
        low, high = (shift, high) if activity > target else (low, shift)
        shift += (activity - target) / slope
        if not low < shift < high:
            shift = (low + high) / 2
    return shift


@kernel_in_place
def reprice(rows: Rows, y: Singles, step: Singles) -> None:
    """Give each multiplier in turn its best value, and move `y` to match."""
    for j in range(len(rows.lower) - 1, -1, -1):
        shift = _best_shift(rows, j, y, step)
        if shift != 0:
            rows.multiplier[j] += shift
            for i in range(rows.matrix.shape[1]):
                y[i] -= shift * rows.matrix[j, i] * step[i]
