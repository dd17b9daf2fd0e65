"""The failures m in n units drawn without replacement from a lot of N that holds D bad ones.

For any p, P(m) = b(m; D, p) b(n - m; N - D, p) / b(n; N, p) in binomial probabilities, and p = n/N keeps all
three near their peaks. The tail away from the mean is summed outwards from there; the other is its complement.
"""

from simcore.distributions.binomial import binomial_pmf
from simcore.jit import kernel


@kernel
def hypergeometric_tails(m: int, n: int, bad: int, lot_size: int) -> tuple[float, float]:
    """P(X <= m) and P(X > m), for any whole m."""
    if m < max(0, n + bad - lot_size):
        return 0.0, 1.0
    if m >= min(n, bad):
        return 1.0, 0.0
    share = n / lot_size
    is_upper = m + 1 > share * bad
    if is_upper:  # more than m bad units are at most n - m - 1 good ones
        m, bad = n - m - 1, lot_size - bad
    term = binomial_pmf(m, bad, share) / binomial_pmf(n, lot_size, share)
    term *= binomial_pmf(n - m, lot_size - bad, share)
    near = term
    while term > 1e-18 * near and term > 1e-305:
        term *= m * float(lot_size - bad - n + m) / ((bad - m + 1.0) * (n - m + 1.0))
        near += term
        m -= 1
    return (1 - near, near) if is_upper else (near, 1 - near)
