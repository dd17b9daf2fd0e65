"""A prior or posterior along theta, for drawing. The p-box of a set is its lowest and highest P(theta <= x)."""

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.beta import beta_front
from simcore.distributions.prior import Prior
from simcore.estimation.bounds import box_of, quantile_range
from simcore.rules.posterior_extremes import meets_range

_POINTS = 250


def theta_grid(prior: Prior, n: int, m: int, theta_crit: float) -> Floats:
    """From 0 to past the posterior and the requirement, and past the prior too if that is not far wider."""
    box = box_of(prior)
    start = quantile_range(box, float(n), float(m), 1e-4)[0]
    stop = quantile_range(box, float(n), float(m), 0.999)[1]
    needed = max(stop, 1.3 * theta_crit)
    end = min(1.0, max(needed, min(quantile_range(box, 0.0, 0.0, 0.995)[1], 2.5 * needed)))
    grid = np.concatenate([np.linspace(0, end, _POINTS), np.linspace(start, stop, _POINTS)])
    return np.unique(grid.clip(1e-4 * end, end * (1 - 1e-6)))


def p_box(prior: Prior, n: int, m: int, theta: Floats) -> Floats:
    """Two rows, which are equal for one prior."""
    return np.array([meets_range(*box_of(prior), float(n), float(m), x) for x in theta.tolist()]).T


def density(prior: Prior, n: int, m: int, theta: Floats) -> Floats:
    """Of one prior. It leaves out any point mass."""
    a, b = prior.strength_low * prior.mean_low + m, prior.strength_low * (1 - prior.mean_low) + (n - m)
    return np.array([beta_front(a, b, x) / (x * (1 - x)) for x in theta.tolist()])
