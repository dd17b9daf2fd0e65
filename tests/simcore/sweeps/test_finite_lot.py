import numpy as np
import pytest

import simcore
from simcore import Classical, Fixed, InputError, Sprt, Table, sequential_sweep, sweep
from simcore.distributions.hypergeometric import hypergeometric_tails
from simcore.rules.finite_lot import units_reaching, units_within
from simcore.sweeps.lots import bad_units
from simcore.sweeps.sequential import stopping
from tests.oracles import finite_lot as oracle

COLUMNS = ("p_accept", "p_reject", "p_no_decision", "expected_tests")


def assert_exact(result, follow, rtol):
    n, size = result.n.tolist(), result.finite_lot
    for rule, units in enumerate(result.bad_units.tolist()):
        bounds = result.accept_max[rule].tolist(), result.reject_min[rule].tolist()
        expected = np.array([follow(*bounds, n, bad, size) for bad in units]).T
        for name, values in zip(COLUMNS, expected, strict=False):
            np.testing.assert_allclose(getattr(result, name)[rule], values, rtol, 1e-300, err_msg=name)


def wandering(rng, n, slope, widest):
    accept = np.clip((n * slope).astype(int) + rng.integers(-4, 2, n.size), -1, n)
    return Table(
        accept_max=accept.tolist(),
        reject_min=np.minimum(accept + rng.integers(1, widest, n.size), n + 1).tolist(),
    )


def test_reference_values():
    assert sweep(Fixed(max_failures=1), n=15, theta=0.05, finite_lot=100).p_accept.item() == pytest.approx(
        0.8391, abs=5e-5
    )
    assert sweep(Fixed(max_failures=1), n=50, theta=0.02, finite_lot=500).p_accept.item() == pytest.approx(
        0.7365025, abs=5e-8
    )
    double = sequential_sweep(
        Table(accept_max=[1, 3], reject_min=[4, 4]), n=[50, 150], theta=0.05, finite_lot=1000
    )
    assert double.p_accept[0, -1, 0] == pytest.approx(0.2804518, abs=5e-8)
    assert double.expected_tests[0, -1, 0] == pytest.approx(99.1873, abs=5e-5)


@pytest.mark.parametrize("size", [1, 2, 7, 60])
def test_every_n_and_every_lot(size):
    rng, n = np.random.default_rng(size), np.arange(size + 1)
    rules = [wandering(rng, n, slope, 6) for slope in (0.05, 0.5, 0.97)]
    assert_exact(sweep(rules, n=n, theta=n / size, finite_lot=size), oracle.fixed, 1e-10)


def test_far_tails_along_a_long_walk():
    n = np.arange(1, 2001)
    rules = [Classical(theta_crit=0.3, level=0.9, reject_level=0.85)]
    result = sweep(rules, n=n, theta=[0.005, 0.1, 0.3, 0.7, 0.99], finite_lot=2000)
    assert 0 < result.p_accept[result.p_accept > 0].min() < 1e-280
    some = np.r_[0:2000:97, 1990:2000]
    for column, bad in enumerate(result.bad_units[0].tolist()):
        bounds = (array[some].tolist() for array in (result.accept_max[0], result.reject_min[0], n))
        found = [getattr(result, name)[0, some, column] for name in COLUMNS[:3]]
        np.testing.assert_allclose(np.transpose(found), oracle.fixed(*bounds, bad, 2000), 1e-9, 1e-300)


@pytest.mark.parametrize("last", [40, 10**6, 5 * 10**8, 10**9])
@pytest.mark.parametrize(("run", "follow"), [(sweep, oracle.fixed), (sequential_sweep, oracle.sequential)])
def test_a_lot_of_a_billion(last, run, follow):
    n = np.arange(last - 7, last + 1)
    rules = [Table(accept_max=[0, 0, 1, 1, 1, 2, 2, 5], reject_min=[2, 3, 3, 9, 9, 9, 9, 9])]
    assert_exact(run(rules, n=n, theta=[0, 1e-9, 3e-9, 2e-8], finite_lot=10**9), follow, 1e-9)


def test_the_one_bad_unit_is_the_one_left():
    assert hypergeometric_tails(0, 10**9 - 1, 1, 10**9)[0] == pytest.approx(1e-9, rel=1e-12, abs=0)


