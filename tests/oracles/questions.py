"""The one-off questions' verdicts, from their definitions. A method is an interval's name or a box of priors."""

import math

import numpy as np
from scipy import stats

from tests.oracles import boundaries


def margin(method, n, m, theta_crit, level):
    """Positive where the method accepts, and near 0 at a tie; in relative terms."""
    if isinstance(method, str):
        return 1 - boundaries.bound(method, level, n, m, upper=True) / theta_crit
    return (boundaries.meets_range(method, n, m, theta_crit)[0] - level * (1 - boundaries.TIE)) / (1 - level)


def lot_meets(a, b, n, m, most_bad, lot_size):
    """The posterior probability that a lot has at most `most_bad` bad units."""
    if n == lot_size:
        return float(m <= most_bad)
    return stats.betabinom.pmf(range(most_bad - m + 1), lot_size - n, a + m, b + n - m).sum()


def p_alike(tests, failures):
    """Fisher's two-sided p-value, from every table in whole numbers."""

    def weights(sizes, total):
        if len(sizes) == 1:
            return [math.comb(sizes[0], total)]
        first = range(min(sizes[0], total) + 1)
        return [math.comb(sizes[0], m) * rest for m in first for rest in weights(sizes[1:], total - m)]

    seen = math.prod(map(math.comb, tests, failures))
    every = weights(tests, sum(failures))
    return sum(weight for weight in every if weight <= seen) / sum(every)


def p_by_shuffling(tests, failures, shuffles):
    """The same, by dealing the units' outcomes to the groups afresh."""
    rng, units = np.random.default_rng(0), np.arange(sum(tests)) < sum(failures)
    seen, starts = math.prod(map(math.comb, tests, failures)), np.cumsum([0, *tests[:-1]])
    dealt = (np.add.reduceat(rng.permutation(units).astype(int), starts).tolist() for _ in range(shuffles))
    return sum(math.prod(map(math.comb, tests, table)) <= seen for table in dealt) / shuffles
