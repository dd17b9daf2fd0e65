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


def binomial(theta, most):
    """For any number of tests: `most` failures or more are counted as `most`."""

    def between(start, stop):
        top = min(most, stop - start)
        failures = stats.binom(stop - start, theta)
        return np.append(failures.pmf(np.arange(top)), failures.sf(top - 1))

    return between


def by_urn(accept_max, reject_min, n, theta, *, stops, drift=1, lot_size=1, lot_correlation=0, **recording):
    """P(accept), P(reject) and P(no decision) by each look, exactly, for any truth and looks anywhere.

    A lot's beta-distributed theta is Polya's urn: the more of its units were weak, the likelier the next is.
    mass[k, m] is the chance of going on with k weak units in this lot and m recorded failures.
    """
    mean, looks = (
        means(theta, n[-1], drift),
        dict(zip(n, zip(accept_max, reject_min, strict=True), strict=True)),
    )
    mass = np.zeros((lot_size + 1, n[-1] + 1))
    mass[0, 0], k, m = 1, np.arange(lot_size + 1)[:, None], np.arange(n[-1] + 1)
    rows, decided = [], np.zeros(2)
    for done in range(n[-1] + 1):
        if done in looks:
            sides = m <= looks[done][0], m >= looks[done][1]
            decided = stops * decided + [mass[:, side].sum() for side in sides]
            left = mass * ~(sides[0] | sides[1])
            rows.append([*decided, left.sum()])
            mass = left if stops else mass
        if done == n[-1]:
            return np.array(rows).T
        seen = done % lot_size
        if seen == 0:
            mass, top = (k == 0) * mass.sum(axis=0), mean[done : done + lot_size].max()
        share = (top * (1 - lot_correlation) + k * lot_correlation) / (1 + (seen - 1) * lot_correlation or 1)
        weak = mass * (share if seen else top)
        after = np.zeros_like(mass)
        for part, chance in ((mass - weak, 0), (np.roll(weak, 1, axis=0), mean[done] / top if top else 0)):
            failing = part * recorded(chance, **recording)
            after += part - failing + np.roll(failing, 1, axis=1)
        mass = after
