import functools
import math

import numpy as np
import pytest
from scipy import stats

from simcore import Bayes, Classical, Fixed, InputError, Sprt, Table, sweep
from simcore.sweeps.sequential.api import sequential_sweep
from simcore.sweeps.simulated import api as simulation
from simcore.sweeps.simulated import histories, patterns, tallies, urns, ways
from simcore.sweeps.simulated.api import Truth, simulate
from tests.oracles import sequential as oracle
from tests.oracles.lots import failures_by_urn

PROBABILITIES = ("p_accept", "p_reject", "p_no_decision")
RULES = [
    Sprt(theta_good=0.03, theta_bad=0.1, producer_risk=0.05, consumer_risk=0.1),
    Bayes(theta_crit=0.08, prior="vacuous", level=0.8),
    Classical(theta_crit=0.05, level=0.99, reject_level=0.01),
]
EVERYTHING = dict(drift=2.5, lot_size=10, lot_correlation=0.2, missed_failure=0.2, false_alarm=0.01)  # noqa: C408


WAYS = ("HOPPING", "THINNING", "PACKING", "URN_HOPPING", "URN_THINNING", "STEPPING", "SKIPPING", "COUNTING")


@pytest.fixture(params=WAYS)
def each_way(request, monkeypatch):
    """That way, wherever it can make the history at all."""

    def costs(model, looks):
        real, way = list(ways.history_costs(model, looks)), getattr(ways, request.param)
        real[way] = 1.0 if real[way] < math.inf else math.inf
        return tuple(real)

    monkeypatch.setattr(tallies, "history_costs", costs)


def check_share(share, exact, replicates):
    """No count is further into its binomial tail than chance allows."""
    seen, exact = np.rint(share * replicates), np.clip(exact, 0, 1)
    tails = stats.binom.cdf(seen, replicates, exact), stats.binom.sf(seen - 1, replicates, exact)
    assert np.min(tails) > 1e-4 / seen.size


def alias_masses(table):
    """The distribution that a table of 256 outcomes holds."""
    labels, thresholds = table.T
    kept = thresholds / 2**56
    return (kept + np.bincount(labels % 2**32, 1 - kept, minlength=256)) / 256


def every_count(n):
    """Rules whose chances of accepting are the distribution function of the failures."""
    return [Fixed(max_failures=m) for m in range(n)]


@functools.cache
def urn_distributions(n, theta, **truth):
    """The exact chances that `every_count` accepts, of shape (rules, n)."""
    return failures_by_urn(n, theta, **truth).cumsum(axis=1).T[:-1]


@pytest.mark.parametrize("sequential", [False, True])
@pytest.mark.parametrize("n", [range(601), [0], [1], [30, 31, 900]])
def test_it_agrees_with_the_exact_kernels(each_way, sequential, n):
    axes = {"n": n, "theta": [0, 1e-320, 0.02, 0.06, 0.6, 1]}
    result = simulate(RULES, **axes, replicates=4000, seed=0, sequential=sequential)
    exact = (sequential_sweep if sequential else sweep)(RULES, **axes)
    for name in PROBABILITIES:
        check_share(getattr(result, name), getattr(exact, name), 4000)
    if sequential:
        miss = abs(result.expected_tests - exact.expected_tests)[:, -1]
        assert (miss <= 4 * result.expected_tests_se[:, -1] + max(n) / 4000).all()


