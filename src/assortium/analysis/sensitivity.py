"""Solving again, with the question changed, in the time that is left."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from assortium.arrays import Bools
from assortium.errors import SolverError
from assortium.problem.constraints import Constraints, Rules, compile_rules
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.results.analysis import Ending, WhatIf
from assortium.results.result import Result
from assortium.solvers.solve import solve

PROVED_GAP = 2.1e-6  # two solves at the default gap; a looser gap proves no difference
ROUNDING = 1e-12


class Limits(NamedTuple):
    max_size: int | None
    min_size: int | None
    size: int | None
    constraints: Constraints

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Limits":
        """Take them out of a call's keywords. A file of rules is read once."""
        sizes = options.pop("max_size"), options.pop("min_size"), options.pop("size")
        return cls(*sizes, Constraints.of(options.pop("constraints")))

    def rules(self, products: Products) -> Rules:
        return compile_rules(products, **self._asdict())

    def with_rules(self, **changes: Any) -> "Limits":
        return self._replace(constraints=replace(self.constraints, **changes))


class Unsolved(Exception):
    """A solve was not run, or failed. The findings so far stand."""

    def __init__(self, status: Ending, message: str) -> None:
        super().__init__(message)
        self.status = status


class Question:
    """A problem, its limits and its answer, which has an assortment.

    `options` are the other arguments of `solve`. The solves to come share `seconds` equally, and
    each passes on what it does not use. After Ctrl-C, none is run.
    """

    def __init__(
        self,
        problem: Instance | LogitMixture,
        limits: Limits,
        answer: Result,
        options: Mapping[str, Any],
        seconds: float = math.inf,
    ) -> None:
        self.problem, self.limits, self.answer = problem, limits, answer
        self.options, self.seconds, self.solves_to_come = options, seconds, 0
        self.spent, self.interrupted = 0.0, answer.status == "interrupted"
        self.offered = problem.products.mask(answer.assortment)
        self.value: float = getattr(answer, answer.objective)

    def solve(
        self, problem: Instance | LogitMixture, limits: Limits, longest: float = math.inf
    ) -> Result:
        share = (self.seconds - self.spent) / max(1, self.solves_to_come)
        self.solves_to_come -= 1
        if self.interrupted:
            raise Unsolved("interrupted", "interrupted before it was solved")
        if share <= 0:
            raise Unsolved("not_solved", "no time was left to solve it")
        try:
            result = solve(
                problem, time_limit=min(share, longest), **limits._asdict(), **self.options
            )
        except KeyboardInterrupt:
            self.interrupted = True
            raise Unsolved("interrupted", "interrupted before it was solved") from None
        except SolverError as error:
            raise Unsolved("not_solved", str(error)) from None
        self.spent += result.seconds
        self.interrupted = result.status == "interrupted"
        return result

    def what_if(self, limits: Limits, nearest: Bools, longest: float = math.inf) -> WhatIf:
        """The best under other limits. `nearest` is preferred, if it obeys them and is as good."""
        products = self.problem.products
        try:
            result = self.solve(self.problem, limits, longest)
        except Unsolved as reason:
            return WhatIf(reason.status, message=str(reason))
        if result.bound is None:
            is_proof = result.status == "infeasible"
            return WhatIf(result.status, is_proof, message=result.message)
        offered, value = products.mask(result.assortment), getattr(result, result.objective)
        if limits.rules(products).hold_for(nearest):
            near = getattr(self.problem.evaluate_mask(nearest), result.objective)
            if near >= value - ROUNDING * abs(value):
                offered, value = nearest, near
        return self._beside_answer(result.status, offered, value, max(value, result.bound))

    def unchanged(self) -> WhatIf:
        """For a further rule that the answer already obeys."""
        assert self.answer.bound is not None
        return self._beside_answer(self.answer.status, self.offered, self.value, self.answer.bound)

    def _beside_answer(self, status: Ending, offered: Bools, value: float, bound: float) -> WhatIf:
        assert self.answer.bound is not None
        named, size = self.problem.products.named, max(abs(value), abs(self.value))
        change = value - self.value if abs(value - self.value) > ROUNDING * size else 0.0
        low, high = change - (self.answer.bound - self.value), change + (bound - value)
        return WhatIf(
            status,
            proved=status == self.answer.status == "optimal" and high - low <= PROVED_GAP * size,
            assortment=named(offered),
            add=named(offered & ~self.offered),
            drop=named(self.offered & ~offered),
            value=value,
            change=change,
            change_range=(low, high),
        )

    def without(self, name: str) -> WhatIf:
        rest = self.offered & ~self.problem.products.mask([name])
        excluded = [*self.limits.constraints.exclude, name]
        return self.what_if(self.limits.with_rules(exclude=excluded), rest)

    def forcing(self, name: str) -> WhatIf:
        products = self.problem.products
        positions = products.variants.get(name) or [products.position(name)]
        if self.offered[positions].any():
            self.solves_to_come -= 1
            return self.unchanged()
        added = self.offered.copy()
        added[positions[0]] = True
        included = [*self.limits.constraints.include, name]
        return self.what_if(self.limits.with_rules(include=included), added)
