"""Decision rules applied as they are worded: work out the bound or probability, then compare it."""

import mpmath
import numpy as np
from scipy import optimize, special

TIE = 1e-12


def at_most(value, limit):
    return value <= limit + TIE * abs(limit)


def at_least(value, limit):
    return value >= limit - TIE * abs(limit)


def _mid_p_bound(level, n, m):
    def excess(x):
        # Each tail is the mean of the binomial tails with and without m; compare the smaller one.
        if level > 0.5:
            below = (special.betaincc(m + 1, n - m, x) if m < n else 1) + (
                special.betaincc(m, n - m + 1, x) if m else 0
            )
            return 1 - level - below / 2
        above = (special.betainc(m + 1, n - m, x) if m < n else 0) + (
            special.betainc(m, n - m + 1, x) if m else 1
        )
        return above / 2 - level

    if excess(0.0) >= 0:
        return 0.0
    return 1.0 if excess(1.0) <= 0 else optimize.brentq(excess, 0, 1, xtol=1e-300, rtol=1e-15, maxiter=2000)


def bound(interval, level, n, m, *, upper):
    """The upper bound at confidence `level`, or the lower bound at confidence 1 - `level`."""
    if n == 0:
        return float(upper)
    if interval in ("clopper-pearson", "jeffreys", "mid-p"):
        if m == (n if upper else 0):
            return float(upper)
        if interval == "mid-p":
            return _mid_p_bound(level, n, m)
        extra = 0.5 if interval == "jeffreys" else float(upper)
        return special.betaincinv(m + extra, n - m + 1 - extra, level)
    z = special.ndtri(level)
    if interval == "wilson":
        value = (m + z * z / 2 + z * np.sqrt(m * (n - m) / n + z * z / 4)) / (n + z * z)
    else:
        added = z * z if interval == "agresti-coull" else 0
        p = (m + added / 2) / (n + added)
        value = p + z * np.sqrt(p * (1 - p) / (n + added))
    return min(max(value, 0.0), 1.0)


def classical(n, m, *, theta_crit, level, interval, reject_level=None):
    """Whether the rule accepts, and whether it rejects."""
    accepts = at_most(bound(interval, level, n, m, upper=True), theta_crit)
    if reject_level is None or accepts:
        return accepts, not accepts
    return False, not at_most(bound(interval, reject_level, n, m, upper=False), theta_crit)


def meets(mean, strength, n, m, theta_crit):
    a, b = strength * mean + m, strength * (1 - mean) + (n - m)
    regular = special.betainc(np.where(a > 0, a, 1), np.where(b > 0, b, 1), theta_crit)
    return np.select([a + b == 0, a == 0, b == 0], [1 - mean, 1.0, 0.0], regular)


def _scan(function, low, high, n):
    """The least of a function of strength: a dense scan, repeated ever closer around its best point."""
    if low == high:
        return float(function(np.array([low]))[0])
    grid = np.clip(np.geomspace(low + 1e-3 * (n + 1), high + 1e-3 * (n + 1), 600) - 1e-3 * (n + 1), low, high)
    grid[0], grid[-1] = low, high
    for _ in range(5):
        values = function(grid)
        best = int(np.argmin(values))
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 41)
    return float(values[best])


def meets_range(box, n, m, theta_crit):
    mean_low, mean_high, *strengths = box
    return (
        _scan(lambda s: meets(mean_high, s, n, m, theta_crit), *strengths, n),
        -_scan(lambda s: -meets(mean_low, s, n, m, theta_crit), *strengths, n),
    )


def bayes(n, m, *, theta_crit, box, level, reject_level=None):
    low, high = meets_range(box, n, m, theta_crit)
    return at_least(low, level), not at_least(high, level if reject_level is None else reject_level)


def mean_range(box, n, m):
    means = [
        (s * t + m) / (s + n) if n else t for t in np.linspace(*box[:2], 3) for s in np.linspace(*box[2:], 5)
    ]
    return min(means), max(means)


def mean(n, m, *, theta_crit, box):
    low, high = mean_range(box, n, m)
    return at_most(high, theta_crit), not at_most(low, theta_crit)


def fixed(n, m, *, max_failures):
    return m <= max_failures, m > max_failures


def sprt(n, m, *, theta_good, theta_bad, producer_risk, consumer_risk):
    with mpmath.workdps(40):
        good, bad, alpha, beta = map(mpmath.mpf, (theta_good, theta_bad, producer_risk, consumer_risk))
        ratio = m * mpmath.log(bad / good) + (n - m) * mpmath.log((1 - bad) / (1 - good))
        return at_most(ratio, mpmath.log(beta / (1 - alpha))), at_least(ratio, mpmath.log((1 - beta) / alpha))
