"""Mixtures of betas in 60 digits. `parts` is a list of (weight, alpha, beta)."""

import mpmath
from scipy.special import betainc, betaincc

TIE = 1e-12


def updated(parts, n, m):
    with mpmath.workdps(60):
        n, m = mpmath.mpf(n), mpmath.mpf(m)
        raw = [w * mpmath.beta(a + m, b + n - m) / mpmath.beta(a, b) for w, a, b in parts]
        return [
            (float(r / sum(raw)), float(a + m), float(b + n - m))
            for r, (_, a, b) in zip(raw, parts, strict=True)
        ]


def tails(parts, x):
    return tuple(sum(w * float(tail(a, b, x)) for w, a, b in parts) for tail in (betainc, betaincc))


def mean(parts):
    return sum(w * a / (a + b) for w, a, b in parts)


def quantile(parts, p):
    low, high = 1e-300, 1.0
    for _ in range(75):
        middle = low**0.5 * high**0.5
        below, above = tails(parts, middle)
        low, high = (low, middle) if (above <= 1 - p if p > 0.5 else below >= p) else (middle, high)
    return high


def holds(parts, n, m, theta_crit, level):
    """A Bayes rule's demand, or with no level a mean rule's."""
    after = updated(parts, n, m)
    if level is None:
        return mean(after) <= theta_crit * (1 + TIE)
    return tails(after, theta_crit)[0] >= level * (1 - TIE)


def most_failures(parts, n, theta_crit, level):
    """Tries every count, and so does not assume that the rule is monotone."""
    meeting = [m for m in range(n + 1) if holds(parts, n, m, theta_crit, level)]
    assert meeting == list(range(len(meeting)))
    return len(meeting) - 1


def is_boundary(parts, n, m, theta_crit, level):
    return (m < 0 or holds(parts, n, m, theta_crit, level)) and (
        m == n or not holds(parts, n, m + 1, theta_crit, level)
    )
