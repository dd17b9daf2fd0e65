import mpmath
import numpy as np
import pytest

from simcore.rules.posterior_extremes import mean_range, meets_range
from tests.oracles import boundaries as oracle


def check(box, n, m, theta_crit):
    found = meets_range(*map(float, (*box, n, m, theta_crit)))
    expected = oracle.meets_range(box, n, m, theta_crit)
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-280), (box, n, m, theta_crit)
    return found


def test_the_lower_probability_can_lie_between_the_corners():
    assert check((0.02, 0.04, 2, 200), 5, 0, 0.05)[0] == pytest.approx(0.7591, abs=5e-5)
    assert min(oracle.meets(0.04, np.array([2, 200]), 5, 0, 0.05)) == pytest.approx(0.8042, abs=5e-5)


def test_strength_zero_is_the_limit_from_above():
    assert check((0.2, 0.3, 0, 0), 0, 0, 0.05) == pytest.approx((0.7, 0.8), rel=1e-15)
    assert check((0.2, 0.3, 1e-12, 1e-12), 0, 0, 0.05) == pytest.approx((0.7, 0.8), rel=1e-10)
    assert check((0, 1, 0, 2), 0, 0, 0.05) == (0, 1)
    assert check((0.2, 0.3, 0, 0), 4, 0, 0.05) == (1, 1)
    assert check((0.2, 0.3, 0, 0), 4, 4, 0.05) == (0, 0)


def test_a_dip_between_two_saturated_ends_is_found():
    assert oracle.meets(0.0499, np.array([0, 1e12]), 10**4, 50, 0.05).tolist() == [1, 1]
    assert check((0.0499, 0.0499, 0, 1e12), 10**4, 50, 0.05)[0] < 0.98
    assert oracle.meets(0.0501, np.array([0, 1e12]), 10**4, 2000, 0.05).tolist() == [0, 0]
    assert check((0.0501, 0.0501, 0, 1e12), 10**4, 2000, 0.05)[1] > 1e-4


def test_two_turning_points_are_both_found():
    rng = np.random.default_rng(0)
    both_inside = 0
    for _ in range(150):
        n, m = int(rng.integers(3, 10)), 1
        mean = (m - rng.uniform(0, 0.25)) / n
        theta_crit = mean * (1 + 10 ** rng.uniform(-5, -2))
        strengths = np.linspace(0, 10 ** rng.uniform(1, 4), 2000)
        curve = oracle.meets(mean, strengths, n, m, theta_crit)
        both_inside += np.count_nonzero(np.diff(np.sign(np.diff(curve)))) == 2
        for low in (0, strengths[20]):
            check((mean, mean, low, strengths[-1]), n, m, theta_crit)
            check((1 - mean, 1 - mean, low, strengths[-1]), n, n - m, 1 - theta_crit)
    assert both_inside > 10


@pytest.mark.parametrize("seed", range(6))
def test_random_boxes_agree_with_a_dense_scan(seed):
    rng = np.random.default_rng(seed)
    for _ in range(120):
        theta_crit = rng.choice([10 ** rng.uniform(-5, -1), rng.uniform(0.01, 0.99)])
        means = np.sort(np.minimum(theta_crit * rng.lognormal(0, rng.choice([0, 0.01, 0.2, 2]), 2), 1))
        strengths = np.sort(10 ** rng.uniform(-2, 9, 2) * (rng.random(2) > 0.2))
        n = int(10 ** rng.uniform(-0.3, 5))
        m = np.clip(n * means[0] + rng.normal() * rng.choice([0.3, 3 * np.sqrt(n * theta_crit)]), 0, n)
        m = m if rng.random() < 0.3 else round(m)
        box = (*means, *strengths)
        check(box, n, m, theta_crit)
        assert mean_range(*map(float, (*box, n, m))) == pytest.approx(
            oracle.mean_range(box, n, m), rel=1e-14, abs=0
        )


@pytest.mark.parametrize("mean", ["1e-9", "0.001", "0.05", "0.3", "0.499"])
def test_the_concavity_that_limits_the_turning_points(mean):
    """The function h of docs/methods/boundaries.md has a slope that falls from (1 - 2t)/3 towards 0."""
    with mpmath.workdps(120):
        t = mpmath.mpf(mean)

        def h(gap):
            left = mpmath.expm1(t * gap) / mpmath.expm1(gap)
            right = mpmath.expm1(-t * gap) / mpmath.expm1(-gap)
            return mpmath.log((right - t) / (t - left))

        slopes = np.array([float(mpmath.diff(h, gap)) for gap in np.geomspace(1e-3, 200, 80)])
    assert slopes[0] == pytest.approx((1 - 2 * float(mean)) / 3, rel=1e-6)
    assert np.all(np.diff(slopes) < 0)
    assert slopes[-1] > 0
