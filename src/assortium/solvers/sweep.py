"""The best assortment at each size."""

from collections.abc import Iterable
from typing import Any

from assortium.problem.instance import Instance
from assortium.problem.result import Result
from assortium.solvers.solve import solve


def sweep(
    instance: Instance, sizes: Iterable[int], *, exact: bool = False, **options: Any
) -> dict[int, Result]:
    """`solve` with at most (or with `exact`, exactly) each size. Ctrl-C ends the sweep early."""
    results = {}
    for size in sizes:
        limit: dict[str, Any] = {"size" if exact else "max_size": size}
        results[size] = solve(instance, **limit, **options)
        if results[size].status == "interrupted":
            break
    return results
