"""One line that says what an input was understood to be."""

import numpy as np

from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def summary(problem: Instance | LogitMixture) -> str:
    """Such as `330 customers, 3,584 products, 12% buy nothing`, with everything on offer."""
    products, weights = problem.products, problem.weights
    leaving = problem.evaluate_mask(np.ones(len(products), dtype=bool)).no_purchase_share
    share = f"{leaving:.0%}" if 0.01 <= leaving <= 0.99 or leaving == 0 else f"{leaving:.2%}"
    parts = [
        counted(len(weights), "customer"),
        counted(len(products), "product"),
        f"{share} buy nothing",
    ]
    notes = {
        "customers are weighted": (weights != weights[0]).any(),
        "every product earns 1": (products.revenue == 1).all(),
        "with fixed costs": products.fixed_cost.any(),
        "logit choice": isinstance(problem, LogitMixture),
    }
    return "; ".join([", ".join(parts), *(note for note, holds in notes.items() if holds)])
