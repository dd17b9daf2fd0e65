import numpy as np
import pytest
from scipy import stats

from simcore import Component, Prior, System
from simcore.system.distribution import simulation as distribution

MIXED = {
    "A": Prior(mean=0.15, strength=10),
    "B": Prior(mean=0.3, strength=2),
    "C": Component(same_type_as="B"),
    "D": Component(probability=0.2),
}


def misses(results, exact, name):
    """In standard errors."""
    return np.array([(result.summary[name] - exact) / result.summary[f"{name}_se"] for result in results])


def assert_standard(errors):
    assert 0.9 <= np.mean(np.abs(errors) <= 1.96) <= 0.99
    assert abs(errors.mean()) < 0.3


@pytest.mark.parametrize("shapes", [(2, 9), (0.4, 0.7), (3e3, 1e11)])
def test_standard_errors_cover(shapes):
    exact, system = stats.beta(*shapes), System("A", {"A": Prior(alpha=shapes[0], beta=shapes[1])})
    settings = {"replicates": 2000, "theta_crit": exact.ppf(0.8), "quantiles": [0.05, 0.5, 0.95], "jobs": 1}
    results = [system.distribution(seed=seed, **settings) for seed in range(250)]
    truths = {"p_meets": 0.8, "entropy": exact.entropy(), "simulated_mean": exact.mean()}
    for name, truth in (truths | {"simulated_variance": exact.var()}).items():
        assert_standard(misses(results, truth, f"{name}_low"))
    thetas = exact.ppf(settings["quantiles"])
    for errors in np.array([(result.theta_high - thetas) / result.theta_high_se for result in results]).T:
        assert_standard(errors)


def test_the_ends_of_a_p_box_are_not_pushed_out_by_choosing_them():
    """The 16 priors are all but alike, so the least of their estimates would be about 1.8 errors too low."""
    system = System("A", {"A": Prior(mean=0.2, strength_low=10, strength_high=10.001)}, grid=16)
    results = [
        system.distribution(replicates=400, seed=seed, theta_crit=0.2, quantiles=[0.5], priors=16, jobs=1)
        for seed in range(60)
    ]
    errors = misses(results, stats.beta.cdf(0.2, 2, 8), "p_meets_low")
    assert np.mean(np.abs(errors) <= 1.96) >= 0.88


def test_a_p_box_reaches_between_the_corners():
    prior = Prior(mean_low=0.02, mean_high=0.04, strength_low=2, strength_high=200)
    system = System("A", {"A": Component(prior=prior, tests=5, failures=0)})
    found = system.distribution(replicates=50_000, seed=0, theta_crit=0.05, quantiles=[0.5, 0.9])
    t, s = np.meshgrid(np.linspace(0.02, 0.04, 5), np.geomspace(2, 200, 200))
    grid = stats.beta(s * t, s * (1 - t) + 5)
    assert grid.cdf(0.05).min() < 0.76
    assert found.summary["p_meets_low"] == pytest.approx(
        grid.cdf(0.05).min(), abs=4 * found.summary["p_meets_low_se"]
    )
    assert found.theta_high[1] == pytest.approx(grid.ppf(0.9).max(), abs=4 * found.theta_high_se[1])
    assert found.theta_low[0] == pytest.approx(grid.ppf(0.5).min(), abs=4 * found.theta_low_se[0])


def test_simulated_moments_agree_with_the_exact_ones_across_many_pieces(monkeypatch):
    monkeypatch.setattr(distribution, "_MOST_DRAWS", 7000)
    system = System("series(A, at_least_failed(2, B, C, D, A))", MIXED)
    one, two = (system.distribution(replicates=200_001, seed=0, jobs=jobs) for jobs in (1, 2))
    assert abs(misses([one], system.moments().mean_low, "simulated_mean_low")) < 3.5
    assert abs(misses([one], system.moments().variance_low, "simulated_variance_high")) < 3.5
    assert one.theta_low.tolist() == two.theta_low.tolist()
    assert one.theta_low.tolist() != system.distribution(replicates=200_001, seed=1).theta_low.tolist()


def test_atoms_stay_atoms_and_have_no_entropy():
    system = System("series(A, B)", {"A": Prior(mean=0.3, strength=0), "B": Component(probability=0.25)})
    found = system.distribution(replicates=5000, seed=0, theta_crit=0.25, quantiles=[0.5, 0.9])
    assert found.theta_low == pytest.approx([0.25, 1], rel=1e-15)
    assert found.summary["p_meets_low"] == pytest.approx(0.7, abs=0.025)
    assert np.isnan(found.summary["entropy_low"])


def test_a_probability_never_seen_has_a_positive_upper_limit():
    summary = (
        System("A", {"A": Prior(alpha=50, beta=50)}).distribution(replicates=1000, theta_crit=0.01).summary
    )
    assert summary["p_meets_high"] == 0
    assert 0.002 < summary["p_meets_upper_limit"] < 0.005


def test_sampled_outcomes_average_to_the_prior_mean_and_the_expected_variance():
    system, plan = System("series(A, parallel(B, C, D))", MIXED), {"A": 300, "C": 40}
    found = system.dispersion(plan, replicates=20_000, seed=0)
    truths = system.moments().mean_low, system.expected_variance(plan)[0]
    for values, truth in zip((found.mean_low, found.variance_low), truths, strict=True):
        assert values.mean() == pytest.approx(truth, abs=3.5 * stats.sem(values))
