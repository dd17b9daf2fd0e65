"""What `assess` finds, for one result and for groups, and whether its prose says the same."""

import math

import simcore
from simcore.estimation.alike import p_alike
from studies.questions.assess.summary import summary
from tests.oracles import boundaries
from tests.oracles import questions as oracle
from tests.soak.checks.questions_cases import SLACK, draw_assessment, keyword_of
from tests.soak.harness import assert_close, check, log_uniform


@check(draw_assessment, cases=2000, quick=40)
def a_miss_is_the_opposite_claim(method, tests, failures, theta_crit, level, reject_level):
    asked = {"theta_crit": theta_crit, "level": level, "reject_level": reject_level}
    judged = simcore.assess(tests=tests, failures=failures, **keyword_of(method), **asked)
    (found,) = judged.results
    assert (found.finding == "demonstrated") == (found.decision == "accept")
    if isinstance(method, str):
        room = boundaries.bound(method, 1 - level, tests, failures, upper=False) / theta_crit - 1
    else:
        room = 1 - boundaries.meets_range(method, tests, failures, theta_crit)[1] / (1 - level)
    if found.decision != "accept" and abs(room) > SLACK:
        assert (found.finding == "shown-to-miss") == (room > 0), f"the margin is {room}"

    said = summary(judged)
    words = {"demonstrated": "is demonstrated", "shown-to-miss": "is shown to be missed"}
    assert any(
        text in said.conclusion[0]
        for text in (words.get(found.finding, "is not demonstrated"), "approximation")
    )
    if found.finding != "not-demonstrated" or failures > tests * theta_crit * (1 + SLACK):
        assert "failure-free" not in " ".join([*said.conclusion, *said.answer])


def draw_lots(rng):
    """Lots of one design, of which one is sometimes worse."""
    rate = log_uniform(rng, 0.003, 0.3)
    tests = [rng.choice([1, 5, 10, 20, 32, 50, 125, 300]) for _ in range(rng.randint(2, 6))]
    rates = [min(rate * rng.choice([1, 1, 1, 5]), 0.9) for _ in tests]
    failures = [sum(rng.random() < p for _ in range(n)) for n, p in zip(tests, rates, strict=True)]
    while math.comb(sum(failures) + len(tests) - 1, len(tests) - 1) > 30_000:  # the oracle lists every table
        failures = [m // 2 for m in failures]
    return {"tests": tests, "failures": failures}


@check(draw_lots, cases=150, quick=4)
def groups_are_judged_alone_and_compared_exactly(tests, failures):
    rows = [
        (lot, place < m) for lot, (n, m) in enumerate(zip(tests, failures, strict=True)) for place in range(n)
    ]
    words = ["fail" if failed else "pass" for _, failed in rows]
    judged = simcore.assess(data=words, by=[lot for lot, _ in rows], reliability=0.9)
    assert_close(judged.p_value, oracle.p_alike(tests, failures), 1e-8, what="the p-value")
    for one, n, m in zip(judged.groups, tests, failures, strict=True):
        assert one.results == simcore.assess(tests=n, failures=m, reliability=0.9).results


def draw_many_lots(rng):
    lots, rate = rng.randint(15, 200), log_uniform(rng, 0.01, 0.3)
    tests = [rng.choice([5, 10, 20, 50]) for _ in range(lots)]
    rates = [rate * rng.uniform(0.7, 1.3) for _ in tests]
    failures = [sum(rng.random() < p for _ in range(n)) for n, p in zip(tests, rates, strict=True)]
    return {"tests": tests, "failures": failures}


@check(draw_many_lots, cases=20, quick=1)
def a_sampled_p_value_agrees_with_shuffling(tests, failures):
    found, shuffles = p_alike(tests, failures), 500
    error = math.sqrt(found * (1 - found) / shuffles)
    assert_close(found, oracle.p_by_shuffling(tests, failures, shuffles), 0.05, 5 * error + 3 / shuffles)
