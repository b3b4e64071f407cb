"""The search over lines of groups. A line stands for one product from each group, all different."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel_in_place, kernel_rolled, kernel_step
from assortium.solvers.engines.groups import first_choice, logit
from assortium.solvers.engines.groups.hierarchy import Groups


class Lines(NamedTuple):
    """A stack of lines of equal length, with their bounds."""

    group: Ints  # a row for each line
    bound: Floats
    discarded: Floats  # one number: the highest bound among the lines that were given up
    scratch: Ints  # room for one line


@kernel_step
def _sales(
    groups: Groups, ranks: Ints | None, attractions: Floats | None, line: Ints, scratch: Ints
) -> tuple[float, float]:
    """Bounds on the line's revenue as it is, and with the next group in its last place.

    Numba drops the branch for an argument that is None, here and in `_exact_sales`.
    """
    sales_a = sales_b = 0.0
    if ranks is not None:
        sales_a, sales_b = first_choice.bound_sales(groups, line, as_int(line[-1]))
    if attractions is not None:
        sales_a = logit.bound_sales(groups, line, scratch)
        line[-1] += 1
        sales_b = logit.bound_sales(groups, line, scratch)
        line[-1] -= 1
    return sales_a, sales_b


@kernel_step
def _exact_sales(
    groups: Groups, ranks: Ints | None, attractions: Floats | None, line: Ints
) -> float:
    sales = 0.0
    if ranks is not None:
        sales = first_choice.exact_sales(groups, ranks, line)
    if attractions is not None:
        sales = logit.exact_sales(groups, attractions, line)
    return sales


@kernel_step
def _may_obey(groups: Groups, line: Ints) -> bool:
    for j in range(len(groups.lower)):
        least = most = 0.0
        for g in line:
            least, most = least + groups.least[g, j], most + groups.most[g, j]
        if least > groups.upper[j] or most < groups.lower[j]:
            return False
    return True


@kernel_step
def _push(groups: Groups, line: Ints, sales: float, cutoff: float, lines: Lines, count: int) -> int:
    bound = sales
    for g in line:
        bound += groups.linear[np.uint32(g)]
    if bound <= cutoff:
        lines.discarded[0] = max(lines.discarded[0], bound)
        return count
    if not _may_obey(groups, line):
        return count
    for place in range(len(line)):
        lines.group[count, place] = line[place]
    lines.bound[count] = bound
    return count + 1


@kernel_step
def _split(groups: Groups, line: Ints, cutoff: float, lines: Lines, count: int) -> int:
    """Push each way to share the copies of the line's widest group between its halves.

    It changes `line`. Returns the new count, or -1 if the line is of single products.
    """
    widest, spread, last = 0, -1.0, len(line) - 1
    for g in line:
        if groups.spread[np.uint32(g)] > spread:
            widest, spread = g, groups.spread[np.uint32(g)]
    if spread < 0:
        return -1
    first, copies = as_int(groups.child[widest]), 0
    for place in range(last, -1, -1):  # the copies go to the end, as the first half
        if line[place] == widest:
            line[place], line[last - copies] = line[last - copies], first
            copies += 1
    for moved in range(copies):  # so many are in the second half, before the last place is filled
        line[last] = first
        sales_a, sales_b = _sales(groups, groups.ranks, groups.attractions, line, lines.scratch)
        if moved == 0 and copies <= groups.size[first]:
            count = _push(groups, line, sales_a, cutoff, lines, count)
        line[last] = first + 1
        if moved < groups.size[first + 1] and copies - moved - 1 <= groups.size[first]:
            count = _push(groups, line, sales_b, cutoff, lines, count)
        line[last - copies + 1 + moved] = first + 1
    return count


@kernel_in_place
def _value(groups: Groups, line: Ints) -> float:
    """What a line of single products is worth; -inf if it breaks a rule."""
    rows, value = groups.rows, 0.0
    for j in range(1, len(rows.lower)):
        activity = 0.0
        for g in line:
            activity += rows.matrix[j, groups.product[g]]
        if not rows.lower[j] <= activity <= rows.upper[j]:
            return -np.inf
    for g in line:
        value += groups.linear[g]
    return value + _exact_sales(groups, groups.ranks, groups.attractions, line)


@kernel_rolled
def explore(
    groups: Groups, lines: Lines, line: Ints, floor: float, cutoff: float, budget: int
) -> tuple[int, int, float]:
    """Search depth first from the first of `lines`, until `budget` splits or their room ends.

    It stops at an assortment that is worth more than `floor`, and leaves that in `line`. Returns
    the lines left, the splits made, and that value (-inf for none).
    """
    count, splits = 1, 0
    while 0 < count < len(lines.bound) - len(line) and splits < budget:
        count, splits = count - 1, splits + 1
        for place in range(len(line)):
            line[place] = lines.group[count, place]
        grown = _split(groups, line, cutoff, lines, count)
        if grown >= 0:
            count = grown
        else:
            value = _value(groups, line)
            if value > floor:
                return count, splits, value
    return count, splits, -np.inf


@kernel_in_place
def split_each(groups: Groups, parents: Ints, cutoff: float, lines: Lines) -> int:
    """Push the children of all `parents`, which it changes, and return their number."""
    count = 0
    for row in range(len(parents)):
        count = max(count, _split(groups, parents[row], cutoff, lines, count))
    return count
