"""The few entries and products that a descent works on, laid out for its three kinds of step."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Bits, Bools, Floats, Ints, Singles
from assortium.compiled import as_int, kernel, kernel_in_place
from assortium.compiled.alignment import aligned
from assortium.compiled.simd import WIDTH, gather, load, pack
from assortium.problem.constraints import SIZE_ROW
from assortium.solvers.engines.rankings.pairwise.bound import Prices
from assortium.solvers.engines.rankings.pairwise.cuts import copy_cut, no_cuts
from assortium.solvers.engines.rankings.pairwise.market import Cuts, LocalProblem
from assortium.solvers.engines.rankings.restrict import longest_first
from assortium.solvers.search.rows import Rows
from assortium.solvers.search.selection import largest

NEW_PRODUCTS = 150  # idle ones in a descent, at most
NEARLY = 0.9  # an idle product takes part if its surplus is this share of its price
NEEDED, SPARE = -0.06, -0.25  # steps below which an entry needs no slot, and fills no spare one
LOOSENESS = 3.0  # of x, against the shares of its slots together
NEVER = -1e9  # the position of an empty slot


class Slots(NamedTuple):
    """Customer k has the slots `start[k] : start[k + 1]`, a multiple of sixteen. Sixteen follow."""

    start: Ints
    entry: Ints  # -1 marks an empty slot
    item: Ints
    centre: Singles
    position: Singles  # the share is this, or 0 if this is negative


class Columns(NamedTuple):
    """The slots by product, sixteen products to a tile, as `Tiles` holds rankings."""

    product: Ints
    start: Ints
    slot: Ints
    stiffness: Singles  # by slot, as is the next: 1 / the customer's step
    excess: Singles  # how far the share is held back by x
    inertia: Singles  # by product, as are the rest: the stiffness of x itself
    centre: Singles
    x: Singles  # before it is clipped
    step: Singles
    linear: Floats  # with the rows' prices
    rows: Rows


@kernel
def _wanted(local: LocalProblem, prices: Prices) -> Bools:
    count = len(local.product)
    wanted, appeal = np.zeros(count + 1, np.bool_), np.empty(count)
    for i in range(count):
        wanted[i] = local.x[i] > 0
        profit = prices.slope[i] - local.rows.multiplier[SIZE_ROW]
        is_near = NEARLY * profit >= (NEARLY - 1) * prices.surplus[i]
        appeal[i] = profit if is_near and not wanted[i] else -np.inf
    for i in largest(appeal, as_int(NEW_PRODUCTS)):
        wanted[i] |= appeal[i] > -np.inf
    return wanted


@kernel_in_place
def _choose(
    local: LocalProblem, gain: Singles, wanted: Bools, k: int, entry: Ints, spare: Ints
) -> int:
    """Write customer k's entries at the front of `entry`. Returns how many slots they take."""
    needed, least = np.float32(NEEDED / local.step[k]), np.float32(SPARE / local.step[k])
    count, spares, last = np.uint64(0), np.uint64(0), local.start[k + 1] - 1
    for e in range(np.uint32(local.start[k]), np.uint32(last)):
        is_wanted = wanted[np.uint32(local.item[e])]
        is_needed = (local.share[e] > 0) | (gain[e] > needed)
        entry[count] = spare[spares] = e
        count += np.uint64(is_wanted & is_needed)
        spares += np.uint64(is_wanted & (gain[e] > least) & (not is_needed))
    entry[count], used = last, as_int(count) + 1
    end = (used + WIDTH - 1) // WIDTH * WIDTH
    for place in range(end - used):
        entry[used + place] = spare[place] if place < spares else -1
    return end


@kernel
def _slots(local: LocalProblem, gain: Singles, wanted: Bools) -> Slots:
    customers, dummy = len(local.weight), len(local.product)
    start = np.zeros(customers + 1, np.int32)
    entry = np.empty(local.start[customers] + customers * WIDTH, np.int32)
    spare = np.empty(dummy + 1, np.int32)
    for k in range(customers):
        start[k + 1] = start[k] + _choose(local, gain, wanted, k, entry[start[k] :], spare)
    size = start[customers] + WIDTH
    item, centre = np.full(size, dummy, np.int32), aligned(size, np.float32(0))
    position = aligned(size, np.float32(NEVER))
    for k in range(customers):
        for s in range(start[k], start[k + 1]):
            e = entry[s]
            if e >= 0:
                item[s], centre[s] = local.item[e], local.share[e]
                position[s] = centre[s] + local.step[k] * gain[e]
    return Slots(start, entry, item, centre, position)


