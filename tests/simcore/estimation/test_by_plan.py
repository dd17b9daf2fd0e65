from itertools import product

import numpy as np
import pytest
from scipy import stats

import simcore
from simcore import InputError
from simcore.estimation.by_plan import assess_by_plan
from simcore.estimation.stopping_plan import StoppingPlan
from tests.oracles import after_stopping as oracle

SIMON = [10, 29], [1, 5], [11, 6]
SECOND_CHANCE = [45, 77], [0, 1], [2, 2]
_EVERY = range(1, 158)
BEST = (
    list(_EVERY),
    [sum(n >= first for first in (55, 94, 128, 157)) - 1 for n in _EVERY],
    [2 + (n > 38) + (n > 85) for n in _EVERY],
)


def judge(table, rows, level=None, theta_crit=0.05):
    return assess_by_plan(StoppingPlan(*map(np.array, table), theta_crit), rows, level)


@pytest.mark.parametrize(
    ("table", "end", "level", "expected"),
    [
        (SIMON, (29, 6), 0.95, (0.261309, 0.101505, 0.412679)),
        (SIMON, (10, 1), 0.95, (0.1, 0.005116, 0.394163)),
        (SECOND_CHANCE, (77, 1), 0.9, (0.022222, 0.002339, 0.057178)),
        (BEST, (94, 1), 0.9, (0.018182, 0.001914, 0.047031)),
        (BEST, (157, 3), 0.9, (0.019151, 0.008896, 0.049999)),
        (BEST, (30, 2), 0.9, (0.034483, 0.017869, 0.127620)),
    ],
)
def test_reference_values(table, end, level, expected):
    (found,) = judge(table, [end], level).results
    (both,) = judge(table, [end], 2 * level - 1).results
    assert (found.estimate_high, *both.two_sided) == pytest.approx(expected, abs=5e-7)
    assert found.upper_bound_high == pytest.approx(both.two_sided[1], rel=1e-10)


def coverage(ends, covers, thetas):
    return min(sum(oracle.chance(end, t) for end in ends if covers(end, t)) for t in thetas if 0 < t < 1)


def test_the_bounds_cover_where_a_plain_bound_does_not():
    ends = oracle.ends(*BEST)
    found = {end: judge(BEST, [end[:2]], 0.9).results[0] for end in ends}
    upper = {end: one.upper_bound_high for end, one in found.items()}
    lower = {end: one.two_sided[0] for end, one in found.items()}
    plain = {end: stats.beta.ppf(0.9, end[1] + 1, end[0] - end[1]) if end[1] < end[0] else 1 for end in ends}
    # Coverage is least just beyond a bound.
    for bounds, least in ((upper, 0.9), (plain, 0.828)):
        beyond = [bound * (1 + 1e-9) for bound in bounds.values()]
        covered = coverage(ends, lambda end, t, bounds=bounds: t <= bounds[end], beyond)
        assert covered == pytest.approx(least, rel=1e-6 if bounds is upper else 1e-3)
    below = [bound * (1 - 1e-9) for bound in lower.values()]
    assert coverage(ends, lambda end, t: t >= lower[end], below) == pytest.approx(0.95, rel=1e-6)
    mean = sum(oracle.chance(end, 0.02) * one.estimate_high for end, one in found.items())
    assert mean == pytest.approx(0.02, rel=1e-11)
    assert all((one.finding == "demonstrated") == (end[2] == "accept") for end, one in found.items())


@pytest.mark.parametrize("every", [1, 4])
def test_bounds_cover_for_one_who_stops_once_rejection_is_certain(every):
    looks = sorted({*range(every, 30, every), 10, 29})
    ends = oracle.ends(looks, [{10: 1, 29: 5}.get(n, -1) for n in looks], [6] * len(looks))
    found = {end: judge(SIMON, [end[:2]], 0.8).results[0] for end in ends}
    assert all(one.decision == end[2] for end, one in found.items())
    beyond = [one.two_sided[1] * (1 + 1e-9) for one in found.values()]
    assert coverage(ends, lambda end, t: t <= found[end].two_sided[1], beyond) > 0.9 - 1e-7
    below = [one.two_sided[0] * (1 - 1e-9) for one in found.values()]
    assert coverage(ends, lambda end, t: t >= found[end].two_sided[0], below) > 0.9 - 1e-7
    for end, one in found.items():
        if every == 1 and end[0] < 29:
            assert one.estimate_high == pytest.approx(end[4] / end[3], rel=1e-11)


def test_a_record_is_refused_just_when_every_order_of_it_stops_sooner():
    table = [1, 3, 4, 7], [-1, 0, 0, 2], [2, 3, 3, 4]
    for n in range(1, 9):
        logs = {log: (oracle.first_stop(*table, log) or n) == n for log in product((0, 1), repeat=n)}
        records = {}
        for log, is_reached in logs.items():
            for size in (1, 2, n):
                rows = tuple((len(log[i : i + size]), sum(log[i : i + size])) for i in range(0, n, size))
                records.setdefault(rows, set()).add(is_reached)
        for rows, reached in records.items():
            if True in reached:
                assert judge(table, rows)._is_order_checked == (False not in reached)
            else:
                with pytest.raises(InputError, match="cannot reach"):
                    judge(table, rows)


def test_going_on_says_what_would_decide():
    judged = judge(BEST, [(40, 1)])
    assert (judged.stopped, judged.results[0].decision, judged.results[0].more_tests) == (
        False,
        "no-decision",
        54,
    )
    assert (judged.reject_failures, judged.reject_by, judged.level) == (3, 85, 0.9)


def test_a_fixed_plan_gives_the_plain_answer():
    plan = simcore.plan(reliability=0.95, level=0.9, failures=1)
    (found,) = simcore.assess(plan=plan, tests=77, failures=1, level=0.9).results
    plain = simcore.assess(reliability=0.95, tests=77, failures=1, level=0.9).results[0]
    assert (found.method, found.decision, found.finding) == ("stage-wise", "accept", "demonstrated")
    assert (found.upper_bound_high, *found.two_sided) == pytest.approx(
        (plain.upper_bound_high, *plain.two_sided), rel=1e-10
    )


def test_a_lax_plan_lends_no_default_level():
    judged = judge(([5], [0], [1]), [(5, 0)])
    assert (judged.level, judged.results[0].finding) == (0.95, "not-demonstrated")
    assert "77.4% of the time" in judged.warnings[0]
    judged = judge(([20], [0], [1]), [(20, 0)])
    assert (judged.level, len(judged.warnings)) == (0.95, 1)


def test_plans_that_cannot_be_judged():
    with pytest.raises(InputError, match="without testing"):
        judge(([0], [0], [1]), [(0, 0)])
    looks = np.arange(1, 10**6)
    with pytest.raises(InputError, match="limit on work"):
        judge((looks, looks * 0 - 1, looks + 1), [(5, 0)])