@pytest.mark.parametrize(
    ("theta", "truth"),
    [
        (0.1, {"drift": 4}),
        (0.9, {"drift": 0}),
        (0.3, {"drift": 7}),
        (0.3, {"drift": 1e300}),
        (1, {"drift": 0}),
        (0.1, {"missed_failure": 0.3}),
        (0, {"false_alarm": 0.2}),
        (0.3, {"drift": 3, "missed_failure": 0.9, "false_alarm": 0.6}),
        (0.2, {"drift": 2, "lot_size": 7, "lot_correlation": 0}),
        (0.2, {"drift": 2, "lot_size": 1, "lot_correlation": 0.7}),
        (0.2, {"lot_size": 7, "lot_correlation": 1e-300}),
    ],
)
@pytest.mark.parametrize("n", [[2], [3], [2, 9, 40], [150]])
def test_drift_and_errors_give_the_poisson_binomial(each_way, theta, truth, n):
    result = simulate(every_count(n[-1]), n=n, theta=theta, truth=Truth(**truth), replicates=20_000, seed=1)
    means = oracle.means(theta, n[-1], truth.get("drift", 1))
    between = oracle.independent(
        oracle.recorded(means, truth.get("missed_failure", 0), truth.get("false_alarm", 0))
    )
    for row, tests in enumerate(n):
        exact = np.cumsum(between(0, tests)).astype(float)
        check_share(result.p_accept[:tests, row, 0], exact[:tests], 20_000)


@pytest.mark.parametrize(("size", "correlation"), [(20, 0.05), (20, 0.9), (1000, 0.3)])
@pytest.mark.parametrize("n", [7, 50])
def test_lots_give_the_beta_binomial(each_way, size, correlation, n):
    truth = Truth(lot_size=size, lot_correlation=correlation)
    result = simulate(every_count(n), n=[3, n], theta=0.1, truth=truth, replicates=40_000, seed=2)
    check_share(
        result.p_accept[:, 1, 0], oracle.beta_binomial(0.1, size, correlation)(0, n).cumsum()[:n], 40_000
    )


@pytest.mark.parametrize("size", [2, 5, 64, 65])
@pytest.mark.parametrize("correlation", [1e-300, 1e-9, 0.05, 1 - 1e-9, 1])
@pytest.mark.parametrize(
    "others",
    [
        {},
        {"missed_failure": 0.3},
        {"drift": 0},
        {"drift": 20},
        {"drift": 3, "missed_failure": 0.5, "false_alarm": 0.1},
    ],
)
@pytest.mark.parametrize("each_way", WAYS[3:], indirect=True)
def test_lots_follow_the_urn_with_looks_inside_them(each_way, size, correlation, others):
    n, truth = (1, 7, 64, 66, 131), {"lot_size": size, "lot_correlation": correlation, **others}
    thetas, rules = [0, 1e-320, 0.002, 0.1, 0.97, 1], every_count(n[-1])
    result = simulate(rules, n=n, theta=thetas, truth=Truth(**truth), replicates=2000, seed=7, jobs=1)
    exact = np.stack([urn_distributions(n, theta, **truth) for theta in thetas], axis=-1)
    check_share(result.p_accept, exact, 2000)


@pytest.mark.parametrize("size", [2, 7, 40])
@pytest.mark.parametrize(
    ("theta", "correlation"), [(0.05, 0.05), (1e-9, 0.5), (0.999, 1e-12), (0.3, 1), (1, 0.2)]
)
def test_the_table_of_an_urn_holds_the_beta_binomial(size, theta, correlation):
    """The table is followed exactly, with no draws, to the end of the second lot."""
    tests = 2 * size
    table = urns.urn_table(
        histories.model_of(Truth(lot_size=size, lot_correlation=correlation), theta, tests)
    )
    slots = table.reshape(-1, 64, 2)
    kept = slots[..., 1] / 2**56
    chances, outcomes = (
        np.hstack([1 - kept, kept]) / 64,
        np.hstack([slots[..., 0] % 2**32, slots[..., 0] >> 32]),
    )
    going, found = [{} for _ in range(tests + 1)], np.zeros(tests + 1)
    going[0][0] = np.eye(tests + 1)[0]
    for done, states in enumerate(going):
        for state, mass in states.items():
            distinct, places = np.unique(outcomes[state], return_inverse=True)
            for outcome, chance in zip(distinct.tolist(), np.bincount(places, chances[state]), strict=True):
                following, sound = outcome // 64**2, outcome % 64
                if done + sound >= tests:
                    found += chance * mass
                else:
                    after = going[done + min(sound + 1, 63)]
                    moved = np.append(0, mass[:-1]) if sound < 63 else mass
                    after[following] = after.get(following, 0) + chance * moved
    truth = {"lot_size": size, "lot_correlation": correlation}
    exact = failures_by_urn([tests], theta, **truth)[0]
    np.testing.assert_allclose(found, exact, rtol=1e-9, atol=1e-15)


