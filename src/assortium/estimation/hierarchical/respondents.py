"""Updates of each respondent's coefficients and component, given the population."""

import numpy as np
from numpy.random import Generator

from assortium.arrays import Floats
from assortium.compiled import kernel, kernel_in_place
from assortium.compiled.simd import WIDTH, load, maximum, minimum, store, where
from assortium.estimation.hierarchical.blocks import (
    Singles,
    Vector,
    add_product,
    copy,
    copy_where,
    dot,
    every,
    exp,
    new_block,
    set_product,
)
from assortium.estimation.hierarchical.likelihood import (
    Tasks,
    log_likelihood,
    new_scratch,
    set_gradient,
)
from assortium.estimation.hierarchical.matrices import inverse_root, mixed, product, transposed
from assortium.estimation.hierarchical.state import Population, Respondents, Tuning

LEAPS, ACCEPTANCE = 3, 0.85
LONGEST_PATH = 2.2  # in posterior standard deviations; at pi, a path is on its way back


@kernel_in_place
def _uniform(rng: Generator, scratch: Singles) -> Vector:
    for lane in range(WIDTH):
        scratch[0, lane] = rng.random()
    return load(scratch, 0)


@kernel_in_place
def _accept(rng: Generator, log_ratio: Vector, scratch: Singles) -> Vector:
    """The Metropolis test, which a ratio that is not a number fails."""
    return _uniform(rng, scratch) < exp(minimum(0.0, log_ratio))


@kernel_in_place
def _log_prior(
    force: Singles, position: Singles, gradient: Singles, precision: Floats, pull: Singles
) -> Vector:
    """Up to a constant, where `pull` is precision times mean. Sets the posterior's gradient."""
    copy(force, pull)
    add_product(force, every(-1.0), precision, position)
    value = 0.5 * (dot(position, force) + dot(position, pull))
    for at in range(0, force.size, WIDTH):
        store(force, at, load(force, at) + load(gradient, at))
    return value


@kernel
def move_coefficients(
    rng: Generator,
    tasks: Tasks,
    people: Respondents,
    population: Population,
    tuning: Tuning,
    learning: float,
) -> None:
    """A step of Hamiltonian Monte Carlo, with a typical posterior precision as its mass."""
    precision, terms = population.precision, len(population.precision)
    root = inverse_root(mixed(1.0, precision, 1.0, tuning.information))
    back, pulls = transposed(root), product(precision, transposed(population.means))
    position, momentum, gradient = new_block(terms), new_block(terms), new_block(terms)
    force, pull, scratch = new_block(terms), new_block(terms), new_scratch(tasks)
    for block in range(len(people.weights)):
        for term in range(terms):
            for lane in range(WIDTH):
                momentum[term, lane] = rng.standard_normal()
        set_product(pull, pulls, people.members[block])
        copy(position, people.coefficients[block])
        value = old_value = load(people.values, block * WIDTH)
        prior = _log_prior(force, position, people.gradients[block], precision, pull)
        energy = 0.5 * dot(momentum, momentum) - value - prior
        usual = load(tuning.respondent_steps, block * WIDTH)
        step = usual * (0.6 + 0.6 * rng.random())
        for leap in range(LEAPS):
            add_product(momentum, step if leap else 0.5 * step, root, force)
            add_product(position, step, back, momentum)
            value = log_likelihood(tasks, block, position, scratch)
            set_gradient(gradient, tasks, block, scratch)
            prior = _log_prior(force, position, gradient, precision, pull)
        add_product(momentum, 0.5 * step, root, force)
        moved = _accept(rng, energy + value + prior - 0.5 * dot(momentum, momentum), scratch)
        copy_where(moved, people.coefficients[block], position)
        copy_where(moved, people.gradients[block], gradient)
        store(people.values, block * WIDTH, where(moved, value, old_value))
        usual *= 1.0 + learning * (where(moved, every(1.0), 0.0) - ACCEPTANCE)
        store(tuning.respondent_steps, block * WIDTH, minimum(usual, LONGEST_PATH / LEAPS))


@kernel_in_place
def _draw_members(rng: Generator, members: Singles, scratch: Singles) -> None:
    """Turn the components' log odds into a 1 for the component that is drawn."""
    highest, total = every(-1e30), every(0.0)
    for at in range(0, members.size, WIDTH):
        highest = maximum(highest, load(members, at))
    for at in range(0, members.size, WIDTH):
        total += exp(load(members, at) - highest)
        store(members, at, total)
    drawn, passed = _uniform(rng, scratch) * total, every(0.0)
    for at in range(0, members.size, WIDTH):
        reached = where(load(members, at) >= drawn, every(1.0), 0.0)
        store(members, at, reached - passed)
        passed = reached


@kernel
def move_components(
    rng: Generator, tasks: Tasks, people: Respondents, population: Population
) -> None:
    """A Gibbs step, and then a jump to another component that keeps the offset from its mean.

    Only the jump crosses between components that lie far apart.
    """
    means, (components, terms) = transposed(population.means), population.means.shape
    pulls = product(population.means, population.precision)
    lengths = product(pulls, means)
    position, gradient = new_block(terms), new_block(terms)
    proposed, scratch = new_block(components), new_scratch(tasks)
    for block in range(len(people.weights)):
        members, coefficients = people.members[block], people.coefficients[block]
        for k in range(components):
            log_share = np.log(population.shares[k])
            store(proposed, k * WIDTH, every(log_share))
            store(members, k * WIDTH, every(log_share - lengths[k, k] / 2))
        add_product(members, every(1.0), pulls, coefficients)
        _draw_members(rng, members, scratch)
        _draw_members(rng, proposed, scratch)
        copy(position, coefficients)
        add_product(position, every(-1.0), means, members)
        add_product(position, every(1.0), means, proposed)
        value, old_value = (
            log_likelihood(tasks, block, position, scratch),
            load(people.values, block * WIDTH),
        )
        set_gradient(gradient, tasks, block, scratch)
        moved = _accept(rng, value - old_value, scratch)
        copy_where(moved, members, proposed)
        copy_where(moved, coefficients, position)
        copy_where(moved, people.gradients[block], gradient)
        store(people.values, block * WIDTH, where(moved, value, old_value))