@kernel
def _columns(local: LocalProblem, slots: Slots, wanted: Bools) -> Columns:
    count, customers = len(local.product), len(local.weight)
    length = np.zeros(count + 1, np.int32)
    for i in slots.item:
        length[i] += 1
    for i in range(count):
        length[i] += wanted[i]  # so that a wanted product without slots sorts before the others
    order, at_least = longest_first(length[:count], customers + 1)
    product = order[: at_least[1]]
    tiles = (len(product) + WIDTH - 1) // WIDTH
    start = np.zeros(tiles + 1, np.int32)
    for tile in range(tiles):
        start[tile + 1] = start[tile] + WIDTH * (length[product[tile * WIDTH]] - 1)
    whole, size = local.rows, tiles * WIDTH
    matrix = np.empty((len(whole.lower), len(product)))
    columns = Columns(
        product,
        start,
        np.full(start[tiles], slots.start[customers], np.int32),
        aligned(as_int(start[tiles]), np.float32(0)),
        aligned(as_int(start[tiles]), np.float32(0)),
        np.full(size, 1 / local.step[0], np.float32),
        np.zeros(size, np.float32),
        np.zeros(size, np.float32),
        np.zeros(size, np.float32),
        np.zeros(size),
        Rows(matrix, whole.lower, whole.upper, whole.multiplier, whole.number),
    )
    _fill_columns(local, slots, columns, length)
    return columns


@kernel_in_place
def _fill_columns(local: LocalProblem, slots: Slots, columns: Columns, cursor: Ints) -> None:
    for place, i in enumerate(columns.product):
        cursor[i] = columns.start[place // WIDTH] + place % WIDTH
        columns.centre[place] = columns.x[place] = local.x[i]
        for j in range(len(local.rows.lower)):
            columns.rows.matrix[j, place] = local.rows.matrix[j, i]
    for k in range(len(local.weight)):
        stiffness = 1 / local.step[k]
        for s in range(slots.start[k], slots.start[k + 1]):
            i = slots.item[s]
            if i < len(local.product):
                columns.slot[cursor[i]], columns.stiffness[cursor[i]] = s, stiffness
                cursor[i] += WIDTH
    for place, i in enumerate(columns.product):
        together = 0.0
        for e in range(columns.start[place // WIDTH] + place % WIDTH, cursor[i], WIDTH):
            together += columns.stiffness[e]
        if together > 0:
            columns.inertia[place] = together / LOOSENESS


@kernel
def _shuffled(slots: Slots, cuts: Cuts) -> Cuts:
    """Neighbours should share no customer, so that they overlap, but have the same shape."""
    count = len(cuts.price)
    shape, source = np.empty(count, np.int32), np.empty(count, np.int32)
    state = 1
    for c in range(count):
        state = state * 48271 % 2147483647
        other = state % (c + 1)
        source[c] = source[other]
        source[other] = c
    for place in range(count):
        rival, buyer = cuts.rival[source[place]], cuts.buyer[source[place]]
        rivals = min((slots.start[rival + 1] - slots.start[rival]) // WIDTH, 7)
        shape[place] = 8 * rivals + min((slots.start[buyer + 1] - slots.start[buyer]) // WIDTH, 7)
    result = no_cuts(count)
    for place, chosen in enumerate(longest_first(shape, as_int(63))[0]):
        copy_cut(cuts, as_int(source[chosen]), result, place)
    return result


@kernel
def _members(local: LocalProblem, slots: Slots, cuts: Cuts) -> Bits:
    """Cut after cut, bits for the rival's and then the buyer's slots that hold its products."""
    size = 0
    for c in range(len(cuts.price)):
        for k in (cuts.rival[c], cuts.buyer[c]):
            size += slots.start[k + 1] - slots.start[k]
    bits, count = np.empty(size // WIDTH, np.uint16), 0
    for c in range(len(cuts.price)):
        place = local.place[cuts.rival[c] * local.width :]
        for k in (cuts.rival[c], cuts.buyer[c]):
            for s in range(slots.start[k], slots.start[k + 1], WIDTH):
                bits[count] = pack(gather(place, load(slots.item, s)) <= cuts.rank[c])
                count += 1
    return bits


@kernel
def lay_out(local: LocalProblem, cuts: Cuts, prices: Prices) -> tuple[Slots, Columns, Cuts, Bits]:
    wanted = _wanted(local, prices)
    slots = _slots(local, prices.gain, wanted)
    cuts = _shuffled(slots, cuts)
    return slots, _columns(local, slots, wanted), cuts, _members(local, slots, cuts)
