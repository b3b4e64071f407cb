"""The benchmarks' baselines must be right for a comparison with them to mean anything."""

import itertools
import runpy

import numpy as np
import pytest
from support import ROOT

from assortium.problem.mixture import LogitMixture
from assortium.solvers.task import Settings

BASELINES = runpy.run_path(str(ROOT / "benchmarks/logit_baselines.py"))


@pytest.mark.parametrize("backend", ["highs", "scip"])
@pytest.mark.parametrize("size", [1, 3, 6])
@pytest.mark.parametrize("baseline", ["linearization", "outer_approximation"])
def test_a_baseline_agrees_with_enumeration(baseline, size, backend):
    rng = np.random.default_rng(size)
    revenue = rng.uniform(1, 10, 6) if baseline == "linearization" else np.full(6, 7.0)
    mixture = LogitMixture.build(revenue, 2 * rng.normal(size=(4, 6)) - 1, rng.random(4))
    masks = map(np.array, itertools.product([False, True], repeat=6))
    best = max(mixture.value(mask) for mask in masks if mask.sum() <= size)
    answer = BASELINES[baseline](mixture, size, Settings(backend=backend))
    assert answer.solved and [answer.value, answer.bound] == pytest.approx([best] * 2, rel=1e-5)
