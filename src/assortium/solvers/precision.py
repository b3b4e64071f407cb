"""Proofs that hold when revenues, costs and weights span many orders of magnitude.

A method resolves values only down to some share of the largest amount that it is given. If that
amount belongs to a product that no good assortment sells, the optimum can be lost in the tolerance.
So such products are ruled out, first by the rules and then by solving, and the rest is solved again
on its own scale.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from assortium.arrays import Bools, Floats
from assortium.errors import SolverError
from assortium.problem.constraints import Rules
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.rankings import Rankings
from assortium.solvers.feasibility import decided, find_feasible
from assortium.solvers.methods import Method
from assortium.solvers.mip.formulations.base import Scaled
from assortium.solvers.task import Outcome, Task
from assortium.solvers.units import largest_amount

FINEST_GAP = 1e-6  # the tolerance is held against this where a smaller gap is asked for
ROUNDING = 1e-13  # of the largest amount, in sums of doubles
BACKEND_TOLERANCE = 1e-6  # absolute, in the units of `Scaled`
SMALL = 1.0  # in those units; from here up, the tolerance is within the finest gap
FAINT = 0.01  # below this, an amount may be lost by itself, and not only in the total
NARROW = 1e5  # amounts within this ratio of each other are safe from rounding
LARGE = 1e-2  # of the largest amount; products above this are ruled out together


def tolerance(method: Method, instance: Instance) -> float:
    """How far the method's bound may fall short of the truth; 0 if all amounts are of a size."""
    if method.needs_backend:
        return _backend_tolerance(Scaled.of(instance), method.has_phases)
    if _money_spread(instance) * _spread(instance.weights) < NARROW:
        return 0.0
    return ROUNDING * _amounts(instance).max()


def _money_spread(instance: Instance | LogitMixture) -> float:
    return _spread(np.abs(np.append(instance.products.revenue, instance.products.fixed_cost)))


def _spread(sizes: Floats) -> float:
    return float(sizes.max()) / float(sizes.min(where=sizes > 0, initial=np.inf))


def _backend_tolerance(data: Scaled, revenues_in_rows: bool) -> float:
    """The tolerance once, and once more for each ranking or product with a faint amount."""
    owners, weights = data.rankings.owners, data.weights
    revenue = np.abs(data.revenue)[data.rankings.items]
    # In a row, a revenue meets the tolerance before it is weighted.
    seen = (np.minimum(weights, 1.0) if revenues_in_rows else weights)[owners] * revenue
    seen = np.where(seen > 0, seen, np.inf)
    costs = np.abs(data.fixed_cost)
    sales = data.revenue * np.bincount(data.rankings.items, weights[owners], len(costs))
    net = np.abs(sales - data.fixed_cost)
    costs = np.minimum(costs, np.where(net > ROUNDING * costs, net, np.inf))[costs > 0]
    if min(seen.min(initial=np.inf), costs.min(initial=np.inf)) >= SMALL:
        return 0.0
    faint = np.unique(owners[seen < FAINT])
    count = np.maximum(weights[faint], 1.0).sum() if revenues_in_rows else len(faint)
    return float(BACKEND_TOLERANCE * (1 + count + np.count_nonzero(costs < FAINT)) * data.unit)


def _amounts(instance: Instance) -> Floats:
    """The most that each product can add to or take from the value."""
    rankings, products = instance.rankings, instance.products
    demand = np.bincount(rankings.items, instance.weights[rankings.owners], len(products))
    return np.asarray(demand * np.abs(products.revenue) + np.abs(products.fixed_cost), np.float64)


