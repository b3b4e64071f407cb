"""General LP and MIP solvers. Each library is imported only when it is used."""

from assortium.solvers.backends.program import Backend
from assortium.solvers.task import Settings

# Measured with `make benchmark ARGS=backends`; see docs/performance.md.
FASTEST_OPEN = {
    "xset": "highs",
    "mip": "highs",
    "relaxation": "highs",
    "abd phase 1": "highs",
    "abd phase 2": "scip",
    "bd phase 1": "highs",
    "bd phase 2": "scip",
}


def load_backend(name: str, settings: Settings) -> Backend:
    if name == "gurobi":
        from assortium.solvers.backends.gurobi import Gurobi

        return Gurobi(settings)
    if name == "scip":
        from assortium.solvers.backends.scip import Scip

        return Scip(settings)
    from assortium.solvers.backends.highs import Highs

    return Highs(settings)


def choose_backend(job: str, settings: Settings) -> Backend:
    name = settings.backend
    if name == "auto":
        from assortium.solvers.backends.gurobi import licence_is_unrestricted

        name = "gurobi" if licence_is_unrestricted() else FASTEST_OPEN[job]
    return load_backend(name, settings)
