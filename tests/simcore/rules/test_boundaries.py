from dataclasses import astuple

import numpy as np
import pytest

from simcore.distributions.prior import Prior, as_prior
from simcore.errors import InputError
from simcore.rules.boundaries import boundaries, boundary_cost, rule_boundaries, table_boundaries
from simcore.rules.definitions import INTERVALS, Bayes, Classical, Fixed, Mean, Sprt, Table, to_records
from tests.oracles import boundaries as oracle

SPARSE = np.array([0, 1, 2, 7, 54, 55, 278, 1000, 12_345, 10**6 + 3, 10**8 + 7, 10**9])
LEVELS = [1e-6, 0.2, 0.5, 0.8, 0.95, 1 - 1e-6, 1 - 1e-12]


def box(*ends):
    return Prior(**dict(zip(("mean_low", "mean_high", "strength_low", "strength_high"), ends, strict=True)))


def pair(rule, n):
    accept, reject = boundaries(to_records([rule]), np.array(n))
    return accept[0].tolist(), reject[0].tolist()


def verdict(rule, n, m):
    keys = dict(vars(rule))
    if "prior" in keys:
        keys["box"] = astuple(as_prior(keys.pop("prior")))
    return getattr(oracle, type(rule).__name__.lower())(n, m, **keys)


def check(rule, axis, *, every_outcome=False):
    for n, accept, reject in zip(map(int, axis), *pair(rule, axis), strict=True):
        assert -1 <= accept < reject <= n + 1
        for m in range(n + 1) if every_outcome else {accept, accept + 1, reject - 1, reject}:
            if 0 <= m <= n:
                assert verdict(rule, n, m) == (m <= accept, m >= reject), (rule, n, m)


def random_rule(rng):
    theta_crit = float(rng.choice([10 ** rng.uniform(-4, -1), rng.uniform(0.01, 0.99)]))
    reject_level, level = sorted(rng.uniform(0.01, 0.999, 2))
    reject_level = reject_level if rng.random() < 0.5 else None
    means = np.sort(np.minimum(theta_crit * rng.lognormal(0, 0.4, 2), 1) * (rng.random(2) > 0.1))
    strengths = np.sort(10 ** rng.uniform(-1, 5, 2) * (rng.random(2) > 0.15))
    prior = box(*means, *strengths) if rng.random() < 0.7 else Prior(mean=means[1], strength=strengths[0])
    kind = rng.random()
    if kind < 0.4:
        return Bayes(theta_crit=theta_crit, prior=prior, level=level, reject_level=reject_level)
    if kind < 0.8:
        interval = str(rng.choice(INTERVALS))
        return Classical(theta_crit=theta_crit, level=level, interval=interval, reject_level=reject_level)
    if kind < 0.9:
        return Mean(theta_crit=theta_crit, prior=prior)
    alpha, beta = rng.uniform(0.001, 0.45, 2)
    good = theta_crit * rng.uniform(0.1, 0.95)
    return Sprt(theta_good=good, theta_bad=theta_crit, producer_risk=alpha, consumer_risk=beta)


@pytest.mark.parametrize("interval", INTERVALS)
@pytest.mark.parametrize("level", LEVELS)
def test_classical_rules_agree_with_their_bounds(interval, level):
    for theta_crit in (0.003, 0.05, 0.6, 0.97):
        for reject_level in (None, level, level / 3):
            rule = Classical(theta_crit=theta_crit, level=level, interval=interval, reject_level=reject_level)
            check(rule, [0, 1, 2, 3, 4, 5, 11], every_outcome=True)
            check(rule, SPARSE[4:-2])


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(
    "prior",
    [
        "uniform",
        "vacuous",
        Prior(mean=0.3, strength=0),
        Prior(mean=0, strength=5),
        Prior(mean=1, strength=5),
        box(0.02, 0.04, 2, 200),
        box(0.045, 0.049, 0, 1e9),
        box(0.051, 0.3, 0, 1e9),
    ],
)
def test_bayes_rules_agree_with_a_scan_of_the_priors(prior, level):
    rule = Bayes(theta_crit=0.05, prior=prior, level=level)
    check(rule, [0, 1, 2, 5], every_outcome=True)
    check(rule, [54, 55, 1000, 12_345])


