"""`plan` for a given number of tests, for longer lives, for an MTBF and under mixtures, with what it prints."""

import math
import re

from scipy import stats

import simcore
from studies.questions.plan.summary import summary
from tests.oracles import planning as oracle
from tests.soak.checks.questions_cases import SLACK, draw_level, draw_limit, unless_refused
from tests.soak.harness import assert_close, check, log_uniform


def printed(found, pattern):
    return float(re.search(pattern, " ".join(summary(found).conclusion))[1].replace(",", ""))


def over_lives(theta, lifetimes, shape):
    return stats.weibull_min.cdf(lifetimes, shape, scale=(-math.log1p(-theta)) ** (-1 / shape))


def draw_given(rng):
    tests = int(log_uniform(rng, 2, rng.choice([200, 200, 1e7])))
    return {
        "tests": tests,
        "failures": min(rng.choice([0, 0, 1, 2, 5, tests // 20]), tests - 1),
        "producer_risk": rng.choice([0.01, 0.05, 0.1, 0.2]),
        "consumer_risk": rng.choice([1e-9, 0.001, 0.05, 0.1, 0.2] if tests > 9 else [0.1]),
        "lot_size": rng.choice([None, int(tests * log_uniform(rng, 1, 50)) + 1]) if tests < 500 else None,
        "theta": [draw_limit(rng, 1e-4) for _ in range(2)],
    }


@check(draw_given, cases=1500, quick=20)
def a_given_plan_protects_what_it_says(**asked):
    found = simcore.plan(**asked)
    c, n, size = asked["failures"], asked["tests"], asked["lot_size"]
    good, bad = (oracle.passing(c, n, theta, size) for theta in (found.theta_good, found.theta_bad))
    assert_close(found.consumer_risk, bad, 1e-6, 1e-250, "consumer_risk")
    assert_close(found.producer_risk, 1 - good, 1e-6, 1e-12, "producer_risk")
    if size:
        assert 1 - good <= asked["producer_risk"] + SLACK and bad <= asked["consumer_risk"] * (1 + SLACK)
        assert 1 - oracle.passing(c, n, found.theta_good + 1 / size, size) > asked["producer_risk"] - SLACK
        assert oracle.passing(c, n, found.theta_bad - 1 / size, size) > asked["consumer_risk"] * (1 - SLACK)
    else:
        assert_close(1 - good, asked["producer_risk"], 1e-6, what="the producer's point")
        assert_close(bad, asked["consumer_risk"], 1e-5, what="the consumer's point")
        assert printed(
            found, r"needs a failure probability of at most ([\d.]+)%"
        ) <= 100 * found.theta_good * (1 + SLACK)
        assert printed(
            found, r"demonstrates a failure probability of at most ([\d.]+)%"
        ) >= 100 * found.theta_bad * (1 - SLACK)
    for place, theta in enumerate(asked["theta"]):
        if size:
            assert abs(found.bad_units[place] - theta * size) < 1
        share = found.bad_units[place] / size if size else theta
        assert_close(found.p_accept[place], oracle.passing(c, n, share, size), 1e-6, 1e-250, "p_accept")


def draw_life(rng):
    return {
        "theta_crit": rng.choice([0.1, 0.1, 0.05, 0.01, log_uniform(rng, 1e-6, 0.2, 2)]),
        "level": rng.choice([0.5, 0.8, 0.9, 0.95, 0.99]),
        "failures": rng.choice([0, 0, 1, 3]),
        "weibull_shape": rng.choice([0.7, 1, 1.5, 2, 3.5]),
        "lifetimes": rng.choice([0.3, 1, 1.5, 2, 3]),
        "units": rng.choice([4, 6, 12, 30, 5000]),
    }


@check(draw_life, cases=100, quick=4)
def longer_tests_show_the_requirement(lifetimes, units, **asked):
    limit, c, shape, risk = asked["theta_crit"], asked["failures"], asked["weibull_shape"], 1 - asked["level"]

    def passing(n, lives, shape=shape, theta=limit):
        return oracle.passing(c, n, over_lives(theta, lives, shape))

    found = simcore.plan(**asked, lifetimes=lifetimes, theta=limit / 3)
    assert passing(found.n, lifetimes) <= risk * (1 + SLACK)
    assert passing(found.n - 1, lifetimes) > risk * (1 - SLACK)
    assert_close(found.p_accept[0], passing(found.n, lifetimes, theta=limit / 3), 1e-7, what="p_accept")
    assert len(found.other_shapes) == 2 * (lifetimes != 1)
    for row in found.other_shapes:
        assert_close(1 - row.confidence, passing(found.n, lifetimes, row.weibull_shape), 1e-6, 1e-12)
        assert_close(passing(found.n, lifetimes, row.weibull_shape, row.theta_bad), risk, 1e-6)
        assert row.confidence < 1 - found.consumer_risk

    found = simcore.plan(**asked, tests=units)
    assert_close(passing(units, found.lifetimes), risk, 1e-7, what="the risk at the lives found")
    lives = printed(found, r"each unit for ([\d.e+-]+)")
    assert found.lifetimes * (1 - 1e-13) <= lives <= found.lifetimes * 1.001
    assert simcore.plan(**asked, lifetimes=lives).n == found.n == units


def draw_mtbf(rng):
    return {
        "mtbf": log_uniform(rng, 0.5, 1e8, rng.choice([1, 3])),
        "ratio": rng.choice([1.25, 1.5, 2, 3, 10, log_uniform(rng, 1.2, 5)]),
        "producer_risk": rng.choice([0.01, 0.05, 0.1, 0.2, 0.3]),
        "level": draw_level(rng),
        "failures": rng.choice([0, 1, 4, 300]),
    }


@check(draw_mtbf, cases=500, quick=10)
def a_timed_test_holds_its_risks_as_printed(mtbf, ratio, producer_risk, level, failures):
    plain = simcore.plan(mtbf=mtbf, level=level, failures=failures, true_mtbf=mtbf * ratio)
    assert_close(plain.test_time, mtbf * stats.chi2.ppf(level, 2 * failures + 2) / 2, 1e-8)
    assert_close(plain.p_accept[0], stats.poisson.cdf(failures, plain.test_time / mtbf / ratio), 1e-9)
    both = simcore.plan(mtbf=mtbf, mtbf_good=mtbf * ratio, level=level, producer_risk=producer_risk)
    c, multiple = oracle.timed_plan(ratio, producer_risk, 1 - level)
    assert both.max_failures == c
    assert_close(both.test_time, mtbf * multiple, 1e-8)
    for found in (plain, both):
        time = printed(found, r"total time of ([\d,.]+),")
        assert found.test_time * (1 - 1e-13) <= time <= found.test_time * 1.0001
    assert stats.poisson.sf(c, time / mtbf / ratio) <= producer_risk * (1 + SLACK)


def draw_mixture(rng):
    theta_crit, doubt = rng.choice([0.2, 0.1, 0.05]), rng.choice([0.01, 0.1, 0.2, 0.5])
    parts = [(doubt, *rng.choice([(1, 1), (0.5, 0.5), (1, 9)]))]
    for _ in range(histories := rng.choice([1, 1, 2])):
        mean, strength = theta_crit * log_uniform(rng, 0.1, 1.5), log_uniform(rng, 10, 2000, 2)
        parts.append(((1 - doubt) / histories, mean * strength, (1 - mean) * strength))
    return {
        "parts": parts,
        "theta_crit": theta_crit,
        "level": rng.choice([0.8, 0.9, 0.95]),
        "failures": rng.choice([0, 1, 2]),
    }


def mixture_of(parts):
    return simcore.Mixture([(weight, simcore.Prior(alpha=a, beta=b)) for weight, a, b in parts])


def draw_mixture_and_lot(rng):
    return {**draw_mixture(rng), "lot_size": rng.choice([None, 200, 1000])}


@check(draw_mixture_and_lot, cases=300, quick=6)
def a_mixture_sizes_a_demonstration(parts, theta_crit, level, failures, lot_size):
    asked = {"theta_crit": theta_crit, "level": level, "failures": failures, "lot_size": lot_size}
    n = simcore.plan(**asked, prior=mixture_of(parts)).n
    assert n == lot_size or oracle.mixed_meets(parts, n, failures, theta_crit, lot_size) > level - 1e-8
    assert n == failures or oracle.mixed_meets(parts, n - 1, failures, theta_crit, lot_size) < level + 1e-8


def draw_judged_plan(rng):
    ways = [{}, {"lot_size": 200}, {"stages": 2}, {"stages": 3}, {"sequential": True}]
    return {**draw_mixture(rng), "way": rng.choice(ways)}


@check(draw_judged_plan, cases=150, quick=6)
def a_mixture_judges_any_plan(parts, way, **asked):
    limit = asked["theta_crit"]
    found = unless_refused(
        "cannot serve",
        simcore.plan,
        **asked,
        **way,
        design_prior=mixture_of(parts),
        theta=[limit / 5, 2 * limit],
    )
    if found is None:
        return
    c = found.max_failures
    stops = oracle.ends(found.looks or [found.n], found.accept_max or [c], found.reject_min or [c + 1])
    expected = oracle.mixed_design(stops, parts, limit, limit, way.get("lot_size"))
    values = found.assurance, found.posterior_producer_risk, found.posterior_consumer_risk
    for name, value, exact in zip(("assurance", "producer", "consumer"), values, expected, strict=True):
        assert_close(value, exact, 1e-7, 1e-200, name)
    for place, theta in enumerate(found.theta if found.looks else ()):
        accept, tests = oracle.passing_and_tests(stops, theta)
        assert_close(found.p_accept[place], accept, 1e-9, what="p_accept")
        assert_close(found.expected_tests[place], tests, 1e-9, what="expected_tests")
