"""Dixon and Mood's (1948) estimates of a normal curve from a staircase with equal steps."""

import math

import numpy as np

from simcore.arrays import Floats, Ints

# Their formula for sigma is a straight line through a curve, from which it parts below this spread.
_LEAST_SPREAD = 0.3


def dixon_mood(x: Floats, tests: Ints, failures: Ints, step: float, sign: float = 1.0) -> tuple[float, float]:
    """mu and sigma on the scale of x, the transformed stress, or NaN. `sign` is -1 for a falling curve.

    Every shot with the rarer outcome counts, the run-in included. A tie takes the failures.
    """
    survivals = tests - failures
    uses_failures = failures.sum() <= survivals.sum()
    counts = failures if uses_failures else survivals
    if not counts.any():
        return math.nan, math.nan
    mean = float(np.average(x, weights=counts))
    spread = float(np.average(((x - mean) / step) ** 2, weights=counts))
    sigma = 1.62 * step * (spread + 0.029) if spread >= _LEAST_SPREAD * (1 - 1e-9) else math.nan
    return mean + sign * step * (-0.5 if uses_failures else 0.5), sigma
