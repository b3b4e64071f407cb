"""The logit likelihood of each respondent under their own coefficients, and its gradient."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel, kernel_in_place, kernel_step
from assortium.compiled.simd import WIDTH, load, maximum, minimum, store
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.hierarchical.blocks import (
    Singles,
    Vector,
    copy,
    dot,
    every,
    exp,
    log,
    new_block,
)
from assortium.estimation.hierarchical.coding import Coding
from assortium.limits import check_limit
from assortium.models.hierarchical import SHARPNESS

ABSENT = -1e4  # the utility of an offer that is only padding
MOST_CELLS = 1_000_000_000  # offers times coefficients, at four bytes each


class Tasks(NamedTuple):
    """Respondents' tasks, in blocks. Who has fewer tasks or offers than their block is padded."""

    task_starts: Ints  # of each block
    offer_starts: Ints  # of each task
    offers: Singles  # the coded terms of each, and then 0 or `ABSENT`
    visits: Singles  # how many choices each task counts for
    chosen: Singles  # for each block, the sum of the terms of what was chosen
    negative: Ints
    most_offers: int  # in a block


def arrange(data: Contrasts, coding: Coding, respondents: Ints) -> tuple[Tasks, Ints]:
    """Also gives the respondents in their new order, in which neighbours need little padding."""
    offers_seen = (data.visits != 0) @ data.sizes
    order = respondents[np.argsort(-offers_seen[respondents], kind="stable")]
    matrix, terms = coding.matrix * data.scale[:, None], coding.matrix.shape[1]
    chosen = in_blocks(data.picks[order] @ data.matrix @ matrix)

    seen = data.visits[order].tocoo()
    by_size = np.lexsort((-data.sizes[seen.col], seen.row))
    place, transaction = seen.row[by_size], seen.col[by_size]
    block, lane = np.divmod(place, WIDTH)
    slot = np.arange(len(place)) - np.searchsorted(place, place)
    task_starts = _starts(block, slot + 1, len(chosen))
    task, sizes = task_starts[block] + slot, data.sizes[transaction]
    offer_starts = _starts(task, sizes, task_starts[-1])
    visits = np.zeros((task_starts[-1], WIDTH), np.float32)
    visits[task, lane] = seen.data[by_size]

    check_limit("offers times coefficients", offer_starts[-1] * WIDTH * terms, MOST_CELLS)
    offers = np.zeros((offer_starts[-1], terms + 1, WIDTH), np.float32)
    offers[:, terms] = ABSENT
    for position in range(sizes.max(initial=0)):
        has = sizes > position
        rows, lanes = offer_starts[task[has]] + position, lane[has]
        offers[rows, :terms, lanes] = data.matrix[data.starts[transaction[has]] + position] @ matrix
        offers[rows, terms, lanes] = 0
    most = int(np.diff(offer_starts[task_starts]).max())
    return Tasks(task_starts, offer_starts, offers, visits, chosen, coding.negative, most), order


def log_likelihoods(
    data: Contrasts, coding: Coding, respondents: Ints, customers: Floats
) -> Floats:
    """Of each respondent, who is equally likely to be any row of `customers`."""
    tasks, order = arrange(data, coding._replace(negative=coding.negative[:0]), respondents)
    return _marginal_log_likelihoods(tasks, customers).ravel()[np.argsort(order)].astype(float)


def in_blocks(rows: Floats) -> Singles:
    """From a row for each respondent. The last block is filled up with zeros."""
    padded = np.pad(rows, [(0, -len(rows) % WIDTH), (0, 0)]).reshape(-1, WIDTH, rows.shape[1])
    return np.ascontiguousarray(padded.mT, np.float32)


def _starts(group: Ints, sizes: Ints, groups: int) -> Ints:
    """Where each group starts, if it is as large as the largest of its `sizes`."""
    largest = np.zeros(groups + 1, np.int64)
    np.maximum.at(largest, group + 1, sizes)
    return np.cumsum(largest)


