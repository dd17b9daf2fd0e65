"""Extended life, MTBF and finite lots, which `plan` and `assess` both decide by."""

import mpmath
import pytest
from scipy import stats

from simcore import InputError, Prior
from simcore.rules import extended_life, finite_lot, mtbf


@pytest.mark.parametrize("theta", [1e-15, 1e-6, 0.1, 0.9])
@pytest.mark.parametrize("factor", [0.01, 1, 4.5])
def test_extended_life_keeps_its_digits(theta, factor):
    with mpmath.workdps(50):
        expected = float(1 - (1 - mpmath.mpf(theta)) ** factor)
    tested = extended_life.theta_in_test(theta, factor)
    assert tested == pytest.approx(expected, rel=1e-14, abs=0)
    assert extended_life.theta_in_service(tested, factor) == pytest.approx(theta, rel=1e-12, abs=0)


def test_a_test_that_everything_fails_is_refused():
    with pytest.raises(InputError, match="surely fail"):
        extended_life.tested_limit(0.1, extended_life.life_factor(1000, 2))


@pytest.mark.parametrize(("failures", "multiple"), [(0, 2.3026), (1, 3.8897), (2, 5.3223)])
def test_the_time_that_shows_an_mtbf(failures, multiple):
    time = mtbf.time_to_accept(1000, failures, 0.9)
    assert time == pytest.approx(1000 * multiple, rel=2e-5)
    assert mtbf.mtbf_accepts(time, failures, 1000, 0.9)
    assert not mtbf.mtbf_accepts(time * (1 - 1e-9), failures, 1000, 0.9)
    assert mtbf.mtbf_lower(time, failures, 0.9) == pytest.approx(1000)


def test_bounds_on_an_mtbf():
    assert mtbf.mtbf_lower(5000, 4, 0.6) == pytest.approx(954.8, abs=0.05)
    assert mtbf.mtbf_upper(5000, 4, 0.6) == pytest.approx(10_000 / stats.chi2.ppf(0.4, 8))


@pytest.mark.parametrize(
    ("ratio", "time", "failures", "risks"),
    [
        (1.5, 45, 36, (0.1196, 0.0994)),
        (2, 18.8, 13, (0.0958, 0.1062)),
        (2, 7.8, 5, (0.1994, 0.2103)),
        (3, 9.3, 5, (0.0943, 0.0986)),
        (3, 4.3, 2, (0.1746, 0.1974)),
    ],
)
def test_the_real_risks_of_timed_plans(ratio, time, failures, risks):
    found = mtbf.poisson_tails(failures, time / ratio)[1], mtbf.poisson_tails(failures, time)[0]
    assert found == pytest.approx(risks, abs=5e-5)


def test_a_lot_is_accepted_from_the_tests_that_it_needs():
    assert finite_lot.lot_tests_to_accept(None, 0, 0.01, 0.95, 1000) == 258
    assert finite_lot.lot_tests_to_accept(None, 0, 0.01, 0.95, 1000, least=300) == 300
    assert finite_lot.lot_tests_to_accept(None, 10, 0.01, 0.95, 1000) is None
    assert [finite_lot.lot_accepts(None, n, 0, 0.01, 0.95, 1000) for n in (257, 258)] == [False, True]
    confidence = finite_lot.lot_confidence(Prior(alpha=2, beta=30), 50, 1, 0.05, 200)
    assert confidence == pytest.approx(stats.betabinom.cdf(9, 150, 3, 79))
