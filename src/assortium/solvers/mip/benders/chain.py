"""The accelerated cuts of Khalid and Sturt, for one ranking.

`r` and `x` list the ranking's L products in order of preference, and every revenue is positive.
A cut is a chain `0 <= delta[0] <= ... <= delta[L] <= max(r)`, whose last place is no purchase:

    J(x, delta) = delta[L] + sum over l of (max(r[l], delta[l]) - delta[l + 1]) x[l]
"""

from assortium.arrays import Floats
from assortium.compiled import as_int, kernel_in_place

FLAT = 1e-12  # a slope this small is rounding


@kernel_in_place
def highest(r: Floats) -> float:
    top = 0.0
    for revenue in r:
        top = max(top, revenue)
    return top


@kernel_in_place
def _push(heap: Floats, size: int, position: float, mass: float) -> None:
    """Add a kink to a max-heap of `size` (position, mass) rows."""
    place = size
    while place > 0 and heap[(place - 1) // 2, 0] < position:
        parent = (place - 1) // 2
        heap[place, 0], heap[place, 1] = heap[parent, 0], heap[parent, 1]
        place = parent
    heap[place, 0], heap[place, 1] = position, mass


@kernel_in_place
def _pop(heap: Floats, size: int) -> None:
    """Remove the highest kink, leaving `size`."""
    position, mass, place = heap[size, 0], heap[size, 1], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1, 0] > heap[child, 0]:
            child += 1
        if heap[child, 0] <= position:
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place = child
    heap[place, 0], heap[place, 1] = position, mass


@kernel_in_place
def fractional_chain(r: Floats, x: Floats, delta: Floats, heap: Floats) -> None:
    """An optimal chain at any x in [0, 1]^L, in O(L log L).

    J is a sum of convex terms `x[l] max(r[l], d) - x[l - 1] d` in `d = delta[l]`. The best cost of
    the first l terms, as a function of a cap on them, is convex and falling; it is kept as its
    kinks and its slope at the far right. Adjacent violators pool as their kinks are popped.
    """
    length, top = len(r), highest(r)
    kinks, slope, previous = as_int(0), 0.0, 0.0
    for place in range(length + 1):
        share = x[place] if place < length else 1.0
        if place < length and share > 0:
            _push(heap, kinks, r[place], share)
            kinks += 1
        slope += share - previous
        previous = share
        if slope < -FLAT:
            delta[place] = top
            continue
        while kinks > 0 and heap[0, 1] <= slope + FLAT:
            slope -= heap[0, 1]
            kinks -= 1
            _pop(heap, kinks)
        if kinks > 0:
            heap[0, 1] -= slope
        delta[place], slope = heap[0, 0] if kinks > 0 else 0.0, 0.0
    for place in range(length - 1, -1, -1):
        delta[place] = min(delta[place], delta[place + 1])


@kernel_in_place
def integer_chain(r: Floats, x: Floats, delta: Floats) -> None:
    """An optimal chain at a binary x, in O(L): the payment up to the purchase, then the highest."""
    bought = 0
    while bought < len(r) and x[bought] < 0.5:
        bought += 1
    paid, top = r[bought] if bought < len(r) else 0.0, highest(r)
    for place in range(len(r) + 1):
        delta[place] = paid if place <= bought else top


@kernel_in_place
def last_reached(r: Floats, delta: Floats) -> int:
    """The paper's T, counted from 0: the last place whose level is at most its revenue."""
    if delta[len(r)] <= 0:
        return len(r)
    place = len(r) - 1
    while delta[place] > r[place]:
        place -= 1
    return place


@kernel_in_place
def _cap(delta: Floats, ceiling: float) -> None:
    for place in range(len(delta)):
        delta[place] = min(delta[place], ceiling)


@kernel_in_place
def cap_at_runner_up(r: Floats, delta: Floats) -> None:
    """Subroutine 1: make T > 1."""
    if last_reached(r, delta) == 0:
        top, runner_up = highest(r), 0.0
        for revenue in r:
            runner_up = max(runner_up, revenue if revenue < top else 0.0)
        _cap(delta, runner_up)


@kernel_in_place
def lower_first(r: Floats, delta: Floats) -> None:
    """Subroutine 2: the first level is at most the first revenue."""
    delta[0] = min(delta[0], r[0])


@kernel_in_place
def close_gaps(r: Floats, delta: Floats) -> None:
    """Subroutine 3: a level below its revenue equals the next level."""
    for place in range(len(r) - 1, 0, -1):
        if delta[place] < r[place]:
            delta[place] = min(r[place], delta[place + 1])


@kernel_in_place
def flatten_tail(r: Floats, delta: Floats) -> None:
    """Subroutine 4: the levels from T on are equal."""
    place = last_reached(r, delta)
    _cap(delta, max(delta[place], highest(r[place + 1 :])))


@kernel_in_place
def make_pareto(r: Floats, delta: Floats) -> None:
    cap_at_runner_up(r, delta)
    lower_first(r, delta)
    close_gaps(r, delta)
    flatten_tail(r, delta)


@kernel_in_place
def coefficients(r: Floats, delta: Floats, coefficient: Floats) -> float:
    """Write out J's coefficients, and return its constant."""
    for place in range(len(r)):
        coefficient[place] = max(r[place], delta[place]) - delta[place + 1]
    return float(delta[len(r)])
