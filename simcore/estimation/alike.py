"""Fisher's two-sided test that groups share one failure probability.

Given the total, failures fall among alike groups with a probability proportional to the product of C(tests, failures).
The p-value is the probability of all tables that are no likelier than the one seen.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints

_MOST_PARTIAL_TABLES = 300_000
_SEED = 1972
# Sampling stops at this many tables as unlikely as the one seen, which fixes p to about 2% of itself.
_ENOUGH_HITS = 2_500
_FEWEST_DRAWS, _MOST_DRAWS = 2_000, 200_000
_MOST_CELLS, _BATCH_CELLS = 4_000_000, 100_000
_LARGEST_URN = 10**9 - 1  # NumPy's limit


def _log_choose(n: Any, k: Any) -> Floats:
    from scipy.special import gammaln

    return np.asarray(gammaln(n + 1.0) - gammaln(k + 1.0) - gammaln(n - k + 1.0))


def _exact(sizes: Ints, total: int, threshold: float) -> float | None:
    """None if there are too many tables. Partial tables with equal failures and weight are followed as one."""
    left, weight, log_count = np.array([total]), np.zeros(1), np.zeros(1)
    room = int(sizes.sum())
    for place, size in enumerate(sizes[:-1].tolist()):
        room -= size
        least = np.maximum(left - room, 0)
        choices = np.minimum(left, size) - least + 1
        if choices.sum() * (len(sizes) - 1 - place) > _MOST_PARTIAL_TABLES:
            return None
        parent = np.repeat(np.arange(len(left)), choices)
        taken = np.arange(len(parent)) - (np.cumsum(choices) - choices - least)[parent]
        left, weight = left[parent] - taken, weight[parent] + _log_choose(size, taken)
        order = np.lexsort((weight, left))
        left, weight = left[order], weight[order]
        firsts = np.flatnonzero(np.r_[True, (np.diff(left) != 0) | (np.diff(weight) > 1e-11)])
        left, weight = left[firsts], weight[firsts]
        log_count = np.logaddexp.reduceat(log_count[parent][order], firsts)
    weight = weight + _log_choose(sizes[-1], left)
    mass = np.exp(weight + log_count - (weight + log_count).max())
    return min(float(mass[weight <= threshold].sum() / mass.sum()), 1.0)


def _sampled(sizes: Ints, total: int, threshold: float) -> float:
    """The table seen counts as one draw, so that a small p is never understated for want of draws."""
    rng, urn = np.random.default_rng(_SEED), sizes.copy()
    urn[-1] -= max(int(sizes.sum()) - _LARGEST_URN, 0)
    method: Any = "count" if total < len(sizes) and sizes.sum() < _MOST_CELLS else "marginals"
    most = min(max(_MOST_CELLS // len(sizes), _FEWEST_DRAWS), _MOST_DRAWS)
    batch = max(_BATCH_CELLS // len(sizes), 1)
    hits = draws = 0
    # With very many groups, a p-value that is plainly large is not worth refining.
    while draws < most and hits < (_ENOUGH_HITS if draws * len(sizes) < _MOST_CELLS else 20):
        tables = rng.multivariate_hypergeometric(urn, total, size=batch, method=method)
        hits += int((_log_choose(sizes, tables).sum(axis=1) <= threshold).sum())
        draws += batch
    return (hits + 1) / (draws + 1)


def p_alike(tests: Sequence[int], failures: Sequence[int]) -> float:
    """The p-value, from each group's counts. The order of the groups does not matter.

    Small tables are exact. Large ones are sampled with a fixed seed, and then the least p-value is between
    5e-6 (up to 20 groups) and 5e-4 (2,000 groups or more).
    """
    groups = sorted((n, m) for n, m in zip(tests, failures, strict=True) if n)
    sizes, seen = np.array(groups, dtype=np.int64).reshape(-1, 2).T
    if 2 * seen.sum() > sizes.sum():
        seen = sizes - seen
    total = int(seen.sum())
    if len(groups) < 2 or total == 0 or sizes[-1] == 1:
        return 1.0
    # Tables that tie with the one seen must count, whatever the rounding of their logarithms.
    noise = 1e-9 + 1e-15 * math.lgamma(sizes.sum() + 1)
    threshold = float(_log_choose(sizes, seen).sum()) + noise
    exact = _exact(sizes, total, threshold)
    return _sampled(sizes, total, threshold) if exact is None else exact
