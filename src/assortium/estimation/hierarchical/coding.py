"""Coefficients on a scale where one prior suits any data.

A number is centred and divided by its standard deviation, so its unit does not matter. Levels get
orthonormal contrasts, so no level is a reference.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.linalg import helmert

from assortium.arrays import Bools, Floats, Ints
from assortium.estimation.terms import Term, Terms
from assortium.problem.choices import Choices, Levels


class Coding(NamedTuple):
    matrix: Floats  # times the coded coefficients, it gives those of the terms
    attribute: Ints  # which one each coded coefficient belongs to
    of_levels: Bools
    negative: Ints  # those that are kept below 0


def coding_of(choices: Choices, terms: Terms, negative: Collection[str]) -> Coding:
    place = {term: row for row, term in enumerate(terms.list)}
    constant = _constant(terms, place) if choices.no_purchases else np.zeros(len(terms))
    blocks: list[tuple[str | None, Floats]] = [(None, constant[:, None])] if constant.any() else []
    for name, column in sorted(terms.columns.items()):
        if isinstance(column, Levels):
            blocks.append((name, _contrasts(choices, name, column, place, constant)))
        elif np.ptp(column) or not constant[place[Term(name)]]:
            own = np.arange(len(terms)) == place[Term(name)]
            centred = own - column.mean() * constant
            blocks.append((name, centred[:, None] / (column.std() or abs(column[0]))))
    blocks = [(name, block) for name, block in blocks if block.size]
    names = [name for name, block in blocks for _ in block.T]
    return Coding(
        np.hstack([block for _, block in blocks]),
        np.repeat(np.arange(len(blocks)), [block.shape[1] for _, block in blocks]),
        np.array([isinstance(terms.columns.get(name or ""), Levels) for name in names]),
        np.flatnonzero([name in negative for name in names]),
    )


def _constant(terms: Terms, place: dict[Term, int]) -> Floats:
    """The coefficients that add 1 to every offer's utility, or zeros if there are none."""
    constant = np.zeros(len(terms))
    for name, column in terms.columns.items():
        if isinstance(column, Levels):
            if all(Term(name, level) in place for level in column.names):
                constant[[place[Term(name, level)] for level in column.names]] = 1
                break
        elif not np.ptp(column) and column[0]:
            constant[place[Term(name)]] = 1 / column[0]
            break
    return constant


def _contrasts(
    choices: Choices, name: str, column: Levels, place: dict[Term, int], constant: Floats
) -> Floats:
    """Levels are taken in an order that the data sets, so renaming them changes no draw."""
    count, bought = len(column.names), choices.outcomes.offer >= 0
    sales = np.bincount(
        column.codes[choices.outcomes.offer[bought]], choices.amounts[bought], count
    )
    order = np.lexsort((np.bincount(column.codes, minlength=count), sales))
    rows = np.array([place.get(Term(name, column.names[level]), -1) for level in order])
    worths = helmert(count).T
    reference = worths[rows < 0].sum(axis=0)
    block = np.outer(constant, reference)
    block[rows[rows >= 0]] += worths[rows >= 0] - reference
    return block
