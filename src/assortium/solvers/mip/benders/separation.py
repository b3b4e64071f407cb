"""Loops over the rankings that collect the cuts a point violates."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place
from assortium.solvers.mip.benders import chain, classic

VIOLATION = 1e-6


class Point(NamedTuple):
    """A point of the master problem, with the data that its cuts depend on."""

    starts: Ints
    items: Ints
    revenue: Floats
    x: Floats
    q: Floats
    integer: bool


class CutRows(NamedTuple):
    """Room for rows `q_k - coefficients @ x <= constant`, in compressed sparse row form."""

    ends: Ints
    columns: Ints
    values: Floats
    constants: Floats


@kernel_in_place
def _write_if_violated(
    out: CutRows, rows: int, point: Point, k: int, items: Ints, coefficient: Floats, constant: float
) -> int:
    """Returns the new number of rows. An item past the last product is no purchase."""
    count, end, value = len(point.x), out.ends[rows], 0.0
    for place, i in enumerate(items):
        if i == count:
            constant += coefficient[place]
        elif abs(coefficient[place]) > 1e-12:
            value += coefficient[place] * point.x[i]
            out.columns[end], out.values[end] = i, -coefficient[place]
            end += 1
    if point.q[k] <= constant + value + VIOLATION:
        return rows
    out.columns[end], out.values[end] = count + k, 1.0
    out.ends[rows + 1], out.constants[rows] = end + 1, constant
    return rows + 1


@kernel
def accelerated_cuts(point: Point, begin: int, end: int, out: CutRows) -> int:
    """Write the violated Pareto cuts of rankings `begin` to `end`, and return their number."""
    room = len(point.x) + 1
    revenues, shares, levels = np.empty(room), np.empty(room), np.empty(room)
    coefficient, heap, rows = np.empty(room), np.empty((room, 2)), as_int(0)
    for k in range(begin, end):
        items = point.items[point.starts[k] : point.starts[k + 1]]
        r, x, delta = revenues[: len(items)], shares[: len(items)], levels[: len(items) + 1]
        for place, i in enumerate(items):
            r[place], x[place] = point.revenue[i], point.x[i]
        if point.integer:
            chain.integer_chain(r, x, delta)
        else:
            chain.fractional_chain(r, x, delta, heap)
        chain.make_pareto(r, delta)
        constant = chain.coefficients(r, delta, coefficient)
        rows = _write_if_violated(out, rows, point, k, items, coefficient, constant)
    return int(rows)


@kernel_in_place
def _complete(listed: Ints, ordering: Ints, place_of: Ints) -> None:
    """The listed products, no purchase, then the rest by number. Their order changes no cut."""
    count = len(ordering) - 1
    for i in range(count):
        place_of[i] = -1
    for place, i in enumerate(listed):
        ordering[place], place_of[i] = i, place
    place = len(listed)
    ordering[place], place_of[count] = count, place
    for i in range(count):
        if place_of[i] < 0:
            place += 1
            ordering[place], place_of[i] = i, place


@kernel
def classic_cuts(
    point: Point, begin: int, end: int, out: CutRows, by_revenue: Ints, resum: bool
) -> int:
    """As `accelerated_cuts`, over whole orderings.

    `by_revenue` lists the options, dearest first.
    """
    count = len(point.x)
    ordering, place_of = np.empty(count + 1, np.int32), np.empty(count + 1, np.int32)
    places, r, x = np.empty(count + 1, np.int32), np.empty(count + 1), np.empty(count + 1)
    beta, scratch, rows = np.empty(count + 1), np.empty(count + 1), as_int(0)
    for k in range(begin, end):
        _complete(point.items[point.starts[k] : point.starts[k + 1]], ordering, place_of)
        for place, i in enumerate(ordering):
            r[place], x[place] = (point.revenue[i], point.x[i]) if i < count else (0.0, 1.0)
        if point.integer:
            gamma = classic.integer_duals(r, x, beta)
            if point.q[k] <= gamma + VIOLATION:
                continue
        else:
            for rank, i in enumerate(by_revenue):
                places[rank] = place_of[i]
            gamma = classic.fractional_duals(r, x, places, beta, scratch)
        constant = classic.coefficients(r, gamma, beta, scratch, resum and point.integer)
        rows = _write_if_violated(out, rows, point, k, ordering, scratch, constant)
    return int(rows)
