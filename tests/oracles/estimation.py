"""Bounds over a set of priors by dense scans, and an estimator's behaviour summed over every outcome."""

import numpy as np
from scipy import special, stats


def quantile(mean, strength, n, m, p):
    a, b = strength * mean + m, strength * (1 - mean) + (n - m)
    regular = special.betaincinv(np.where(a > 0, a, 1), np.where(b > 0, b, 1), p)
    return np.select([a + b == 0, a == 0, b == 0], [float(p > 1 - mean), 0.0, 1.0], regular)


def strengths(box, count):
    return np.clip(np.geomspace(box[2] + 0.01, box[3] + 0.01, count) - 0.01, box[2], box[3])


def quantile_range(box, n, m, p):
    ends = []
    for mean, sign in ((box[0], 1), (box[1], -1)):
        grid = np.concatenate([box[2:3], strengths(box, 300)[1:-1], box[3:]])
        for _ in range(4):
            values = sign * quantile(mean, grid, n, m, p)
            best = int(values.argmin())
            grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 31)
        ends.append(sign * float(values[best]))
    return tuple(ends)


def behaviour(estimates, bounds, n, theta):
    """Bias, mean squared error, coverage and expected bound, given the estimate and bound at each m."""
    masses = stats.binom.pmf(np.arange(n + 1), n, theta)
    errors = estimates - theta
    return errors @ masses, errors**2 @ masses, (bounds >= theta * (1 - 1e-12)) @ masses, bounds @ masses
