from statistics import NormalDist

import numpy as np
import pytest
from scipy import special, stats

import simcore
from simcore.distributions.quantiles import beta_quantile
from simcore.estimation.bounds import confidence_bound, mode_range, quantile_range
from simcore.rules.definitions import INTERVALS
from tests.oracles import boundaries, estimation


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=1e-290)


def test_a_quantile_lies_where_the_tail_crosses_its_level():
    rng = np.random.default_rng(1)
    for _ in range(4000):
        a, b = (10 ** rng.uniform(-4, 9, 2)).tolist()
        p = float(rng.choice([1e-12, 5e-8, 0.005, 0.3, 0.5, 0.95, 1 - 1e-9]))
        x = beta_quantile(a, b, p, 0.0)
        below, above = x * (1 - 1e-9), min(1.0, x * (1 + 1e-9) + 1e-299)
        if p <= 0.5:
            assert special.betainc(a, b, below) <= p <= special.betainc(a, b, above), (a, b, p)
        else:
            assert special.betaincc(a, b, below) >= 1 - p >= special.betaincc(a, b, above), (a, b, p)


@pytest.mark.parametrize("interval", INTERVALS)
def test_classical_bounds(interval):
    for n, m in [(0, 0), (1, 0), (1, 1), (5, 0), (38, 38), (38, 37), (200, 4), (10**7, 3), (10**7, 10**6)]:
        for p in (0.001, 0.025, 0.5, 0.9, 0.999999):
            for upper in (True, False):
                arguments = float(n), float(m), p, NormalDist().inv_cdf(p), upper
                expected = boundaries.bound(interval, p, n, m, upper=upper)
                found = confidence_bound(INTERVALS.index(interval), *arguments)
                assert found == pytest.approx(expected, rel=1e-8, abs=1e-16), (n, m, p, upper)


def test_quantiles_over_a_set_match_a_dense_scan():
    rng = np.random.default_rng(2)
    inside = 0
    for _ in range(250):
        means = np.sort(rng.choice([0, 1, *rng.uniform(0, 0.1, 4), *rng.uniform(0, 1, 3)], 2))
        box = (*means.tolist(), float(rng.choice([0, 0.5, 2, 20])), float(rng.choice([20, 200, 1e4])))
        n = float(rng.choice([0, 1, 5, 30, 400]))
        m = float(min(n, rng.choice([0, round(n * means[1]), n * means[0], rng.uniform(0, n)])))
        p = float(rng.choice([0.025, 0.5, 0.8, 0.95]))
        expected = estimation.quantile_range(box, n, m, p)
        assert quantile_range(box, n, m, p) == close(expected, 1e-8), (box, n, m, p)
        inside += expected[1] > 1.001 * estimation.quantile(box[1], np.array(box[2:]), n, m, p).max()
    assert inside > 10


def test_the_corners_hold_the_extreme_modes():
    rng = np.random.default_rng(3)
    for _ in range(200):
        means, strengths = np.sort(rng.uniform(0, 1, 2) ** 2), np.sort(rng.uniform(0, 5, 2) ** 2)
        n = int(rng.choice([1, 2, 3, 20]))
        m = int(rng.integers(n + 1))
        t, s = np.meshgrid(np.linspace(*means, 30), np.linspace(*strengths, 30))
        a, b = np.maximum(s * t + m - 1, 0), np.maximum(s * (1 - t) + n - m - 1, 0)
        prior = simcore.Prior(
            mean_low=means[0], mean_high=means[1], strength_low=strengths[0], strength_high=strengths[1]
        )
        assert mode_range(prior, n, m) == close(((a / (a + b)).min(), (a / (a + b)).max()))


def test_a_flat_or_u_shaped_density_has_no_mode():
    assert mode_range(simcore.Prior(alpha=1, beta=1), 0, 0) == (None, None)
    assert mode_range(simcore.Prior(alpha=0.5, beta=0.5), 0, 0) == (None, None)
    assert mode_range(simcore.Prior(alpha=0, beta=0.5), 0, 0) == (0, 0)


