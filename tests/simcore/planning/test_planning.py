import math

import numpy as np
import pytest
from scipy import stats

import simcore
from simcore.distributions.beta_binomial import at_most
from simcore.distributions.hypergeometric import hypergeometric_tails
from tests.oracles import planning as oracle


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=1e-280)


def test_hypergeometric_tails():
    rng = np.random.default_rng(1)
    for _ in range(200):
        lot_size = int(rng.choice([1, 7, 300, 10**5, 10**9]))
        few, many = int(rng.integers(min(lot_size, 60) + 1)), int(lot_size * rng.uniform(0, 1.1) ** 3)
        n, bad = rng.permutation([few, min(many, lot_size)]).tolist()
        m = int(rng.integers(few + 1))
        expected = oracle.hypergeometric_tails(m, n, bad, lot_size)
        assert hypergeometric_tails(m, n, bad, lot_size) == close(expected), (m, n, bad, lot_size)


def test_beta_binomial_tails_at_any_size():
    rng = np.random.default_rng(2)
    for _ in range(150):
        a, b = (10 ** rng.uniform([-4, -4], [2, 9])).tolist()
        n, c = int(rng.choice([40, 5000, 5001, 10**6, 10**9])), int(rng.choice([0, 1, 6, 39]))
        assert at_most(c, n, a, b) == close(oracle.beta_binomial_at_most(c, n, a, b)), (c, n, a, b)
    assert at_most(3 * 10**8, 10**9, 1.0, 1.0) == close((3e8 + 1) / (1e9 + 1))
    assert at_most(10**9 - 2, 10**9, 1.0, 1e-30) == close(1e-30 * (math.log(1e9) + np.euler_gamma - 1), 1e-8)


@pytest.mark.parametrize("lot_size", [None, 40, 300])
def test_two_point_plans_match_trying_every_n(lot_size):
    rng = np.random.default_rng(3)
    gaps = 0
    for _ in range(15):
        good = rng.uniform(0.02, 0.5)
        bad, (producer, consumer) = good + rng.uniform(0.1, 0.3), rng.uniform(0.01, 0.3, 2)
        found = simcore.plan(
            theta_good=good, theta_bad=bad, producer_risk=producer, consumer_risk=consumer, lot_size=lot_size
        )
        most = lot_size or 3 * found.n_stable + 50
        points = found.theta_good, found.theta_bad
        plans = oracle.working_plans(*points, producer, consumer, most, lot_size)
        assert (found.n, found.max_failures) == min(plans.items())
        assert found.n_stable == max(set(range(most + 1)) - set(plans)) + 1
        passes = [oracle.passing(found.max_failures, found.n, theta, lot_size) for theta in points]
        assert [1 - found.producer_risk, found.consumer_risk] == close(passes)
        gaps += found.n_stable > found.n
    assert gaps > 3


def test_close_and_tiny_risk_points():
    found = simcore.plan(theta_good=0.01, theta_bad=0.0101, producer_risk=0.05, consumer_risk=0.1)
    n = np.arange(found.n - 30_000, found.n_stable + 30_000)
    works = oracle.passing(stats.binom.ppf(0.95, n, 0.01), n, 0.0101) <= 0.1
    assert (found.n, found.n_stable) == (n[works][0], n[~works][-1] + 1)
    tiny = simcore.plan(theta_good=1e-7, theta_bad=1e-6, producer_risk=0.05, consumer_risk=0.1)
    assert (tiny.n, tiny.max_failures) == (5_322_319, 2)


@pytest.mark.parametrize("lot_size", [None, 400])
@pytest.mark.parametrize("shapes", [(1, 1), (0.02, 0.3), (2, 38), (30, 70), (1, 900)])
def test_assurance_and_posterior_risks(shapes, lot_size):
    asked = {"lot_size": lot_size, "design_prior": simcore.Prior(alpha=shapes[0], beta=shapes[1])}
    two = simcore.plan(theta_good=0.05, theta_bad=0.15, producer_risk=0.05, consumer_risk=0.1, **asked)
    one = simcore.plan(theta_crit=0.05, failures=1, **asked)
    for found, points in ((two, (0.05, 0.15)), (one, (0.05, 0.05))):
        expected = oracle.design(found.n, found.max_failures, *shapes, *points, lot_size)
        assert (found.assurance, found.posterior_producer_risk, found.posterior_consumer_risk) == close(
            expected
        )


def test_a_set_of_design_priors_gives_its_worst_member():
    prior = simcore.Prior(mean_low=0.02, mean_high=0.04, strength_low=0.5, strength_high=500)
    found = simcore.plan(theta_crit=0.05, level=0.5, design_prior=prior)
    members = np.array(
        [
            oracle.design(found.n, 0, s * t, s * (1 - t), 0.05, 0.05)
            for t in (0.02, 0.03, 0.04)
            for s in np.geomspace(0.5, 500, 200)
        ]
    )
    worst = members[:, 0].min(), members[:, 1].max(), members[:, 2].max()
    assert (found.assurance, found.posterior_producer_risk, found.posterior_consumer_risk) == close(
        worst, 1e-4
    )
    assert found.posterior_consumer_risk > 1.1 * members[[400, 599], 2].max()


@pytest.mark.parametrize("lot_size", [200, 20_000])
def test_a_prior_and_a_finite_lot(lot_size):
    found = simcore.plan(
        theta_crit=0.05, failures=1, prior=simcore.Prior(alpha=2, beta=30), lot_size=lot_size
    )
    before, at = (
        stats.betabinom.cdf(lot_size // 20 - 1, lot_size - n, 3, 29 + n) for n in (found.n - 1, found.n)
    )
    assert before < 0.95 <= at


def test_a_set_of_priors_and_a_finite_lot_look_between_the_corners():
    prior = simcore.Prior(mean_low=0.02, mean_high=0.04, strength_low=2, strength_high=400)
    found = simcore.plan(theta_crit=0.05, level=0.8, prior=prior, lot_size=1000)
    s = np.geomspace(2, 400, 100)
    before, at = (stats.betabinom.cdf(50, 1000 - n, 0.04 * s, 0.96 * s + n) for n in (found.n - 1, found.n))
    assert before.min() < 0.8 <= min(at.min(), before[0], before[-1])


def test_under_a_prior_of_no_strength_a_test_cannot_mislead():
    found = simcore.plan(theta_crit=0.05, design_prior=simcore.Prior(mean=0.3, strength=0))
    assert (found.assurance, found.posterior_producer_risk, found.posterior_consumer_risk) == (
        close(0.7),
        0,
        0,
    )
