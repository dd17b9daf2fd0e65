"""The binomial distribution of m failures in n tests, through P(X > m) = I_theta(m + 1, n - m)."""

import math

from simcore.distributions.beta import beta_tails
from simcore.distributions.saddle import deviance, mean_offset, peak
from simcore.jit import kernel


@kernel
def binomial_saddle(m: int, n: int, theta: float) -> tuple[float, float]:
    """A factor and a deviance D with P(X = m) = factor e^-D, for 0 <= m <= n and 0 < theta < 1.

    Neither underflows, however small the probability.
    """
    if m == 0:
        return 1.0, -n * math.log1p(-theta)
    if m == n:
        return 1.0, -n * math.log(theta)
    a, b = float(m), float(n - m)
    return peak(a, b) * (n / (a * b)), deviance(a, b, theta, mean_offset(a, b, theta))


@kernel
def binomial_pmf(m: int, n: int, theta: float) -> float:
    if m < 0 or m > n:
        return 0.0
    if theta == 0 or theta == 1:
        return 1.0 if m == theta * n else 0.0
    factor, distance = binomial_saddle(m, n, theta)
    return factor * math.exp(-distance)


@kernel
def binomial_tails(m: int, n: int, theta: float) -> tuple[float, float]:
    """P(X <= m) and P(X > m), for any whole m."""
    if m < 0:
        return 0.0, 1.0
    if m >= n:
        return 1.0, 0.0
    above, at_most = beta_tails(float(m + 1), float(n - m), theta)
    return at_most, above
