"""The random numbers of Open-PSA: each one's mean, and its value at a standard normal score."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betainccinv, betaincinv, gammainccinv, gammaincinv, ndtr, ndtri

from simcore.arrays import Floats
from studies.data_files.open_psa.elements import Element


class Deviate(NamedTuple):
    mean: float
    at: Callable[[Floats], Floats]


def _from_tails(
    lower: Callable[[Floats], Floats], upper: Callable[[Floats], Floats]
) -> Callable[[Floats], Floats]:
    """Each half from its own tail, where the chance is accurate."""
    return lambda z: np.concatenate([lower(ndtr(z[z < 0])), upper(ndtr(-z[z >= 0]))])


def _lognormal(mu: float, sigma: float) -> Deviate:
    return Deviate(float(np.exp(mu + sigma * sigma / 2)), lambda z: np.exp(mu + sigma * z))


def deviate(element: Element, arguments: Sequence[float]) -> Deviate:
    """`at` takes rising scores."""
    match element.tag.removesuffix("-deviate"), arguments:
        case "lognormal", [mean, factor, level] if mean > 0 and factor >= 1 and 0.5 < level < 1:
            sigma = math.log(factor) / ndtri(level)
            return _lognormal(math.log(mean) - sigma * sigma / 2, sigma)._replace(mean=mean)
        case "lognormal", [mu, sigma] if sigma >= 0:
            return _lognormal(mu, sigma)
        case "normal", [mean, sigma] if sigma >= 0:
            return Deviate(mean, lambda z: mean + sigma * z)
        case "uniform", [low, high] if low <= high:
            return Deviate((low + high) / 2, lambda z: low + (high - low) * ndtr(z))
        case "gamma", [shape, scale] if shape > 0 and scale > 0:
            at = _from_tails(
                lambda p: scale * gammaincinv(shape, p), lambda p: scale * gammainccinv(shape, p)
            )
            return Deviate(shape * scale, at)
        case "beta", [a, b] if a > 0 and b > 0:
            return Deviate(
                a / (a + b), _from_tails(lambda p: betaincinv(a, b, p), lambda p: betainccinv(a, b, p))
            )
    demand = {
        "lognormal-deviate": "a mean above 0, an error factor of 1 or more and a level between 0.5 and 1, "
        "such as 0.95; or else the mean and standard deviation of the logarithm",
        "normal-deviate": "a mean and a standard deviation",
        "uniform-deviate": "the lowest value and then the highest",
        "gamma-deviate": "a shape and a scale, both above 0",
        "beta-deviate": "alpha and beta, both above 0",
    }[element.tag]
    given = ", ".join(f"{value:.12g}" for value in arguments) or "nothing"
    raise element.mistake(f"has {given}, but takes {demand}")
