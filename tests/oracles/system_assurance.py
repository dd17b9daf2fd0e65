"""The chance that tests will demonstrate a requirement, over every outcome. Beliefs are a beta's two shapes."""

from itertools import product

import numpy as np
from scipy import special, stats


def _after(shapes, tests):
    failures = np.arange(tests + 1)[:, None]
    return shapes[0] + failures, shapes[1] + tests - failures


def meeting_by_quadrature(theta, shapes, plan, theta_crit, nodes=1500):
    """P(theta(x, y) <= theta_crit) for each outcome of two types."""
    xs = special.betaincinv(*_after(shapes[0], plan[0]), (np.arange(nodes) + 0.5) / nodes)
    low, high = np.zeros_like(xs), np.ones_like(xs)
    for _ in range(40):
        meets = theta(xs, (low + high) / 2) <= theta_crit
        low, high = np.where(meets, (low + high) / 2, low), np.where(meets, high, (low + high) / 2)
    limits = np.where(high == 1, 1, low)
    return np.array([special.betainc(*_after(shapes[1], plan[1]), row).mean(axis=1) for row in limits])


def meeting_by_draws(theta, shapes, plan, theta_crit, draws):
    """The same for any number of types."""
    rng = np.random.default_rng(0)
    drawn = [
        rng.beta(*_after(own, tests), (tests + 1, draws)) for own, tests in zip(shapes, plan, strict=True)
    ]
    return np.reshape([np.mean(theta(*xs) <= theta_crit) for xs in product(*drawn)], np.add(plan, 1))


def assurance(meeting, shapes, plan, level):
    total = (meeting >= level).astype(float)
    for own, tests in zip(shapes, plan, strict=True):
        total = np.tensordot(stats.betabinom.pmf(np.arange(tests + 1), tests, *own), total, 1)
    return float(total)
