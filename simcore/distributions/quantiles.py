"""Quantiles of the beta distribution, by inverting the tails that decisions rest on.

In u = logit x the density x^a (1 - x)^b / B(a, b) is log-concave, and so are both tails. Newton's method on
the logarithm of the smaller tail therefore converges from any start, which a Cornish-Fisher expansion gives.
A bracket takes over where a tail has underflowed.
"""

import math

from simcore.distributions.beta import beta_front, beta_tails
from simcore.jit import kernel

# A quantile beyond these is given as 0 or 1.
NEAREST_ZERO, NEAREST_ONE = 1e-300, 1 - 2.0**-53


@kernel
def _first_guess(a: float, b: float, p: float) -> float:
    if min(a, b) < 0.5:
        return (a + 0.5) / (a + b + 1)
    # Hastings' approximation to the normal quantile.
    root = math.sqrt(-2 * math.log(min(p, 1 - p)))
    z = math.copysign(root - (2.30753 + 0.27061 * root) / (1 + root * (0.99229 + 0.04481 * root)), p - 0.5)
    shift = z * math.sqrt(1 / a + 1 / b) - (1 / a - 1 / b) * (z * z + 2) / 6
    return a / (a + b * math.exp(-shift))


@kernel
def newton_step(x: float, tail: float, target: float, fall: float) -> tuple[float, float]:
    """The step in log odds that brings a tail to `target`, and where it leads. The tail falls at the rate `fall`."""
    step = math.log(tail / target) * tail / fall
    return step, x / (x + (1 - x) * math.exp(-step))


@kernel
def halfway(low: float, high: float) -> float:
    """In log odds."""
    failing = math.sqrt(max(low, NEAREST_ZERO)) * math.sqrt(high)
    return failing / (failing + math.sqrt((1 - low) * (1 - min(high, NEAREST_ONE))))


@kernel
def beta_quantile(a: float, b: float, p: float, spread: float) -> float:
    """The x with P(X <= x) = p, for 0 < p < 1, where X ~ Beta(a, b) if `spread` is 0.

    Otherwise X is an equal mixture of Beta(a + spread, b - spread) and Beta(a - spread, b + spread).
    """
    if a == 0 or b == 0:
        return 0.0 if a == 0 else 1.0
    is_upper = p > 0.5
    target = 1 - p if is_upper else p
    # Newton's next error is about the square of a step over the distribution's width.
    small_step = 1e-8 * min(1.0, 1 / a + 1 / b) ** 0.25
    low, high = 0.0, 1.0
    x = min(max(_first_guess(a, b, p), NEAREST_ZERO), NEAREST_ONE)
    parts = 2 if spread > 0 else 1
    for _ in range(300):
        tail = slope = 0.0
        for part in range(parts):
            shift = -spread if part else spread
            below, above = beta_tails(a + shift, b - shift, x)
            tail += (above if is_upper else below) / parts
            slope += beta_front(a + shift, b - shift, x) / parts
        low, high = (x, high) if (tail < target) != is_upper else (low, x)
        if high == NEAREST_ZERO or low == NEAREST_ONE:
            return 0.0 if high == NEAREST_ZERO else 1.0
        step, trial = newton_step(x, tail, target, slope if is_upper else -slope)
        if abs(step) < small_step or trial == x:
            return trial
        trial = min(max(trial, NEAREST_ZERO), NEAREST_ONE)
        if math.isnan(step) or not low < trial < high:
            trial = halfway(low, high)
            if not low < trial < high:
                return high
        x = trial
    return x
