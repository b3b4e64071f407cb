"""What can be counted in a sample without solving it."""

import numpy as np

from assortium.experiments.records import Counts
from assortium.io.store import load_rankings
from assortium.solvers.mip.formulations.base import Scaled
from assortium.solvers.mip.formulations.direct import SIZES
from assortium.solvers.mip.formulations.xset import final_set_count


def count_sizes(instance: str, counts: str) -> None:
    sample = load_rankings(instance)
    rankings, data = sample.rankings, Scaled.of(sample)
    shares = np.bincount(rankings.items, sample.weights[rankings.owners], len(sample.products))
    sizes = {name: count(data) for name, count in SIZES.items()}
    Counts(
        {name: size.variables for name, size in sizes.items()},
        {name: size.constraints for name, size in sizes.items()},
        final_set_count(data),
        shares.tolist(),
    ).save(counts)