@pytest.mark.parametrize("stepped_rows", [0, 2048], ids=["jumped", "stepped"])
@pytest.mark.parametrize("size", [1, 3, 40, 150])
def test_both_ways_through_the_looks(monkeypatch, stepped_rows, size):
    monkeypatch.setattr(stopping, "MAX_STEPPED_ROWS", stepped_rows)
    monkeypatch.setattr(stopping, "ROW_COST", 0.0)
    monkeypatch.setattr(stopping, "LANE_COST", 0.0)
    rng = np.random.default_rng(size)
    n = np.unique([0, size, *rng.integers(0, size, 9)])
    rules = [wandering(rng, n, slope, 14) for slope in (0.05, 0.4, 0.9)]
    rules.append(Table(accept_max=[-1] * n.size, reject_min=(n + 1).tolist()))
    theta = np.unique([0, 1, size - 1, size, *rng.integers(0, size, 5)]) / size
    result = sequential_sweep(rules, n=n, theta=theta, finite_lot=size)
    assert_exact(result, oracle.sequential, 1e-11)
    assert set(result.p_accept[..., 0].ravel()) <= {0, 1}


def test_each_rule_rounds_by_its_own_requirement():
    rules = [Classical(theta_crit=limit, level=0.6) for limit in (0.05, 0.11, 0.05)]
    rules += [
        Sprt(theta_good=0.01, theta_bad=0.08, producer_risk=0.2, consumer_risk=0.2),
        Fixed(max_failures=1),
    ]
    for run, follow in ((sweep, oracle.fixed), (sequential_sweep, oracle.sequential)):
        result = run(rules, n=[10, 20, 30], theta=[0.11, 0.04, 0.05, 0.08, 0.1], finite_lot=30)
        strict, lax, nearest = [4, 1, 2, 3, 3], [4, 1, 1, 2, 3], [3, 1, 2, 2, 3]
        assert result.bad_units.tolist() == [strict, lax, strict, [4, 1, 1, 3, 3], nearest]
        assert_exact(result, follow, 1e-11)
        assert "takes the nearest" in result.warnings[0] and "lot of 30" in repr(result)
    shared = sweep([rules[0], rules[-1]], n=10, theta=[0.06, 0.08], finite_lot=30)
    assert (shared.bad_units.tolist(), shared.warnings) == ([[2, 3], [2, 3]], ())
    assert shared.to_xarray().bad_units.values.tolist() == [[2, 3], [2, 3]]


def test_units_are_rounded_as_plan_rounds_them():
    for size in (1, 30, 100, 1000, 10**9):
        for theta in (np.arange(1, 100) / 100).tolist():
            assert (
                bad_units(theta, theta, size)
                == units_reaching(theta, size)
                == oracle.bad_units(theta, theta, size)
            )
            assert bad_units(theta, 1, size) == units_within(theta, size) == oracle.bad_units(theta, 1, size)
    plan = simcore.plan(theta_crit=0.013, theta_good=0.002, lot_size=950, failures=1)
    rules = [Fixed(max_failures=1), Classical(theta_crit=0.013, level=0.9)]
    result = sweep(rules, n=plan.n, theta=[0.002, 0.013], finite_lot=950)
    assert (result.p_reject[0, 0, 0], result.p_accept[0, 0, 1]) == pytest.approx(
        (plan.producer_risk, plan.consumer_risk), rel=1e-12
    )


@pytest.mark.parametrize(
    ("size", "cause"), [(10, "n goes up to 11"), (0, "from 1 to"), (20.5, "whole number"), ("20", "number")]
)
def test_a_lot_that_cannot_be(size, cause):
    for run in (sweep, sequential_sweep):
        with pytest.raises(InputError, match=cause):
            run(Fixed(max_failures=0), n=[11, 5], theta=0.1, finite_lot=size)


@pytest.mark.parametrize("deviations", [0.1, 3, 35])
@pytest.mark.parametrize(
    ("size", "n", "theta"), [(10**9, 5 * 10**8, 0.3), (10**9, 10**9 - 10**5, 0.5), (10**6, 400_000, 0.2)]
)
def test_large_counts_after_a_walk_with_a_gap_of_one_term(size, n, theta, deviations):
    m = int(n * theta - deviations * (n * theta * (1 - theta) * (1 - n / size)) ** 0.5)
    result = sweep(
        Table(accept_max=[m - 1] * 300, reject_min=[m + 1] * 300),
        n=range(n, n + 300),
        theta=theta,
        finite_lot=size,
    )
    expected = oracle.below_and_at(m, n, round(theta * size), size)
    assert (result.p_accept[0, 0, 0], result.p_no_decision[0, 0, 0]) == pytest.approx(
        expected, rel=1e-9, abs=0
    )
