"""Both tails of the beta distribution, each accurate in relative terms, at a cost bounded in the shapes.

The tail on the far side of x from the bulk is computed, and the other is its complement:

- near the centre of a bell-shaped distribution, by a uniform expansion about the normal (after Temme);
- where the near shape is below 1/2, by a power series for the tail's logarithm, which also keeps a
  complement that is as small as the shape;
- elsewhere, by the even part of the classical continued fraction (in the form of DiDonato and Morris).

A first shape of 0 is a point mass at 0, and a second shape of 0 a point mass at 1.
"""

import math

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.saddle import deviance, log_gamma_rise, mean_offset, peak
from simcore.jit import kernel

EXPANSION_TERMS = 20
# e^-D is 0 in double precision beyond this deviance, whatever the peak.
VANISHING_DEVIANCE = 746.0


def _expansion_table() -> Floats:
    """Row k: the coefficient of eta^k in eta / u, as a polynomial in d = q - p, lowest power first.

    With mean p = 1 - q, put t = p + pqu and pq eta^2 / 2 = p log(p/t) + q log(q/(1 - t)). Then w = u^2
    satisfies w' = 2 eta (1 + du - pqw), and pq = (1 - d^2)/4, which gives the series term by term.
    """
    size = EXPANSION_TERMS + 2
    u, w, inverse = np.zeros((3, size, size))
    u[1, 0] = w[2, 0] = inverse[0, 0] = 1

    def times(left: Floats, right: Floats) -> Floats:
        return np.convolve(left, right)[:size].astype(np.float64)

    d, pq = np.array([0.0, 1.0]), np.array([0.25, 0.0, -0.25])
    for k in range(1, EXPANSION_TERMS):
        w[k + 2] = 2 * (times(d, u[k]) - times(pq, w[k])) / (k + 2)
        u[k + 1] = (w[k + 2] - sum(times(u[i], u[k + 2 - i]) for i in range(2, k + 1))) / 2
        inverse[k] = -sum(times(u[i + 1], inverse[k - i]) for i in range(1, k + 1))
    return np.ascontiguousarray(inverse[:EXPANSION_TERMS])


EXPANSION = _expansion_table()


@kernel
def _expansion(a: float, b: float, distance: float) -> float:
    """The lower tail over the peak, at a point below the mean whose deviance is `distance`.

    That is the integral of e^(-N eta^2 / 2) eta / u with N = ab/(a + b): a sum of normal tail moments.
    """
    variance = (a + b) / (a * b)
    skew = (a - b) / (a + b)
    square = skew * skew
    eta = math.sqrt(2 * distance * variance)
    edge = math.exp(-distance) * variance
    even_moment = math.sqrt(0.5 * math.pi * variance) * math.erfc(math.sqrt(distance))
    odd_moment = edge
    total = even_moment + EXPANSION[1, 1] * skew * odd_moment
    negligible = 1e-16 * total
    for k in range(2, EXPANSION_TERMS, 2):
        even_moment = edge * eta + (k - 1) * variance * even_moment
        edge *= eta * eta
        odd_moment = edge + k * variance * odd_moment
        even, odd = 0.0, 0.0
        for power in range(k, -1, -2):
            even = even * square + EXPANSION[k, power]
            odd = odd * square + EXPANSION[k + 1, power + 1]
        total += even * even_moment + odd * skew * odd_moment
        # The coefficients fall about threefold with each power of eta.
        negligible *= 9
        if even_moment < negligible:
            break
    return float(total)


@kernel
def _fraction(a: float, b: float, x: float, y: float, offset: float) -> float:
    """`beta_front` over the lower tail, by Steed's method, for x = 1 - y below (a + 1)/(a + b + 2)."""
    inverse = 1 / (a + 1)
    value = a * (offset + 1) * inverse
    change, ratio = 0.0, 0.0
    for step in range(1, 1000):
        k = float(step)
        shared = k * (b - k) * x * inverse
        numerator = (a + k - 1) * inverse * (a + b + k - 1) * x * shared
        inverse = 1 / (a + 2 * k + 1)
        denominator = k + shared + (a + k) * inverse * (offset + 1 + k * (1 + y))
        carried = numerator * ratio
        ratio = 1 / (denominator + carried)
        change = numerator * ratio if step == 1 else -carried * ratio * change
        value += change
        if abs(change) <= 2e-16 * value:
            break
    return value


@kernel
def _small_shape_tails(a: float, b: float, x: float) -> tuple[float, float]:
    """From I = x^a / (a B(a, b)) (1 + a sum_k (1 - b)_k x^k / (k! (a + k))), for x as in `_fraction`."""
    term, series = 1.0, 0.0
    for k in range(1, 200):
        term *= (k - b) * x / k
        series += term / (a + k)
        if abs(term) < 1e-17:
            break
    # Gamma(a + b)/Gamma(b) has the factor b/(a + b), which is kept apart because b may be tiny as well.
    exponent = a * math.log(x) + log_gamma_rise(b + 1, a) - log_gamma_rise(1.0, a) + math.log1p(a * series)
    share = b / (a + b)
    lower = share * math.exp(exponent)
    if lower < 0.5:
        return lower, 1 - lower
    upper = a / (a + b) - share * math.expm1(exponent)
    return 1 - upper, upper


@kernel
def beta_front(a: float, b: float, x: float) -> float:
    """x^a (1 - x)^b / B(a, b), which is 0 if a shape is. The lower tail falls by this over a as a gains 1."""
    if a == 0 or b == 0 or x <= 0 or x >= 1:
        return 0.0
    return peak(a, b) * math.exp(-deviance(a, b, x, mean_offset(a, b, x)))


@kernel
def beta_tails(a: float, b: float, x: float) -> tuple[float, float]:
    """P(X <= x) and P(X > x) for X ~ Beta(a, b)."""
    if a == 0 or x >= 1:
        return 1.0, 0.0
    if b == 0 or x <= 0:
        return 0.0, 1.0
    y = 1 - x
    offset = mean_offset(a, b, x)
    # A lower bound on the deviance, which spares most points of a sweep at large n any further work.
    vanishes = offset * offset > 2 * VANISHING_DEVIANCE * (min(a, b) + abs(offset))
    distance = math.inf if vanishes else deviance(a, b, x, offset)
    if distance > VANISHING_DEVIANCE:
        return (0.0, 1.0) if offset > 0 else (1.0, 0.0)
    size = a * b / (a + b)
    central = size >= 25 and distance < min(0.15 * size, 40.0)
    mirrored = offset < 0 if central else offset + y < x
    if mirrored:
        a, b, x, y, offset = b, a, y, x, -offset
    if a < 0.5:
        near, far = _small_shape_tails(a, b, x)
    else:
        if central:
            near = peak(a, b) * _expansion(a, b, distance)
        else:
            near = peak(a, b) / _fraction(a, b, x, y, offset) * math.exp(-distance)
        far = 1 - near
    return (far, near) if mirrored else (near, far)
