"""Fisher's one-sided test, and its extension to a margin and to bounds on theta1 - theta2, with no prior.

Clopper and Pearson's lower bounds are the quantiles of Beta(m, n - m + 1), and their upper bounds those of
Beta(m + 1, n - m). Take X from the first group's lower one, and Y from the second group's upper one. Fisher's p-value
is then P(X - Y <= 0). With a margin in the place of 0 that is the *melded* test, and a quantile of X - Y its bound.
"""

import math
from statistics import NormalDist

from simcore.distributions.hypergeometric import hypergeometric_tails
from simcore.estimation.comparison.difference import Shapes, chance_above

# A group's tests and failures.
Tally = tuple[int, int]

# Of a bound, in standard deviations of the difference.
_RESOLUTION = 1e-7


def _cautious_shapes(first: Tally, second: Tally) -> tuple[Shapes, Shapes]:
    (n1, m1), (n2, m2) = first, second
    return (float(m1), n1 - m1 + 1.0), (m2 + 1.0, float(n2 - m2))


def p_no_better(first: Tally, second: Tally, margin: float = 0.0) -> float:
    """The p-value against theta1 - theta2 <= margin."""
    if margin == 0:
        (n1, m1), (n2, m2) = first, second
        return hypergeometric_tails(m1 - 1, n1, m1 + m2, n1 + n2)[1]
    x, y = _cautious_shapes(first, second)
    return chance_above(y, x, -margin)


def least_improvement(first: Tally, second: Tally, risk: float) -> float:
    """The margin at which the p-value is `risk`, by the secant method on its normal score, within a bracket."""
    x, y = _cautious_shapes(first, second)
    spread = math.sqrt(sum(a * b / (a + b) ** 2 / (a + b + 1) for a, b in (x, y)))
    if spread == 0:
        return -1.0
    score = NormalDist().inv_cdf
    low, high, slope = -1.0, 1.0, 1 / spread
    trial, last = x[0] / sum(x) - y[0] / sum(y) + score(risk) * spread, None
    while high - low > _RESOLUTION * spread + 4 * math.ulp(trial):
        margin = trial if low < trial < high else (low + high) / 2
        p = chance_above(y, x, -margin)
        low, high = (margin, high) if p <= risk else (low, margin)
        if not 0 < p < 1 - 1e-9:
            trial = (low + high) / 2
            continue
        excess = score(p) - score(risk)
        if last and excess != last[1]:
            slope = (excess - last[1]) / (margin - last[0])
        trial, last = margin - excess / slope, (margin, excess)
        if abs(excess) < _RESOLUTION:
            return min(max(trial, low), high)
    return low
