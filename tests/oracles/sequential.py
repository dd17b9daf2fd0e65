"""Sequential tests and imperfect programmes, by carrying the whole distribution of failures along."""

import numpy as np
from scipy import stats


def follow(accept_max, reject_min, n, between, *, stops=True):
    """P(accept), P(reject), P(no decision), and the mean and variance of the tests, by each look.

    `between(start, stop)` is the distribution of the failures among those tests.
    """
    mass, ends, rows = np.ones(1, np.longdouble), [], []
    accepted = rejected = 0
    for accept, reject, start, stop in zip(accept_max, reject_min, [0, *n], n, strict=False):
        mass = np.convolve(mass, between(start, stop))
        m = np.arange(len(mass))
        accepting, rejecting = mass[m <= accept].sum(), mass[m >= reject].sum()
        accepted, rejected = stops * accepted + accepting, stops * rejected + rejecting
        left = np.where((accept < m) & (m < reject), mass, 0)
        ends.append(accepting + rejecting)
        tests, weights = np.array([*n[: len(ends)], stop]), np.array([*ends, left.sum()])
        mean = tests @ weights
        rows.append([accepted, rejected, left.sum(), mean, (tests - mean) ** 2 @ weights])
        mass = left if stops else mass
    return np.array(rows, float).T


def independent(probabilities):
    """The Poisson-binomial distribution, a test at a time, in extended precision where there is any."""

    def between(start, stop):
        mass = np.ones(1, np.longdouble)
        for p in np.asarray(probabilities[start:stop], np.longdouble):
            mass = np.convolve(mass, [1 - p, p])
        return mass

    return between


def means(theta, tests, drift=1):
    return np.minimum(np.linspace(theta, drift * theta, tests), 1)


def recorded(theta, missed_failure=0, false_alarm=0):
    return theta * (1 - missed_failure) + (1 - theta) * false_alarm


def beta_binomial(theta, lot_size, lot_correlation):
    """For looks at the edges of lots; a last lot may be short."""
    strength = 1 / lot_correlation - 1

    def between(start, stop):
        mass = np.ones(1)
        for first in range(start, stop, lot_size):
            size = min(lot_size, stop - first)
            lot = stats.betabinom(size, theta * strength, (1 - theta) * strength)
            mass = np.convolve(mass, lot.pmf(range(size + 1)))
        return mass

    return between


def everything(theta, tests, *, drift, lot_size, lot_correlation, missed_failure, false_alarm):
    """Each lot averaged over 400 quantiles of its theta; for looks at the edges of lots."""
    strength = 1 / lot_correlation - 1

    def between(start, stop):
        mass = np.ones(1)
        for first in range(start, stop, lot_size):
            mean = means(theta, tests, drift)[first : first + lot_size]
            top = mean.max()
            draws = stats.beta(top * strength, (1 - top) * strength).ppf((np.arange(400) + 0.5) / 400)
            units = (recorded(draw * mean / top, missed_failure, false_alarm) for draw in draws)
            mass = np.convolve(mass, np.mean([independent(p)(0, len(p)) for p in units], axis=0))
        return mass

    return between
