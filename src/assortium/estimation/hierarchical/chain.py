"""One Markov chain: its start, its warm-up and its iterations."""

import numpy as np
from numpy.random import Generator

from assortium.arrays import Floats
from assortium.compiled import kernel, kernel_rolled
from assortium.compiled.simd import WIDTH, load, store, total
from assortium.estimation.hierarchical.blocks import Singles, new_block, weighted_outer
from assortium.estimation.hierarchical.interweaving import move_together, place, stretch_attribute
from assortium.estimation.hierarchical.likelihood import Tasks, constrain, in_blocks
from assortium.estimation.hierarchical.matrices import assign, diagonal, mixed, rescaled
from assortium.estimation.hierarchical.population import (
    draw_centre,
    draw_components,
    draw_precision,
)
from assortium.estimation.hierarchical.respondents import move_coefficients, move_components
from assortium.estimation.hierarchical.state import (
    FREEDOM,
    WIDE_VARIANCE,
    Population,
    Prior,
    Respondents,
    Tuning,
)
from assortium.models.hierarchical import Draws

START_SPREAD, STRETCHES = 0.3, 2
SPLITTING = 60  # iterations in which the components stay narrow, or they would merge for good


class Chain:
    """It has its own random numbers and state, so its draws do not depend on any other."""

    def __init__(
        self,
        rng: Generator,
        tasks: Tasks,
        prior: Prior,
        weights: Floats,
        components: int,
        warm_up: int,
    ) -> None:
        terms, count = tasks.chosen.shape[1], len(weights)
        self.rng, self.tasks, self.prior, self.warm_up, self.done = rng, tasks, prior, warm_up, 0
        centre = START_SPREAD * rng.standard_normal((terms,))
        means = rng.normal(centre, START_SPREAD, (components, terms))
        self.population = Population(
            shares=np.full(components, 1 / components),
            means=means,
            precision=np.eye(terms) / START_SPREAD**2,
            centre=np.asarray(centre),
            between=np.ones(terms),
            centre_precision=np.full(terms, 1 / WIDE_VARIANCE),
            freedom=np.array([FREEDOM]),
            scales=np.full(terms, FREEDOM * START_SPREAD**2),
            rate=np.ones(1),
        )
        # Weighted people tell as much as Kish's effective number of them.
        scaled = in_blocks(weights[:, None] * (weights.sum() / (weights**2).sum()))[:, 0]
        member = rng.integers(components, size=scaled.size)
        coefficients = in_blocks(rng.normal(means[member], START_SPREAD))
        members, zeros = in_blocks(np.eye(components)[member]), np.zeros_like
        self.people = Respondents(scaled, coefficients, members, zeros(scaled), zeros(coefficients))
        steps = np.full_like(scaled, 0.2)
        self.tuning = Tuning(np.zeros((terms, terms)), np.eye(terms), steps, np.array([0.2]))
        self._sums, self._count = zeros(coefficients, np.float64), count
        place(self.people, tasks, coefficients.copy(), np.eye(terms))
        self.advance(0)  # so that any compiling is done on the caller's thread

    def advance(self, iterations: int) -> Draws:
        """The draws of the population that these iterations make after the warm-up."""
        components, terms = self.population.means.shape
        shares = np.empty((iterations, components))
        means = np.empty((iterations, components, terms))
        precisions = np.empty((iterations, terms, terms))
        state, draws = (self.people, self.population, self.tuning), (shares, means, precisions)
        sums = np.zeros_like(self.people.coefficients)
        _iterate(self.rng, self.tasks, self.prior, state, self.done, self.warm_up, draws, sums)
        kept = slice(max(0, self.warm_up - self.done), None)
        self.done += iterations
        self._sums += sums
        return Draws(shares[kept], means[kept], np.linalg.cholesky(np.linalg.inv(precisions[kept])))

    def warm_up_again(self, iterations: int) -> None:
        """All that went before then counts as warm-up too."""
        self.warm_up = self.done + iterations
        self._sums[:] = 0

    def respondent_means(self) -> Floats:
        """Each respondent's posterior mean."""
        rows = self._sums.mT.reshape(-1, self._sums.shape[1])
        return rows[: self._count] / (self.done - self.warm_up)


@kernel
def _component_sizes(people: Respondents) -> Floats:
    sizes = np.zeros(people.members.shape[1])
    for block in range(len(people.weights)):
        for k in range(len(sizes)):
            members = load(people.members[block], k * WIDTH)
            sizes[k] += total(members * load(people.weights, block * WIDTH))
    return sizes


@kernel
def _learn_mass(
    people: Respondents, population: Population, tuning: Tuning, count: float, rate: float
) -> None:
    """Over the posterior, the gradient's outer product has the information as its mean."""
    outer = weighted_outer(people.weights, people.gradients, people.gradients)
    assign(tuning.information, mixed(1 - rate, tuning.information, rate / count, outer))
    degrees = population.freedom[0] + len(outer) - 1
    standard = rescaled(population.precision, population.scales, 0.5)
    assign(tuning.precision, mixed(1 - rate, tuning.precision, rate / degrees, standard))


@kernel
def _add_coefficients(sums: Singles, tasks: Tasks, people: Respondents) -> None:
    scratch = new_block(sums.shape[1])
    for block in range(len(sums)):
        constrain(scratch, people.coefficients[block], tasks.negative)
        for at in range(0, scratch.size, WIDTH):
            store(sums[block], at, load(sums[block], at) + load(scratch, at))


@kernel_rolled
def _iterate(
    rng: Generator,
    tasks: Tasks,
    prior: Prior,
    state: tuple[Respondents, Population, Tuning],
    done: int,
    warm_up: int,
    draws: tuple[Floats, Floats, Floats],
    sums: Singles,
) -> None:
    (people, population, tuning), (shares, means, precisions) = state, draws
    count = 0.0
    for at in range(0, people.weights.size, WIDTH):
        count += total(load(people.weights, at))
    for row in range(len(shares)):
        iteration, learning = done + row, 0.0
        if iteration < warm_up:
            learning = max(0.08, 2 / (iteration + 4))
            _learn_mass(people, population, tuning, count, max(0.05, 1 / (iteration + 1)))
        if iteration < SPLITTING and len(population.shares) > 1:
            narrow = diagonal(np.full(len(population.precision), START_SPREAD**-2))
            assign(population.precision, narrow)
        move_coefficients(rng, tasks, people, population, tuning, learning)
        if len(population.shares) > 1:
            move_components(rng, tasks, people, population)
        sizes = _component_sizes(people)
        draw_precision(rng, prior, people, population, count)
        draw_components(rng, people, population, sizes)
        draw_centre(rng, prior, population)
        move_together(rng, tasks, people, population, tuning, sizes, count, learning)
        for _ in range(STRETCHES):
            stretch_attribute(rng, tasks, prior, people, population)
        if iteration >= warm_up:
            _add_coefficients(sums, tasks, people)
        for k in range(len(sizes)):
            shares[row, k] = population.shares[k]
        assign(means[row], population.means)
        assign(precisions[row], population.precision)
