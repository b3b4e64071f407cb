"""A logit mixture in the layout that the kernels read."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled.simd import WIDTH
from assortium.problem.constraints import Rules
from assortium.problem.mixture import LogitMixture
from assortium.solvers.search.rows import NONE, Rows, dense_rows
from assortium.solvers.units import largest_amount, power_of_two


class Model(NamedTuple):
    """Products run from the highest revenue to the lowest. Classes are padded to whole vectors."""

    utility: Floats  # of product i to class k at `i * len(weight) + k`
    weight: Floats
    revenue: Floats
    linear: Floats  # what offering a product adds, apart from its sales
    twin: Ints  # the previous product that differs in nothing but revenue, or NONE
    rows: Rows


def build_model(mixture: LogitMixture, rules: Rules) -> tuple[Model, Ints, float]:
    """The model, the mixture's position of each of its products, and its unit of money."""
    products, scale = mixture.products, power_of_two(largest_amount(mixture.products))
    order = np.argsort(-products.revenue, kind="stable")
    classes = np.flatnonzero(mixture.weights)
    weight = np.zeros(-(-len(classes) // WIDTH) * WIDTH)
    weight[: len(classes)] = mixture.weights[classes]
    utility = np.full((len(order), len(weight)), -np.inf)
    utility[:, : len(classes)] = mixture.utilities.T[order][:, classes]
    rows = dense_rows(rules)
    rows = rows._replace(matrix=np.ascontiguousarray(rows.matrix[:, order]))
    revenue, linear = products.revenue[order] / scale, -products.fixed_cost[order] / scale
    twin = _previous_equals(np.column_stack([utility, linear, rows.matrix.T]))
    return Model(utility.ravel(), weight, revenue, linear, twin, rows), order, scale


def _previous_equals(table: Floats) -> Ints:
    """For each row, the latest row before it that is the same."""
    previous = np.empty(len(table), np.int32)
    latest: dict[bytes, int] = {}
    for place, row in enumerate(table):
        key = row.tobytes()
        previous[place], latest[key] = latest.get(key, NONE), place
    return previous
