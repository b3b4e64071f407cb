"""Sensitivity analysis: re-solves of a changed request, in the time that is left."""

import math
from dataclasses import replace

from assortium.arrays import Bools
from assortium.errors import SolverError
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import Request
from assortium.results.analysis import Ending, WhatIf
from assortium.results.result import PROVED_GAP, Result
from assortium.solvers.solve import solve

ROUNDING = 1e-12


class Unsolved(Exception):
    """A solve was not run, or failed. The findings so far stand."""

    def __init__(self, status: Ending, message: str) -> None:
        super().__init__(message)
        self.status = status


class Sensitivity:
    """A problem, a request and its answer, which has an assortment, for re-solves.

    The solves to come share `seconds` equally, and each passes on what it does not use. After
    Ctrl-C, none is run.
    """

    def __init__(
        self,
        problem: Instance | LogitMixture,
        request: Request,
        answer: Result,
        seconds: float = math.inf,
    ) -> None:
        self.problem, self.request, self.answer = problem, request, answer
        self.seconds, self.solves_to_come = seconds, 0
        self.spent, self.interrupted = 0.0, answer.status == "interrupted"
        self.offered = problem.products.mask(answer.assortment)
        self.value: float = getattr(answer, answer.objective)

    def solve(
        self, problem: Instance | LogitMixture, request: Request, longest: float = math.inf
    ) -> Result:
        share = (self.seconds - self.spent) / max(1, self.solves_to_come)
        self.solves_to_come -= 1
        if self.interrupted:
            raise Unsolved("interrupted", "interrupted before it was solved")
        if share <= 0:
            raise Unsolved("not_solved", "no time was left to solve it")
        try:
            result = solve(
                problem, replace(request, time_limit=min(share, longest), alternatives=None)
            )
        except KeyboardInterrupt:
            self.interrupted = True
            raise Unsolved("interrupted", "interrupted before it was solved") from None
        except SolverError as error:
            raise Unsolved("not_solved", str(error)) from None
        self.spent += result.seconds
        self.interrupted = result.status == "interrupted"
        return result

    def what_if(self, request: Request, nearest: Bools, longest: float = math.inf) -> WhatIf:
        """The best under other limits. `nearest` is preferred, if it obeys them and is as good."""
        products = self.problem.products
        try:
            result = self.solve(self.problem, replace(request, tie_break=None), longest)
        except Unsolved as reason:
            return WhatIf(reason.status, message=str(reason))
        if result.bound is None:
            is_proof = result.status == "infeasible"
            return WhatIf(result.status, is_proof, message=result.message)
        offered, value = products.mask(result.assortment), getattr(result, result.objective)
        if request.rules(products).hold_for(nearest):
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
        rules = self.request.business_rules
        rules = replace(rules, exclude=[*rules.exclude, name])
        return self.what_if(replace(self.request, constraints=rules), rest)

    def forcing(self, name: str) -> WhatIf:
        products = self.problem.products
        positions = products.variants.get(name) or [products.position(name)]
        if self.offered[positions].any():
            self.solves_to_come -= 1
            return self.unchanged()
        added = self.offered.copy()
        added[positions[0]] = True
        rules = self.request.business_rules
        rules = replace(rules, include=[*rules.include, name])
        return self.what_if(replace(self.request, constraints=rules), added)
