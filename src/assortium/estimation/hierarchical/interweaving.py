"""An update of the population that takes the respondents along.

Where people make few choices, their coefficients and the population's hold each other in place,
and Gibbs steps crawl. Here a respondent's coefficients are written as `features @ loadings`: the
features are 1, their membership and their standardized residual, and the loadings are the centre,
the components' offsets from it and a root of the covariance. The loadings take a step of
Hamiltonian Monte Carlo while the features stay.
"""

import numpy as np
from numpy.random import Generator

from assortium.arrays import Floats
from assortium.compiled import kernel, kernel_in_place
from assortium.compiled.simd import WIDTH, double, load, store, total
from assortium.estimation.hierarchical.blocks import (
    Singles,
    copy,
    every,
    set_product,
    weighted_outer,
)
from assortium.estimation.hierarchical.likelihood import (
    Tasks,
    log_likelihood,
    new_scratch,
    set_gradient,
)
from assortium.estimation.hierarchical.matrices import (
    assign,
    diagonal,
    gram,
    inverse_root,
    log_determinant,
    mixed,
    product,
    rescaled,
    transposed,
)
from assortium.estimation.hierarchical.population import residuals
from assortium.estimation.hierarchical.state import Population, Prior, Respondents, Tuning

LEAPS, ACCEPTANCE = 6, 0.75
STRETCH = 0.4  # of the log of a standard deviation


@kernel
def _factorized(people: Respondents, population: Population) -> tuple[Singles, Floats]:
    """The features and the loadings."""
    components, terms = population.means.shape
    root, offsets = inverse_root(population.precision), residuals(people, population)
    standardize = product(root, population.precision)
    features = np.empty((len(offsets), 1 + components + terms, WIDTH), np.float32)
    for block in range(len(offsets)):
        store(features[block], 0, every(1.0))
        copy(features[block][1:], people.members[block])
        set_product(features[block][1 + components :], standardize, offsets[block])
    loadings = np.empty((1 + components + terms, terms))
    for term in range(terms):
        loadings[0, term] = population.centre[term]
        for k in range(components):
            loadings[1 + k, term] = population.means[k, term] - population.centre[term]
    assign(loadings[1 + components :], root)
    return features, loadings


@kernel
def place(people: Respondents, tasks: Tasks, features: Singles, loadings: Floats) -> None:
    """Set the respondents' coefficients, with their log-likelihoods and gradients."""
    matrix, scratch = transposed(loadings), new_scratch(tasks)
    for block in range(len(features)):
        coefficients = people.coefficients[block]
        set_product(coefficients, matrix, features[block])
        store(people.values, block * WIDTH, log_likelihood(tasks, block, coefficients, scratch))
        set_gradient(people.gradients[block], tasks, block, scratch)


@kernel
def _placed(people: Respondents, tasks: Tasks, features: Singles, loadings: Floats) -> Respondents:
    shape, values = people.coefficients.shape, np.empty(people.values.shape, np.float32)
    coefficients, gradients = np.empty(shape, np.float32), np.empty(shape, np.float32)
    moved = Respondents(people.weights, coefficients, people.members, values, gradients)
    place(moved, tasks, features, loadings)
    return moved


@kernel
def _adopt(
    people: Respondents, moved: Respondents, population: Population, loadings: Floats
) -> None:
    components, terms = population.means.shape
    copy(people.values, moved.values)
    for block in range(len(people.values)):
        copy(people.coefficients[block], moved.coefficients[block])
        copy(people.gradients[block], moved.gradients[block])
    for term in range(terms):
        population.centre[term] = loadings[0, term]
        for k in range(components):
            population.means[k, term] = loadings[0, term] + loadings[1 + k, term]
    assign(population.precision, gram(inverse_root(gram(loadings[1 + components :]))))


@kernel_in_place
def _total_log_likelihood(people: Respondents) -> float:
    value = 0.0
    for at in range(0, people.values.size, WIDTH):
        value += total(double(load(people.weights, at) * load(people.values, at)))
    return value


@kernel
def _log_posterior(
    people: Respondents, population: Population, features: Singles, loadings: Floats
) -> tuple[float, Floats]:
    """Of the loadings, with its gradient."""
    (components, terms), freedom = population.means.shape, population.freedom[0]
    value = _total_log_likelihood(people)
    force = weighted_outer(people.weights, features, people.gradients)
    for row in range(1 + components):
        tightness = population.between if row else population.centre_precision
        for term in range(terms):
            force[row, term] -= tightness[term] * loadings[row, term]
            value -= tightness[term] * loadings[row, term] ** 2 / 2

    root = inverse_root(gram(loadings[1 + components :]))
    precision, power = gram(root), freedom + 2 * terms - 1
    value += power / 2 * log_determinant(root)
    for term in range(terms):
        value -= population.scales[term] * precision[term, term] / 2
    curved = product(product(precision, diagonal(population.scales)), precision)
    bend = mixed(1.0, curved, -power, precision)
    rows = force[1 + components :]
    assign(rows, mixed(1.0, rows, 1.0, product(loadings[1 + components :], bend)))
    return value, force


