import numpy as np
import pytest
from scipy import stats

from simcore.distributions.streams import stream
from simcore.response.claims.calibration import Calibration, Targets, misses_allowed
from simcore.response.claims.experiments import Adaptive, Fixed
from simcore.response.claims.limit import claims
from simcore.response.claims.statistic import Curve
from simcore.response.designs.design import Design
from simcore.response.designs.simulation import simulate_tests
from simcore.response.fit.links import LINKS
from simcore.response.group import Group
from simcore.response.model import Model
from simcore.response.samples import split
from tests.oracles import claims as oracle
from tests.oracles.response import Data

TAILS = Targets.away_from_median([0.001, 0.999])
LEVELS = [1, 2, 3, 4, 5]


def claimed(
    stress, failures, tests=None, *, at=(0.001, 0.999), design=None, confidence=0.95, jobs=1, **model
):
    model = Model(**{"transform": "none"} | model)
    (sample,), _ = split(model, stress, failures, tests)
    return claims(Group(sample, model), design, np.array(at), confidence, 1, jobs)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize(
    "failures", [[0, 2, 3, 7, 8], [0, 0, 8, 8, 8], [0, 0, 3, 8, 8], [0, 0, 0, 0, 0], [2, 1, 0, 1, 0]]
)
def test_the_root_at_a_limit_is_its_critical_value(link, failures):
    found = claimed(LEVELS, failures, [8] * 5, at=[0.1, 0.5], link=link)
    data = Data(LEVELS, 8, failures, link)
    assert list(found["side"]) == ["below", "below", "above"] and np.isfinite(found["stress"]).any()
    for row in zip(found["probability"], [-1, -1, 1], found["stress"], found["critical"], strict=True):
        oracle.check_limit(data, *row)


def test_the_critical_value_allows_for_the_error_of_its_simulation():
    for replicates, risk in [(1000, 0.05), (4000, 0.01), (10_000, 0.001), (2000, 0.5)]:
        misses = misses_allowed(replicates, risk)
        assert (
            stats.binom.cdf(misses, replicates, risk) <= 0.05 < stats.binom.cdf(misses + 1, replicates, risk)
        )


def least_coverage(limits, targets, link, chances_at):
    rng, least = np.random.default_rng(0), 1.0
    for mu, sigma in zip(rng.uniform(-3, 3, 250), np.exp(rng.uniform(-2.5, 2.5, 250)), strict=True):
        truth = mu + sigma * LINKS[link].inverse(targets.probability)
        least = min(least, *(chances_at(mu, sigma) @ (targets.side * (limits - truth) >= 0)))
    return least


@pytest.mark.parametrize(
    ("link", "confidence", "count", "tests"),
    [("probit", 0.95, 3, 4), ("cloglog", 0.8, 2, 7), ("logit", 0.9995, 2, 12)],
)
def test_exact_coverage_at_fixed_stresses(link, confidence, count, tests):
    levels, targets = np.linspace(-1, 1, count), Targets.away_from_median([0.01, 0.5, 0.9])
    counts = oracle.all_counts(levels, tests)
    failed = (np.arange(tests) < counts[:, :, None]).reshape(len(counts), -1)
    calibration = Calibration(Fixed(levels, np.full(count, tests)), link, targets, confidence, 1)
    limits = calibration.limits(np.tile(levels.repeat(tests), (len(counts), 1)), failed)
    assert np.isfinite(limits).any()
    least = least_coverage(
        limits, targets, link, lambda *truth: oracle.chances_of_counts(link, levels, tests, counts, *truth)
    )
    assert least >= confidence


def test_exact_coverage_of_a_staircase_whatever_its_step():
    x, failed = oracle.all_staircases(7)
    targets = Targets.away_from_median([0.1, 0.5])
    design = Design.checked("bruceton", start=0, step=1)
    calibration = Calibration(Adaptive(design, 7), "probit", targets, 0.9, 1)
    calibrated, plain = (
        least_coverage(
            calibration.limits(x, failed, plain=plain),
            targets,
            "probit",
            lambda *truth: oracle.chances_of_shots("probit", x, failed, *truth),
        )
        for plain in (False, True)
    )
    assert calibrated >= 0.9 and plain < 0.8


def test_coverage_is_that_of_the_claims_that_users_get():
    design = Design.checked("neyer", low=20, high=80, sigma_guess=0.2, transform="log", direction="falling")
    mu, sigma = -3.6, 0.25
    x, failed = simulate_tests(design, 20, "loglog", mu, sigma, stream(5), 40)
    calibration = Calibration(Adaptive(design, 20), "loglog", TAILS, 0.8, 1)
    limits, held = calibration.limits(x, failed), calibration.holds(x, failed, mu, sigma)
    truth = mu + sigma * calibration.scores
    assert (held == (TAILS.side * (limits - truth) >= 0)).all()
    test = np.flatnonzero(~held.all(axis=1))[0]
    keys = {"link": "loglog", "transform": "log", "direction": "falling"}
    found = claimed(design.to_stress(x[test]), failed[test], design=design, confidence=0.8, jobs=2, **keys)
    assert list(found["side"]) == ["above", "below"]
    assert found["stress"] == pytest.approx(design.to_stress(limits[test]), rel=1e-6)


