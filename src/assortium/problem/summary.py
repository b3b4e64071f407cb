"""One line that says what an input was understood to be."""

import numpy as np

from assortium.errors import InputError, described
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def headcount(problem: Instance | LogitMixture) -> int:
    if problem.respondents is not None:
        return int(problem.respondents.max()) + 1
    return len(problem.weights) if problem.counts is None else int(problem.counts.sum(dtype=float))


def summarize(problem: Instance | LogitMixture) -> str:
    """The line that the commands print to say what they understood.

    Parameters
    ----------
    problem : Instance or LogitMixture

    Returns
    -------
    str
        Such as `330 customers, 3,584 products, 12% buy nothing`, with every product on offer.

    Raises
    ------
    InputError
        If `problem` is neither.
    """
    if isinstance(problem, Instance):
        leaving = problem.weights[problem.rankings.lengths == 0].sum()
    elif isinstance(problem, LogitMixture):
        leaving = problem.evaluate_mask(np.ones(len(problem.products), bool)).no_purchase_share
    else:
        raise InputError(f"expected an Instance or a LogitMixture, not {described(problem)}")
    products, weights = problem.products, problem.weights
    is_slight = 1e-9 < min(leaving, 1 - leaving) < 0.01  # so not to be rounded to none or all
    share = f"{leaving:.2%}" if is_slight else f"{leaving:.0%}"
    parts = [
        counted(len(weights) if problem.respondents is None else headcount(problem), "customer"),
        counted(len(products), "product"),
        f"{share} buy nothing",
    ]
    notes = {
        "customers are weighted": (weights != weights[0]).any(),
        "every product earns 1": (products.revenue == 1).all(),
        "with fixed costs": products.fixed_cost.any(),
        "logit choice": isinstance(problem, LogitMixture),
    }
    if problem.counts is not None and (problem.counts != 1).any():
        notes[f"the rows stand for {headcount(problem):,}"] = True
    notes[f"they have {len(weights):,} rows"] = problem.respondents is not None
    if problem.segments is not None:
        column = problem.segments.column
        by = "" if column.lower() == "segment" else f" by {column}"
        notes[counted(len(problem.segments.names), "segment") + by] = True
    return "; ".join([", ".join(parts), *(note for note, holds in notes.items() if holds)])
