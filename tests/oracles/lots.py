"""The whole distribution of the recorded failures under any truth, by a recursion over the tests."""

import numpy as np

from tests.oracles.sequential import means, recorded


def failures_by_urn(n, theta, *, most=None, drift=1, lot_size=1, lot_correlation=0, **recording):
    """The chance of m failures by each look, of shape (n, m), for m up to `most` or the largest n.

    mass[k, m] is the chance of k weak units in this lot and m recorded failures.
    """
    most = n[-1] if most is None else most
    mean, looks, rows = means(theta, n[-1], drift), set(n), []
    mass = np.zeros((min(lot_size, n[-1]) + 1, most + 1))
    mass[0, 0], top, k = 1, 0, np.arange(len(mass))[:, None]
    for done in range(n[-1] + 1):
        if done in looks:
            rows.append(mass.sum(axis=0))
        if done == n[-1]:
            return np.array(rows)
        if seen := done % lot_size:
            share = (top * (1 - lot_correlation) + k * lot_correlation) / (
                1 - lot_correlation + seen * lot_correlation
            )
        else:
            mass, top = (k == 0) * mass.sum(axis=0), mean[done : done + lot_size].max()
            share = top
        weak = np.zeros_like(mass)
        weak[1:] = (mass * share)[:-1]
        sound = mass * (1 - share)
        failing = sound * recorded(0, **recording) + weak * recorded(mean[done] / (top or 1), **recording)
        mass = sound + weak - failing
        mass[:, 1:] += failing[:, :-1]
