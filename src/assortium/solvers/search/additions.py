"""Offering a worker every good way to add at most one product to an assortment."""

from typing import Any

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.solvers.search.rows import Rows
from assortium.solvers.search.worker import SubtreeWorker


def fitting(rows: Rows, activity: Floats, columns: Ints) -> Bools:
    """Which of the products at `columns` can each be added to a set of this `activity`."""
    return _hold(rows, activity[:, None] + rows.matrix[:, columns])


def offer_alone(
    worker: SubtreeWorker[Any], rows: Rows, activity: Floats, value: float, base: Ints
) -> None:
    """Offer `base` as it is, if its `activity` meets the rows."""
    if value > worker.floor and _hold(rows, activity[:, None])[0]:
        worker.offer(value, base)


def offer_each(worker: SubtreeWorker[Any], base: Ints, products: Ints, values: Floats) -> None:
    """Offer `base` with each of `products`, the best first, for as long as that is of use."""
    for i in np.argsort(-values, kind="stable"):
        if not values[i] > worker.floor:
            break
        worker.offer(float(values[i]), np.append(base, products[i]))


def offer_additions(
    worker: SubtreeWorker[Any], rows: Rows, base: Ints, value: float, gains: Floats
) -> None:
    """Offer `base`, and `base` with each product, where `rows` and `gains` cover all products."""
    values = value + gains
    values[base] = -np.inf
    good = np.flatnonzero(values > worker.floor)
    if len(good) or value > worker.floor:
        activity = rows.matrix[:, base].sum(axis=1)
        good = good[fitting(rows, activity, good)]
        offer_each(worker, base, good, values[good])
        offer_alone(worker, rows, activity, value, base)


def _hold(rows: Rows, activities: Floats) -> Bools:
    inside = (rows.lower[:, None] <= activities) & (activities <= rows.upper[:, None])
    return np.asarray(inside.all(axis=0))
