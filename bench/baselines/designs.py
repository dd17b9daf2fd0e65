"""Neyer's design, one test and one shot at a time, with NumPy and SciPy's optimisers."""

import numpy as np
from scipy import optimize, special

_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


def _hazard(z):
    return np.exp(-z * z / 2 - _LOG_ROOT_TWO_PI - special.log_ndtr(z))


def _fit(x, y):
    """mu and sigma, which are infinite if the best curve is flat."""
    if x[y].mean() <= x[~y].mean() + 1e-10:
        return x.mean() if y.mean() == 0.5 else np.copysign(np.inf, 0.5 - y.mean()), np.inf
    columns = np.column_stack([np.ones(x.size), x]) * np.where(y, 1, -1)[:, None]

    def equations(line):
        z = columns @ line
        hazard = _hazard(z)
        return hazard @ columns, -(columns.T * hazard * (z + hazard)) @ columns

    intercept, slope = optimize.root(equations, [0.0, 0.0], jac=True, tol=1e-11).x
    return -intercept / slope, 1 / slope


def _d_optimal(x, mu, sigma):
    z = (x - mu) / sigma
    weights = _hazard(z) * _hazard(-z)
    a, b, c = weights.sum(), weights @ z, weights @ z**2
    found = optimize.minimize_scalar(
        lambda k: -_hazard(k) * _hazard(-k) * (a * k * k - 2 * b * k + c),
        bounds=(-2, 0) if b > 1e-9 * a else (0, 2),
        options={"xatol": 1e-7},
    )
    return mu + found.x * sigma


def neyer_test(thresholds, low, high, guess):
    """The stresses of one test on units with these thresholds; then its fitted mu and sigma, or NaN."""
    x, shrunk = np.array([(low + high) / 2]), guess
    while True:
        y = x >= thresholds[: x.size]
        below, above = x[~y].max(initial=-np.inf), x[y].min(initial=np.inf)
        mu, sigma = _fit(x, y) if below > above else (np.nan, np.nan)
        if x.size == thresholds.size:
            return [*x, *((mu, sigma) if sigma < np.inf else (np.nan, np.nan))]
        if not y.any():
            following = max((high + x.max()) / 2, x.max() + 2 * guess, 2 * x.max() - x.min())
        elif y.all():
            following = min((low + x.min()) / 2, x.min() - 2 * guess, 2 * x.min() - x.max())
        elif above - below > shrunk * (1 + 1e-9):
            following = (below + above) / 2
        elif above >= below:
            following, shrunk = _d_optimal(x, (below + above) / 2, shrunk), 0.8 * shrunk
        else:
            following = _d_optimal(x, np.clip(mu, x.min(), x.max()), min(sigma, np.ptp(x)))
        x = np.append(x, following)
