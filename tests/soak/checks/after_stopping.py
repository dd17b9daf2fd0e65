"""Judging by a plan: tests are run by it until it stops, and judged on the way and at the end."""

import random

import numpy as np
import pytest

from simcore import Classical, InputError, Sprt
from simcore.estimation.by_plan import assess_by_plan
from simcore.estimation.stopping_plan import StoppingPlan
from simcore.rules.boundaries import rule_boundaries
from studies.questions.assess.by_plan import summary
from tests.oracles import after_stopping as oracle
from tests.soak.harness import assert_close, check, log_uniform


def draw_programme(rng):
    limit = log_uniform(rng, 0.01, 0.4, 2)
    last = max(2, min(300, round(rng.uniform(2, 12) / limit)))
    step = rng.choice([1, 5, 10, last // 3 + 1, last // 2 + 1])
    looks = sorted({*range(step, last, step), last})
    rule = rng.choice(
        [
            Sprt(
                theta_good=limit / rng.choice([2, 3, 5]),
                theta_bad=limit,
                producer_risk=0.1,
                consumer_risk=0.1,
            ),
            Classical(theta_crit=limit, level=rng.choice([0.8, 0.9]), reject_level=rng.choice([0.05, 0.3])),
        ]
    )
    accept_max, reject_min = (limits[0].tolist() for limits in rule_boundaries([rule], np.array(looks)))
    if rng.random() < 0.7:
        reject_min[-1] = accept_max[-1] + 1 or 1
    return {
        "table": [looks, accept_max, reject_min],
        "limit": limit,
        "theta": limit * rng.choice([0.2, 0.5, 1, 2]),
        "level": rng.choice([None, None, 0.8, 0.9, 0.99]),
        "seed": rng.randrange(10**6),
    }


@check(draw_programme, cases=300, quick=6)
def bounds_match_a_count_of_all_orders(table, limit, theta, level, seed):
    rng, plan = random.Random(seed), StoppingPlan(*map(np.array, table), limit)
    outcomes = [int(rng.random() < theta) for _ in range(table[0][-1] + 1)]
    rows, n = [(1, failed) for failed in outcomes], oracle.first_stop(*table, outcomes)
    with pytest.raises(InputError, match=f"at test {n}\\b"):
        assess_by_plan(plan, rows[: n + 1], level)

    ends = oracle.ends(*table)
    place = [end[:2] for end in ends].index((n, sum(outcomes[:n])))
    judged = assess_by_plan(plan, rows[:n], level)
    (found,), tail = judged.results, 1 - judged.level
    assert found.decision == ends[place][2]
    assert_close(found.estimate_high, ends[place][4] / ends[place][3], 1e-9)
    as_good, as_bad = ends[: place + 1], ends[place:]
    for bound, some, share in (
        (found.upper_bound_high, as_good, tail),
        (found.two_sided[1], as_good, tail / 2),
        (found.two_sided[0], as_bad, tail / 2),
    ):
        if len(some) == len(ends):
            assert bound == (some is as_good)
        else:
            assert_close(sum(oracle.chance(end, bound) for end in some), share, 1e-7)
    assert (found.finding == "demonstrated") == (found.upper_bound_high <= limit)
    assert (" is demonstrated" in " ".join(summary(judged).conclusion)) == (found.finding == "demonstrated")
    if level is None and found.decision == "accept" and judged.consumer_risk <= 0.25:
        assert found.finding == "demonstrated"

    so_far = outcomes[: rng.randrange(n)]
    early = assess_by_plan(plan, rows[: len(so_far)], level)
    clean = so_far + [0] * len(outcomes)
    stop = oracle.first_stop(*table, clean)
    best = next(end[2] for end in ends if end[:2] == (stop, sum(so_far)))
    assert early.stopped == early.stopped_early == (best == "reject")
    assert early.results[0].more_tests == (stop - len(so_far) if best == "accept" else None)
