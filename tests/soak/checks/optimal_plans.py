"""The search for the best plan under two risks."""

import math
import re
from unittest import mock

import numpy as np
import pytest
from scipy.stats import binom

from simcore import InputError
from simcore.planning.optimal import search
from simcore.planning.optimal.search import best_plan
from tests.oracles import optimal_plans as oracle
from tests.soak.harness import assert_close, check, log_uniform

OBJECTIVES = ["average", "average", "good", "bad", "worst"]


def work_limited_to(work):
    return mock.patch.object(search, "_allowed_work", return_value=work)


def checked_plan(**asked):
    """The best plan, once the oracle agrees with all that it claims."""
    found = best_plan(**asked)
    good, bad, minimise = asked["theta_good"], asked["theta_bad"], asked.get("minimise", "average")
    others = [*oracle.WORST_GRID[::10], *np.linspace(good, bad, 200)] if minimise == "worst" else []
    accepted, rejected, tests = oracle.outcome(
        found.looks, found.accept_max, found.reject_min, [good, bad, *others]
    )
    assert rejected[0] <= asked["producer_risk"] * (1 + 1e-11)
    assert accepted[1] <= asked["consumer_risk"] * (1 + 1e-11)
    reached = oracle.objective(tests, minimise)
    assert reached <= found.objective * (1 + 1e-9)
    assert_close(found.objective, reached, 1e-3 if minimise == "worst" else 1e-9, what="objective")
    assert 0 < found.lower_bound <= found.objective
    assert found.proven_optimal == (found.lower_bound == found.objective)
    assert found.looks[-1] <= asked["max_tests"]
    assert len(found.looks) <= (asked.get("stages") or math.inf)
    assert found.looks.tolist() == list(asked.get("looks") or found.looks)[: len(found.looks)]
    return found


def _draw_kind(rng, cap, most_stages):
    looks = sorted({cap, *(rng.randint(1, cap) for _ in range(rng.randint(1, 6)))})
    kind = rng.choice([{}, {"looks": looks}, {"stages": 2}, {"stages": rng.randint(1, most_stages)}])
    return {"max_tests": cap, "minimise": rng.choice(OBJECTIVES), **kind}


def _fixed_n(good, bad, producer_risk, consumer_risk):
    n = np.arange(1, 400)
    holds = binom.cdf(binom.isf(producer_risk, n, good), n, bad) <= consumer_risk * (1 + 1e-12)
    return int(n[holds][0]) if holds.any() else None


def draw_requirement(rng):
    while True:
        bad = log_uniform(rng, 0.008, 0.6, 2)
        good = float(f"{bad / rng.choice([1.5, 2, 3, 5, 10, 50]):.2g}")
        if rng.random() < 0.15:
            good, bad = 1 - bad, 1 - good
        producer, consumer = (rng.choice([0.01, 0.05, 0.1, 0.1, 0.2]) for _ in range(2))
        if rng.random() < 0.3:
            # A requirement alone: the producer's risk is exactly that of the fixed plan.
            failures, n = rng.randint(0, 3), np.arange(1, 2000)
            producer = float(binom.sf(failures, n[binom.cdf(failures, n, bad) <= consumer][0], good))
        if 1e-9 < producer < 0.7 and (fixed := _fixed_n(good, bad, producer * (1 + 1e-12), consumer)):
            risks = {
                "theta_good": good,
                "theta_bad": bad,
                "producer_risk": producer,
                "consumer_risk": consumer,
            }
            return risks | _draw_kind(rng, int(fixed * rng.choice([0.7, 1, 1.2, 1.5, 1.5, 2])) or 1, 3)


@check(draw_requirement, cases=175, quick=4)
def plans_hold_their_risks_and_bounds(**asked):
    try:
        found = checked_plan(**asked)
    except InputError as error:
        if "looks" in asked:
            assert "with these looks" in str(error)
            return
        least = int(re.search(r"least max_tests .* is (\d+)", str(error))[1])
        assert least > asked["max_tests"]
        asked["max_tests"] = least
        found = checked_plan(**asked)
    # A search cut short, and one at the looks that this one chose, must agree with its plan and its bound.
    rivals = [(work, asked) for work in (10**6, 10**7)]
    if "stages" in asked:
        rivals.append((10**7, asked | {"stages": None, "looks": found.looks}))
    for work, kind in rivals:
        with work_limited_to(work):
            try:
                rival = best_plan(**kind)
            except InputError as error:
                assert str(error).startswith("the search found no plan")
                continue
        assert rival.lower_bound <= found.objective * (1 + 1e-8)
        assert found.lower_bound <= rival.objective * (1 + 1e-8)


def draw_tiny(rng):
    good = rng.choice([0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5])
    return {
        "theta_good": good,
        "theta_bad": min(1, round(good + rng.choice([0.3, 0.4, 0.5, 0.6]), 2)),
        "producer_risk": rng.choice([0.01, 0.05, 0.1, 0.15, 0.25, 0.4]),
        "consumer_risk": rng.choice([0.05, 0.1, 0.125, 0.25, 0.4]),
    } | _draw_kind(rng, rng.randint(3, 9), 4)


@check(draw_tiny, cases=300, quick=20)
def tiny_plans_equal_the_best_of_all(**asked):
    least = oracle.least_objective(**asked)
    if least == math.inf:
        with pytest.raises(InputError, match=r"^no plan"):
            best_plan(**asked)
        return
    found = checked_plan(**asked)
    assert found.proven_optimal
    assert_close(found.objective, least, 1e-5 if asked["minimise"] == "worst" else 1e-8)
