"""A current assortment beside the best one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from assortium.problem.constraints import Constraints, ConstraintsLike, Rules, compile_rules
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.results.result import Evaluation, Result, Shown
from assortium.solvers.solve import check_problem, solve


@dataclass(frozen=True)
class Comparison(Shown):
    """What `compare_with_best` found.

    Attributes
    ----------
    current : Evaluation
        How the given assortment performs.
    best : Result
        The best assortment within the limits.
    obeys_limits : bool
        Whether the given assortment is within them.
    gain : float or None
        The best objective less the current one. None if no assortment was found.
    add, drop : list of str
        The products that turn the current assortment into the best.
    """

    current: Evaluation
    best: Result
    obeys_limits: bool
    gain: float | None
    add: list[str]
    drop: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The current assortment's figures and the comparison, as `evaluate --json` prints them.

        Returns
        -------
        dict
        """
        fields = vars(self) | {"best": self.best.to_dict()}
        del fields["current"], fields["best"]["format_version"]
        return self.current.to_dict() | fields


def compare_with_best(
    instance: Instance | LogitMixture,
    assortment: Iterable[object] | Evaluation,
    *,
    max_size: int | None = None,
    min_size: int | None = None,
    size: int | None = None,
    constraints: ConstraintsLike | None = None,
    **options: Any,
) -> Comparison:
    """Set an assortment beside the best one, and say what to change.

    Parameters
    ----------
    instance : Instance or LogitMixture
        The products and their customers.
    assortment : iterable of names, or Evaluation
        What is on offer now.
    max_size, min_size, size : int, optional
        Limits on the best assortment. With none, it may have no more products than `assortment`.
    constraints : Constraints, dict or path, optional
        Business rules.
    **options
        Any other argument of `solve`, such as `objective` or `time_limit`.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If a product is unknown, or a setting is wrong.
    SolverError
        As `solve` does.
    """
    check_problem(instance)
    current = assortment if isinstance(assortment, Evaluation) else instance.evaluate(assortment)
    if max_size is None and min_size is None and size is None:
        max_size = len(current.assortment)
    limits: dict[str, Any] = {
        "max_size": max_size,
        "min_size": min_size,
        "size": size,
        "constraints": Constraints.of(constraints),
    }
    best, products = solve(instance, **limits, **options), instance.products
    return compared(products, current, best, compile_rules(products, **limits))


def compared(products: Products, current: Evaluation, best: Result, rules: Rules) -> Comparison:
    now, then = products.mask(current.assortment), products.mask(best.assortment)
    obeys = rules.hold_for(now)
    if best.revenue is None:
        return Comparison(current, best, obeys, None, [], [])
    gain = getattr(best, best.objective) - getattr(current, best.objective)
    add, drop = products.named(then & ~now), products.named(now & ~then)
    return Comparison(current, best, obeys, gain, add, drop)
