import numpy as np
import pytest
from scipy import special, stats

from simcore import Bayes, Classical, Fixed, InputError, Sprt, Table, sweep
from simcore.sweeps.sequential import api as sequential
from simcore.sweeps.sequential import stopping as looks
from simcore.sweeps.sequential.api import sequential_sweep
from tests.oracles import sequential as oracle

VALUES = ("p_accept", "p_reject", "p_no_decision", "expected_tests")
THETA = [0, 1e-200, 1e-9, 0.003, 0.05, 0.5, 0.93, 1 - 1e-12, 1]


@pytest.fixture(params=["stepped", "jumped"])
def either_method(request, monkeypatch):
    monkeypatch.setattr(
        looks, *(("JUMP_COST", 1e7) if request.param == "stepped" else ("MAX_STEPPED_ROWS", 0))
    )


def check_against_oracle(rule, n, theta):
    result = sequential_sweep(rule, n=n, theta=theta)
    for column, value in enumerate(theta):
        between = oracle.independent([value] * n[-1])
        expected = oracle.follow(result.accept_max[0], result.reject_min[0], n, between)
        for name, values in zip(VALUES, expected, strict=False):
            np.testing.assert_allclose(getattr(result, name)[0, :, column], values, rtol=1e-11, atol=1e-300)


@pytest.mark.parametrize("seed", range(25))
def test_arbitrary_boundaries(either_method, seed):
    random = np.random.default_rng(seed)
    n = np.unique(random.integers(0, random.choice([6, 40, 300]), random.integers(1, 25)))
    accept_max = np.maximum((n * random.uniform(-0.2, random.random(), n.size)).astype(int) - 1, -1)
    reject_min = accept_max + 1 + random.integers(0, n + 3)
    check_against_oracle(Table(accept_max=accept_max, reject_min=reject_min), n.tolist(), THETA)


@pytest.mark.parametrize(
    "rule",
    [
        Sprt(theta_good=0.02, theta_bad=0.08, producer_risk=0.01, consumer_risk=0.01),
        Bayes(theta_crit=0.05, prior="vacuous", level=0.9),
        Classical(theta_crit=0.3, level=0.999, reject_level=0.001),
    ],
)
@pytest.mark.parametrize("n", [list(range(1, 501)), [700, 701, 1500, 1530]])
def test_far_tails(either_method, rule, n):
    check_against_oracle(rule, n, [1e-5, 0.05, 0.3, 0.6, 0.75])


def test_a_hundred_thousand_looks_that_stop_on_the_kth_failure(either_method):
    """Curtailing changes no decision, and the tests then have a negative binomial distribution."""
    n, theta = np.arange(1, 100_001), np.array([1e-9, 1e-4, 3e-4, 0.007])
    result = sequential_sweep(Table(accept_max=[-1] * n.size, reject_min=[30] * n.size), n=n, theta=theta)
    np.testing.assert_allclose(result.p_reject[0, -1], special.betainc(30, n[-1] - 29, theta), rtol=1e-9)
    np.testing.assert_allclose(
        result.p_no_decision[0, -1], special.betaincc(30, n[-1] - 29, theta), rtol=1e-9
    )
    assert result.expected_tests[0, -1, -1] == pytest.approx(30 / 0.007, rel=1e-10)


def test_a_hundred_thousand_looks_with_a_wide_band():
    rule = Classical(theta_crit=0.05, level=0.9999, reject_level=0.0001)
    result = sequential_sweep(rule, n=range(1, 100_001), theta=[0.049, 0.05])
    np.testing.assert_allclose(result.p_accept + result.p_reject + result.p_no_decision, 1, rtol=1e-10)
    assert 0.001 < result.p_accept[0, -1, 1] < 0.01


def test_an_idle_look_changes_nothing_even_at_a_billion_tests():
    n, limit = [4 * 10**8, 10**9], 50_000_000
    theta = [0, 0.05 - 2e-4, 0.05, 0.05 + 1e-5, 0.05 + 2.4e-4, 1]
    result = sequential_sweep(Table(accept_max=[-1, limit], reject_min=[10**9, limit + 4]), n=n, theta=theta)
    once = sweep(Table(accept_max=[limit], reject_min=[limit + 4]), n=n[1], theta=theta)
    assert 0 < once.p_accept[0, 0, -2] < 1e-250
    for name in VALUES[:3]:
        np.testing.assert_allclose(getattr(result, name)[0, 1], getattr(once, name)[0, 0], rtol=1e-7)


