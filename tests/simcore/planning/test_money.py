from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy import stats

from simcore import InputError, Mixture, Prior
from simcore.planning import money_looks
from simcore.planning.money import cheapest_plan
from tests.oracles.money import MixedMoney, Money


def asked(alpha, beta, each, accepting, rejecting, theta_crit):
    names = ("false_accept_cost", "false_reject_cost") if theta_crit else ("field_cost", "reject_cost")
    costs = {"test_cost": each, **dict(zip(names, (accepting, rejecting), strict=True))}
    return {"prior": Prior(alpha=alpha, beta=beta), "theta_crit": theta_crit or 0.05, **costs}


def rows(found):
    return found.looks.tolist(), found.accept_max.tolist(), found.reject_min.tolist()


STEP = 1, 19, 100, 1e5, 5e4, 0.05


@pytest.mark.parametrize(
    ("case", "untested", "perfect", "fixed", "cap", "cost", "tests"),
    [
        ((1, 1, 1, 100, 100, 0.5), 50, 50, (5, 2, 20.625), 200, 16.696903, 5.836),
        (STEP, 31132.32, 31132.32, (40, 1, 16900.75), 900, 14018.60, 51.116),
        ((1, 19, 100, 1e6, 5e4, None), 50000, 17924.30, (29, 1, 38943.57), 900, 37828.95, 27.089),
        ((2, 98, 100, 1e6, 3e4, None), 20000, 2421.75, (0, 0, 20000), 900, 20000, 0),
    ],
)
def test_reference_plans(case, untested, perfect, fixed, cap, cost, tests):
    found = cheapest_plan(**asked(*case))
    assert rows(found) == ([fixed[0]], [fixed[1]], [fixed[1] + 1])
    figures = found.cost_without_testing, found.value_of_perfect_information, found.expected_cost
    assert figures == pytest.approx((untested, perfect, fixed[2]), rel=3e-6)
    found = cheapest_plan(**asked(*case), sequential=True, max_tests=cap)
    assert found.expected_cost == found.lower_bound == pytest.approx(cost, rel=1e-6)
    assert found.expected_tests == pytest.approx(tests, rel=1e-4)
    assert found.proven_optimal


TINY = [
    (1, 1, 1, 100, 100, Fraction(1, 2)),
    (1, 3, 1, 300, 80, Fraction(1, 4)),
    (2, 3, 1, 400, 170, None),
    (1, 9, 1, 900, 800, Fraction(1, 2)),
    (3, 1, 20, 100, 30, None),
]


@pytest.mark.parametrize("case", TINY)
def test_tiny_plans_equal_an_exact_brute_force(case):
    exact, given = Money(*(value and Fraction(value) for value in case)), asked(*case)
    for shape, least in [
        *(({"stages": stages, "max_tests": 8}, exact.least_in_stages(stages, 8)) for stages in (1, 2, 3, 9)),
        ({"sequential": True, "max_tests": 8}, exact.least(range(1, 9))),
        ({"looks": [2, 5, 9]}, exact.least([2, 5, 9])),
    ]:
        found = cheapest_plan(**given, **shape)
        cost, tests = exact.cost_and_tests(*rows(found))
        assert cost == least
        assert (found.expected_cost, found.expected_tests) == pytest.approx((cost, tests), rel=1e-12)
        assert found.proven_optimal


def test_no_table_of_three_tests_is_cheaper():
    exact = Money(*map(Fraction, TINY[0]))
    pairs = [[(a, r) for a in range(-1, n + 1) for r in range(a + 1, n + 2)] for n in (1, 2)]
    tables = product(*pairs, [(a, a + 1) for a in range(-1, 4)])
    assert min(exact.cost_and_tests([1, 2, 3], *zip(*t, strict=True))[0] for t in tables) == Fraction(253, 12)
    found = cheapest_plan(**asked(*TINY[0]), sequential=True, max_tests=3)
    assert found.expected_cost == pytest.approx(253 / 12, rel=1e-13)


def test_an_unfinished_search_reports_the_sequential_bound(monkeypatch):
    given = {**asked(*STEP), "max_tests": 120}
    best = cheapest_plan(**given, stages=3)
    monkeypatch.setattr(money_looks, "SEARCH_STATES", 20_000_000)
    found = cheapest_plan(**given, stages=3)
    assert (best.proven_optimal, found.proven_optimal) == (True, False)
    assert found.lower_bound == cheapest_plan(**given, sequential=True).expected_cost < best.expected_cost
    assert found.expected_cost == pytest.approx(best.expected_cost, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"prior": "vacuous"}, "is a set of priors"),
        ({"prior": Prior(mean=0.1, strength=0)}, "alpha and beta above 0"),
        ({"field_cost": 5}, "not some of each"),
        ({"false_reject_cost": None}, "needs false_reject_cost"),
        ({"test_cost": 0}, "test_cost must be above 0"),
        ({"test_cost": 1e-6}, "over 2,000,000 might pay"),
        ({"sequential": True}, "needs max_tests"),
        ({"sequential": True, "stages": 2}, "only one of"),
        ({"looks": [10, 50], "max_tests": 40}, "beyond max_tests"),
        ({"sequential": True, "max_tests": 10**6}, "the limit is 20,000,000"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(InputError, match=cause):
        cheapest_plan(**asked(*STEP) | change)


def test_a_strong_prior_is_overturned_only_by_very_many_tests():
    alpha, beta, limit = 1e4, 99e4, 0.0102
    found = cheapest_plan(**asked(alpha, beta, 1, 1e11, 1e11, limit), max_tests=500_000)
    n, x = found.looks[0], np.arange(20_000)
    bad = stats.beta.sf(limit, alpha + x, beta + n - x)
    loss = 1e11 * stats.betabinom.pmf(x, n, alpha, beta) @ np.minimum(bad, 1 - bad)
    assert n > 400_000
    assert found.expected_cost == pytest.approx(n + loss, rel=1e-6)


ROBUST = Mixture([(0.8, Prior(alpha=2, beta=98)), (0.2, "uniform")])


def test_the_reference_plans_under_a_mixture():
    given = asked(*STEP) | {"prior": ROBUST}
    found = cheapest_plan(**given)
    assert rows(found) == ([13], [1], [2])
    figures = found.cost_without_testing, found.value_of_perfect_information, found.expected_cost
    assert figures == pytest.approx((22096.39, 22096.39, 6861.97), abs=0.006)
    found = cheapest_plan(**given, sequential=True, max_tests=900)
    assert found.expected_cost == pytest.approx(5556.00, abs=0.006)
    assert found.expected_tests == pytest.approx(16.909, abs=6e-4)


def test_field_costs_under_a_mixture():
    costs = 100, 1e6, 5e4, None
    exact, given = MixedMoney([(0.8, 2, 98), (0.2, 1, 1)], *costs), asked(1, 1, *costs) | {"prior": ROBUST}
    for stages in (1, 2):
        found = cheapest_plan(**given, stages=stages, max_tests=16)
        assert found.expected_cost == pytest.approx(exact.least_in_stages(stages, 16), rel=1e-11)
    theta = (np.arange(200_000) + 0.5) / 200_000
    if_known = np.mean((0.8 * stats.beta.pdf(theta, 2, 98) + 0.2) * np.minimum(1e6 * theta, 5e4))
    assert found.value_of_perfect_information == pytest.approx(5e4 - if_known, rel=1e-6)
