"""Beta and binomial probabilities in extended precision, by the plainest means that will finish."""

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 60


def beta_front(a, b, x):
    a, b, x = mp.mpf(a), mp.mpf(b), mp.mpf(x)
    log_beta = mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)
    return mp.exp(a * mp.log(x) + b * mp.log1p(-x) - log_beta)


def beta_tails(a, b, x):
    """The textbook continued fraction (DLMF 8.17.22), which unlike mpmath's series copes with huge shapes."""
    a, b, x = mp.mpf(a), mp.mpf(b), mp.mpf(x)
    front = beta_front(a, b, x)
    mirrored = x > (a + 1) / (a + b + 2)
    if mirrored:
        a, b, x = b, a, 1 - x
    value, forward, backward, k = mp.mpf(1), mp.mpf(1), mp.mpf(0), 0
    while abs(forward * backward - 1) > 1e-40:
        odd = -(a + k) * (a + b + k) * x / ((a + 2 * k) * (a + 2 * k + 1))
        k += 1
        even = k * (b - k) * x / ((a + 2 * k - 1) * (a + 2 * k))
        for term in (odd, even):
            forward, backward = 1 + term / forward, 1 / (1 + term * backward)
            value *= forward * backward
    near = front / a / value
    return (1 - near, near) if mirrored else (near, 1 - near)


def binomial_pmf(m, n, theta):
    return mp.binomial(n, m) * mp.mpf(theta) ** m * mp.exp((n - m) * mp.log1p(-mp.mpf(theta)))


def binomial_mass(low, high, n, theta):
    """P(low <= X <= high) for 0 < theta < 1, adding terms outwards from the largest until they vanish."""
    if low > high:
        return 0.0
    fail, whole = float(theta).as_integer_ratio()
    start = min(max(int(n * theta), low), high)
    unit = total = 10**25
    term, m = unit, start
    while term and m < high:
        term = term * (n - m) * fail // ((m + 1) * (whole - fail))
        total, m = total + term, m + 1
    term, m = unit, start
    while term and m > low:
        term = term * m * (whole - fail) // ((n - m + 1) * fail)
        total, m = total + term, m - 1
    return float(binomial_pmf(start, n, theta) * total / unit)


def decision(accept_max, reject_min, n, theta):
    """P(accept), P(reject) and P(no decision) for one cell."""
    spans = (0, accept_max), (reject_min, n), (accept_max + 1, reject_min - 1)
    return [binomial_mass(int(low), int(high), int(n), float(theta)) for low, high in spans]


def decision_cube(accept_max, reject_min, n, theta):
    """The three probabilities for every cell, by Pascal's triangle and sums over every outcome."""
    cube = np.empty((3, len(accept_max), len(n), len(theta)))
    # Lifted, so that terms near the smallest normal number keep their digits.
    lift = 2.0**500
    pmf = np.full((1, len(theta)), lift)
    for row, tests in enumerate(n):
        while len(pmf) <= tests:
            pmf = np.pad(pmf * (1 - theta), ((0, 1), (0, 0))) + np.pad(pmf * theta, ((1, 0), (0, 0)))
        for policy, (accept, reject) in enumerate(zip(accept_max[:, row], reject_min[:, row], strict=True)):
            parts = pmf[: accept + 1], pmf[reject:], pmf[accept + 1 : reject]
            cube[:, policy, row] = [part.sum(axis=0) / lift for part in parts]
    return cube
