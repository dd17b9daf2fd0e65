"""The system's belief as a beta prior, or a set of them: matched to its moments, as Martz and Waller do."""

from dataclasses import asdict

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.beta import beta_tails
from simcore.distributions.prior import Prior
from simcore.distributions.quantiles import beta_quantile
from simcore.limits import MAX_STRENGTH
from simcore.rounding import rounded_down, rounded_up

_DIGITS = 6
_STRENGTHS = 17
_HALVINGS = 60


def matched_prior(means: Floats, variances: Floats, tests: int, failures: int) -> Prior:
    """The least set that holds the beta of each mean and variance, after the system's own tests."""
    spreads = means * (1 - means)
    strengths = (spreads / np.maximum(variances, 1e-300) - 1).clip(0, MAX_STRENGTH - tests)
    if tests:
        means, strengths = (means * strengths + failures) / (strengths + tests), strengths + tests
    # A mean of 0 or 1 has no variance, and so says nothing of the strength.
    strengths = strengths[spreads > 0] if spreads.any() else strengths
    return Prior(
        mean_low=means.min(),
        mean_high=means.max(),
        strength_low=strengths.min(),
        strength_high=strengths.max(),
    )


def _shapes(prior: Prior, mean: float) -> list[tuple[float, float]]:
    strengths = np.unique(np.geomspace(prior.strength_low + 1e-9, prior.strength_high + 1e-9, _STRENGTHS))
    return [(mean * strength, (1 - mean) * strength) for strength in strengths.tolist()]


def upper_bound(prior: Prior, level: float) -> float:
    return max(beta_quantile(a, b, level, 0.0) for a, b in _shapes(prior, prior.mean_high))


def raised_to(prior: Prior, bound: float, level: float) -> Prior:
    """With the mean raised until the prior's upper bound is `bound`. That makes it warier at every level."""
    low, high = max(prior.mean_high, 1e-300), 1.0
    for _ in range(_HALVINGS):
        middle = low**0.5 * high**0.5
        is_enough = any(beta_tails(a, b, bound)[0] <= level for a, b in _shapes(prior, middle))
        low, high = (low, middle) if is_enough else (middle, high)
    return Prior(**asdict(prior) | {"mean_high": high} | ({"mean_low": high} if prior.is_precise else {}))


def shortened(prior: Prior) -> Prior:
    """In few digits, rounded to the wary side."""
    if prior.is_precise and prior.strength_low > 0:
        alpha, beta = prior.mean_low * prior.strength_low, (1 - prior.mean_low) * prior.strength_low
        scale = min(1.0, 0.999 * MAX_STRENGTH / prior.strength_low)
        return Prior(alpha=rounded_up(scale * alpha, _DIGITS), beta=rounded_down(scale * beta, _DIGITS))
    ends = asdict(prior).items()
    return Prior(**{key: (rounded_down if "low" in key else rounded_up)(end, _DIGITS) for key, end in ends})
