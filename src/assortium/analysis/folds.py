"""Whether the answer will hold: what each fold's best assortment earns from the others."""

from collections import Counter
from dataclasses import replace

import numpy as np

from assortium.analysis.sensitivity import Sensitivity, Unsolved
from assortium.arrays import Bools, Floats
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.results.analysis import CrossValidation, Fold
from assortium.saa.cross_validation import deal, estimate, headcounts, respondents
from assortium.saa.sampling import stream


def cross_validate(sensitivity: Sensitivity, folds: int) -> CrossValidation:
    """Raises `Unsolved` if a fold has no assortment."""
    problem, objective = sensitivity.problem, sensitivity.answer.objective
    scored = problem.for_reach() if objective == "reach" else problem
    counts, owners = headcounts(problem), respondents(problem)
    totals = np.bincount(owners, problem.weights)
    each = totals / np.maximum(counts, 1)  # the weight of one customer of each respondent
    part = problem.weights / np.where(totals > 0, totals, 1.0)[owners]  # a row's, in its respondent

    def paid(offered: Bools) -> Floats:
        return np.bincount(owners, part * _net(scored, offered)).astype(np.float64)

    found, assortments, held = [], [], []
    for taken in deal(counts, folds, stream(sensitivity.request.seed, "folds")):
        rest = _weighted(problem, (each * (counts - taken))[owners] * part)
        result = sensitivity.solve(rest, sensitivity.request)
        if result.revenue is None or result.status == "interrupted":
            raise Unsolved(result.status, result.message or "interrupted")
        assortments.append(problem.products.mask(result.assortment))
        rows = np.flatnonzero(taken)
        held.append((rows, taken[rows]))
        score = np.average(paid(assortments[-1])[rows], weights=(each * taken)[rows])
        training, size = getattr(result, objective), int(taken.sum())
        found.append(Fold(result.status, result.assortment, size, training, float(score)))
    mean, error, interval = estimate(
        map(paid, assortments),
        held,
        each,
        _extremes(scored.products, assortments),
    )
    chosen = Counter(dict.fromkeys(sensitivity.answer.assortment, 0))
    chosen.update(name for fold in found for name in fold.assortment)
    return CrossValidation(
        in_sample=sensitivity.value,
        expected=mean,
        standard_error=error,
        interval=interval,
        proved=all(fold.status == "optimal" for fold in found),
        folds=found,
        products={name: times / folds for name, times in chosen.most_common()},
        levels=_level_shares(problem.products, assortments),
    )


def _weighted(problem: Instance | LogitMixture, weights: Floats) -> Instance | LogitMixture:
    return replace(problem, weights=weights).subset(weights > 0)


def _net(problem: Instance | LogitMixture, offered: Bools) -> Floats:
    return problem.payments(offered) - problem.products.fixed_cost[offered].sum()


def _extremes(products: Products, assortments: list[Bools]) -> tuple[float, float]:
    """The least and the most that a customer could bring, whether or not one did."""
    ends = [
        np.append(products.revenue[offered], 0.0) - products.fixed_cost[offered].sum()
        for offered in assortments
    ]
    return float(min(map(np.min, ends))), float(max(map(np.max, ends)))


def _level_shares(products: Products, assortments: list[Bools]) -> dict[str, dict[str, float]]:
    shares = {}
    for attribute, levels in products.attributes.items():
        column = products.columns[attribute]
        had = [{column[at] for at in np.flatnonzero(offered)} for offered in assortments]
        shares[attribute] = {
            level: sum(level in each for each in had) / len(had) for level in levels
        }
    return shares
