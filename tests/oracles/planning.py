"""Plans found by trying every n and c, and prior probabilities summed outcome by outcome."""

import math

import mpmath
import numpy as np
from scipy import special, stats


def passing(c, n, theta, lot_size=None):
    if lot_size:
        return stats.hypergeom.cdf(c, lot_size, round(theta * lot_size), n)
    return stats.binom.cdf(c, n, theta)


def working_plans(good, bad, producer_risk, consumer_risk, most, lot_size=None):
    """For each n up to `most` that has a plan, the fewest failures that it may allow."""
    n, c = np.arange(1, most + 1)[:, None], np.arange(int(most * bad) + 12)
    if lot_size:  # SciPy's own tail is too slow for a whole table
        tables = (stats.hypergeom.logpmf(c, lot_size, round(theta * lot_size), n) for theta in (good, bad))
        good_passes, bad_passes = (np.exp(table).cumsum(axis=1) for table in tables)
    else:
        good_passes, bad_passes = passing(c, n, good), passing(c, n, bad)
    works = (1 - good_passes <= producer_risk) & (bad_passes <= consumer_risk)
    return {int(row) + 1: int(works[row].argmax()) for row in np.flatnonzero(works.any(axis=1))}


def hypergeometric_tails(m, n, bad, lot_size):
    with mpmath.workdps(40):
        masses = [
            mpmath.binomial(bad, k) * mpmath.binomial(lot_size - bad, n - k) / mpmath.binomial(lot_size, n)
            for k in range(min(n, bad) + 1)
        ]
        return float(sum(masses[: m + 1])), float(sum(masses[m + 1 :]))


def beta_binomial_at_most(c, n, a, b):
    with mpmath.workdps(40):
        a, b = mpmath.mpf(a), mpmath.mpf(b)
        masses = (mpmath.binomial(n, m) * mpmath.beta(a + m, b + n - m) for m in range(c + 1))
        return float(sum(masses) / mpmath.beta(a, b))


def design(n, c, a, b, good, bad, lot_size=None):
    """Assurance, and the posterior producer's and consumer's risks."""
    m = np.arange(n + 1)
    masses = stats.betabinom.pmf(m, n, a, b)
    if lot_size:
        unseen = np.arange(lot_size - n + 1)[:, None]
        rest = stats.betabinom.pmf(unseen, lot_size - n, a + m, b + n - m)
        is_good = (rest * (unseen + m <= good * lot_size + 1e-9)).sum(axis=0)
        is_bad = (rest * (unseen + m > bad * lot_size + 1e-9)).sum(axis=0)
    else:
        is_good, is_bad = special.betainc(a + m, b + n - m, good), special.betaincc(a + m, b + n - m, bad)
    accepted, rejected = masses * (m <= c), masses * (m > c)
    return accepted.sum(), rejected @ is_good / rejected.sum(), accepted @ is_bad / accepted.sum()


def ends(looks, accept_max, reject_min):
    """For each (n, x, is_accepted) at which a plan stops, the number of orderings that end there."""
    limits = dict(zip(looks, zip(accept_max, reject_min, strict=True), strict=True))
    going, found = {0: 1}, {}
    for n in range(looks[-1] + 1):
        accept, reject = limits.get(n, (-1, n + 1))
        found |= {(n, x, x <= accept): count for x, count in going.items() if not accept < x < reject}
        going = {x: count for x, count in going.items() if accept < x < reject}
        going = {x: going.get(x, 0) + going.get(x - 1, 0) for x in {*going, *(x + 1 for x in going)}}
    return found


def passing_and_tests(stops, theta):
    chances = {
        end: count * theta ** end[1] * (1 - theta) ** (end[0] - end[1]) for end, count in stops.items()
    }
    return sum(p for end, p in chances.items() if end[2]), sum(end[0] * p for end, p in chances.items())


def mixed_design(stops, parts, good, bad, lot_size=None):
    """As `design`, for any plan's `ends` and a mixture's rows of weight, alpha and beta."""
    decided, wrong = [0.0, 0.0], [0.0, 0.0]
    for (n, x, is_accepted), count in stops.items():
        for weight, a, b in parts:
            chance = weight * np.exp(
                math.log(count) + special.betaln(a + x, b + n - x) - special.betaln(a, b)
            )
            limit, shapes = bad if is_accepted else good, (a + x, b + n - x)
            if lot_size:
                masses = stats.betabinom.pmf(np.arange(lot_size - n + 1), lot_size - n, *shapes)
                within = max(int(limit * lot_size + 1e-9) - x + 1, 0)
                tails = masses[:within].sum(), masses[within:].sum()
            else:
                tails = special.betainc(*shapes, limit), special.betaincc(*shapes, limit)
            decided[is_accepted] += chance
            wrong[is_accepted] += chance * tails[is_accepted]
    return decided[1], wrong[0] / decided[0], wrong[1] / decided[1]


def mixed_meets(parts, n, m, theta_crit, lot_size=None):
    """The posterior probability that the requirement is met."""
    weight, a, b = np.transpose(parts)
    after = special.softmax(np.log(weight) + special.betaln(a + m, b + n - m) - special.betaln(a, b))
    if lot_size:
        return after @ stats.betabinom.cdf(
            int(theta_crit * lot_size + 1e-9) - m, lot_size - n, a + m, b + n - m
        )
    return after @ special.betainc(a + m, b + n - m, theta_crit)


def timed_plan(ratio, producer_risk, consumer_risk):
    """The first c that holds both risks, and its time in MTBFs of the bad product."""
    for c in range(10**6):
        time = stats.chi2.isf(consumer_risk, 2 * c + 2) / 2
        if stats.poisson.sf(c, time / ratio) <= producer_risk:
            return c, time
    return None