@kernel
def new_scratch(tasks: Tasks) -> Singles:
    """Room for a block's coefficients as they enter utility, and then for its offers."""
    return new_block(tasks.chosen.shape[1] + tasks.most_offers)


@kernel_in_place
def constrain(target: Singles, coefficients: Singles, negative: Ints) -> None:
    """As `models.hierarchical.below_zero`, for the coefficients that are kept negative."""
    copy(target, coefficients)
    for term in negative:
        x = load(coefficients, term * WIDTH)
        bend = log(1.0 + exp(minimum(x, 0.0 - x) * SHARPNESS)) / SHARPNESS
        store(target, term * WIDTH, minimum(x, 0.0) - bend)


@kernel_step
def _expected_picks(scratch: Singles, first: int, end: int, visits: Vector) -> Vector:
    """Turn a task's utilities into expected picks. Gives the log of its total attraction."""
    highest = every(0.0)
    for row in range(first, end):
        highest = maximum(highest, load(scratch, row * WIDTH))
    total = exp(0.0 - highest)  # of the base option
    for row in range(first, end):
        attraction = exp(load(scratch, row * WIDTH) - highest)
        store(scratch, row * WIDTH, attraction)
        total += attraction
    share = visits / total
    for row in range(first, end):
        store(scratch, row * WIDTH, load(scratch, row * WIDTH) * share)
    return highest + log(total)


@kernel_in_place
def log_likelihood(tasks: Tasks, block: int, coefficients: Singles, scratch: Singles) -> Vector:
    """Leaves in `scratch` what `set_gradient` needs."""
    terms, starts = len(coefficients), tasks.offer_starts
    first_task, end_task = tasks.task_starts[block], tasks.task_starts[block + 1]
    shift = terms - starts[first_task]
    constrain(scratch, coefficients, tasks.negative)
    for offer in range(starts[first_task], starts[end_task]):
        at = offer * (terms + 1) * WIDTH
        utility = load(tasks.offers, at + terms * WIDTH)
        for term in range(terms):
            utility += load(tasks.offers, at + term * WIDTH) * load(scratch, term * WIDTH)
        store(scratch, (offer + shift) * WIDTH, utility)
    value = dot(tasks.chosen[block], scratch)
    for task in range(first_task, end_task):
        visits = load(tasks.visits, task * WIDTH)
        first, end = starts[task] + shift, starts[task + 1] + shift
        value -= visits * _expected_picks(scratch, first, end, visits)
    return value


@kernel_in_place
def set_gradient(gradient: Singles, tasks: Tasks, block: int, scratch: Singles) -> None:
    """The terms of what was chosen, less their expectation."""
    terms, starts = len(gradient), tasks.offer_starts
    first, end = starts[tasks.task_starts[block]], starts[tasks.task_starts[block + 1]]
    for term in range(terms):
        slope = load(tasks.chosen, (block * terms + term) * WIDTH)
        for offer in range(first, end):
            picks = load(scratch, (terms + offer - first) * WIDTH)
            slope -= load(tasks.offers, (offer * (terms + 1) + term) * WIDTH) * picks
        store(gradient, term * WIDTH, slope)
    for term in tasks.negative:
        derivative = 1.0 - exp(load(scratch, term * WIDTH) * SHARPNESS)
        store(gradient, term * WIDTH, load(gradient, term * WIDTH) * derivative)


@kernel
def _marginal_log_likelihoods(tasks: Tasks, customers: Floats) -> Singles:
    values, scratch = new_block(len(tasks.chosen)), new_scratch(tasks)
    coefficients = new_block(customers.shape[1])
    for block in range(len(values)):
        highest, total = every(-1e30), every(0.0)
        for customer in range(len(customers)):
            for term in range(len(coefficients)):
                store(coefficients, term * WIDTH, every(customers[customer, term]))
            value = log_likelihood(tasks, block, coefficients, scratch)
            raised = maximum(highest, value)
            highest, total = raised, total * exp(highest - raised) + exp(value - raised)
        store(values, block * WIDTH, highest + log(total) - np.log(len(customers)))
    return values
