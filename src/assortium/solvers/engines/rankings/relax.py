"""Bounding one node: descend on the promising products, then price them all."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import as_int, kernel, kernel_in_place, kernel_rolled
from assortium.solvers.engines.rankings.bound import certify
from assortium.solvers.engines.rankings.descent import descend, influence
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.engines.rankings.restrict import restrict
from assortium.solvers.search.rows import FREE, IN, OUT, propagate, size_range
from assortium.solvers.search.selection import largest

PASSES = 30  # at most, in one descent
ROUNDS = 15  # of descent and pricing, at most
UNPRICED = 0.3  # stop pricing once idle products account for less than this share of the gap


class Relaxation(NamedTuple):
    bound: float  # -inf if the fixings break a row
    discarded: float  # the highest bound among the choices that were fixed away
    offset: float  # with `slope`, the summed cut
    slope: Floats
    branch: int  # -1 if no product is free
    work: int  # entries touched; a clock that reads the same on every run


@kernel_in_place
def active_size(node: Node) -> int:
    """How many products a descent needs. x is sparse, so most of a large catalogue can sit out."""
    mass = 1.0
    for share in node.x:
        mass += share
    return 16 + 6 * min(size_range(node.rows)[1], int(mass))


@kernel_in_place
def is_small(node: Node) -> bool:
    return len(node.product) < 1.5 * active_size(node)


@kernel
def _activate(node: Node, fix: Ints, slope: Floats, active: Ints) -> None:
    """Mark FREE in `active` the products in use, and the idle ones of highest slope."""
    appeal, count = slope.copy(), 0
    for i in range(len(fix)):
        if fix[i] == OUT:
            active[i], appeal[i] = OUT, -np.inf
        elif active[i] == FREE or fix[i] == IN or node.x[i] > 1e-3:
            active[i], appeal[i] = FREE, -np.inf
            count += 1
    wanted = active_size(node)
    for i in largest(appeal, max(wanted - count, wanted // 2)):
        if fix[i] != OUT:
            active[i] = FREE


@kernel_in_place
def _copy_back(node: Node, part: Node, active: Ints, rankings: Ints, entries: Ints) -> None:
    tiles = node.tiles
    for e in range(len(tiles.drop)):
        tiles.drop[e] = 0
    for k in range(len(tiles.top)):
        tiles.top[k] = tiles.fallback[k]
    for e, source in enumerate(entries):
        if source >= 0:
            tiles.drop[source] = part.tiles.drop[e]
    for k, source in enumerate(rankings):
        tiles.top[source] = part.tiles.top[k]
    place = 0
    for i in range(len(active)):
        node.x[i] = part.x[place] if active[i] == FREE else 0
        place += active[i] == FREE
    place = 0
    for j, number in enumerate(node.rows.number):
        kept = place < len(part.rows.number) and part.rows.number[place] == number
        node.rows.multiplier[j] = part.rows.multiplier[place] if kept else 0.0
        place += kept


@kernel_in_place
def _branch_product(node: Node, fix: Ints, active: Ints, weight: Singles) -> int:
    """The free product that is most undecided and has most at stake."""
    best, best_score, place = -1, -1.0, 0
    for i in range(len(fix)):
        score = 0.0
        if active[i] == FREE:
            score = (node.x[i] * (1 - node.x[i]) + 1e-3) * float(weight[place]) ** 2
            place += 1
        if fix[i] == FREE and (best < 0 or score > best_score):
            best, best_score = i, score
    return best


@kernel_rolled
def relax(node: Node, fix: Ints, cutoff: float, stop: Ints) -> Relaxation:
    """Bound the node, add to `fix` what that proves, and choose a product to branch on."""
    entries, whole = len(node.tiles.item), is_small(node)
    active = np.full(len(fix), FREE if whole else OUT, np.int8)
    bound, offset, slope, discarded, work = np.inf, 0.0, np.empty(0), -np.inf, 0
    if not whole:
        bound, offset, slope, discarded = certify(node, fix, cutoff)
        if bound <= cutoff:
            return Relaxation(bound, discarded, offset, slope, -1, entries)
    rounds = 0
    while True:
        part, rankings, sources = node, node.product, node.product
        if not whole:
            _activate(node, fix, slope, active)
            part, rankings, sources = restrict(node, active, whole)
        estimate, passes, state = descend(part, cutoff, as_int(PASSES), stop)
        if not whole:
            _copy_back(node, part, active, rankings, sources)
        latest, offset, slope, ruled_out = certify(node, fix, cutoff)
        bound, discarded = min(bound, latest), max(discarded, ruled_out)
        work += 2 * entries + (2 * passes + 2) * len(part.tiles.item)
        rounds += 1
        if bound <= cutoff:
            return Relaxation(bound, discarded, offset, slope, -1, work)
        if whole or stop[0] or rounds == ROUNDS or latest - estimate < UNPRICED * (latest - cutoff):
            break
    if not propagate(node.rows, fix):
        return Relaxation(-np.inf, discarded, offset, slope, -1, work)
    branch = _branch_product(node, fix, active, influence(part, state))
    return Relaxation(bound, discarded, offset, slope, branch, work)
