"""Drawing without replacement from a lot, in exact fractions; and for large counts, in 45 digits."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction


def bad_units(theta, theta_crit, size):
    """From the decimals as they were typed."""
    return (math.ceil if theta >= theta_crit else math.floor)(Fraction(str(theta)) * size)


def masses(n, bad, size):
    """The ways to draw each possible number of failures, and all the ways to draw."""
    # The law is the same with the bad units and the tested ones swapped, and the smaller is the quicker.
    few, many = sorted((n, bad))
    ways = {
        m: math.comb(many, m) * math.comb(size - many, few - m)
        for m in range(max(0, few + many - size), few + 1)
    }
    return ways, math.comb(size, few)


def fixed(accept_max, reject_min, n, bad, size):
    """For each n: accept, reject and neither."""
    rows = []
    for accept, reject, tests in zip(accept_max, reject_min, n, strict=True):
        ways, total = masses(tests, bad, size)
        accepting = sum(count for m, count in ways.items() if m <= accept)
        rejecting = sum(count for m, count in ways.items() if m >= reject)
        rows.append([count / total for count in (accepting, rejecting, total - accepting - rejecting)])
    return rows


def sequential(accept_max, reject_min, n, bad, size):
    """For each look: accepted, rejected, undecided and the expected tests. Each stage draws from what is left."""
    going_on, accepted, rejected, tests, done, rows = {0: Fraction(1)}, 0, 0, 0, 0, []
    for accept, reject, look in zip(accept_max, reject_min, n, strict=True):
        tests += (look - done) * sum(going_on.values())
        reached = {}
        for m, chance in going_on.items():
            ways, total = masses(look - done, bad - m, size - done)
            for more, count in ways.items():
                reached[m + more] = reached.get(m + more, 0) + chance * Fraction(count, total)
        accepted += sum(chance for m, chance in reached.items() if m <= accept)
        rejected += sum(chance for m, chance in reached.items() if m >= reject)
        going_on, done = {m: chance for m, chance in reached.items() if accept < m < reject}, look
        rows.append([float(value) for value in (accepted, rejected, sum(going_on.values()), tests)])
    return rows


def below_and_at(m, n, bad, size):
    """P(X < m) and P(X = m), by Stirling's series. Every cell of the two-by-two table must be in the thousands."""
    margins, cells = (bad, size - bad, n, size - n), (size, m, bad - m, n - m, size - bad - n + m)
    with localcontext(prec=45):
        logs = [
            (k + Decimal("0.5")) * k.ln() - k + 1 / (12 * k) - 1 / (360 * k**3)
            for k in map(Decimal, (*margins, *cells))
        ]
        at = term = (sum(logs[:4]) - sum(logs[4:])).exp() / Decimal(2 * math.pi).sqrt()
        below = 0
        while term > below * Decimal("1e-16"):
            term *= Decimal(m * (size - bad - n + m)) / ((bad - m + 1) * (n - m + 1))
            below, m = below + term, m - 1
    return float(below), float(at)
