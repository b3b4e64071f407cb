"""Finding good assortments by adding and swapping products, with a shake at each local optimum."""

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel_in_place
from assortium.compiled.bitsets import count_gains
from assortium.solvers.engines.coverage.limits import RowLimits, add_up, fits
from assortium.solvers.engines.coverage.table import ReachTable, mark_unreached
from assortium.solvers.search.rows import NONE

SHAKEN = 3  # the most products that a shake replaces


@kernel_in_place
def _rows_hold(limits: RowLimits, used: Floats) -> bool:
    holds = True
    for row in range(len(used)):
        holds &= used[row] <= limits.ceiling[row]
    return holds


@kernel_in_place
def _best_addition(
    limits: RowLimits, used: Floats, candidates: Ints, gains: Ints, first: int, any_will_do: bool
) -> int:
    """The candidate of highest gain that fits, or NONE. Ties go to the first from `first` on."""
    best, highest = NONE, -1
    for step in range(len(candidates)):
        place = first + step
        product = candidates[place if place < len(candidates) else place - len(candidates)]
        if gains[product] > highest and fits(limits, used, product):
            best, highest = product, gains[product]
            if any_will_do:
                break
    return best


@kernel_in_place
def improve(
    table: ReachTable,
    limits: RowLimits,
    candidates: Ints,
    fixed: int,
    best: Ints,
    size: int,
    enough: int,
    budget: float,
    draws: Floats,
    scratch: tuple[Ints, Ints, Ints, Floats],
) -> tuple[int, float]:
    """Improve `best[:size]`, which obeys the rules, and keep its first `fixed` products.

    It stops once it counts `enough`, or `budget` or the `draws` from [0, 1) are spent. Returns the
    new size and the work.
    """
    members, unreached, gains, used = scratch
    for place in range(size):
        members[place] = best[place]
    best_size, work, shakes, stalls, turn = size, 0.0, 0, 0, 0
    best_value = value = mark_unreached(table, members, size, unreached)
    may_add = True
    for draw in draws:
        if stalls >= size - fixed and not (may_add and size < limits.most):
            if best_value >= enough or size == fixed:
                break
            if value < best_value and draw < 0.3:
                size = best_size
                for place in range(size):
                    members[place] = best[place]
            shakes, stalls, turn = 1 + turn % SHAKEN, 0, int(draw * 1e6)
        if work >= budget:
            break
        adding = size == fixed or (may_add and size < limits.most and not shakes)
        place, dropped = size, as_int(NONE)
        if not adding:
            place, turn, size = fixed + turn % (size - fixed), turn + 1, size - 1
            dropped, members[place] = members[place], members[size]
        reached = mark_unreached(table, members, size, unreached)
        count_gains(table.bits, table.matrix, unreached, 0, table.matrix.stride - 1, gains)
        for other in range(size):
            gains[members[other]] = -1
        add_up(limits, members, size, used)
        first = int(draw * len(candidates))
        added = _best_addition(limits, used, candidates, gains, first, shakes > 0)
        work += 50 + len(candidates) + size * len(used)
        work += table.matrix.words * (size + table.matrix.stride / 12)
        is_idle = added == NONE or gains[added] == 0 or (shakes > 0 and turn % 4 == 0)
        if is_idle and size >= limits.fewest and _rows_hold(limits, used):
            added = as_int(NONE)
        elif added == NONE:
            added = dropped
        if added != NONE:
            members[size] = members[place]
            members[place], size = added, size + 1
            reached += max(gains[added], 0)
        stalls = 0 if reached > value or shakes else stalls + (not adding)
        may_add = added != NONE if adding else may_add or stalls == 0
        value, shakes = reached, max(shakes - 1, 0)
        if value > best_value or (value == best_value and size < best_size):
            best_value, best_size = value, size
            for place in range(size):
                best[place] = members[place]
    return best_size, work
