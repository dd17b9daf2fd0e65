"""The system's mean and upper bound from draws of its failure probability, each weighted by the system's own tests."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.system.distribution.histogram import FEWEST_IN_TAIL

# A bound is moved up by this many of its standard errors.
SAFE_ERRORS = 2
_FEWEST_EFFECTIVE = 100
_NEGLIGIBLE = 1e-14
_MOST_FOR_CONFLICT = 50_000


class Belief(NamedTuple):
    """All but `effective_draws` are NaN if the draws are too few to be trusted."""

    mean: float = math.nan
    mean_se: float = math.nan
    bound: float = math.nan
    bound_se: float = math.nan
    effective_draws: float = math.nan


def log_likelihood(draws: Floats, tests: int, failures: int) -> Floats:
    """`draws` has rows for theta and for one minus it."""
    from scipy.special import xlogy

    return np.asarray(xlogy(failures, draws[0]) + xlogy(tests - failures, draws[1]))


def safe_quantile(thetas: Floats, weights: Floats, level: float) -> tuple[float, float]:
    """With its standard error. The weights add up to 1."""
    kept = np.flatnonzero(weights > _NEGLIGIBLE)
    order = kept[np.argsort(thetas[kept])]
    thetas, weights = thetas[order], weights[order]
    below = np.cumsum(weights)
    within, beyond = np.split(weights**2, [np.searchsorted(below, level)])
    reach = SAFE_ERRORS * math.sqrt((1 - level) ** 2 * within.sum() + level**2 * beyond.sum())
    low, high = thetas[np.searchsorted(below[:-1], [level - reach, level + reach])]
    return float(high), float(high - low) / (2 * SAFE_ERRORS)


def weighted_belief(draws: Floats, exact_mean: float, level: float, tests: int, failures: int) -> Belief:
    thetas, logarithms = draws[0], log_likelihood(draws, tests, failures)
    if (highest := logarithms.max()) == -np.inf:
        return Belief(effective_draws=0)
    weights = np.exp(logarithms - highest)
    log_total = highest + math.log(weights.sum())
    weights /= weights.sum()
    effective = 1 / float((weights**2).sum())
    bound, bound_se = safe_quantile(thetas, weights, level)
    # Even weights prove little: a region that no draw reached may explain the tests far better. So the tail must
    # be worth several draws of the greatest weight that is possible beyond the bound.
    likeliest = max(bound, failures / max(1, tests))
    log_heaviest = float(log_likelihood(np.array([likeliest, 1 - likeliest]), tests, failures))
    in_tail = math.log(min(level, 1 - level)) + log_total - log_heaviest
    if effective < _FEWEST_EFFECTIVE or in_tail < math.log(FEWEST_IN_TAIL):
        return Belief(effective_draws=effective)

    # The draws' own mean is known exactly, and its error tells part of the weighted mean's.
    mean = float((weights * thetas).sum())
    errors, offsets = weights * (thetas - mean), thetas - thetas.mean()
    scatter = float((offsets**2).sum())
    slope = float((errors * offsets).sum()) / scatter if scatter else 0.0
    mean -= slope * thetas.size * (float(thetas.mean()) - exact_mean)
    mean_se = math.sqrt(((errors - slope * offsets) ** 2).sum())
    return Belief(min(1.0, max(0.0, mean)), mean_se, bound, bound_se, effective)


def predicted_tails(thetas: Floats, tests: int, failures: int) -> tuple[float, float]:
    """The chances of so few failures or fewer, and of so many or more."""
    from scipy.special import betainc

    some = thetas[:_MOST_FOR_CONFLICT]
    return (
        float(betainc(tests - failures, failures + 1, 1 - some).mean()) if failures < tests else 1.0,
        float(betainc(failures, tests - failures + 1, some).mean()) if failures else 1.0,
    )
