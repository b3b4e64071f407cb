"""`assortium.linear_relaxation`: how tight a formulation is."""

from assortium.problem.constraints import ConstraintsLike
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import Request
from assortium.results.result import Objective
from assortium.solvers.solve import relaxation_bound


def linear_relaxation(
    instance: Instance | LogitMixture,
    *,
    method: str = "xset",
    max_size: int | None = None,
    min_size: int | None = None,
    size: int | None = None,
    constraints: ConstraintsLike | None = None,
    objective: Objective = "revenue",
    backend: str = "auto",
    backend_settings: str = "default",
    time_limit: float | None = None,
    threads: int | None = None,
) -> float | None:
    """The optimal value of a formulation when products may be offered in part.

    Parameters
    ----------
    instance : Instance
        The products and their customers' rankings.
    method : {"xset", "mip"}
        The formulation.
    max_size, min_size, size, constraints, objective, backend, backend_settings, time_limit, threads
        As for `solve`.

    Returns
    -------
    float or None
        None if it is not reached in time.

    Raises
    ------
    InputError
        If a setting is wrong, or no assortment obeys the rules.
    SolverError
        If the back end cannot run, or cannot find the value to six digits.
    """
    request = Request(
        max_size=max_size, min_size=min_size, size=size, constraints=constraints,
        objective=objective, method=method, backend=backend, time_limit=time_limit, threads=threads,
        backend_settings=backend_settings,
    )  # fmt: skip
    return relaxation_bound(instance, request)
