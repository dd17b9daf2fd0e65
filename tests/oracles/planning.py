"""Plans found by trying every n and c, and prior probabilities summed outcome by outcome."""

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
