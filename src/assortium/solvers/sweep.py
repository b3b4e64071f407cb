"""The best assortment at each size."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from assortium.errors import InputError, described
from assortium.problem.constraints import Constraints
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import is_collection
from assortium.results.result import Result
from assortium.solvers.solve import solve


def sweep(
    instance: Instance | LogitMixture, sizes: Iterable[int], *, exact: bool = False, **options: Any
) -> dict[int, Result]:
    """The best assortment at each size. `assortium.sweep` describes the arguments."""
    if not is_collection(sizes):
        raise InputError(
            f"sizes must be a list or a range, such as range(1, 6), not {described(sizes)}"
        )
    if clash := {"size", "max_size"}.intersection(k for k, v in options.items() if v is not None):
        raise InputError(f"a sweep sets the size itself, so it takes no {min(clash)}")
    if not isinstance(exact, Integral | np.bool_):
        raise InputError(f"exact must be True or False, not {described(exact)}")
    options["constraints"] = Constraints.of(options.get("constraints"))  # so a file is read once
    results = {}
    for size in sizes:
        limit: dict[str, Any] = {"size" if exact else "max_size": size}
        results[size] = solve(instance, **(options | limit))
        if results[size].status == "interrupted":
            break
    return results
