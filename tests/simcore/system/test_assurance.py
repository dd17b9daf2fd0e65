"""The plan most likely to demonstrate a requirement."""

import numpy as np
import pytest
from scipy import special, stats

from simcore import Component, InputError, Prior, System
from simcore.notices import quietly
from simcore.system.evidence import Evidence
from simcore.system.plans.assurance import assurance_warnings, search
from simcore.system.plans.assurance.curves import KNOTS, places_on_curve, raise_curve
from tests.oracles import system_assurance as oracle
from tests.soak.checks.system_assurance import chance_of

PAIR = System("series(A, B)", {"A": Prior(alpha=1, beta=49), "B": Prior(alpha=0.5, beta=4.5)})


def searched(system, budget, theta_crit=0.1, level=0.9, **more):
    with quietly():
        return system.search(budget=budget, objective="assurance", theta_crit=theta_crit, level=level, **more)


@pytest.mark.parametrize(
    ("plan", "expected"),
    [((0, 40), 0.4528), ((5, 35), 0.3270), ((10, 30), 0.3433), ((20, 20), 0.3851), ((40, 0), 0)],
)
def test_reference_values(plan, expected):
    found = chance_of(PAIR._model, plan, 0.1, 0.9)
    assert (round(found.sure, 4), found.error) == (expected, 0)


@pytest.mark.parametrize("shapes", [(0.01, 5), (0.05, 300), (0.5, 0.5), (1, 49), (30, 1e6), (400, 0.7)])
def test_curves_give_the_quantiles(shapes):
    curve, shares = np.zeros(KNOTS), np.linspace(0.8, 0.9999, 500)
    raise_curve(shapes[0] / sum(shapes), shapes[1] / sum(shapes), float(sum(shapes)), curve)
    drawn = np.interp(places_on_curve(shares), np.arange(KNOTS), curve)
    assert special.betainc(*shapes, drawn) == pytest.approx(shares, rel=6e-4)


def test_the_best_plan_is_that_of_trying_them_all():
    shapes, values, level = [(1, 49), (0.5, 4.5)], {}, Evidence(PAIR._model, 0.9).level_to_pass()
    for plan in ((a, b) for a in range(5) for b in range(10, 17 - a)):
        meeting = oracle.meeting_by_quadrature(lambda x, y: x + y - x * y, shapes, plan, 0.1)
        values[plan] = oracle.assurance(meeting, shapes, plan, level)
    found = searched(PAIR, 16, keep=3)
    best = sorted(values, key=values.get, reverse=True)[:3]
    assert list(zip(*found.tests.values(), strict=True)) == best and found.proven_optimal
    assert found.objective == pytest.approx([values[plan] for plan in best], rel=1e-9)
    assert "more likely to miss" in found.warnings[0]


def test_one_uncertain_type_is_exact():
    system = System("series(A, B)", {"A": Prior(alpha=1, beta=19), "B": Component(probability=0.02)})
    limit, values = 1 - 0.9 / 0.98, []
    for tests in range(81):
        failures = np.arange(tests + 1)
        passes = stats.beta.cdf(limit, 1 + failures, 19 + tests - failures) >= 0.9
        values.append(stats.betabinom.pmf(failures, tests, 1, 19) @ passes)
    found = searched(system, 80)
    assert found.objective == pytest.approx(sorted(values)[:-11:-1], rel=1e-9)
    assert found.tests["A"][0] == np.argmax(values) and found.proven_optimal and not found.objective_se.any()


def test_a_requirement_that_is_met_or_out_of_reach_is_said_to_be():
    met, hopeless = searched(PAIR, 10, 0.45), searched(PAIR, 10, 0.001)
    assert (met.cost.tolist(), met.objective.tolist()) == ([0], [1]) and "already" in met.warnings[0]
    assert hopeless.cost[0] == hopeless.objective[0] == 0 and "real chance" in hopeless.warnings[0]


def test_plans_within_their_errors_are_not_told_apart():
    assert not assurance_warnings([0.8, 0.79], [0.001, 0.001], [9, 9])
    assert "ranked 2" in assurance_warnings([0.8, 0.799], [0.001, 0.001], [9, 9])[0]
    assert "rough" in assurance_warnings([0.8], [0.03], [9])[0]


def test_a_local_search_comes_close_and_does_not_depend_on_jobs(monkeypatch):
    best = searched(PAIR, 40)
    monkeypatch.setattr(search, "_EXHAUSTIVE_NANOSECONDS", 1)
    one, two = (searched(PAIR, 40, jobs=jobs) for jobs in (1, 2))
    assert one.to_frame().equals(two.to_frame()) and not one.proven_optimal
    assert best.objective[0] - 0.03 < one.objective[0] <= best.objective[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"theta_crit": None}, "needs theta_crit"),
        ({"theta_crit": 5}, "theta_crit"),
        ({"level": 0.99999}, "too many draws"),
        ({"budget": 1e7}, "limit for assurance"),
        ({"objective": "variance_max"}, "no effect"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        PAIR.search(**{"budget": 10, "objective": "assurance", "theta_crit": 0.1} | arguments)
