import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import itertools
import numpy as np
from support import assert_solves, random_constraints, random_instance, random_sizes
from assortium import Instance, solve
from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.enumeration import search

search.MOST_WORK = 0
for seed in range(12):
    rng = np.random.default_rng(seed)
    instance = random_instance(rng, ["plain", "tied"], costs=seed % 3 == 0, uneven=False)
    limits = random_sizes(rng, len(instance.products))
    if seed % 2:
        limits["constraints"] = random_constraints(rng, instance.products.names)
    assert_solves(solve(instance, **limits), instance, limits)
rankings = [rng.permutation(14)[:6] for _ in range(60)]
instance = Instance.from_rankings(rng.uniform(50, 100, 14), rankings)
for method, size in (("bnb", 2), ("bnb", 4), ("abd", 2), ("bd", 2)):
    assert_solves(solve(instance, max_size=size, method=method), instance, {"max_size": size}, 1e-8)
mixture = LogitMixture.build(rng.uniform(1, 9, 9), 2 * rng.normal(size=(4, 9)) - 2)
best = max(mixture.evaluate(names).revenue for names in itertools.combinations(range(9), 3))
assert abs(solve(mixture, size=3).revenue - best) < 1e-6 * best
"""


def test_the_kernels_run_as_plain_python():
    variables = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    tests = Path(__file__).parents[1]
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tests, env=variables, check=True)
