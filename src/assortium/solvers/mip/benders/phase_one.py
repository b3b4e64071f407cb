"""Phase 1 alone, with its time split between the master problem and the cuts."""

import time
from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.problem.constraints import Rules
from assortium.problem.instance import Instance
from assortium.solvers.methods import load_method
from assortium.solvers.mip.backends import choose_backend
from assortium.solvers.mip.backends.program import Cuts
from assortium.solvers.mip.benders.phases import Benders
from assortium.solvers.task import Settings, Task

ALMOST_ZERO = 1e-100  # changes no cut, but is not passed over


class Timing(NamedTuple):
    objective: float | None
    cuts: int
    seconds: float
    cut_seconds: float
    unskipped_cut_seconds: float
    backend: str


class _Clocked(Benders):
    """With `twice`, it computes each round's cuts again, visiting the products at zero too."""

    twice = False
    cut_seconds = unskipped_cut_seconds = 0.0

    def separate(self, values: Floats, integer: bool) -> Cuts:
        began = time.perf_counter()
        cuts = super().separate(values, integer)
        between = time.perf_counter()
        if self.twice:
            super().separate(np.maximum(values, ALMOST_ZERO), integer)
        self.cut_seconds += between - began
        self.unskipped_cut_seconds += time.perf_counter() - between
        return cuts


def time_phase_one(
    variant: str, instance: Instance, rules: Rules, settings: Settings, twice: bool = True
) -> Timing:
    """The second computation of the cuts counts toward the time limit, but not in `seconds`."""
    load_method(variant, settings.backend)
    settings = settings.restarted()
    backend = choose_backend("relaxation", settings)
    method = _Clocked(variant, Task(instance, rules, instance.products.mask([]), settings))
    method.twice = twice
    if method.phase_one(backend)[0] == "interrupted":
        raise KeyboardInterrupt
    return Timing(
        method.details["phase1_objective"],
        method.details["phase1_cuts"],
        settings.elapsed - method.unskipped_cut_seconds,
        method.cut_seconds,
        method.unskipped_cut_seconds,
        backend.name,
    )
