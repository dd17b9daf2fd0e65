"""Limits by general-purpose optimisation, and every outcome of a small test with its chance."""

import itertools
import math

import numpy as np
from scipy import stats

from tests.oracles.response import LINKS


def root(data, x, probability):
    """Without its sign. `data` is a `response.Data`."""
    return math.sqrt(2 * max(data.supremum() - data.profile(x, data.inverse(probability)), 0))


def check_limit(data, probability, side, limit, critical, far=None):
    """The root passes its critical value at the limit, and stays past it on that side. `side` is 1 for above."""
    end = side * 1e7 if far is None else far
    far = root(data, end, probability)
    if math.isinf(limit):
        assert limit * side > 0
        # Far out the root is past its critical value only if the stresses that fit best are farther still.
        assert far <= critical + 1e-3 or far <= root(data, end / 2, probability) + 1e-6
        return
    nudge = 1e-5 * (1 + abs(limit))
    inside, outside = (root(data, limit + side * move, probability) for move in (-nudge, nudge))
    assert (
        inside - 1e-5
        <= critical
        <= min(outside, root(data, limit + side * (1 + abs(limit)), probability)) + 1e-5
    ), (inside, critical, outside)


def chances(link, x, mu, sigma):
    return np.exp(LINKS[link][0]((np.asarray(x, float) - mu) / sigma).clip(-200, 0))


def all_counts(levels, tests):
    return np.array(list(itertools.product(range(tests + 1), repeat=len(levels))))


def chances_of_counts(link, levels, tests, counts, mu, sigma):
    return stats.binom.pmf(counts, tests, chances(link, levels, mu, sigma)).prod(axis=1)


def all_staircases(shots):
    """The stresses and outcomes of every staircase that starts at 0 with a step of 1."""
    failed = np.array(list(itertools.product([False, True], repeat=shots)))
    moves = np.where(failed, -1.0, 1.0)
    return moves.cumsum(axis=1) - moves, failed


def chances_of_shots(link, x, failed, mu, sigma):
    p = chances(link, x, mu, sigma)
    return np.where(failed, p, 1 - p).prod(axis=1)
