"""Finding the cuts that the point breaks, and dropping those that no longer count."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Ints, Singles
from assortium.compiled import kernel, kernel_in_place
from assortium.compiled.alignment import aligned
from assortium.compiled.simd import WIDTH, fill, load, maximum, pack, store
from assortium.solvers.engines.rankings.pairwise.market import Cuts, LocalProblem

EACH = 3  # new cuts for a rival in one round, at most
VIOLATION = 0.01  # the least that is worth a cut


class Walks(NamedTuple):
    """Each ranking's products in use, down to where the customer has bought almost all."""

    start: Ints
    row: Ints  # where the product's buyers begin in `shares`
    rank: Ints
    bought: Singles  # by the customer, down to here
    shares: Singles  # a row for each product in use, a column for each customer
    width: int


@kernel
def no_cuts(room: int) -> Cuts:
    """Room for that many cuts."""
    rival, buyer = np.empty(room, np.int32), np.empty(room, np.int32)
    return Cuts(rival, buyer, np.empty(room, np.int32), np.empty(room))


@kernel_in_place
def copy_cut(source: Cuts, c: int, target: Cuts, place: int) -> None:
    target.rival[place], target.buyer[place] = source.rival[c], source.buyer[c]
    target.rank[place], target.price[place] = source.rank[c], source.price[c]


@kernel
def first_cuts(cuts: Cuts, count: int) -> Cuts:
    return Cuts(cuts.rival[:count], cuts.buyer[:count], cuts.rank[:count], cuts.price[:count])


@kernel
def binding(local: LocalProblem, cuts: Cuts) -> Cuts:
    """The cuts that have a price. One that reaches the rival's fallback always holds."""
    kept, count = no_cuts(len(cuts.price)), 0
    for c in range(len(cuts.price)):
        if cuts.rank[c] >= local.limit[cuts.rival[c]]:
            local.level[cuts.rival[c]] -= cuts.price[c]
        elif cuts.price[c] > 0:
            copy_cut(cuts, c, kept, count)
            count += 1
    return first_cuts(kept, count)


@kernel
def _walks(local: LocalProblem) -> Walks:
    customers = len(local.weight)
    width = (customers + 2 * WIDTH - 1) // (2 * WIDTH) * (2 * WIDTH)
    row, used = np.zeros(len(local.x), np.int32), 1  # row 0 takes what is not in use
    for i in range(len(local.product)):
        if local.x[i] > 0.1 * VIOLATION:
            row[i] = used * width
            used += 1
    room = min(local.start[customers], customers * used) + 1
    start, shares = np.zeros(customers + 1, np.int32), aligned(used * width, np.float32(0))
    bought = np.empty(room, np.float32)
    walks = Walks(start, np.empty(room, np.int32), np.empty(room, np.int32), bought, shares, width)
    count = np.uint64(0)
    for k in range(customers):
        so_far = np.float32(0)
        for e in range(np.uint32(local.start[k]), np.uint32(local.start[k + 1])):
            begin = row[np.uint32(local.item[e])]
            if local.share[e] > 0:
                so_far += local.share[e]
                shares[begin + k] = local.share[e]
            walks.row[count], walks.rank[count], bought[count] = begin, local.rank[e], so_far
            count += np.uint64((begin > 0) & (so_far < 1 - VIOLATION))
        start[k + 1] = count
    return walks


@kernel_in_place
def _violations(walks: Walks, rival: int, violation: Singles) -> bool:
    """For each buyer, the most by which it outbuys `rival` at the top of the rival's ranking."""
    found = 0
    for k in range(0, walks.width, 2 * WIDTH):  # two at a time hide the latency of the sums
        left = right = most_left = most_right = fill(np.float32(0))
        for s in range(np.uint32(walks.start[rival]), np.uint32(walks.start[rival + 1])):
            left += load(walks.shares, walks.row[s] + k)
            right += load(walks.shares, walks.row[s] + k + WIDTH)
            most_left = maximum(most_left, left - walks.bought[s])
            most_right = maximum(most_right, right - walks.bought[s])
        store(violation, k, most_left)
        store(violation, k + WIDTH, most_right)
        found += pack(maximum(most_left, most_right) > VIOLATION)
    return found > 0


@kernel_in_place
def _worst_buyer(violation: Singles) -> int:
    """The buyer with the largest violation, or -1 if none is worth a cut."""
    worst, most = -1, np.float32(VIOLATION)
    for block in range(0, len(violation), WIDTH):
        if pack(load(violation, block) > most):
            for k in range(block, block + WIDTH):
                if violation[k] > most:
                    worst, most = k, violation[k]
    return worst


@kernel_in_place
def _worst_rank(walks: Walks, rival: int, buyer: int) -> int:
    rank, most, bought = 0, np.float32(0), np.float32(0)
    for s in range(np.uint32(walks.start[rival]), np.uint32(walks.start[rival + 1])):
        bought += walks.shares[np.uint64(walks.row[s] + buyer)]
        if bought - walks.bought[s] > most:
            rank, most = walks.rank[s], bought - walks.bought[s]
    return rank


@kernel
def separate(local: LocalProblem, known: Cuts) -> tuple[Cuts, int]:
    """The known cuts followed by new ones, and the work done."""
    customers, count = len(local.weight), len(known.price)
    walks, cuts = _walks(local), no_cuts(count + EACH * customers)
    latest, previous = np.full(customers, -1, np.int32), np.empty(count, np.int32)
    for c in range(count):
        copy_cut(known, c, cuts, c)
        previous[c], latest[known.rival[c]] = latest[known.rival[c]], c
    violation = np.empty(walks.width, np.float32)
    for rival in range(customers):
        for _ in range(EACH if _violations(walks, rival, violation) else 0):
            buyer = _worst_buyer(violation)
            if buyer < 0:
                break
            violation[buyer], rank, c = 0, _worst_rank(walks, rival, buyer), latest[rival]
            while c >= 0 and (known.buyer[c] != buyer or known.rank[c] != rank):
                c = previous[c]
            if c < 0:
                cuts.rival[count], cuts.buyer[count] = rival, buyer
                cuts.rank[count], cuts.price[count] = rank, 0.0
                count += 1
    work = walks.start[customers] * (walks.width // 32) + 2 * local.start[customers]
    return first_cuts(cuts, count), work
