"""The adaptive designs as they are published, for a rising curve: the next x after the shots (x, y)."""

import numpy as np
from scipy import optimize, stats

CURVES = {"probit": stats.norm, "logit": stats.logistic, "cloglog": stats.gumbel_l, "loglog": stats.gumbel_r}


def bruceton(x, y, start, step):
    return start if not len(x) else x[-1] - step if y[-1] else x[-1] + step


def langlie(x, y, low, high):
    if not len(x):
        return (low + high) / 2
    balanced = [first for first in range(len(x)) if 2 * sum(y[first:]) == len(y[first:])]
    return (x[-1] + (x[balanced[-1]] if balanced else low if y[-1] else high)) / 2


def determinant(x, mu, sigma):
    """Of the Fisher information of shots at x, along the last axis."""
    z = (np.asarray(x) - mu) / sigma
    w = np.exp(2 * stats.norm.logpdf(z) - stats.norm.logcdf(z) - stats.norm.logsf(z))
    return w.sum(-1) * (w * z * z).sum(-1) - (w * z).sum(-1) ** 2


def d_optimal(x, mu, sigma):
    """Both peaks are scanned for and refined, and the upper takes a tie."""
    peaks = []
    for side in (1, -1):
        tried = mu + side * sigma * np.linspace(0, 4, 81)
        best = tried[determinant(np.column_stack([np.tile(x, (81, 1)), tried]), mu, sigma).argmax()]
        found = optimize.minimize_scalar(
            lambda k, best=best: -determinant([*x, best + k * sigma], mu, sigma),
            bounds=(-0.05, 0.05),
            options={"xatol": 1e-9},
        )
        peaks.append((-found.fun, best + found.x * sigma))
    return peaks[0][1] if peaks[0][0] >= peaks[1][0] * (1 - 1e-10) else peaks[1][1]


def probit_fit(x, y):
    t, sign = (x - x.mean()) / x.std(), np.where(y, 1, -1)

    def score(line):
        z = sign * (line[0] + line[1] * t)
        slope = sign * np.exp(stats.norm.logpdf(z) - stats.norm.logcdf(z))
        return np.array([slope.sum(), slope @ t])

    rough = optimize.minimize(
        lambda line: -stats.norm.logcdf(sign * (line[0] + line[1] * t)).sum(),
        [0, 1],
        jac=lambda line: -score(line),
    )
    intercept, slope = optimize.root(score, rough.x).x
    return x.mean() - x.std() * intercept / slope, x.std() / slope


def _gap(x, y):
    return x[y].min(initial=np.inf) - x[~y].max(initial=-np.inf)


def neyer(x, y, low, high, guess):
    x, y = np.array(x, float), np.array(y, bool)
    if not x.size:
        return (low + high) / 2
    if not y.any():
        return max((high + x.max()) / 2, x.max() + 2 * guess, 2 * x.max() - x.min())
    if y.all():
        return min((low + x.min()) / 2, x.min() - 2 * guess, 2 * x.min() - x.max())
    if _gap(x, y) >= 0:
        for earlier in range(x.size):
            if _gap(x[:earlier], y[:earlier]) <= guess * (1 + 1e-9):
                guess *= 0.8
        middle = x[y].min() - _gap(x, y) / 2
        return middle if _gap(x, y) > guess * (1 + 1e-9) else d_optimal(x, middle, guess)
    if x[y].mean() - x[~y].mean() > 1e-10 * guess:
        mu, sigma = probit_fit(x, y)
    else:
        mu, sigma = {1: -np.inf, 0: x.mean(), -1: np.inf}[np.sign(y.mean() - 0.5)], np.inf
    return d_optimal(x, np.clip(mu, x.min(), x.max()), min(sigma, np.ptp(x)))


def variance_removed(x, y, candidates, low, high, guess, probability):
    """The quantile's posterior variance, less its expected value after one more shot at each candidate."""
    curve, cells = stats.norm, max(40, round(10 * (high - low) / guess))
    mu, sigma = np.meshgrid(
        low + (high - low) * (np.arange(cells) + 0.5) / cells, guess / 5 * 25 ** ((np.arange(30) + 0.5) / 30)
    )
    with np.errstate(over="ignore", divide="ignore"):
        logs = sum(
            (
                (curve.logcdf if failed else curve.logsf)((at - mu) / sigma)
                for at, failed in zip(x, y, strict=True)
            ),
            np.zeros(mu.shape),
        )
        kept = logs > logs.max() - 25
        mu, sigma, weights = mu[kept], sigma[kept], np.exp(logs[kept] - logs.max())
        chances = [curve.cdf((at - mu) / sigma) for at in candidates]
    weights, quantile = weights / weights.sum(), mu + curve.ppf(probability) * sigma

    def scatter(part):
        return part @ (quantile - part @ quantile / max(part.sum(), 1e-300)) ** 2

    return np.array([scatter(weights) - scatter(weights * p) - scatter(weights * (1 - p)) for p in chances])


def profile(x, y, link, median=None, sigma=None):
    """The best log-likelihood with one of the median and sigma held."""
    curve, x = CURVES[link], np.array(x)

    def loss(free):
        middle, scale = (free, sigma) if median is None else (median, np.exp(free))
        z = (x - middle) / scale + curve.median()
        return -np.where(y, curve.logcdf(z), curve.logsf(z)).sum()

    bounds = (x.min(), x.max() + np.ptp(x)) if median is None else np.log(np.ptp(x)) + np.array([-4, 4])
    with np.errstate(over="ignore", divide="ignore"):
        return -optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-9}).fun
