import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from simcore import Bayes, Classical, Fixed, InputError, Prior, Table, sweep
from simcore.sweeps.fixed import api as sweeps
from tests.oracles.tails import decision_cube

RULES = [
    Classical(theta_crit=0.2, level=0.9, reject_level=0.3),
    Bayes(theta_crit=0.1, prior="vacuous", level=0.8),
    Fixed(max_failures=2),
]


def cube(result):
    return np.array([result.p_accept, result.p_reject, result.p_no_decision])


def test_wald_accepts_as_published():
    result = sweep(Classical(theta_crit=0.05, level=0.95, interval="wald"), n=[54, 278], theta=0.04)
    assert result.p_accept.shape == (1, 2, 1)
    assert_allclose(result.p_accept.ravel(), [0.3585, 0.3230], rtol=2e-4)


def test_no_failures_in_five_decides_nothing_for_a_wide_set_of_priors():
    prior = Prior(mean_low=0.02, mean_high=0.04, strength_low=2, strength_high=200)
    assert sweep(Bayes(theta_crit=0.05, prior=prior, level=0.8), n=5, theta=0).p_no_decision.item() == 1


def test_results_follow_the_callers_order_with_repeats():
    n, theta = [40, 0, 7, 40, 1e2], (0.3, 1, 0, 0.3, 0.01, 0.3)
    result = sweep(iter(RULES), n=n, theta=theta)
    assert (result.n.tolist(), tuple(result.theta)) == (n, theta)
    for row, tests in enumerate(n):
        alone = sweep(RULES, n=tests, theta=0.5)
        assert_array_equal(result.accept_max[:, [row]], alone.accept_max)
        assert_array_equal(result.reject_min[:, [row]], alone.reject_min)
        expected = decision_cube(alone.accept_max, alone.reject_min, alone.n, result.theta)
        assert_allclose(cube(result)[:, :, [row]], expected, rtol=1e-12)


def test_a_table_follows_n_as_given():
    result = sweep(Table(accept_max=[2, 0, 2], reject_min=[4, 1, 4]), n=[9, 3, 9], theta=0.5)
    assert (result.accept_max.tolist(), result.reject_min.tolist()) == ([[2, 0, 2]], [[4, 1, 4]])
    assert_allclose(result.p_accept.ravel(), [46 / 512, 1 / 8, 46 / 512], rtol=1e-13)


@pytest.mark.parametrize(("copies", "rows", "thetas"), [(40, 30, 2), (1, 700, 11), (1, 4, 5000)])
def test_blocks_cover_the_cube_and_jobs_change_nothing(monkeypatch, copies, rows, thetas):
    monkeypatch.setattr(sweeps, "BLOCK_COST", 2e3 if thetas < 100 else 1e5)
    axes = {"n": range(10, 10 + rows), "theta": np.linspace(0, 1, thetas)}
    serial, threaded = (sweep(RULES * copies, **axes, jobs=jobs) for jobs in (1, 3))
    for field in dataclasses.fields(serial):
        assert_array_equal(getattr(serial, field.name), getattr(threaded, field.name))
    expected = decision_cube(serial.accept_max, serial.reject_min, serial.n, serial.theta)
    assert_allclose(cube(serial), expected, rtol=1e-10, atol=1e-300)


def test_the_result_does_not_share_the_callers_arrays():
    n, theta = np.array([3, 4]), np.array([0.1, 0.2])
    result = sweep(RULES, n=n, theta=theta)
    assert not np.shares_memory(result.n, n)
    assert not np.shares_memory(result.theta, theta)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"theta": [0.1, 1.5]}, "theta must be from 0 to 1, not 1.5"),
        ({"theta": [0.1, np.nan]}, "theta must be a finite number"),
        ({"theta": "0.1"}, "theta must be a finite number"),
        ({"theta": [0.1, None]}, "theta must be a finite number, not None"),
        ({"theta": []}, "theta is empty"),
        ({"theta": np.ma.array([0.1, 0.2], mask=[0, 1])}, "masked"),
        ({"n": [3, 2.5]}, "n must be a whole number .* not 2.5"),
        ({"n": -1}, "n must be a whole number"),
        ({"n": 10**9 + 1}, "to 1,000,000,000"),
        ({"n": [1, 10**30]}, "to 1,000,000,000"),
        ({"n": True}, "n must be a finite number"),
        ({"n": [[1, 2], [3, 4]]}, "flat list"),
        ({"n": [[1, 2], [3]]}, "flat list"),
        ({"n": range(10**9)}, "more than 10,000,000 values"),
        ({"n": range(10**6), "theta": np.linspace(0, 1, 10**6)}, "the limit is 1,000,000,000,000"),
        ({"n": range(10**6), "theta": np.linspace(0, 1, 3 * 10**5)}, "does not fit in memory"),
        ({"jobs": 0}, "jobs must be"),
        ({"rules": []}, "rules is empty"),
        ({"rules": "bayes"}, "a rule must be one of .* not 'bayes'"),
        ({"rules": Table(accept_max=[0], reject_min=[1]), "n": [5, 3]}, "one pair for every n"),
        (
            {"rules": Table(accept_max=[0, 1], reject_min=[2, 2]), "n": [5, 5]},
            "different boundaries for n = 5",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        sweep(**{"rules": RULES, "n": 10, "theta": 0.1, **change})
