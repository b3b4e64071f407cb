"""What a chain knows. Kernels change it in place, so a single number is an array of one.

    coefficients of a respondent ~ N(means[component], inverse of precision), component ~ shares
    means[k] ~ N(centre, 1 / between), centre ~ N(0, 1 / centre_precision)
    precision ~ Wishart(freedom + terms - 1, 1 / (freedom * variance of each attribute))
    variance of an attribute ~ Exponential(rate), rate ~ Exponential(1)

With a freedom of 2, each correlation is uniform. The data sets it, and with it how far the
correlations are shrunk toward 0.
"""

from typing import NamedTuple

from assortium.arrays import Bools, Floats, Ints
from assortium.estimation.hierarchical.blocks import Singles

CONCENTRATION = 1.0  # of the shares' Dirichlet prior, over all components
FREEDOM, FREEDOM_SPREAD = 20.0, 1.2  # its median, and the standard deviation of its log
BETWEEN_SCALE, CENTRE_SCALE = 0.1, 0.25  # rates of the exponential priors of those precisions
WIDE_VARIANCE = 100.0  # of the centre, for a number or the constant


class Prior(NamedTuple):
    """The part of it that depends on the data's attributes."""

    attribute: Ints  # of each coded coefficient
    of_levels: Bools


class Respondents(NamedTuple):
    """Each array is by block."""

    weights: Singles
    coefficients: Singles
    members: Singles  # 1 in the row of their component
    values: Singles  # log-likelihoods
    gradients: Singles


class Population(NamedTuple):
    shares: Floats
    means: Floats
    precision: Floats
    centre: Floats
    between: Floats
    centre_precision: Floats
    freedom: Floats
    scales: Floats  # freedom times the variance of each coefficient's attribute
    rate: Floats


class Tuning(NamedTuple):
    """Learnt during the warm-up, and then left alone."""

    information: Floats  # in the choices of an average respondent
    precision: Floats  # its running mean, relative to what the prior expects
    respondent_steps: Singles
    population_step: Floats
