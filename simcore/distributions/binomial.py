"""The binomial distribution of m failures in n tests, through P(X > m) = I_theta(m + 1, n - m)."""

import math

from simcore.distributions.beta import beta_front, beta_tails
from simcore.jit import kernel


@kernel
def binomial_pmf(m: int, n: int, theta: float) -> float:
    if m < 0 or m > n:
        return 0.0
    if theta == 0 or n == 0:
        return 1.0 if m == 0 else 0.0
    if m == 0:
        return math.exp(n * math.log1p(-theta)) if theta < 1 else 0.0
    if m == n:
        return math.pow(theta, float(n))
    return beta_front(float(m), float(n - m), theta) * (n / (float(m) * (n - m)))


@kernel
def binomial_tails(m: int, n: int, theta: float) -> tuple[float, float]:
    """P(X <= m) and P(X > m), for any whole m."""
    if m < 0:
        return 0.0, 1.0
    if m >= n:
        return 1.0, 0.0
    above, at_most = beta_tails(float(m + 1), float(n - m), theta)
    return at_most, above
