"""The whole distribution of simulated failures, with close looks, long runs, large lots and extreme settings."""

import numpy as np
from scipy import stats

import simcore
from tests.oracles.lots import failures_by_urn
from tests.soak.checks.sweeps import FALSE_ALARM
from tests.soak.harness import check, log_uniform

MOST_FAILURES = 200


def draw_programme(rng):
    tests = int(log_uniform(rng, 2, 3000))
    theta = rng.choice([log_uniform(rng, 0.1, 100) / (tests + 100), rng.random(), 1e-12, 0.5, 1 - 1e-6])
    lots = {
        "lot_size": rng.choice([2, 5, 20, 50, 64, 65, 300]),
        "lot_correlation": rng.choice([1e-12, 0.001, 0.05, 0.05, 0.5, 1 - 1e-9, 1]),
    }
    effects = [
        (0.6, lots),
        (0.4, {"drift": rng.choice([0, 0.5, 2, 10, 1e6])}),
        (0.3, {"missed_failure": rng.choice([0.05, 0.5, 1])}),
        (0.15, {"false_alarm": rng.choice([0.001, 0.2, 1])}),
    ]
    truth = {key: value for share, effect in effects if rng.random() < share for key, value in effect.items()}
    step = rng.choice([1, 1, 3, 20])
    return {"tests": tests, "step": step, "theta": theta, "truth": truth, "seed": rng.randrange(10**6)}


@check(draw_programme, cases=500, quick=15)
def failures_by_every_look_follow_the_recursion(tests, step, theta, truth, seed):
    n, most, replicates = range(tests, 0, -step)[::-1], min(tests, MOST_FAILURES), 20_000
    counts = np.arange(0, most, 1 + most // 30)
    rules = [simcore.Fixed(max_failures=m) for m in counts.tolist()]
    found = simcore.simulate(
        rules, n=n, theta=theta, truth=simcore.Truth(**truth), replicates=replicates, seed=seed, jobs=1
    )
    exact = failures_by_urn(n, theta, most=most, **truth).cumsum(axis=1).T[counts].clip(0, 1)
    seen = np.rint(found.p_accept[..., 0] * replicates)
    tails = stats.binom.cdf(seen, replicates, exact), stats.binom.sf(seen - 1, replicates, exact)
    assert np.min(tails) > FALSE_ALARM / 100
