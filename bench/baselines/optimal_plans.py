"""The best two-stage plan, by trying every one in NumPy."""

import numpy as np
from scipy.stats import binom


def two_stages(good: float, bad: float, producer_risk: float, consumer_risk: float, cap: int) -> float:
    """The least mean of the expected tests at the two thetas."""
    # Thresholds run up to the most failures that are at all likely at the bad theta.
    x, n = np.arange(int(binom.ppf(0.999, cap, bad)) + 2), np.arange(cap + 1)
    pmf = binom.pmf(x, n[:, None], np.array([good, bad])[:, None, None])
    cdf = np.concatenate([np.zeros((2, cap + 1, 1)), pmf.cumsum(axis=2)], axis=2)
    spare = np.maximum(x - x[:, None] + 1, 0)
    best = np.inf
    for first in range(1, cap):
        if first >= best:
            break
        # Axes: theta, second stage's size, first stage's failures (summed), failures allowed in all.
        below = cdf[:, first]
        passes = (pmf[:, first, None, :, None] * cdf[:, 1 : cap - first + 1][:, :, spare]).cumsum(axis=2)
        for low in np.flatnonzero(below[1, :-1] <= consumer_risk):
            accepts = below[:, low, None, None, None] + passes[:, :, low:]
            if low:
                accepts -= passes[:, :, low - 1 : low]
            holds = ((accepts[0] >= 1 - producer_risk) & (accepts[1] <= consumer_risk)).any(axis=2)
            going_on = (below[:, low + 1 :] - below[:, low, None]).mean(axis=0)
            costs = first + (holds.argmax(axis=0) + 1) * going_on
            best = costs[holds.any(axis=0)].min(initial=best)
    return float(best)
