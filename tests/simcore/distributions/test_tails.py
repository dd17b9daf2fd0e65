import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simcore.distributions.beta import beta_front, beta_tails
from simcore.distributions.binomial import binomial_pmf, binomial_tails
from tests.oracles import tails as oracle


def assert_close(got, expected):
    """Rounding the exponent of a tail e^-D costs D units in the last place, so far tails get more room."""
    for value, truth in zip(got, map(float, expected), strict=True):
        if truth < 1e-300:
            assert 0 <= value < 1.1e-300
        else:
            assert value == pytest.approx(truth, rel=3e-14 - 2e-15 * math.log(truth), abs=0)


def random_points(seed, a_range, b_range, count):
    """Shapes with these ranges of decimal logarithms, and x from their centre to far into the tails."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        a, b = 10 ** random.uniform(*a_range), 10 ** random.uniform(*b_range)
        spread = math.sqrt(1 / a + 1 / b) * random.choice([1, 4, 20])
        logit = math.log(a / b) + min(spread, 20) * random.normal()
        yield a, b, min(1 / (1 + math.exp(-logit)), 1 - 2**-53)


SHAPE_RANGES = [(-9, -1), (-1, 1), (1, 2.5), (2.5, 6), (6, 12)]


@pytest.mark.parametrize(("a_range", "b_range"), list(itertools.product(SHAPE_RANGES, repeat=2)))
def test_beta_matches_extended_precision(a_range, b_range):
    for point in random_points(1, a_range, b_range, 30):
        expected = *oracle.beta_tails(*point), oracle.beta_front(*point)
        assert_close((*beta_tails(*point), beta_front(*point)), expected)


@pytest.mark.parametrize(
    "point", [(0.5, 0.5, 0.3), (1e-9, 20.0, 0.01), (30.0, 400.0, 0.07), (3.0, 7.5, 1e-90), (1.0, 900.0, 0.5)]
)
def test_beta_matches_mpmath_own_function(point):
    a, b, x = point
    lower = oracle.mp.betainc(a, b, 0, x, regularized=True)
    upper = oracle.mp.betainc(b, a, 0, 1 - oracle.mp.mpf(x), regularized=True)
    assert_close(beta_tails(*point), (lower, upper))


def test_huge_shapes_at_their_centre():
    assert_close(beta_tails(1e12, 1e12, 0.5), (0.5, 0.5))
    assert_close(beta_tails(3e9, 7e9, 0.3), oracle.beta_tails(3e9, 7e9, 0.3))


@pytest.mark.parametrize("shape", [1e-300, 1e-100, 1e-9, 0.4, 1.0, 77.0, 1e12])
@pytest.mark.parametrize("x", [5e-324, 1e-300, 1e-12, 0.3, 1 - 1e-12])
def test_a_shape_of_one_gives_a_power(shape, x):
    rising, falling = shape * math.log(x), shape * math.log1p(-x)
    assert_close(beta_tails(shape, 1.0, x), (math.exp(rising), -math.expm1(rising)))
    assert_close(beta_tails(1.0, shape, x), (-math.expm1(falling), math.exp(falling)))


def test_extreme_arguments_give_probabilities():
    shapes = [5e-324, 1e-300, 1e-160, 1e-9, 0.5, 1.0, 50.0, 1e9, 2e12]
    for a, b in itertools.product(shapes, repeat=2):
        tails = np.array([beta_tails(a, b, x) for x in (0.0, 5e-324, 1e-300, 1e-9, 0.5, 1 - 2**-53, 1.0)])
        assert np.all((tails >= 0) & (tails <= 1)), (a, b)
        assert np.all(np.diff(tails[:, 0]) >= -1e-15), (a, b)
        assert_allclose(tails.sum(axis=1), 1, rtol=1e-15)


def test_a_zero_shape_is_a_point_mass():
    assert [beta_tails(0.0, 2.0, x) for x in (0.0, 0.5, 1.0)] == [(1, 0)] * 3
    assert [beta_tails(2.0, 0.0, x) for x in (0.0, 0.5, 1.0)] == [(0, 1), (0, 1), (1, 0)]
    assert beta_front(0.0, 2.0, 0.5) == beta_front(2.0, 0.0, 0.5) == beta_front(2.0, 2.0, 0.0) == 0


@pytest.mark.parametrize("n", [1, 7, 60, 1000, 10**6, 10**9])
@pytest.mark.parametrize("theta", [1e-300, 1e-9, 0.003, 0.3, 1 - 1e-7])
def test_binomial_matches_summed_terms(n, theta):
    deviation = math.sqrt(n * theta * (1 - theta)) + 0.3
    for m in {min(max(round(n * theta + z * deviation), 0), n) for z in (-36, -5, 0, 2, 36)}:
        lower, upper, _ = oracle.decision(m, m + 1, n, theta)
        expected = lower, upper, oracle.binomial_pmf(m, n, theta)
        assert_close((*binomial_tails(m, n, theta), binomial_pmf(m, n, theta)), expected)


def test_the_centre_of_a_hundred_million_tests():
    assert binomial_tails(3 * 10**7, 10**8, 0.3)[0] == pytest.approx(0.5000493, rel=1e-7)


def test_binomial_at_the_ends_of_its_ranges():
    assert [binomial_tails(m, 3, 0.4) for m in (-1, 3, 4)] == [(0, 1), (1, 0), (1, 0)]
    assert (binomial_tails(0, 3, 0.0), binomial_tails(2, 3, 1.0)) == ((1, 0), (0, 1))
    assert [binomial_pmf(m, 2, 0.0) for m in range(-1, 4)] == [0, 1, 0, 0, 0]
    assert [binomial_pmf(m, 2, 1.0) for m in range(-1, 4)] == [0, 0, 0, 1, 0]
    assert [binomial_pmf(0, 0, theta) for theta in (0.0, 0.4, 1.0)] == [1, 1, 1]