def _presolved(task: Task) -> Task:
    """The task without the amounts that its rules put out of play. No allowed value changes."""
    instance, (inside, outside) = task.instance, decided(task.rules)
    (starts, items), owners = instance.rankings, instance.rankings.owners
    passed = np.append(0, np.cumsum(inside[items]))  # nobody looks beyond a product that is in
    kept = ~outside[items] & (passed[:-1] == passed[starts[owners]])
    kept &= instance.weights[owners] > 0
    rankings = Rankings.from_lengths(
        np.bincount(owners[kept], minlength=len(starts) - 1), items[kept]
    )
    sold = np.bincount(rankings.items, minlength=len(inside)) > 0
    revenue = instance.products.revenue
    costs = np.where(outside, 0.0, instance.products.fixed_cost)
    # The Benders methods need a positive revenue even for a product that nobody buys.
    neutral = np.abs(revenue[sold]).max(initial=0.0) or np.abs(costs).max() or 1.0
    products = replace(
        instance.products, revenue=np.where(sold, revenue, neutral), fixed_cost=costs
    )
    return task._replace(instance=replace(instance, products=products, rankings=rankings))


def _if_smaller(reduced: Task, task: Task) -> Task:
    """Unless presolve changes the scale, a formulation stays as it is printed."""
    after, before = (largest_amount(each.instance.products) for each in (reduced, task))
    return reduced if after < LARGE * before else task


def on_its_own_scale(task: Task) -> Task:
    """The task, without any amounts that dwarf the rest and that its rules put out of play."""
    return _if_smaller(_presolved(task), task)


def _with_count(rules: Rules, products: Bools, lower: float, upper: float) -> Rules:
    row = sparse.csr_array(products.astype(np.float64)[None, :])
    return Rules(
        sparse.vstack([rules.matrix, row], format="csr"),
        np.append(rules.lower, lower),
        np.append(rules.upper, upper),
        np.append(rules.owner, len(rules.labels)),
        [*rules.labels, "the largest amounts"],
    )


class _Proof:
    """Splits the assortments into those that offer a large product and the rest, and so on."""

    def __init__(self, method: Method, run: Callable[[Task], Outcome], task: Task) -> None:
        self.method, self.run, self.task = method, run, task
        self.offered, self.value = task.feasible, task.instance.value(task.feasible)
        self.set_aside = -np.inf  # a bound on the parts that are done with

    def outcome(self) -> Outcome:
        rest = _presolved(self.task)
        whole = latest = self._solve(_if_smaller(rest, self.task))
        bound = whole.bound
        # From here on, most of the gap is kept for the tolerance.
        rest = rest._replace(settings=replace(rest.settings, gap=rest.settings.gap / 4))
        if latest.status == "optimal" and not self._proves(bound):
            latest = self._solve(rest)
            bound = min(bound, latest.bound)
        while latest.status == "optimal" and not self._proves(bound):
            amounts = _amounts(rest.instance) * ~decided(rest.rules)[0]
            if not (amounts.any() and self._proves(self.set_aside)):
                raise self._failure(bound)
            large = amounts >= LARGE * amounts.max()
            latest, _ = self._solve_part(rest, _with_count(rest.rules, large, 1, np.inf))
            self.set_aside = max(self.set_aside, latest.bound)
            if latest.status == "optimal":
                latest, rest = self._solve_part(rest, _with_count(rest.rules, large, -np.inf, 0))
                bound = min(bound, max(self.set_aside, latest.bound))
                if latest.bound == -np.inf and not self._proves(bound):
                    raise self._failure(bound)
        if bound < self.value - FINEST_GAP * abs(self.value):  # a later solve disproved it
            raise self._failure(self.task.instance.simple_bound())
        if latest.status == "optimal":
            allowed = self.task.settings.gap * abs(self.value)
            bound = min(max(bound, self.value), self.value + allowed)
        return replace(whole, status=latest.status, offered=self.offered, bound=bound)

    def _solve_part(self, task: Task, rules: Rules) -> tuple[Outcome, Task]:
        status, feasible = find_feasible(rules, task.settings)
        if status == "infeasible":
            return Outcome("optimal", None, -np.inf), task
        if feasible is None:
            return Outcome(status, None, np.inf), task
        part = _presolved(task._replace(rules=rules, feasible=feasible))
        return self._solve(part), part

    def _solve(self, task: Task) -> Outcome:
        """The method's outcome, with a bound that allows for its tolerance."""
        outcome, margin = self.run(task), tolerance(self.method, task.instance)
        if outcome.status == "infeasible":  # which is false: the task comes with an assortment
            return replace(outcome, status="optimal", bound=np.inf)
        found = task.feasible if outcome.offered is None else outcome.offered
        value = self.task.instance.value(found)
        if value > self.value:
            self.offered, self.value = found, value
        excess = abs(outcome.bound - value)  # a bound that falls short is wrong by that much
        if margin == 0 and excess <= noise(self.method, task.instance):
            excess = 0.0
        return replace(outcome, bound=value + excess + margin)

    def _proves(self, bound: float) -> bool:
        gap = max(self.task.settings.gap, FINEST_GAP)
        return bound - self.value <= gap * abs(self.value) / (1 - gap * (self.value > 0))

    def _failure(self, bound: float) -> SolverError:
        advice = "Use bnb, or allow" if self.method.needs_backend else "Allow"
        return SolverError(
            f"{self.method.name} cannot prove the optimum, which lies between {self.value:.9g} and "
            f"{bound:.9g}: the revenues, costs and weights span too many orders of magnitude for "
            f"its tolerances. {advice} a wider gap, or exclude the products with extreme amounts."
        )