@pytest.mark.parametrize(
    ("theta", "truth", "way"),
    [
        (0.05, {}, ways.HOPPING),
        (0.01, {"drift": 2}, ways.THINNING),
        (0.05, {"drift": 2}, ways.PACKING),
        (0.3, {}, ways.PACKING),
        (0.05, {"lot_size": 5, "lot_correlation": 0.05, "missed_failure": 0.1}, ways.URN_HOPPING),
        (0.05, {"lot_size": 20, "lot_correlation": 0.05, "drift": 2}, ways.URN_THINNING),
        (
            0.1,
            {"lot_size": 30, "lot_correlation": 0.4, "drift": 0.1, "missed_failure": 0.2},
            ways.URN_THINNING,
        ),
        (0.05, {"lot_size": 20, "lot_correlation": 0.05, "false_alarm": 0.01}, ways.STEPPING),
        (0.05, {"lot_size": 200, "lot_correlation": 0.05}, ways.SKIPPING),
    ],
)
def test_each_way_is_chosen_where_it_suits_and_agrees_with_the_recursion(theta, truth, way):
    costs = ways.history_costs(histories.model_of(Truth(**truth), theta, 400), 400)
    assert np.argmin(costs) == way
    n = range(1, 401)
    result = simulate(every_count(400), n=n, theta=theta, truth=Truth(**truth), replicates=10**6, seed=8)
    check_share(result.p_accept[..., 0], urn_distributions(n, theta, **truth), 10**6)