@pytest.mark.parametrize("seed", range(8))
def test_random_rules_hold_either_side_of_their_boundaries(seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        check(random_rule(rng), np.unique([0, *10 ** rng.uniform(0, 6, 4)]).astype(int).cumsum())


@pytest.mark.parametrize("interval", INTERVALS)
def test_the_largest_n(interval):
    for theta_crit in (3e-9, 0.05):
        check(Classical(theta_crit=theta_crit, level=0.9, interval=interval, reject_level=0.2), SPARSE[-2:])


def test_the_largest_n_with_priors():
    check(Bayes(theta_crit=0.05, prior=box(0.02, 0.04, 2, 200), level=0.9), SPARSE[-2:])
    check(Mean(theta_crit=0.05, prior="vacuous"), SPARSE)
    check(Fixed(max_failures=2), SPARSE)


@pytest.mark.parametrize("start", [0, 137, 10**9 - 600])
def test_a_boundary_does_not_depend_on_the_rest_of_the_axis(start):
    rng = np.random.default_rng(start)
    records = to_records([random_rule(rng) for _ in range(100)])
    n = np.arange(start, start + 601)
    whole = np.array(boundaries(records, n))
    for size in (1, 1, 1, 5, 40, 300):
        places = np.sort(rng.choice(len(n), size, replace=False))
        np.testing.assert_array_equal(boundaries(records, n[places]), whole[:, :, places])


def test_the_longest_walks_agree_with_a_search():
    rng = np.random.default_rng(1)
    records = to_records([random_rule(rng) for _ in range(40)])
    n = np.arange(0, 190_000, 7)
    walked = np.array(boundaries(records, n))
    # A distant last point rules out a walk.
    np.testing.assert_array_equal(walked, np.array(boundaries(records, np.append(n, 10**9)))[:, :, :-1])


def test_an_interior_strength_withholds_acceptance():
    rule = Bayes(theta_crit=0.05, prior=box(0.02, 0.04, 2, 200), level=0.8)
    assert pair(rule, [5]) == ([-1], [5])
    check(rule, [5], every_outcome=True)
    for strength in (2, 200):
        assert pair(Bayes(theta_crit=0.05, prior=Prior(mean=0.04, strength=strength), level=0.8), [5])[0] == [
            0
        ]


@pytest.mark.parametrize(
    ("make", "n", "m"),
    [
        (lambda d: Classical(theta_crit=0.1 * d, level=0.19), 2, 0),
        (lambda d: Classical(theta_crit=0.1 * d, level=0.595, interval="mid-p"), 2, 0),
        (lambda d: Classical(theta_crit=0.5 * d, level=0.5, interval="jeffreys"), 1000, 500),
        (lambda d: Classical(theta_crit=0.07 * d, level=0.5, interval="wald"), 100, 7),
        (lambda d: Classical(theta_crit=0.29 * d, level=0.5, interval="wilson"), 100, 29),
        (lambda d: Classical(theta_crit=0.57 * d, level=0.5, interval="agresti-coull"), 100, 57),
        (lambda d: Bayes(theta_crit=0.1, prior="uniform", level=0.271 / d), 2, 0),
        (lambda d: Bayes(theta_crit=0.5, prior="uniform", level=0.5 / d), 10**6, 500_000),
        (lambda d: Bayes(theta_crit=0.5, prior=Prior(mean=0.2, strength=0), level=0.8 / d), 0, 0),
        (lambda d: Mean(theta_crit=0.29 * d, prior="uniform"), 98, 28),
        (lambda d: Mean(theta_crit=0.3 * d, prior=Prior(mean=0.1 + 0.2, strength=0)), 0, 0),
    ],
)
def test_a_tie_accepts_and_a_near_miss_does_not(make, n, m):
    assert pair(make(1), [n]) == pair(make(1 - 5e-13), [n]) == ([m], [m + 1])
    assert pair(make(1 - 3e-12), [n]) == ([m - 1], [m])


def test_a_lower_bound_on_the_limit_does_not_reject():
    # One failure in one test has the lower bound 0.1 at confidence 0.9.
    assert pair(Classical(theta_crit=0.1, level=0.9, reject_level=0.1), [1])[1] == [2]
    assert pair(Classical(theta_crit=0.1 - 1e-12, level=0.9, reject_level=0.1), [1])[1] == [1]


@pytest.mark.parametrize("interval", INTERVALS)
def test_a_limit_that_ties_with_one_accepts_everything(interval):
    rule = Classical(theta_crit=1 - 1e-13, level=0.9, interval=interval, reject_level=0.5)
    assert pair(rule, [0, 3]) == ([0, 3], [1, 4])


def test_sprt_lines_that_pass_through_whole_numbers_are_met():
    rule = Sprt(theta_good=0.25, theta_bad=0.75, producer_risk=0.1, consumer_risk=0.1)
    n = np.array([2, 4, 6, 100, 10**6, 10**9])
    assert pair(rule, n) == ((n // 2 - 1).tolist(), (n // 2 + 1).tolist())


def test_sprt_matches_the_reliability_package():
    rule = Sprt(theta_good=0.01, theta_bad=0.1, producer_risk=0.05, consumer_risk=0.1)
    assert pair(rule, [2, 19, 20, 24, 45, 46, 48, 49, 70, 71, 73, 74, 95, 96, 99, 100]) == (
        [-1, -1, -1, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3],
        [2, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6],
    )


def test_three_way_boundaries_match_the_phase1b_package():
    n = [10, 20, 30, 40]
    assert pair(Bayes(theta_crit=0.15, prior="uniform", level=0.7), n)[0] == [0, 1, 3, 4]
    assert pair(Bayes(theta_crit=0.2, prior="uniform", level=0.7, reject_level=0.4), n)[1] == [2, 5, 7, 9]


def test_tables_are_clipped_and_must_fit_the_axis():
    table = Table(accept_max=[-1, 5, 1], reject_min=[9, 6, 3])
    np.testing.assert_array_equal(table_boundaries(table, np.array([1, 2, 8])), [[-1, 2, 1], [2, 3, 3]])
    with pytest.raises(InputError, match="3 values each, but n has 2"):
        table_boundaries(table, np.array([1, 2]))
    with pytest.raises(ValueError, match="table_boundaries"):
        boundaries(to_records([table]), np.array([1, 2, 8]))


@pytest.mark.parametrize("n", [[2, 1], [1, 1], [-1, 3], [10**9 + 1], [0.5], [[1]]])
def test_a_bad_axis_is_refused(n):
    with pytest.raises(InputError, match="n must"):
        pair(Fixed(max_failures=0), n)


@pytest.mark.parametrize(("count", "points"), [(0, 5), (3, 0), (1, 30_001), (301, 97)])
def test_threads_and_tables_change_nothing(count, points):
    rng = np.random.default_rng(count)
    rules = [Classical(theta_crit=0.4, level=0.9), *(random_rule(rng) for _ in range(count))][:count]
    n = 3 * np.arange(points)
    table = Table(accept_max=[0] * points, reject_min=[2] * points)
    mixed = np.array(rule_boundaries([table, *rules], n, 3))
    np.testing.assert_array_equal(mixed[:, 0], table_boundaries(table, n))
    np.testing.assert_array_equal(mixed[:, 1:], boundaries(to_records(rules), n))


def test_cost_follows_the_dearest_rule_and_the_sparseness_of_the_axis():
    records = to_records([Fixed(max_failures=1), Bayes(theta_crit=0.05, prior="vacuous", level=0.8)])
    dense = np.arange(2000)
    assert 0 < boundary_cost(records[:1], dense) < boundary_cost(records, dense)
    assert boundary_cost(records, dense) < boundary_cost(records, 1000 * dense)
