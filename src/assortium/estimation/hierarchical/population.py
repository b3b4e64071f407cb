"""Gibbs updates of the population, given the respondents' coefficients and components."""

import math

import numpy as np
from numpy.random import Generator

from assortium.arrays import Floats
from assortium.compiled import kernel
from assortium.estimation.hierarchical.blocks import (
    Singles,
    add_product,
    copy,
    every,
    weighted_outer,
)
from assortium.estimation.hierarchical.matrices import (
    assign,
    diagonal,
    gram,
    inverse_root,
    log_determinant,
    mixed,
    product,
    transposed,
)
from assortium.estimation.hierarchical.state import (
    BETWEEN_SCALE,
    CENTRE_SCALE,
    CONCENTRATION,
    FREEDOM,
    FREEDOM_SPREAD,
    Population,
    Prior,
    Respondents,
)


@kernel
def residuals(people: Respondents, population: Population) -> Singles:
    """Each respondent's coefficients, less the mean of their component."""
    result, means = np.empty(people.coefficients.shape, np.float32), transposed(population.means)
    for block in range(len(result)):
        copy(result[block], people.coefficients[block])
        add_product(result[block], every(-1.0), means, people.members[block])
    return result


@kernel
def _variance_posterior(prior: Prior, precision: Floats, freedom: float, rate: float) -> Floats:
    """For each attribute, the shape and the rate of the gamma distribution of its variance."""
    gammas = np.empty((prior.attribute[-1] + 1, 2))
    for attribute in range(len(gammas)):
        gammas[attribute, 0], gammas[attribute, 1] = 1.0, rate
    for term in range(len(precision)):
        gammas[prior.attribute[term], 0] += (freedom + len(precision) - 1) / 2
        gammas[prior.attribute[term], 1] += freedom * precision[term, term] / 2
    return gammas


@kernel
def _log_posterior_of_freedom(prior: Prior, population: Population, freedom: float) -> float:
    """As a density of its log, with the attributes' variances integrated out."""
    terms = len(population.precision)
    degrees = freedom + terms - 1
    value = -0.5 * (np.log(freedom / FREEDOM) / FREEDOM_SPREAD) ** 2
    value -= degrees / 2 * log_determinant(inverse_root(population.precision))
    for term in range(terms):
        value += degrees / 2 * np.log(freedom / 2) - math.lgamma((degrees - term) / 2)
    gammas = _variance_posterior(prior, population.precision, freedom, population.rate[0])
    for g in range(len(gammas)):
        value += math.lgamma(gammas[g, 0]) - gammas[g, 0] * np.log(gammas[g, 1])
    return value


@kernel
def _draw_wishart_scale(rng: Generator, prior: Prior, population: Population) -> None:
    """Update the freedom, the attributes' variances and their rate."""
    terms, freedom = len(population.precision), population.freedom[0]
    proposed = freedom * np.exp(rng.standard_normal() * 4 / (terms + 2))
    gain = _log_posterior_of_freedom(prior, population, proposed)
    gain -= _log_posterior_of_freedom(prior, population, freedom)
    if proposed > 1 and np.log(rng.random()) < gain:
        population.freedom[0] = freedom = proposed
    gammas = _variance_posterior(prior, population.precision, freedom, population.rate[0])
    total = 0.0
    for attribute in range(len(gammas)):
        variance = rng.standard_gamma(gammas[attribute, 0]) / gammas[attribute, 1]
        total += variance
        for term in range(terms):
            if prior.attribute[term] == attribute:
                population.scales[term] = freedom * variance
    population.rate[0] = rng.standard_gamma(1.0 + len(gammas)) / (1 + total)


@kernel
def draw_precision(
    rng: Generator, prior: Prior, people: Respondents, population: Population, count: float
) -> None:
    """From its Wishart posterior, by Bartlett's decomposition."""
    offsets, terms = residuals(people, population), len(population.precision)
    _draw_wishart_scale(rng, prior, population)
    scale = diagonal(population.scales)
    root = inverse_root(mixed(1.0, scale, 1.0, weighted_outer(people.weights, offsets, offsets)))
    degrees, bartlett = population.freedom[0] + terms - 1 + count, np.zeros((terms, terms))
    for i in range(terms):
        bartlett[i, i] = np.sqrt(2 * rng.standard_gamma((degrees - i) / 2))
        for j in range(i + 1, terms):
            bartlett[i, j] = rng.standard_normal()
    assign(population.precision, gram(product(bartlett, root)))


@kernel
def draw_components(
    rng: Generator, people: Respondents, population: Population, sizes: Floats
) -> None:
    """Their shares and their means."""
    components, terms = population.means.shape
    sums = weighted_outer(people.weights, people.members, people.coefficients)
    pulls, total = product(sums, population.precision), 0.0
    for k in range(components):
        population.shares[k] = rng.standard_gamma(sizes[k] + CONCENTRATION / components)
        total += population.shares[k]
        root = inverse_root(
            mixed(sizes[k], population.precision, 1.0, diagonal(population.between))
        )
        for i in range(terms):
            pulls[k, i] += population.between[i] * population.centre[i]
            population.means[k, i] = 0
        for i in range(terms):
            whitened = rng.standard_normal()
            for j in range(i + 1):
                whitened += root[i, j] * pulls[k, j]
            for j in range(i + 1):
                population.means[k, j] += root[i, j] * whitened
    for k in range(components):
        population.shares[k] = max(population.shares[k] / total, 1e-30)


@kernel
def draw_centre(rng: Generator, prior: Prior, population: Population) -> None:
    """With the two precisions around it, each of which all contrasts of levels share."""
    (components, terms), centre = population.means.shape, population.centre
    levels = between_squares = centre_squares = 0.0
    for term in range(terms):
        pull = squares = 0.0
        for k in range(components):
            pull += population.between[term] * population.means[k, term]
        precision = components * population.between[term] + population.centre_precision[term]
        centre[term] = pull / precision + rng.standard_normal() / np.sqrt(precision)
        for k in range(components):
            squares += (population.means[k, term] - centre[term]) ** 2
        if prior.of_levels[term]:
            levels, between_squares = levels + 1, between_squares + squares
            centre_squares += centre[term] ** 2
        else:
            population.between[term] = _draw_normal_precision(
                rng, BETWEEN_SCALE, 1.0 * components, squares
            )
    between = _draw_normal_precision(rng, BETWEEN_SCALE, components * levels, between_squares)
    around_zero = _draw_normal_precision(rng, CENTRE_SCALE, levels, centre_squares)
    for term in range(terms):
        if prior.of_levels[term]:
            population.between[term], population.centre_precision[term] = between, around_zero


@kernel
def _draw_normal_precision(rng: Generator, scale: float, count: float, squares: float) -> float:
    """Under an exponential prior with mean 1 / `scale`."""
    return rng.standard_gamma(1 + count / 2) / (scale + squares / 2)