@pytest.mark.parametrize(("tests", "size"), [(200_000, 50), (200_000, 20_000), (5_000_000, 5000)])
@pytest.mark.parametrize("each_way", WAYS[3:], indirect=True)
def test_long_runs_of_lots(each_way, tests, size):
    theta, correlation, most = 5 / tests, 0.3 / size, 20
    strength = 1 / correlation - 1
    lot = stats.betabinom.pmf(np.arange(most), size, theta * strength, (1 - theta) * strength)
    exact = np.ones(1)
    for _ in range(tests // size):
        exact = np.convolve(exact, lot)[:most]
    truth = Truth(lot_size=size, lot_correlation=correlation)
    result = simulate(every_count(most), n=tests, theta=theta, truth=truth, replicates=1000, seed=9)
    check_share(result.p_accept.ravel(), exact.cumsum(), 1000)


@pytest.mark.parametrize("theta", [0.25, 1 / 3, 0.5, 0.5 + 2**-9, 0.999, 1 - 1e-16, 1])
@pytest.mark.parametrize("tests", [1, 39, 40, 41, 130])
def test_common_failures_at_the_edges_of_stretches(monkeypatch, theta, tests):
    settings = {"n": range(tests + 1), "theta": theta, "replicates": 20_000, "seed": 10}
    rules = every_count(tests // 2 + 1)
    result = simulate(rules, **settings)
    exact = stats.binom.cdf(np.arange(len(rules))[:, None], np.arange(tests + 1), theta)
    check_share(result.p_accept[..., 0], exact, 20_000)
    # Without room for patterns, the same histories are followed one by one.
    monkeypatch.setattr(tallies, "MAX_ARRIVAL_CELLS", 0)
    assert np.array_equal(simulate(rules, **settings).p_accept, result.p_accept)


@pytest.mark.parametrize("theta", [0, 1e-9, 0.05, 0.5, 0.999, 1])
@pytest.mark.parametrize("truth", [{}, {"drift": 3}, {"drift": 0, "missed_failure": 0.2, "false_alarm": 0.1}])
def test_the_tables_of_patterns_hold_each_tests_own_probability(theta, truth):
    remains, cells = patterns.pattern_tables(histories.model_of(Truth(**truth), theta, 40))
    means = oracle.means(theta, 40, truth.get("drift", 1))
    chances = np.array(
        oracle.recorded(means, truth.get("missed_failure", 0), truth.get("false_alarm", 0)), float
    )
    fails = (np.arange(256)[:, None] >> np.arange(8)) & 1
    for p, table, owners in zip(chances.reshape(5, 8), np.split(remains, 5), np.split(cells, 5), strict=True):
        owned = np.bincount(owners, minlength=256) / len(owners)
        left_over, owned[patterns.LEFT_OVER] = owned[patterns.LEFT_OVER], 0
        expected = np.where(fails, p, 1 - p).prod(axis=1)
        np.testing.assert_allclose(owned + left_over * alias_masses(table), expected, rtol=1e-11, atol=1e-15)


def test_lots_with_correlation_1_fail_whole(each_way):
    truth = Truth(lot_size=5, lot_correlation=1)
    result = simulate(every_count(20), n=[2, 20], theta=[0, 0.3, 1], truth=truth, replicates=20_000, seed=3)
    check_share(result.p_accept[:, 1], stats.binom.cdf(np.arange(20)[:, None] // 5, 4, [0, 0.3, 1]), 20_000)


@pytest.mark.parametrize("sequential", [False, True])
def test_all_four_effects_together(each_way, sequential):
    n, truth = [10, 30, 60, 65], Truth(**EVERYTHING)
    result = simulate(RULES, n=n, theta=0.06, truth=truth, replicates=50_000, seed=4, sequential=sequential)
    for rule, bounds in enumerate(zip(result.accept_max[:2], result.reject_min, strict=False)):
        exact = oracle.follow(*bounds, n, oracle.everything(0.06, 65, **EVERYTHING), stops=sequential)
        for name, values in zip(PROBABILITIES, exact, strict=False):
            check_share(getattr(result, name)[rule, :, 0], values, 50_000)
        if sequential:
            errors = result.expected_tests_se[rule, :, 0]
            np.testing.assert_allclose(errors, np.sqrt(exact[4] / 50_000), rtol=0.05, atol=1e-9)
            assert (abs(result.expected_tests[rule, :, 0] - exact[3]) <= 4 * errors + 1e-9).all()


def test_a_sparse_axis_to_a_billion():
    axes = {"n": [1000, 10**6, 10**9], "theta": [1e-9, 0.04999, 0.05]}
    rules = [RULES[2], Fixed(max_failures=1)]
    check_share(simulate(rules, **axes, seed=5).p_accept, sweep(rules, **axes).p_accept, 100_000)


def test_drift_over_a_billion_tests_keeps_the_mean_and_the_variance():
    """Theta runs from 0.25 to 1 over the first half, and the count is then as good as normal."""
    mean, deviation = 5e8 * (0.625 + 1), math.sqrt(5e8 * 0.1875)
    rules = [Fixed(max_failures=int(mean + z * deviation)) for z in (-2, 0, 1)]
    result = simulate(rules, n=10**9, theta=0.25, truth=Truth(drift=7), replicates=5000, seed=6)
    check_share(result.p_accept.ravel(), stats.norm.cdf([-2, 0, 1]), 5000)


@pytest.mark.parametrize("sequential", [False, True])
@pytest.mark.parametrize(
    "truth",
    [
        Truth(),
        Truth(drift=2),
        Truth(lot_size=7, lot_correlation=0.1, missed_failure=0.1),
        Truth(lot_size=7, lot_correlation=0.1, drift=2),
        Truth(**EVERYTHING),
    ],
)
def test_one_history_serves_every_rule_however_the_work_is_cut(each_way, monkeypatch, sequential, truth):
    settings = {"n": range(1, 700), "replicates": 1501, "seed": 0, "truth": truth, "sequential": sequential}
    whole = simulate(RULES, theta=[0.03, 0.06], **settings, jobs=1)
    monkeypatch.setattr(simulation, "TASK_NANOSECONDS", 3e4)
    monkeypatch.setattr(tallies, "MAX_ARRIVAL_CELLS", 0)
    monkeypatch.setattr(tallies, "FIRST_LOOKS", 1000)
    alone = simulate(RULES[2], theta=0.06, **settings, jobs=2)
    assert np.array_equal(alone.p_accept[0, :, 0], whole.p_accept[2, :, 1])
    assert np.array_equal(alone.p_reject[0, :, 0], whole.p_reject[2, :, 1])


def test_one_history_serves_every_n():
    result = simulate(Fixed(max_failures=3), n=range(1, 200), theta=0.05, replicates=50, seed=1)
    assert (np.diff(result.p_accept.ravel()) <= 0).all()


def test_limits_cover_95_percent_over_seeds():
    axes = {"n": [40, 80, 160], "theta": [0.03, 0.07]}
    exact = sequential_sweep(RULES[0], **axes)
    runs = [simulate(RULES[0], **axes, replicates=1000, seed=seed, sequential=True) for seed in range(600)]
    covered = [(run.p_accept_low <= exact.p_accept) & (exact.p_accept <= run.p_accept_high) for run in runs]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.015)
    covered = [abs(run.expected_tests - exact.expected_tests) <= 1.96 * run.expected_tests_se for run in runs]
    assert np.mean(np.array(covered)[:, 0, 1:]) == pytest.approx(0.95, abs=0.015)


def test_a_drawn_seed_is_kept_and_repeats_the_run():
    first, second = (simulate(RULES, n=range(99), theta=0.05, replicates=99) for _ in range(2))
    again = simulate(RULES, n=range(99), theta=0.05, replicates=99, seed=first.seed)
    assert np.array_equal(first.p_reject, again.p_reject)
    assert not np.array_equal(first.p_reject, second.p_reject)


def test_the_error_of_the_tests_survives_a_huge_first_look():
    rule = Table(accept_max=[0, 9], reject_min=[9, 10])
    result = simulate(rule, n=[10**9 - 1, 10**9], theta=1e-9, seed=1, sequential=True)
    assert result.expected_tests_se[0, 1, 0] == pytest.approx(result.p_no_decision_se[0, 0, 0], rel=1e-12)


@pytest.mark.parametrize("theta", [0, 1e-9, 0.004, 0.05, 0.999, 1])
def test_the_table_of_hops_holds_the_geometric_distribution(theta):
    masses = alias_masses(histories.hop_table(theta))
    expected = [*(theta * (1 - theta) ** passes for passes in range(255)), (1 - theta) ** 255]
    np.testing.assert_allclose(masses, expected, rtol=1e-12, atol=1e-16)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"replicates": 0}, "replicates must be a whole number from 1"),
        ({"seed": -1}, "seed must be"),
        ({"seed": 1.5}, "seed must be"),
        ({"truth": {"drift": 2}}, "truth must be a Truth"),
        ({"sequential": "no"}, "sequential must be True or False"),
        ({"n": 10**9, "truth": Truth(lot_size=2, lot_correlation=0.1)}, "500,000,000 lots.*larger lot_size"),
        ({"n": range(10**4), "replicates": 10**12}, "days on one core.*fewer replicates"),
    ],
)
def test_bad_arguments(settings, message):
    with pytest.raises(InputError, match=message):
        simulate(Fixed(max_failures=1), **{"n": 5, "theta": 0.1, **settings})