@kernel
def _inverse_roots_of_mass(
    population: Population, tuning: Tuning, sizes: Floats, count: float
) -> Floats:
    """For the centre, for each component, and for all rows of the covariance's root."""
    information, terms = tuning.information, len(tuning.information)
    roots, degrees = np.empty((len(sizes) + 2, terms, terms)), population.freedom[0] + terms - 1
    centre, between = diagonal(population.centre_precision), diagonal(population.between)
    assign(roots[0], inverse_root(mixed(count, information, 1.0, centre)))
    for k in range(len(sizes)):
        assign(roots[1 + k], inverse_root(mixed(sizes[k], information, 1.0, between)))
    usual = rescaled(tuning.precision, population.scales, -0.5)
    assign(roots[-1], inverse_root(mixed(count, information, 2 * degrees**2, usual)))
    return roots


@kernel_in_place
def _kick(momentum: Floats, step: float, roots: Floats, force: Floats) -> float:
    """Gives the new kinetic energy."""
    energy = 0.0
    for row in range(len(force)):
        root = roots[min(row, len(roots) - 1)]
        for i in range(len(root)):
            push = 0.0
            for j in range(i + 1):
                push += root[i, j] * force[row, j]
            momentum[row, i] += step * push
            energy += momentum[row, i] ** 2 / 2
    return energy


@kernel_in_place
def _drift(loadings: Floats, step: float, roots: Floats, momentum: Floats) -> None:
    for row in range(len(loadings)):
        root = roots[min(row, len(roots) - 1)]
        for i in range(len(root)):
            length = step * momentum[row, i]
            for j in range(i + 1):
                loadings[row, j] += length * root[i, j]


@kernel
def move_together(
    rng: Generator,
    tasks: Tasks,
    people: Respondents,
    population: Population,
    tuning: Tuning,
    sizes: Floats,
    count: float,
    learning: float,
) -> None:
    features, loadings = _factorized(people, population)
    roots = _inverse_roots_of_mass(population, tuning, sizes, count)
    value, force = _log_posterior(people, population, features, loadings)
    momentum, energy = np.empty(loadings.shape), -value
    for row in range(len(momentum)):
        for term in range(len(population.precision)):
            momentum[row, term] = rng.standard_normal()
            energy += momentum[row, term] ** 2 / 2
    moved, step = people, tuning.population_step[0] * (0.5 + 0.8 * rng.random())
    for leap in range(LEAPS):
        _kick(momentum, step if leap else step / 2, roots, force)
        _drift(loadings, step, roots, momentum)
        moved = _placed(people, tasks, features, loadings)
        value, force = _log_posterior(moved, population, features, loadings)
    accepted = np.log(rng.random()) < energy + value - _kick(momentum, step / 2, roots, force)
    tuning.population_step[0] *= 1 + learning * (accepted - ACCEPTANCE)
    if accepted:
        _adopt(people, moved, population, loadings)


@kernel
def stretch_attribute(
    rng: Generator, tasks: Tasks, prior: Prior, people: Respondents, population: Population
) -> None:
    """A Metropolis step that scales one attribute's residuals, covariances and prior variance.

    Under a high freedom the last two are tied so closely that neither can go far alone.
    """
    features, loadings = _factorized(people, population)
    components, terms = population.means.shape
    picked, factor = int(rng.random() * terms), np.exp(STRETCH * rng.standard_normal())
    for term in range(terms):
        if prior.attribute[term] == prior.attribute[picked]:
            for row in range(1 + components, len(loadings)):
                loadings[row, term] *= factor
    moved = _placed(people, tasks, features, loadings)
    variance = population.scales[picked] / population.freedom[0]
    gain = _total_log_likelihood(moved) - _total_log_likelihood(people)
    gain += 2 * np.log(factor) - population.rate[0] * variance * (factor**2 - 1)
    if np.log(rng.random()) < gain:
        _adopt(people, moved, population, loadings)
        for term in range(terms):
            if prior.attribute[term] == prior.attribute[picked]:
                population.scales[term] *= factor**2
