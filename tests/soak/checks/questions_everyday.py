"""`assess` for lots, lives, test times and mixtures against oracles, and its `confidence` against its decisions."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import simcore
from simcore.estimation.by_plan import assess_by_plan
from simcore.estimation.stopping_plan import StoppingPlan
from tests.oracles import everyday, mixtures
from tests.oracles.after_stopping import ends
from tests.soak.checks.questions_cases import (
    INTERVALS,
    draw_assessment,
    draw_level,
    draw_limit,
    draw_parts,
    draw_result,
    keyword_of,
    prior_of,
)
from tests.soak.harness import assert_close, check, log_uniform


def draw_interval_case(rng):
    return draw_assessment(rng, lambda rng, _: rng.choice(INTERVALS)) | {"reject_level": None}


@check(draw_interval_case, cases=1000, quick=20)
def the_confidence_is_the_level_that_just_accepts(method, level, **asked):
    def at(level):
        return simcore.assess(interval=method, level=level, **asked).results[0]

    reached = at(level).confidence
    room = 1e-6 * min(reached, 1 - reached) + 1e-9
    assert reached - room < 1e-8 or at(reached - room).decision == "accept", reached
    assert reached + room > 1 - 1e-12 or at(reached + room).decision != "accept", reached


@check(draw_assessment, cases=600, quick=12)
def a_requirement_changes_no_estimate(method, theta_crit, reject_level, **asked):
    free, judged = (
        simcore.assess(**keyword_of(method), **asked, theta_crit=limit) for limit in (None, theta_crit)
    )
    for key, value in vars(free.results[0]).items():
        is_decided = key.startswith(("decision", "finding", "confidence", "more_tests", "p_meets"))
        assert value == (None if is_decided else getattr(judged.results[0], key)), key
    assert "No requirement" in repr(free)


def draw_lot(rng):
    lot_size = rng.choice([10, 20, 50, 100, 200, rng.randint(1, 300)])
    theta_crit, tests = draw_limit(rng, 0.005), rng.choice([lot_size, *rng.choices(range(lot_size + 1), k=9)])
    return {
        "lot_size": lot_size,
        "tests": tests,
        "failures": min(tests, rng.choice([0, 1, round(tests * theta_crit * rng.uniform(0, 3))])),
        "theta_crit": theta_crit,
        "level": draw_level(rng),
    }


@check(draw_lot, cases=500, quick=15)
def a_lot_by_counting_every_sample(lot_size, tests, failures, theta_crit, level):
    asked = {"lot_size": lot_size, "tests": tests, "failures": failures, "theta_crit": theta_crit}
    (found,) = simcore.assess(**asked, level=level, interval="clopper-pearson").results
    tail, limit = 1 - Fraction(repr(level)), Fraction(repr(theta_crit)) * lot_size
    fewest, most = everyday.lot_bounds(tests, failures, tail, lot_size)
    assert found.upper_bound_high == most / lot_size
    assert found.two_sided == tuple(
        bad / lot_size for bad in everyday.lot_bounds(tests, failures, tail / 2, lot_size)
    )
    expected = "demonstrated" if most < limit else "shown-to-miss" if fewest > limit else "not-demonstrated"
    assert (found.finding, found.decision) == (expected, "accept" if most < limit else "reject")
    passing = everyday.lot_chance(math.ceil(limit), tests, range(failures + 1), lot_size)
    assert_close(found.confidence, 1 - passing, 1e-10)


def _assert_quantile(share, masses, p):
    units, below = round(share * (len(masses) - 1)), np.cumsum(masses)
    assert below[units] >= p - 1e-9 and (units == 0 or below[units - 1] <= p + 1e-9), (units, p)


def draw_lot_and_prior(rng):
    case = draw_lot(rng)
    return case | {"parts": draw_parts(rng, case["theta_crit"], rng.choice([1, 2, 3]))}


@check(draw_lot_and_prior, cases=400, quick=10)
def a_lot_by_bayes_rule(parts, lot_size, tests, failures, theta_crit, level):
    asked = {"lot_size": lot_size, "tests": tests, "failures": failures, "theta_crit": theta_crit}
    (found,) = simcore.assess(**asked, level=level, **keyword_of(parts)).results
    masses = everyday.lot_posterior(parts, tests, failures, lot_size)
    met = masses[: math.floor(Fraction(repr(theta_crit)) * lot_size) + 1].sum()
    assert_close(found.p_meets_low, met, 1e-7, 1e-200)
    assert_close(found.estimate_high, masses @ np.arange(lot_size + 1) / lot_size, 1e-7)
    shares = (found.upper_bound_high, found.median_low, *found.two_sided)
    for share, p in zip(shares, (level, 0.5, (1 - level) / 2, (1 + level) / 2), strict=True):
        _assert_quantile(share, masses, p)
    if min(abs(met - level), abs(met - 1 + level)) > 1e-9:
        expected = (
            "demonstrated" if met > level else "shown-to-miss" if met < 1 - level else "not-demonstrated"
        )
        assert (found.finding, found.decision) == (expected, "accept" if met > level else "reject")


def draw_lot_and_set(rng):
    case = draw_lot(rng)
    means = sorted(log_uniform(rng, case["theta_crit"] / 10, 0.6) for _ in range(2))
    return case | {"box": (*means, *sorted(log_uniform(rng, 0.5, 500) for _ in range(2)))}


@check(draw_lot_and_set, cases=100, quick=3)
def a_set_of_priors_spans_its_members_in_a_lot(box, **asked):
    members = [simcore.Prior(mean=mean, strength=s) for mean in box[:2] for s in np.geomspace(*box[2:], 9)]
    whole, *each = simcore.assess(**asked, prior=dict(enumerate([prior_of(box), *members]))).results
    for name in ("upper_bound", "median", "p_meets"):
        values = [getattr(one, f"{name}_low") for one in each]
        slack = 0.02 if name == "p_meets" else 1.001 / asked["lot_size"]
        assert -1e-9 <= min(values) - getattr(whole, f"{name}_low") <= slack, name
        assert -1e-9 <= getattr(whole, f"{name}_high") - max(values) <= slack, name
    assert whole.decision == "no-decision" or {one.decision for one in each} == {whole.decision}


def draw_stages_in_a_lot(rng):
    first, second, allowed = rng.randint(5, 30), rng.randint(5, 30), rng.randint(0, 2)
    last = allowed + rng.randint(1, 3)
    limits = [allowed, last], [rng.randint(allowed + 2, last + 1), last + 1]
    size = first + second + rng.choice([0, 5, 40, 100])
    return {"table": ([first, first + second], *limits), "size": size, "level": rng.choice([0.8, 0.9, 0.95])}


@check(draw_stages_in_a_lot, cases=60, quick=2)
def stopping_in_a_lot_by_counting_every_order(table, size, level):
    plan, every = StoppingPlan(*map(np.array, table), 0.1, lot_size=size), ends(*table)
    tail = 1 - Fraction(repr(level))

    def chance(some, bad):
        ways = sum(orders * math.comb(size - n, bad - m) for n, m, _, orders, _ in some if m <= bad)
        return Fraction(ways, math.comb(size, bad))

    for place in (*range(5), len(every) // 2, len(every) - 1):
        (found,) = assess_by_plan(plan, [every[place][:2]], level).results
        as_good, as_bad = every[: place + 1], every[place:]
        assert found.upper_bound_high * size == pytest.approx(
            max(bad for bad in range(size + 1) if chance(as_good, bad) > tail)
        )
        assert found.two_sided[0] * size == pytest.approx(
            min(bad for bad in range(size + 1) if chance(as_bad, bad) >= tail / 2)
        )


def draw_mixture(rng):
    theta_crit = draw_limit(rng, 1e-4)
    tests, failures = draw_result(rng, theta_crit)
    parts, level = draw_parts(rng, theta_crit, rng.choice([2, 3])), draw_level(rng)
    return {"parts": parts, "tests": tests, "failures": failures, "theta_crit": theta_crit, "level": level}


@check(draw_mixture, cases=500, quick=10)
def a_mixture(parts, tests, failures, theta_crit, level):
    judged = simcore.assess(
        tests=tests, failures=failures, theta_crit=theta_crit, level=level, **keyword_of(parts)
    )
    (found,), after = judged.results, mixtures.updated(parts, tests, failures)
    met = float(mixtures.tails(after, theta_crit)[0])
    assert_close(found.p_meets_low, met, 1e-6, 1e-200)
    assert_close(found.estimate_high, mixtures.mean(after), 1e-7)
    for weight, (expected, *_) in zip(found.weights, after, strict=True):
        assert_close(weight, expected, 1e-6, 1e-200)
    below, above = (min(found.upper_bound_high * (1 + side * 1e-6), 1) for side in (-1, 1))
    above = max(above, 1e-299)  # a lower quantile is given as 0
    assert mixtures.tails(after, below)[0] - 1e-9 <= level <= mixtures.tails(after, above)[0] + 1e-9
    assert abs(met - level) < 1e-9 or (met > level) == (found.decision == "accept")
    assert "weights" in repr(judged)


def draw_life(rng):
    tests = int(log_uniform(rng, 1, 500))
    return {
        "tests": tests,
        "failures": min(tests - 1, rng.choice([0, 0, 1, 3])),
        "reliability": rng.choice([0.8, 0.9, 0.95, 0.99, 0.9999]),
        "level": draw_level(rng),
        "lifetimes": rng.choice([0.48, 0.8, 1.25, 1.5, 2, 3]),
        "weibull_shape": rng.choice([0.7, 1, 1.2, 1.5, 2, 3.5]),
    }


@check(draw_life, cases=600, quick=12)
def several_lives_by_the_weibull_distribution(**asked):
    judged = simcore.assess(**asked)
    (found,) = judged.results

    def passing(reliability, shape):
        scale = (-math.log(reliability)) ** (-1 / shape)
        failing = stats.weibull_min.cdf(asked["lifetimes"], shape, scale=scale)
        return stats.binom.cdf(asked["failures"], asked["tests"], failing)

    assumed = asked["weibull_shape"], found.upper_bound_high, found.confidence
    for shape, upper, confidence in (
        assumed,
        *((o.weibull_shape, o.upper_bound, o.confidence) for o in judged.other_shapes),
    ):
        assert_close(confidence, 1 - passing(asked["reliability"], shape), 1e-8, 1e-14)
        if upper < 1 - 1e-6:
            assert_close(passing(1 - upper, shape), 1 - asked["level"], 1e-6)
        assert upper >= found.upper_bound_high and confidence <= found.confidence
    assert len(judged.other_shapes) == 2 and "rests on a Weibull shape" in " ".join(repr(judged).split())


def draw_test_time(rng):
    mtbf, failures = log_uniform(rng, 0.01, 1e7), rng.choice([0, 0, 1, 2, 4, 13, 200])
    return {
        "test_time": float(f"{mtbf * (failures + 1) * log_uniform(rng, 0.1, 6):.4g}"),
        "failures": failures,
        "mtbf": mtbf,
        "level": draw_level(rng),
        "ended_on_failure": failures > 0 and rng.random() < 0.3,
    }


@check(draw_test_time, cases=1000, quick=20)
def an_mtbf_by_summing_the_poisson(**asked):
    judged = simcore.assess(**asked)
    (found,), time, m, tail = judged.results, judged.test_time, judged.failures, 1 - judged.level
    before_the_end = m - judged.ended_on_failure
    assert_close(everyday.poisson_at_most(before_the_end, time / judged.mtbf_lower), tail, 1e-8)
    assert_close(everyday.poisson_at_most(before_the_end, time / found.two_sided[0]), tail / 2, 1e-8)
    if m:
        assert_close(1 - everyday.poisson_at_most(m - 1, time / found.two_sided[1]), tail / 2, 1e-7, 1e-12)
    passing, as_many = (
        everyday.poisson_at_most(count, time / judged.mtbf) for count in (before_the_end, m - 1)
    )
    assert_close(found.confidence, 1 - passing, 1e-9, 1e-12)
    missed = "shown-to-miss" if 1 - as_many < tail else "not-demonstrated"
    assert found.finding == ("demonstrated" if passing <= tail else missed)
    text = " ".join(repr(judged).split())
    if printed := re.search(r"supports (?:only )?an MTBF of at least ([\d,.]*\d)", text):
        bound = float(printed[1].replace(",", ""))
        assert 0.999 * judged.mtbf_lower <= bound <= judged.mtbf_lower
        assert (bound >= judged.mtbf) == (judged.decision == "accept")
    if printed := re.search(r"further test time of ([\d,.]*\d)", text):
        longer = {"test_time": time + float(printed[1].replace(",", "")), "ended_on_failure": False}
        assert simcore.assess(**asked | longer).decision == "accept"