def noise(method: Method, instance: Instance | LogitMixture) -> float:
    """How far a bound may be from the value that it was reached at."""
    drift = len(instance.weights) * sys.float_info.epsilon  # of a running sum over the customers
    return max(1e-7 if method.needs_backend else 1e-12, drift) * largest_amount(instance.products)


def run_precisely(method: Method, run: Callable[[Task], Outcome], task: Task) -> Outcome:
    """`run(task)`, with `optimal` said only where the method's precision supports it.

    Raises
    ------
    SolverError
        If the optimum cannot be told from its neighbours on any scale.
    """
    if method.needs_backend:
        if tolerance(method, task.instance) == 0:
            return run(task)
    else:  # rounding seldom matters, so it is looked into afterwards
        outcome = run(task)
        clear = abs(outcome.bound) * FINEST_GAP >= 10 * noise(method, task.instance)
        if clear or outcome.status != "optimal" or tolerance(method, task.instance) == 0:
            return outcome
    return _Proof(method, run, task).outcome()


def list_precisely(method: Method, run: Callable[[Task[Any]], Outcome], task: Task[Any]) -> Outcome:
    """`run(task)` for the N best, and again with a margin if rounding could hide one of them.

    The small assortments at the end of the list cannot be proved on a scale of their own, as the
    large ones are wanted too. So the second search gives up nothing within the tolerance of its
    cutoff, and works out afresh the value of whatever it finds there.
    """
    outcome, instance = run(task), task.instance
    if outcome.status != "optimal" or len(outcome.alternatives) < task.settings.alternatives:
        return outcome  # a list with room to spare has had no cutoff
    least = min(abs(instance.value(mask)) for mask in outcome.alternatives)
    if least * FINEST_GAP >= 10 * noise(method, instance):
        return outcome
    if isinstance(instance, LogitMixture):
        margin = ROUNDING * largest_amount(instance.products) * (_money_spread(instance) >= NARROW)
    elif margin := tolerance(method, instance):
        task = _presolved(task)
        margin = tolerance(method, task.instance)
    if margin == 0 and task.instance is instance:
        return outcome
    again = run(task._replace(settings=replace(task.settings, margin=margin)))
    if again.status == "optimal":
        return again
    found = {mask.tobytes(): mask for mask in (*outcome.alternatives, *again.alternatives)}
    return replace(again, alternatives=list(found.values()))
