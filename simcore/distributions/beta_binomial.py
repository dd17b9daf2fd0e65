"""The failures m in n tests when theta itself is Beta(a, b).

For small n the probabilities follow from their ratios. For any n, P(m <= c and theta > x) is the integral of
the beta density times a binomial tail. In u = logit theta that product is log-concave, and changes quickly
only near the bulk of the density and the step of the tail. Gauss-Legendre panels start around those two
places and are halved until they agree, so the cost does not grow with n and a small result stays accurate.
"""

import math
from functools import partial

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.beta import beta_front, beta_tails
from simcore.distributions.panels import integral
from simcore.jit import kernel

_SUMMED_UP_TO = 5000
_FURTHEST_LOGIT = 690.0
_PANEL_EDGES = np.array([0.0, 1, 2, 4, 6, 9, 13, 18, 24, 32, 40, 64, 128, 256, 512])
_TOLERANCE = 1e-12
# Stands in for strength 0, which is the limit from above.
_FAINT = 1e-30


def shapes(mean: float, strength: float) -> tuple[float, float]:
    strength = max(strength, _FAINT)
    return strength * mean, strength * (1 - mean)


def beta_binomial_masses(n: int, a: float, b: float) -> Floats:
    """P(m) for m from 0 to n."""
    logs = np.zeros(n + 1)
    if a == 0 or b == 0:
        logs[0 if a == 0 else n] = 1
        return logs
    m = np.arange(n, dtype=np.float64)
    rises = np.log((n - m) / (m + 1)) + (np.log(a + m) - np.log(b + (n - 1 - m)))
    logs[1:] = np.cumsum(rises)
    # Summed again from the peak, so that rounding gathers only where the probabilities are small.
    top = int(logs.argmax())
    logs[:top], logs[top], logs[top + 1 :] = -np.cumsum(rises[:top][::-1])[::-1], 0, np.cumsum(rises[top:])
    masses = np.exp(logs)
    return np.asarray(masses / masses.sum())


@kernel
def _integrand(a: float, b: float, c: float, n: float, logits: Floats) -> Floats:
    values = np.empty(len(logits))
    for place in range(len(logits)):
        # Whichever of theta and 1 - theta is smaller keeps its digits.
        x = 1 / (1 + math.exp(abs(logits[place])))
        if logits[place] > 0:
            values[place] = beta_front(b, a, x) * beta_tails(n - c, c + 1, x)[0]
        else:
            values[place] = beta_front(a, b, x) * beta_tails(c + 1, n - c, x)[1]
    return values


def _integral(a: float, b: float, c: int, n: int, start: float) -> float:
    marks = [np.array([start, _FURTHEST_LOGIT])] + [
        math.log(first / second) + side * math.sqrt(1 / first + 1 / second) * _PANEL_EDGES
        for first, second in ((a + 1, b + 1), (c + 1, n - c))
        for side in (-1, 1)
    ]
    edges = np.sort(np.concatenate(marks).clip(start, _FURTHEST_LOGIT))
    return integral(partial(_integrand, a, b, float(c), float(n)), edges, _TOLERANCE)


def at_most_and_above(c: int, n: int, a: float, b: float, logit: float) -> float:
    """P(m <= c and logit theta > `logit`), for a finite `logit`."""
    if c < 0 or a == 0:
        return 0.0
    if c >= n:
        x = 1 / (1 + math.exp(min(abs(logit), _FURTHEST_LOGIT)))
        return beta_tails(b, a, x)[0] if logit > 0 else beta_tails(a, b, x)[1]
    return _integral(a, b, c, n, min(max(logit, -_FURTHEST_LOGIT), _FURTHEST_LOGIT))


def at_most(c: int, n: int, a: float, b: float) -> float:
    """P(m <= c). Swapping failures with successes gives P(m > c) as `at_most(n - c - 1, n, b, a)`."""
    if c < 0 or c >= n:
        return float(c >= 0)
    if n <= _SUMMED_UP_TO:
        return min(1.0, float(beta_binomial_masses(n, a, b)[: c + 1].sum()))
    nearly_zero = beta_tails(a, b, math.exp(-_FURTHEST_LOGIT))[0]
    return min(1.0, nearly_zero + at_most_and_above(c, n, a, b, -_FURTHEST_LOGIT))
