"""What the formulations share: units, the business rules, and assembly."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Floats, Ints
from assortium.problem.constraints import Rules
from assortium.problem.instance import Instance
from assortium.problem.rankings import Rankings
from assortium.solvers.mip.backends.program import Program
from assortium.solvers.units import power_of_two


class Size(NamedTuple):
    """Counted as the formulation is printed: `y >= 0` and `z <= 1` are constraints too."""

    variables: int
    constraints: int


class Scaled(NamedTuple):
    """The buyers of an instance, in units that suit a solver's absolute tolerances.

    Revenues reach about 100 and weights average about 1. Both factors are powers of two, so
    nothing is rounded. The objective times `unit` is money per customer again.
    """

    rankings: Rankings
    weights: Floats
    revenue: Floats
    fixed_cost: Floats
    unit: float

    @classmethod
    def of(cls, instance: Instance) -> "Scaled":
        rankings, weights = instance.buyers()
        products = instance.products
        ranked = np.abs(products.revenue[rankings.items]).max(initial=0.0)
        money = power_of_two(ranked or np.abs(products.fixed_cost).max()) / 128
        mass = power_of_two(weights.mean()) if len(weights) else 1.0
        # Only a product that nobody ranks is clipped. Its revenue enters the cuts of `bd`.
        revenue = np.clip(products.revenue, -1024 * money, 1024 * money) / money
        mass *= _correction(rankings, weights / mass, revenue, products.fixed_cost / money / mass)
        return cls(
            rankings, weights / mass, revenue, products.fixed_cost / money / mass, money * mass
        )


def _correction(rankings: Rankings, weights: Floats, revenue: Floats, costs: Floats) -> float:
    """1, unless the dearest products have next to no customers, or the fixed costs dwarf them."""
    sale = (weights[rankings.owners] * np.abs(revenue[rankings.items])).max(initial=0.0)
    largest = max(sale, np.abs(costs).max() / max(1, len(weights)) / 1024)
    usual = largest == 0 or (largest >= 8 and largest <= max(sale, 128))
    return 1.0 if usual else power_of_two(largest) / 128


def unit_rows(columns: Ints, width: int) -> sparse.csr_array:
    """One row for each of `columns`, with a 1 there; a negative column leaves its row empty."""
    used = columns >= 0
    entries = np.ones(used.sum()), columns[used], np.append(0, np.cumsum(used))
    return sparse.csr_array(entries, shape=(len(columns), width))


def assemble(
    objective: Floats,
    blocks: Sequence[tuple[sparse.csr_array, float]],
    rules: Rules,
    upper: Floats | float = 1.0,
) -> Program:
    """A program with rows `block @ v <= limit` and the rules, over `0 <= v <= upper`."""
    count, width = rules.matrix.shape[1], len(objective)
    limited = np.flatnonzero(np.isfinite(rules.lower) | np.isfinite(rules.upper))
    largest = abs(rules.matrix).max(axis=1).toarray().ravel()[limited]
    scale = 1 / np.where(largest > 0, largest, 1.0)
    business = sparse.csr_array(sparse.diags_array(scale) @ rules.matrix[limited])
    business.resize((len(limited), width))
    limits = np.concatenate([[], *(np.full(block.shape[0], limit) for block, limit in blocks)])
    return Program(
        objective=objective,
        matrix=sparse.vstack([business, *(block for block, _ in blocks)], format="csr"),
        row_lower=np.append(rules.lower[limited] * scale, np.full(len(limits), -np.inf)),
        row_upper=np.append(rules.upper[limited] * scale, limits),
        lower=np.zeros(width),
        upper=np.append(np.ones(count), np.broadcast_to(upper, width - count)),
        binaries=count,
    )
