"""`plan` in each of its modes, against searches of every plan and against `assess`."""

import math
from fractions import Fraction

import numpy as np
from scipy import stats

import simcore
from tests.oracles import planning as oracle
from tests.oracles.questions import lot_meets, margin
from tests.soak.checks.questions_cases import (
    SLACK,
    draw_box,
    draw_demonstration,
    draw_level,
    draw_two_risks,
    keyword_of,
    prior_of,
    unless_refused,
)
from tests.soak.harness import assert_close, check, log_uniform


def units(theta, lot_size, rounding):
    return rounding(Fraction(str(theta)) * lot_size)


@check(draw_demonstration, cases=700, quick=14)
def a_demonstration_is_the_least_that_passes_assess(method, failures, theta_crit, level):
    asked = {"failures": failures, "theta_crit": theta_crit, "level": level, **keyword_of(method)}
    found = unless_refused("no number of tests", simcore.plan, **asked)
    if found is None:
        assert margin(method, 10**9, failures, theta_crit, level) < SLACK
        return
    assert margin(method, found.n, failures, theta_crit, level) > -SLACK
    assert simcore.assess(tests=found.n, **asked).results[0].decision == "accept"
    if found.n > failures:
        assert margin(method, found.n - 1, failures, theta_crit, level) < SLACK
        assert simcore.assess(tests=found.n - 1, **asked).results[0].more_tests == 1
    for row in found.alternatives:
        for value, theta in ((row.p_accept_good, theta_crit / 2), (row.p_accept_bad, theta_crit)):
            assert_close(value, oracle.passing(row.max_failures, row.n, theta), 1e-6, 1e-250, "P(accept)")
    if isinstance(method, str):
        excess = oracle.passing(failures, found.n, theta_crit) / (1 - level) - 1
        is_warned = any("misses its level" in text for text in found.warnings)
        assert abs(excess) < SLACK or is_warned == (excess > 0), f"the risk is {excess} over its limit"


def draw_lot(rng):
    theta_crit = log_uniform(rng, 0.002, 0.3, rng.choice([1, 2]))
    box = draw_box(rng, theta_crit)
    return {
        "lot_size": int(log_uniform(rng, 10, 2e4, rng.choice([1, 3]))),
        "theta_crit": theta_crit,
        "level": draw_level(rng),
        "failures": rng.choice([0, 0, 1, 3]),
        "box": box if box[2] and rng.random() < 0.5 else None,
    }


@check(draw_lot, cases=500, quick=10)
def a_demonstration_in_a_lot(box, lot_size, theta_crit, level, failures):
    asked = {"lot_size": lot_size, "theta_crit": theta_crit, "level": level, "failures": failures}
    found = unless_refused("no sample from a lot", simcore.plan, prior=box and prior_of(box), **asked)
    bad = units(theta_crit, lot_size, math.floor if box else math.ceil)

    def risk(n):
        if not box:
            return stats.hypergeom.cdf(failures, lot_size, bad, n)
        strengths = np.unique(np.geomspace(*box[2:], 25))
        return 1 - min(lot_meets(s * box[1], s * (1 - box[1]), n, failures, bad, lot_size) for s in strengths)

    if found is None:
        assert risk(lot_size) > 1 - level
        return
    assert risk(found.n) <= 1 - level + 1e-8
    # A scan of the strength falls a little short of the worst.
    shortfall = 0.02 if box and box[2] < box[3] else 0
    assert found.n == failures or risk(found.n - 1) >= (1 - level) * (1 - shortfall) - 1e-8


def draw_searchable(rng):
    lot_size = rng.choice([None, None, int(log_uniform(rng, 20, 3000))])
    return {**draw_two_risks(rng, 0.01), "lot_size": lot_size}


@check(draw_searchable, cases=500, quick=10)
def two_risks_against_every_plan(lot_size, theta_good, theta_bad, **risks):
    found = simcore.plan(lot_size=lot_size, theta_good=theta_good, theta_bad=theta_bad, **risks)
    if lot_size:
        theta_good = units(theta_good, lot_size, math.floor) / lot_size
        theta_bad = units(theta_bad, lot_size, math.ceil) / lot_size
    most = min(found.n_stable + 200, lot_size or math.inf, 2000)
    allowed = (risks[key] * (1 + 1e-10) for key in ("producer_risk", "consumer_risk"))
    plans = oracle.working_plans(theta_good, theta_bad, *allowed, most, lot_size)
    assert next(iter(plans.items()), None) == ((found.n, found.max_failures) if found.n <= most else None)
    assert found.n_stable - 1 not in plans and all(n in plans for n in range(found.n_stable, most + 1))


@check(draw_two_risks, cases=2000, quick=40)
def two_risks_at_any_size(theta_good, theta_bad, producer_risk, consumer_risk):
    risks = {"producer_risk": producer_risk, "consumer_risk": consumer_risk}
    found = unless_refused(
        "no plan of up to", simcore.plan, theta_good=theta_good, theta_bad=theta_bad, **risks
    )
    n = found.n if found else 10**9 + 1
    # With each c, the consumer's fewest tests are the producer's best chance. None of those below n may work.
    c = np.arange((found.max_failures if found else int(n * theta_bad)) + 1)
    fewest = c + 1 + stats.nbinom.isf(consumer_risk * (1 - SLACK), c + 1, theta_bad)
    assert not np.any((fewest < n) & (stats.binom.sf(c, fewest, theta_good) < producer_risk * (1 - SLACK)))
    if found:
        assert_close(found.producer_risk, stats.binom.sf(c[-1], n, theta_good), 1e-6, what="producer_risk")
        assert_close(found.consumer_risk, stats.binom.cdf(c[-1], n, theta_bad), 1e-6, what="consumer_risk")
        assert found.producer_risk <= producer_risk * (1 + 1e-11)
        assert found.consumer_risk <= consumer_risk * (1 + 1e-11)


def draw_design(rng):
    lot_size = rng.choice([None, None, int(log_uniform(rng, 50, 300))])
    theta_crit = log_uniform(rng, 0.05 if lot_size else 3e-4, 0.3, 2)
    while not (box := draw_box(rng, theta_crit))[2]:
        pass
    return {"box": box, "theta_crit": theta_crit, "failures": rng.randint(0, 2), "lot_size": lot_size}


@check(draw_design, cases=200, quick=4)
def assurance_and_posterior_risks(box, theta_crit, failures, lot_size):
    found = simcore.plan(
        design_prior=prior_of(box), theta_crit=theta_crit, failures=failures, lot_size=lot_size
    )
    for mean, strength in {(t, s) for t in box[:2] for s in np.geomspace(*box[2:], 3).round(6)}:
        shapes = strength * mean, strength * (1 - mean)
        with np.errstate(invalid="ignore"):
            expected = oracle.design(found.n, failures, *shapes, theta_crit, theta_crit, lot_size)
        values = found.assurance, found.posterior_producer_risk, found.posterior_consumer_risk
        for name, worse, value, member in zip(
            ("assurance", "producer", "consumer"), (-1, 1, 1), values, expected, strict=True
        ):
            if prior_of(box).is_precise:
                assert_close(value, member, 1e-6, 1e-200, name)
            assert worse * (value - member) >= -1e-6 * member - 1e-200, (
                f"{name} is {value}, but a member's {member}"
            )
