"""A current assortment beside the best one."""

from dataclasses import dataclass
from typing import Any

from assortium.problem.constraints import compile_rules
from assortium.problem.instance import Instance
from assortium.problem.result import Evaluation, Result
from assortium.solvers.solve import solve


@dataclass(frozen=True)
class Comparison:
    best: Result
    obeys_limits: bool  # of the current assortment
    gain: float | None  # in the objective
    add: list[str]
    drop: list[str]


def compare_with_best(instance: Instance, current: Evaluation, **settings: Any) -> Comparison:
    """Unless `settings` limit the size, the best may have no more products than `current`."""
    limits = {
        key: settings.pop(key, None) for key in ("max_size", "min_size", "size", "constraints")
    }
    if all(limits[key] is None for key in ("max_size", "min_size", "size")):
        limits["max_size"] = len(current.assortment)
    best, products = solve(instance, **limits, **settings), instance.products
    now, then = products.mask(current.assortment), products.mask(best.assortment)
    obeys = compile_rules(products, **limits).hold_for(now)
    if best.revenue is None:
        return Comparison(best, obeys, None, [], [])
    gain = getattr(best, best.objective) - getattr(current, best.objective)
    return Comparison(best, obeys, gain, products.named(then & ~now), products.named(now & ~then))
