"""A prior or posterior along theta, for one prior, a set or a mixture alike.

A range is the lowest and highest value over a set. The p-box of a set is that range of P(theta <= x).
"""

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import AnyPrior, Mixture
from simcore.estimation.bounds import box_of, quantile_range
from simcore.rules.posterior_extremes import mean_range, meets_range

Range = tuple[float, float]

_POINTS = 250


def mean_after(prior: AnyPrior, n: int, m: int) -> Range:
    if isinstance(prior, Mixture):
        mean = posterior(prior, n, m).mean
        return mean, mean
    return mean_range(*box_of(prior), float(n), float(m))


def quantile_after(prior: AnyPrior, n: int, m: int, p: float) -> Range:
    if isinstance(prior, Mixture):
        quantile = posterior(prior, n, m).quantile(p)
        return quantile, quantile
    return quantile_range(box_of(prior), float(n), float(m), p)


def at_most_after(prior: AnyPrior, n: int, m: int, theta: float) -> Range:
    if isinstance(prior, Mixture):
        chance = posterior(prior, n, m).tails(theta)[0]
        return chance, chance
    return meets_range(*box_of(prior), float(n), float(m), theta)


def theta_grid(prior: AnyPrior, n: int, m: int, theta_crit: float | None) -> Floats:
    """From 0 to past the posterior and the requirement, and past the prior too if that is not far wider."""
    start, stop = quantile_after(prior, n, m, 1e-4)[0], quantile_after(prior, n, m, 0.999)[1]
    stretch = 2.5
    if isinstance(prior, Mixture):  # a vague component's thin tail would squeeze the rest out of sight
        stop, stretch = min(stop, 2 * quantile_after(prior, n, m, 0.95)[1]), 1.0
    needed = max(stop, 1.3 * (theta_crit or 0)) or 0.01
    end = min(1.0, max(needed, min(quantile_after(prior, 0, 0, 0.995)[1], stretch * needed)))
    grid = np.concatenate([np.linspace(0, end, _POINTS), np.linspace(start, stop, _POINTS)])
    return np.unique(grid.clip(1e-4 * end, end * (1 - 1e-6)))


def p_box(prior: AnyPrior, n: int, m: int, theta: Floats) -> Floats:
    """Two rows, which are equal for one prior."""
    return np.array([at_most_after(prior, n, m, x) for x in theta.tolist()]).T


def density(prior: AnyPrior, n: int, m: int, theta: Floats) -> Floats:
    """Of one prior or a mixture. It leaves out any point mass."""
    return posterior(prior, n, m).density(theta)
