import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from assortium.solvers.mip.benders import chain, classic

seeded = settings(max_examples=300, derandomize=True, deadline=None, database=None)
shares = st.sampled_from([0, 1, 0.5, 0.25]) | st.integers(0, 1000).map(lambda n: n / 1000)
rankings = st.lists(st.tuples(st.integers(1, 6), shares), min_size=1, max_size=6)
tails = st.lists(st.tuples(st.integers(1, 9), shares), max_size=3)


def columns(pairs, integer=False):
    r, x = (np.array(column, dtype=float) for column in zip(*pairs, strict=True))
    return r, x.round() if integer else x


def inner_lp(r, x):
    """The value of the paper's inner problem, with no purchase as the last option."""
    r, x = np.append(r, 0), np.append(x, 1)
    so_far = np.tril(np.ones((len(r), len(r))))
    return -linprog(-r, -so_far, -x, [np.ones(len(r))], [1], [(0, share) for share in x]).fun


def corners(count):
    return np.array(list(itertools.product([0.0, 1.0], repeat=count)))


def payments(r, points):
    return np.array([r[point.argmax()] if point.any() else 0 for point in points])


def chain_cut(r, delta, points):
    coefficient = np.empty(len(r))
    return chain.coefficients(r, delta, coefficient) + points @ coefficient


def assert_four_properties(r, delta):
    r = np.append(r, 0)
    last = np.flatnonzero(delta <= r).max()
    assert delta[0] >= 0 and (np.diff(delta) >= 0).all() and delta[-1] <= r.max()
    assert last > 0
    assert delta[0] <= r[0]
    assert all(delta[j] == delta[j + 1] for j in range(1, len(r) - 1) if delta[j] < r[j])
    assert (delta[last:] == delta[-1]).all()


@seeded
@given(rankings, st.booleans())
def test_accelerated_cut_is_tight_valid_and_pareto(pairs, integer):
    r, x = columns(pairs, integer)
    delta, points = np.empty(len(r) + 1), corners(len(r))
    if integer:
        chain.integer_chain(r, x, delta)
    else:
        chain.fractional_chain(r, x, delta, np.empty((len(r), 2)))
    assert chain_cut(r, delta, x) == pytest.approx(inner_lp(r, x), abs=1e-7)
    chain.make_pareto(r, delta)
    assert chain_cut(r, delta, x) == pytest.approx(inner_lp(r, x), abs=1e-7)
    assert (chain_cut(r, delta, points) >= payments(r, points) - 1e-9).all()
    assert_four_properties(r, delta)


@pytest.mark.parametrize("length", [1, 2, 3])
def test_transformation_never_weakens_any_chain(length):
    points = corners(length)
    for r in map(np.array, itertools.product([1.0, 2.0, 3.0, 4.0], repeat=length)):
        levels = np.arange(r.max() + 1)
        for delta in map(np.array, itertools.combinations_with_replacement(levels, length + 1)):
            before = chain_cut(r, delta, points)
            chain.make_pareto(r, delta)
            assert_four_properties(r, delta)
            assert (payments(r, points) <= chain_cut(r, delta, points)).all()
            assert (chain_cut(r, delta, points) <= before).all()


@pytest.mark.parametrize(
    ("subroutine", "r", "before", "after"),
    [
        (chain.cap_at_runner_up, [10, 5], [10, 10, 10], [5, 5, 5]),
        (chain.lower_first, [5, 10], [10, 10, 10], [5, 10, 10]),
        (chain.close_gaps, [10, 10, 10], [0, 0, 10, 10], [0, 10, 10, 10]),
        (chain.flatten_tail, [10, 5], [5, 5, 10], [5, 5, 5]),
    ],
)
def test_the_papers_four_examples(subroutine, r, before, after):
    for transform in (subroutine, chain.make_pareto):
        delta = np.array(before, dtype=float)
        transform(np.array(r, dtype=float), delta)
        assert delta.tolist() == after


def classic_cut(pairs, integer, resum=False):
    r, x = columns(pairs, integer)
    beta, coefficient = np.empty(len(r)), np.empty(len(r))
    if integer:
        gamma = classic.integer_duals(r, x, beta)
    else:
        order = np.lexsort((x, -r)).astype(np.int32)
        gamma = classic.fractional_duals(r, x, order, beta, coefficient)
    return classic.coefficients(r, gamma, beta, coefficient, resum), coefficient


@seeded
@given(rankings, tails, st.booleans())
def test_classic_cut_is_tight_and_valid(listed, tail, integer):
    pairs = [*listed, (0, 1), *tail]
    r, x = columns(pairs, integer)
    constant, coefficient = classic_cut(pairs, integer)
    assert constant + coefficient @ x == pytest.approx(
        inner_lp(*columns(listed, integer)), abs=1e-7
    )
    points = corners(len(r))
    points = points[points[:, len(listed)] == 1]
    assert (constant + points @ coefficient >= payments(r, points) - 1e-9).all()


@seeded
@given(rankings, tails, st.booleans())
def test_classic_cut_ignores_the_order_below_no_purchase_and_bd0_is_the_same(listed, tail, integer):
    constant, coefficient = classic_cut([*listed, (0, 1), *tail], integer)
    other, turned = classic_cut([*listed, (0, 1), *tail[::-1]], integer, resum=True)
    head = len(listed) + 1
    assert other == pytest.approx(constant)
    assert [*turned[:head], *turned[head:][::-1]] == pytest.approx(coefficient)