def test_two_large_looks_against_a_direct_sum():
    n, theta = [10**7, 3 * 10**7], 0.05001
    result = sequential_sweep(Classical(theta_crit=0.05, level=0.95, reject_level=0.05), n=n, theta=theta)
    (first, second), band_stop = result.accept_max[0], result.reject_min[0, 0]
    band = np.arange(first + 1, band_stop)
    later = stats.binom.pmf(band, n[0], theta) @ stats.binom.cdf(second - band, n[1] - n[0], theta)
    assert result.p_accept[0, 1, 0] == pytest.approx(stats.binom.cdf(first, n[0], theta) + later, rel=1e-8)


def test_a_band_too_wide_is_refused_with_the_way_out():
    never = Table(accept_max=[-1] * 3, reject_min=[10**9 + 1] * 3)
    with pytest.raises(InputError, match=r"up to 1,2\d\d,\d\d\d numbers of failures.*monte-carlo"):
        sequential_sweep(never, n=[3e8, 6e8, 1e9], theta=0.5)


def test_axes_in_any_order_and_any_blocks(monkeypatch):
    rules = [Bayes(theta_crit=0.1, prior="vacuous", level=0.8), Fixed(max_failures=1)]
    theta = np.linspace(0, 1, 300)
    ordered = sequential_sweep(rules, n=[5, 20, 21], theta=theta, jobs=1)
    shuffled = sequential_sweep(rules, n=[21, 5, 20, 5], theta=theta[::-1], jobs=1)
    monkeypatch.setattr(sequential, "BLOCK_COST", 1e3)
    cut = sequential_sweep(rules, n=[5, 20, 21], theta=theta, jobs=2)
    for name in VALUES:
        assert np.array_equal(getattr(shuffled, name), getattr(ordered, name)[:, [2, 0, 1, 0], ::-1])
        np.testing.assert_allclose(getattr(cut, name), getattr(ordered, name), rtol=1e-12)


def test_the_double_sampling_plan_in_the_sas_qc_manual():
    result = sequential_sweep(Table(accept_max=[0, 1], reject_min=[2, 2]), n=[13, 26], theta=0.18)
    assert result.p_accept[0, 1, 0] == pytest.approx(0.0921738126, abs=5e-11)
    assert result.expected_tests[0, 1, 0] == pytest.approx(15.811418112, abs=5e-10)


def test_the_two_stage_design_that_gsdesign_checks_against_east():
    result = sequential_sweep(Table(accept_max=[-1, -1], reject_min=[13, 17]), n=[50, 100], theta=[0.1, 0.2])
    by_stage = np.diff(result.p_reject[0], axis=0, prepend=0).T
    np.testing.assert_allclose(by_stage, [[0.00100462, 0.01979986], [0.186057, 0.6221024]], atol=1e-7)
    np.testing.assert_allclose(result.expected_tests[0, 1], [99.94977, 90.69715], atol=5e-6)


def test_simons_optimal_design_in_clinfun():
    result = sequential_sweep(Table(accept_max=[0, 3], reject_min=[13, 4]), n=[12, 37], theta=[0.05, 0.2])
    assert result.p_accept[0, 0, 0] == pytest.approx(0.5403601, abs=5e-8)
    assert result.expected_tests[0, 1, 0] == pytest.approx(23.491, abs=5e-6)
    assert max(result.p_reject[0, 1, 0], result.p_accept[0, 1, 1]) <= 0.1


def test_the_sprt_chart_in_the_reliability_package():
    n = [2, 19, 20, 24, 45, 46, 48, 49, 70, 71, 73, 74, 95, 96, 99, 100]
    rule = Sprt(theta_good=0.01, theta_bad=0.1, producer_risk=0.05, consumer_risk=0.1)
    result = sequential_sweep(rule, n=n, theta=0.05)
    assert result.accept_max[0].tolist() == [-1, -1, -1, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3]
    assert result.reject_min[0].tolist() == [2, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6]


def test_the_truncated_sprt_in_gsdesign():
    rule = Sprt(theta_good=0.1, theta_bad=0.35, producer_risk=0.08, consumer_risk=0.2)
    result = sequential_sweep(rule, n=range(10, 26), theta=np.arange(2, 10) / 20)
    assert result.p_accept[0, -1].round(2).tolist() == [0.94, 0.78, 0.57, 0.37, 0.22, 0.12, 0.06, 0.03]
    assert result.p_reject[0, -1].round(2).tolist() == [0.04, 0.15, 0.32, 0.53, 0.71, 0.84, 0.92, 0.97]
    assert result.expected_tests[0, -1].round(1).tolist() == [12.1, 13.6, 14.3, 14.2, 13.4, 12.5, 11.6, 11.0]