def _columns(compared, *cell):
    return np.array([values[cell] for values in compared.risk.values()]).reshape(4, 2).T


@pytest.mark.parametrize("n", [1, 10, 700])
def test_the_risk_of_intervals_is_a_sum_over_outcomes(n):
    thetas = [0.5, 0, 1e-30, 0.003, 0.2, 0.97, 1]
    compared = simcore.compare_estimators(n=n, theta=thetas, interval=INTERVALS, level=0.9)
    for place, interval in enumerate(INTERVALS):
        bounds = np.array([boundaries.bound(interval, 0.9, n, m, upper=True) for m in range(n + 1)])
        for column, theta in enumerate(thetas):
            _, *expected = estimation.behaviour(np.arange(n + 1) / n, bounds, n, theta)
            low, high = _columns(compared, place, 0, column)
            assert low.tolist() == high.tolist() == close([0, *expected]), (interval, theta)


@pytest.mark.parametrize("box", [(0.02, 0.04, 2, 200), (0, 1, 0, 2), (0.3, 0.3, 0, 50), (0.1, 0.1, 9, 9)])
def test_risk_over_a_set_spans_its_members(box):
    prior = simcore.Prior(mean_low=box[0], mean_high=box[1], strength_low=box[2], strength_high=box[3])
    n, thetas = 12, [0.01, 0.03, 0.11, 0.45]
    compared = simcore.compare_estimators(n=n, theta=thetas, prior=prior, level=0.8)
    m, s = np.arange(n + 1), estimation.strengths(box, 400)[:, None]
    envelope = np.array([estimation.quantile_range(box, n, k, 0.8) for k in m]).T
    for column, theta in enumerate(thetas):
        members = np.hstack(
            [
                estimation.behaviour((s * t + m) / (s + n), estimation.quantile(t, s, n, m, 0.8), n, theta)
                for t in {*box[:2], np.clip(theta, *box[:2])}
            ]
        )
        low, high = _columns(compared, 0, 0, column)
        assert low[:3] == pytest.approx(members.min(axis=1)[:3], rel=1e-4, abs=1e-15)
        assert high[:3] == pytest.approx(members.max(axis=1)[:3], rel=1e-9, abs=1e-15)
        assert [low[3], high[3]] == close(
            [estimation.behaviour(m, end, n, theta)[3] for end in envelope], 1e-8
        )


def test_a_thinned_sum_equals_the_whole_one():
    n, theta, box = 1_300_000, 0.3, (0.2999, 0.3001, 0.0, 1e6)
    prior = simcore.Prior(mean_low=box[0], mean_high=box[1], strength_low=box[2], strength_high=box[3])
    risk = simcore.compare_estimators(n=n, theta=theta, interval="clopper-pearson", prior=prior).risk
    m = np.arange(385_500, 394_500)
    masses = stats.binom.pmf(m, n, theta)
    exact = special.betaincinv(m + 1, n - m, 0.95) @ masses
    robust = np.array([quantile_range(box, float(n), float(k), 0.95)[1] for k in m]) @ masses
    assert risk["expected_upper_bound_high"].ravel().tolist() == close([exact, robust])


def test_trajectories_take_a_fractional_number_of_failures():
    box = (0.02, 0.04, 2, 200)
    prior = simcore.Prior(mean_low=0.02, mean_high=0.04, strength_low=2, strength_high=200)
    paths = simcore.compare_estimators(n=[30, 0, 7], theta=0.03, theta_crit=0.05, prior=prior).trajectories
    for row, n in enumerate([30, 0, 7]):
        expected = [
            *boundaries.mean_range(box, n, 0.03 * n),
            *estimation.quantile_range(box, n, 0.03 * n, 0.95),
            *boundaries.meets_range(box, n, 0.03 * n, 0.05),
        ]
        assert [values[0, row, 0] for values in paths.values()] == close(expected, 1e-8)
