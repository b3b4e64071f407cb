"""The depth-first search itself, which can also sample its tree to estimate its work."""

from typing import NamedTuple

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel_in_place, kernel_step
from assortium.compiled.bitsets import VECTOR_SIZE, count_gains, read
from assortium.solvers.engines.coverage.levels import (
    LAST_PLACE,
    PLACE_BITS,
    Workspace,
    count_children,
    drop_misfits,
    pack,
    sort_keys,
)
from assortium.solvers.engines.coverage.limits import RowLimits, add_up, fits
from assortium.solvers.engines.coverage.table import (
    BitMatrix,
    ReachTable,
    exact_reach,
    mark_unreached,
)

PACKING_COST = 16  # of a word, in countings of a word
STRETCH = 20_000  # products that are counted between looks at the budget

# Work is counted, in units of about a nanosecond.
CHILD_WORK, LEVEL_WORK = 15, 60
COUNT_WORK, RECHECK_WORK = 0.1, 50  # for a word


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
def _matrix_of(space: Workspace, depth: int) -> BitMatrix:
    level = space.levels[depth]
    return BitMatrix(level["start"], level["stride"], level["words"])


@kernel_step
def _make_level(
    space: Workspace, limits: RowLimits, depth: int, size: int, need: int, least: int
) -> int:
    """List at `depth` those of its parent's remaining products that may help to add over `need`.

    Their gains are in `space.counted`, and must exceed `least`. Returns how many were sorted.
    """
    level, room, keys = space.levels[depth], limits.most - size, space.keys
    products, columns, gain = space.product[depth - 1], space.column[depth - 1], space.gain[depth]
    parent, count = space.levels[depth - 1], 0
    for place in range(parent["next"], parent["count"]):
        added = space.counted[columns[place]]
        keys[count] = added << PLACE_BITS | LAST_PLACE - place
        count += added > least
    count = drop_misfits(limits, space.used[depth], size, products, keys, count)
    sort_keys(keys, count, space.order, gain)
    others = 0
    for place in range(min(room - 1, count)):
        others += read(gain, place) >> PLACE_BITS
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
def _span(space: Workspace, depth: int, first: int, end: int) -> tuple[int, int]:
    """The range of columns that holds the places `first` to `end` of a level."""
    if space.levels[depth]["is_packed"]:
        return first, end
    low, high = LAST_PLACE, 0
    for place in range(first, end):
        column = read(space.column[depth], place)
        low, high = min(low, column), max(high, column)
    return low, high + 1


@kernel_step
def _draw_child(space: Workspace, depth: int, room: int, draw: float) -> None:
    """Leave one child to stand for all. Early ones hold most of the tree, and are drawn most."""
    level = space.levels[depth]
    children, power = level["end"], max(1.0, 0.7 * room)
    later = min(int(children * draw ** (1 / power)), children - 1)
    level["copies"] /= ((later + 1) / children) ** power - (later / children) ** power
    level["next"], level["end"] = children - 1 - later, children - later


@kernel_step
def _count_child(space: Workspace, depth: int, room: int, need: int) -> tuple[int, int]:
    """Count gains in the next child of a level, which must add over `need` in `room` places.

    Returns the largest gain, and the width of the columns that were counted.
    """
    level, gain = space.levels[depth], space.gain[depth]
    first, end = level["next"], level["count"]
    for place in range(first, min(first + room - 1, end)):
        need -= read(gain, place)
    while end > first and gain[end - 1] <= need:  # too little, even beside the best others
        end -= 1
    level["count"], level["end"] = end, min(level["end"], end)  # later children ask for more
    matrix, unreached = _matrix_of(space, depth), space.unreached[depth + 1]
    taken = matrix.start + space.column[depth, first - 1]
    for word in range(matrix.words):
        unreached[word] = space.unreached[depth, word] & ~read(space.bits, taken)
        taken += matrix.stride
    low, high = _span(space, depth, first, end)
    return count_gains(space.bits, matrix, unreached, low, high, space.counted), high - low


@kernel_step
def _next_child(space: Workspace, depth: int, room: int, need: int) -> tuple[int, int, int, int]:
    """Pass over the children whose largest gain, in each of `room` places, would add too little.

    Most of the search is spent here. Returns the largest gain and the width of the child that it
    stopped at, and the number of children and of their products.
    """
    level, children, products = space.levels[depth], 0, 0
    while True:
        missing = need - space.gain[depth, level["next"]]
        level["next"] += 1
        largest, width = _count_child(space, depth, room, missing) if room else (0, 0)
        children, products = children + 1, products + level["count"] - level["next"]
        if largest * room > missing or level["next"] >= level["end"] or products > STRETCH:
            return largest, width, children, products


