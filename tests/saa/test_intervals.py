import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.proportion import proportion_confint

from assortium.saa.intervals import mean_interval, optimum_bound


@pytest.mark.parametrize("tail", [0.25, 0.025, 1e-6])
@pytest.mark.parametrize(
    ("buyers", "size"), [(0, 2), (1, 2), (0, 200), (3, 200), (200, 200), (7, 10**9), (5000, 10**4)]
)
def test_for_two_values_the_interval_is_that_of_clopper_and_pearson(buyers, size, tail):
    mean, limits = mean_interval(np.array([1.0, 0.0]), np.array([buyers, size - buyers]), tail)
    expected = proportion_confint(buyers, size, 2 * tail, "beta")
    assert mean == buyers / size
    assert np.subtract(limits, mean) == pytest.approx(np.subtract(expected, mean), rel=0.02)


def test_for_several_values_it_is_a_quantile_of_the_dirichlet_mean():
    values, counts = np.array([-2.0, 0.0, 3.0, 50.0]), np.array([4.0, 90.0, 6.0, 0.0])
    weights = np.random.default_rng(0).dirichlet([4, 90, 6, 1], 200_000)
    expected = np.quantile(weights @ [-2, 0, 3, -2], 0.025), np.quantile(weights @ values, 0.975)
    assert mean_interval(values, counts, 0.025)[1] == pytest.approx(expected, abs=0.02)


def test_one_possible_value_leaves_no_doubt():
    assert mean_interval(np.array([-3.0]), np.array([10.0]), 0.025) == (-3, (-3, -3))


def test_the_bound_is_poissons_with_no_sales_and_students_with_many():
    assert optimum_bound([0.0] * 10, 0.025, 0.5) == pytest.approx(-0.5 * np.log(0.025))
    bounds = np.random.default_rng(0).normal(5, 0.1, 10)
    student = stats.ttest_1samp(bounds, 0).confidence_interval(0.95).high
    assert optimum_bound(bounds, 0.025, 1e-7) == pytest.approx(student, abs=1e-6)
