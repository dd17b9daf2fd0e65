"""The failures m in n units drawn without replacement from a lot of N that holds D bad ones.

For any p, P(m) = b(m; D, p) b(n - m; N - D, p) / b(n; N, p) in binomial probabilities, and p = n/N keeps all
three near their peaks. The tail away from the mean is summed outwards from there; the other is its complement.
"""

import math

from simcore.distributions.binomial import binomial_saddle
from simcore.jit import kernel

# Past this deviance a whole tail is below the least float.
_VANISHING = 770.0


@kernel
def hypergeometric_saddle(m: int, n: int, bad: int, lot_size: int) -> tuple[float, float]:
    """A factor and a deviance D with P(X = m) = factor e^-D. The factor is 0 only if m cannot occur."""
    if m < max(0, n + bad - lot_size) or m > min(n, bad):
        return 0.0, 0.0
    if n == 0 or n == lot_size:
        return 1.0, 0.0
    share = n / lot_size
    of_bad, bad_distance = binomial_saddle(m, bad, share)
    of_good, good_distance = binomial_saddle(n - m, lot_size - bad, share)
    of_all, all_distance = binomial_saddle(n, lot_size, share)
    return of_bad / of_all * of_good, bad_distance + good_distance - all_distance


@kernel
def hypergeometric_tails(m: int, n: int, bad: int, lot_size: int) -> tuple[float, float]:
    """P(X <= m) and P(X > m), for any whole m."""
    if m < max(0, n + bad - lot_size):
        return 0.0, 1.0
    if m >= min(n, bad):
        return 1.0, 0.0
    # The half keeps the complement large where nearly all the mass is on one m.
    is_upper = m + 0.5 > n / lot_size * bad
    if is_upper:  # more than m bad units are at most n - m - 1 good ones
        m, bad = n - m - 1, lot_size - bad
    term, distance = hypergeometric_saddle(m, n, bad, lot_size)
    near = term
    while term > 1e-18 * near and distance < _VANISHING:
        term *= m * float(lot_size - bad - n + m) / ((bad - m + 1.0) * (n - m + 1.0))
        near += term
        m -= 1
    near *= math.exp(-distance)
    return (1 - near, near) if is_upper else (near, 1 - near)