@kernel_step
def _give_matrix(space: Workspace, depth: int, matrix: BitMatrix, packed: bool) -> None:
    """Let a new level use its parent's matrix, or a `packed` one if there is memory for that."""
    level = space.levels[depth]
    needed = matrix.start + matrix.words * (matrix.stride + level["count"] + 1) + VECTOR_SIZE
    level["is_packed"] = packed and needed <= len(space.bits)
    if level["is_packed"]:
        matrix = pack(
            space.bits, matrix, space.unreached[depth], space.column[depth], level["count"]
        )
    level["start"], level["stride"], level["words"] = matrix


@kernel_step
def _enter(
    table: ReachTable, limits: RowLimits, space: Workspace, chosen: Ints, candidates: Ints
) -> int:
    """Make level 0, whose only child is `chosen`. Returns what that reaches."""
    level = space.levels[0]
    for place in range(len(chosen)):
        space.path[place] = chosen[place]
    for place in range(len(candidates)):
        space.product[0, place] = space.column[0, place] = candidates[place]
    level["start"], level["stride"], level["words"] = table.matrix
    level["count"], level["next"], level["copies"] = len(candidates), 0, 1.0
    add_up(limits, space.path, len(chosen), space.used[1])
    return mark_unreached(table, space.path, len(chosen), space.unreached[1])


@kernel_in_place
def explore(
    table: ReachTable,
    limits: RowLimits,
    space: Workspace,
    chosen: Ints,
    candidates: Ints,
    leading: int,
    goal: Goal,
    budget: float,
    draws: Floats,
) -> Report:
    """Add some `candidates` to `chosen`, until the goal is beaten or `budget` is spent.

    The one that gains most must be among the `leading` ones by gain.

    Given `draws` from [0, 1), it follows a random path for each `room` of them and finds nothing.
    Its work is then the sum of the paths' estimates (Knuth's) of the work of the whole search.
    """
    sampling, words_per_unit = len(draws) > 0, table.matrix.words / table.total
    depth, drawn, nodes, found, value, work = as_int(0), 0, 0, 0, 0.0, 0.0
    while True:
        level, size = space.levels[depth], len(chosen) + depth
        room = limits.most - size  # this and `size` are the child's
        if depth == 0:
            if nodes and (drawn == len(draws) or work >= budget):
                break
            reached = _enter(table, limits, space, chosen, candidates)
            drawn += sampling * room
            children, products, width = 1, len(candidates), table.matrix.stride - 1
            unreached = space.unreached[1]
            largest = count_gains(table.bits, table.matrix, unreached, 0, width, space.counted)
        elif level["next"] >= level["end"]:
            depth -= 1
            continue
        elif found or (work >= budget and not sampling):
            break
        else:
            need = goal.counted - level["reached"]
            largest, width, children, products = _next_child(space, depth, room, need)
            reached = level["reached"] + space.gain[depth, level["next"] - 1]
            space.path[size - 1] = product = space.product[depth, level["next"] - 1]
            may_beat = reached > goal.counted and size >= limits.fewest
            if may_beat and fits(limits, space.used[depth], product):
                value = exact_reach(table, space.path, size)
                found = size if value > goal.exact and not sampling else 0
                work += level["copies"] * RECHECK_WORK * table.matrix.words
            for row in range(len(limits.ceiling)):
                space.used[depth + 1, row] = space.used[depth, row] + limits.terms[product, row]
        nodes, need, copies = nodes + children, goal.counted - reached, level["copies"]
        words = 1 + words_per_unit * (table.total - reached)  # as if every matrix were packed
        work += copies * ((CHILD_WORK + 2 * words) * children + COUNT_WORK * words * products)
        if room == 0 or largest * room <= need:
            continue
        count = _make_level(space, limits, depth + 1, size, need, need - (room - 1) * largest)
        work += copies * (LEVEL_WORK + count * (4 + len(limits.ceiling) + min(count, 1500) / 12))
        if depth == 0 and not sampling:
            budget = max(budget, 4 * work)  # or a wide level would be made again for each child
        level = space.levels[depth + 1]
        level["end"] = min(level["end"], leading) if depth == 0 else level["end"]
        if level["end"] > 0:
            depth, count = depth + 1, level["count"]
            level["reached"], level["copies"] = reached, copies
            pays = level["end"] * (room - 1) * (width + VECTOR_SIZE) >= PACKING_COST * count
            _give_matrix(space, depth, _matrix_of(space, depth - 1), pays and not sampling)
            work += copies * pays * words * count
            if sampling:
                _draw_child(space, depth, room, draws[drawn - depth])
    return Report(depth, found, value, nodes, work)
