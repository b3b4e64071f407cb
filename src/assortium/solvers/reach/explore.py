"""The depth-first search itself, which can also sample its tree to estimate its work."""

from typing import NamedTuple

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel_in_place, kernel_step
from assortium.solvers.reach.levels import (
    LAST_PLACE,
    PLACE_BITS,
    Space,
    count_children,
    drop_misfits,
    pack,
    sort_keys,
)
from assortium.solvers.reach.limits import Limits, add_up, fits
from assortium.solvers.reach.table import Sheet, Table, exact_reach, mark_unreached
from assortium.solvers.reach.words import LANES, count_gains, read

PACKING_COST = 16  # of a word, in countings of a word


class Goal(NamedTuple):
    """What an assortment must beat, in units."""

    counted: int  # no assortment that counts this or less matters
    exact: float


class Report(NamedTuple):
    depth: int  # levels 1 to `depth` hold what is left to do
    found: int  # if not 0, so many products of the path beat the goal
    value: float  # which they reach
    nodes: int
    work: float


@kernel_step
def _sheet_of(space: Space, depth: int) -> Sheet:
    level = space.levels[depth]
    return Sheet(level["start"], level["stride"], level["words"])


@kernel_step
def _make_level(
    space: Space, limits: Limits, depth: int, size: int, need: int, first: int, end: int, least: int
) -> int:
    """List at `depth` those of its parent's places `first` to `end` that may help add over `need`.

    Their gains are in `space.counted`, and must exceed `least`. Returns how many were sorted.
    """
    level, room, keys = space.levels[depth], limits.most - size, space.keys
    products, columns, gain = space.product[depth - 1], space.column[depth - 1], space.gain[depth]
    count = 0
    for place in range(first, end):
        added = space.counted[columns[place]]
        keys[count] = added << PLACE_BITS | LAST_PLACE - place
        count += added > least
    count = drop_misfits(limits, space.used[depth], size, products, keys, count)
    sort_keys(keys, count, space.order, gain)
    others = 0
    for place in range(min(room - 1, count)):
        others += gain[place] >> PLACE_BITS
    kept = 0
    while kept < count and (gain[kept] >> PLACE_BITS) + others > need:
        place = ~gain[kept] & LAST_PLACE
        space.product[depth, kept], space.column[depth, kept] = products[place], columns[place]
        gain[kept] >>= PLACE_BITS
        kept += 1
    enough = kept + 1 - (limits.fewest - size)  # later children have too few products left
    level["count"], level["next"] = kept, 0
    level["end"] = min(count_children(gain, kept, room, need), enough)
    return count


@kernel_step
def _span(space: Space, depth: int, first: int, end: int) -> tuple[int, int]:
    """The range of columns that holds the places `first` to `end` of a level."""
    if space.levels[depth]["is_packed"]:
        return first, end
    low, high = LAST_PLACE, 0
    for place in range(first, end):
        column = read(space.column[depth], place)
        low, high = min(low, column), max(high, column)
    return low, high + 1


@kernel_step
def _draw_child(space: Space, depth: int, room: int, draw: float) -> None:
    """Leave one child to stand for all. Early ones hold most of the tree, and are drawn most."""
    level = space.levels[depth]
    children, power = level["end"], max(1.0, 0.7 * room)
    later = min(int(children * draw ** (1 / power)), children - 1)
    level["copies"] /= ((later + 1) / children) ** power - (later / children) ** power
    level["next"], level["end"] = children - 1 - later, children - later


@kernel_in_place
def explore(
    table: Table,
    limits: Limits,
    space: Space,
    chosen: Ints,
    candidates: Ints,
    goal: Goal,
    budget: float,
    draws: Floats,
) -> Report:
    """Add some `candidates` to `chosen`, until the goal is beaten or `budget` is spent.

    Given `draws` from [0, 1), it follows a random path for each `room` of them and finds nothing.
    Its work is then the sum of the paths' estimates (Knuth's) of the work of the whole search.
    """
    levels, base, drawn = space.levels, len(chosen), 0
    for place in range(base):
        space.path[place] = chosen[place]
    for place in range(len(candidates)):
        space.product[0, place] = space.column[0, place] = candidates[place]
    words_per_unit = table.sheet.words / table.total
    sheet, depth, nodes, found, value, work = table.sheet, as_int(0), 0, 0, 0.0, 0.0
    levels[0]["is_packed"], levels[0]["copies"] = False, 1.0
    while True:
        level = levels[depth]
        size, unreached = base + depth, space.unreached[depth + 1]  # of the child
        room, copies = limits.most - size, level["copies"]
        if depth == 0:  # its only child is `chosen`
            if nodes and (drawn == len(draws) or work >= budget):
                break
            nodes, first, end, sheet = nodes + 1, 0, len(candidates), table.sheet
            drawn += room if len(draws) else 0
            reached = mark_unreached(table, space.path, base, unreached)
            add_up(limits, space.path, base, space.used[1])
        elif level["next"] >= level["end"]:
            depth -= 1
            continue
        elif found or (work >= budget and nodes > 1 and not len(draws)):
            break
        else:
            child, gain, count = level["next"], space.gain[depth], level["count"]
            level["next"] = first = child + 1
            space.path[size - 1] = product = space.product[depth, child]
            nodes, reached = nodes + 1, level["reached"] + gain[child]
            complete = reached > goal.counted and size >= limits.fewest
            if complete and fits(limits, space.used[depth], product):
                value = exact_reach(table, space.path, size)
                found = size if value > goal.exact and not len(draws) else 0
                work += copies * 50 * table.sheet.words
            if room == 0:
                continue
            missing = goal.counted - reached  # a product must gain this, beside the best others
            for place in range(first, min(first + room - 1, count)):
                missing -= gain[place]
            end = count
            while end > first and gain[end - 1] <= missing:
                end -= 1
            level["count"], level["end"] = end, min(level["end"], end)  # later children ask more
            sheet = _sheet_of(space, depth)
            at = sheet.start + space.column[depth, child]
            for word in range(sheet.words):
                unreached[word] = space.unreached[depth, word] & ~read(space.bits, at)
                at += sheet.stride
        low, high = _span(space, depth, first, end)
        largest = count_gains(space.bits, sheet, unreached, low, high, space.counted)
        need = goal.counted - reached
        words = 1 + words_per_unit * (table.total - reached)
        work += copies * (10 + words * (16 + end - first) * 0.08)
        if largest * room <= need:
            continue
        for row in range(len(limits.ceiling) if depth else 0):
            term = limits.terms[space.path[size - 1], row]
            space.used[depth + 1, row] = space.used[depth, row] + term
        least = need - (room - 1) * largest
        count = _make_level(space, limits, depth + 1, size, need, first, end, least)
        work += copies * (20 + len(limits.ceiling) + end - first + count * min(count, 999) / 16)
        level = levels[depth + 1]
        if level["end"] <= 0:
            continue
        depth, count = depth + 1, level["count"]
        pays = level["end"] * (room - 1) * (high - low + LANES) >= PACKING_COST * count
        space_needed = sheet.start + sheet.words * (sheet.stride + count + 1) + LANES
        level["is_packed"] = pays and space_needed <= len(space.bits) and not len(draws)
        if level["is_packed"]:
            sheet = pack(space.bits, sheet, unreached, space.column[depth], count)
        work += copies * pays * words * count
        level["start"], level["stride"], level["words"] = sheet
        level["reached"], level["copies"] = reached, copies
        if len(draws):
            _draw_child(space, depth, room, draws[drawn - depth])
    return Report(depth, found, value, nodes, work)
