"""The exact solver for logit mixtures: branch and bound on cuts in closed form."""

from assortium.solvers.search.loading import Engine

LOGIT = Engine(
    "assortium.solvers.engines.logit.search:solve_logit",
    "assortium.solvers.engines.logit.search:load_kernels",
)
