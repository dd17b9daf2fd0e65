"""Chances in a finite lot with scipy.stats.hypergeom, from boundaries that are already known."""

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import hypergeom


def sweep(accept_max, n, bad, lot_size, jobs):
    """P(accept) of shape (policies, n, theta), for rules that always decide, so one tail is all that is needed.

    Each distinct pair of n and accept_max is evaluated once.
    """
    places = np.stack([accept_max.ravel(), np.tile(n, len(accept_max))], axis=1)
    distinct, back = np.unique(places, axis=0, return_inverse=True)
    pieces = Parallel(n_jobs=jobs, backend="threading")(
        delayed(hypergeom.cdf)(some[:, :1], lot_size, bad, some[:, 1:])
        for some in np.array_split(distinct, 8 * jobs)
    )
    return np.concatenate(pieces)[back.ravel()].reshape(*accept_max.shape, len(bad))