@pytest.mark.parametrize(("tests", "failures", "p"), [(29, 0, 0.1), (299, 0, 0.01), (46, 1, 0.1)])
def test_one_stress_follows_the_binomial_test(tests, failures, p):
    enough, short = (claimed([7.3], [failures], [n], at=[p], transform="log") for n in (tests, tests - 1))
    assert (enough["stress"][0], enough["method"][0], enough["extrapolated"][0]) == (7.3, "exact", False)
    assert short["stress"][0] == 0
    fired = [claimed([7.3], [n - failures], [n], at=[1 - p])["stress"][0] for n in (tests, tests - 1)]
    assert fired == [7.3, np.inf]


def test_survivals_alone_support_no_more_than_their_number_does():
    assert claimed(LEVELS, [0] * 5, [59] * 5, at=[0.01])["stress"][0] == -np.inf
    assert 1 <= claimed(LEVELS, [0] * 5, [100] * 5, at=[0.01])["stress"][0] < 5


@pytest.mark.parametrize("failures", [[0, 0, 0, 0, 0], [4, 4, 4, 4, 4], [3, 2, 2, 1, 1], [1, 2, 2, 2, 3]])
def test_data_that_support_no_claim(failures):
    assert list(claimed(LEVELS, failures, [4] * 5)["stress"]) == [-np.inf, np.inf]


def test_a_claim_does_not_depend_on_the_others_or_on_the_units():
    counts = [0, 2, 5, 9, 10], [10] * 5
    both = claimed(LEVELS, *counts)["stress"]
    assert claimed(LEVELS, *counts, at=[0.999])["stress"][0] == both[1]
    moved = claimed(1e6 - 25.4 * np.array(LEVELS), *counts, direction="falling")["stress"]
    assert (1e6 - moved) / 25.4 == pytest.approx(both, rel=1e-8)


def test_more_confidence_gives_a_wider_claim():
    levels = [0.5, 0.9, 0.99, 0.999, 0.9999, 1 - 1e-9]
    found = [claimed(LEVELS, [1, 7, 25, 41, 49], [50] * 5, at=[0.001], confidence=one) for one in levels]
    stress = [one["stress"][0] for one in found]
    assert np.isfinite(stress).all() and (np.diff(stress) < 0).all()
    assert [one["method"][0] for one in found] == ["calibrated"] * 4 + ["bound"] * 2


def test_large_samples_come_near_the_chi_square_law():
    x = np.linspace(-3, 3, 5000)
    single = claimed(x, x > np.random.default_rng(1).normal(size=x.size))
    grouped = claimed(LEVELS, np.rint(1e8 * stats.norm.cdf(LEVELS, 3)), [10**8] * 5)
    for found in (single, grouped):
        assert (found["critical"] > 1.645).all() and (found["critical"] < 1.87).all()
    assert grouped["stress"] == pytest.approx(stats.norm.ppf([0.001, 0.999], 3), abs=1e-3)


@pytest.mark.parametrize("sigma", [0.003, 0.1, 5])
def test_bins_of_many_stresses_keep_their_information(sigma):
    experiment, truth = Fixed(np.linspace(0, 1, 3000), np.ones(3000, int)), Curve(0.1 / sigma, 1 / sigma)

    def moments(t, tests):
        z = truth.z + truth.b * t
        weights = tests * np.exp(2 * stats.norm.logpdf(z) - stats.norm.logcdf(z) - stats.norm.logsf(z))
        return [tests.sum(), weights.sum(), weights @ z**2]

    assert len(experiment.levels(truth)[0]) <= 64
    assert moments(*experiment.levels(truth)) == pytest.approx(
        moments(experiment.t, experiment.tests), rel=0.01
    )


def test_neyers_twenty_shots_bound_the_median_but_not_the_tails():
    stress = [
        1,
        1.2,
        1.4,
        1.8,
        2.6,
        4.2,
        3.4,
        3.8,
        4,
        4.1,
        4.28,
        4.52,
        5.55,
        5.24,
        6.37,
        6.08,
        7.38,
        7.09,
        6.89,
        6.74,
    ]
    design = Design.checked("neyer", low=0.6, high=1.4, sigma_guess=0.1)
    found = claimed(stress, list(map(int, "00000100000010101111")), at=[0.001, 0.5, 0.999], design=design)
    no_fire, below, above, all_fire = found["stress"]
    assert no_fire < -20 and 2 < below < 4.5 and 6.5 < above < 30 and all_fire > 30


def test_a_design_that_seldom_finds_an_overlap_still_bounds_the_median():
    design = Design.checked("bayes", low=-4, high=4, sigma_guess=1, probability=0.999)
    x, failed = simulate_tests(design, 30, "probit", -0.2, 0.73, stream(1), 1000)
    calibration = Calibration(
        Adaptive(design, 30), "probit", Targets(np.array([0.5]), np.array([-1.0])), 0.95, 2
    )
    assert calibration.holds(x, failed, -0.2, 0.73).mean() >= 0.95
