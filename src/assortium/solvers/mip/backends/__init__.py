"""General LP and MIP solvers. Each library is imported only when it is used."""

from pkgutil import resolve_name

from assortium.solvers.methods import BACKEND_TABLE
from assortium.solvers.mip.backends.program import Backend
from assortium.solvers.task import Settings

# Measured with `make benchmark ARGS=backends`; see docs/performance.md.
FASTEST_OPEN = {"formulation": "highs", "relaxation": "highs", "lazy cuts": "scip"}


def load_backend(name: str, settings: Settings) -> Backend:
    return resolve_name(BACKEND_TABLE[name])(settings)


def choose_backend(job: str, settings: Settings) -> Backend:
    """The back end that `settings` name or, for `auto`, the fastest at this kind of job."""
    name = settings.backend
    if name == "auto":
        from assortium.solvers.mip.backends.gurobi import licence_is_unrestricted

        name = "gurobi" if licence_is_unrestricted() else FASTEST_OPEN[job]
    return load_backend(name, settings)
