"""What can be counted in a sample without solving it."""

from pkgutil import resolve_name

import numpy as np

from assortium.experiments.records import Counts
from assortium.io.store import load_rankings
from assortium.solvers.methods import METHOD_TABLE
from assortium.solvers.mip.formulations.base import Scaled
from assortium.solvers.mip.formulations.xset import final_set_count


def count_sizes(instance: str, counts: str) -> None:
    sample = load_rankings(instance)
    rankings, data = sample.rankings, Scaled.of(sample)
    shares = np.bincount(rankings.items, sample.weights[rankings.owners], len(sample.products))
    sizes = {name: resolve_name(way.size)(data) for name, way in METHOD_TABLE.items() if way.size}
    Counts(
        {name: size.variables for name, size in sizes.items()},
        {name: size.constraints for name, size in sizes.items()},
        final_set_count(data),
        shares.tolist(),
    ).save(counts)
