"""Confidence and credible bounds on theta after m failures in n tests. Pass floats; m need not be whole.

With z for the normal quantile of p, the classical bound that theta stays under with confidence p is

    Clopper-Pearson   the p quantile of Beta(m + 1, n - m); as a lower bound, of Beta(m, n - m + 1)
    mid-p             that of an equal mixture of those two
    Jeffreys          that of Beta(m + 1/2, n - m + 1/2)
    Wilson            (m + z^2/2 + z sqrt(m(n - m)/n + z^2/4)) / (n + z^2)
    Wald              q + z sqrt(q(1 - q)/n) with q = m/n; Agresti-Coull adds z^2 tests, half of them failures

A posterior quantile rises with the prior's mean, but can turn as its strength rises. The highest quantile over
a box is the x at which the lowest P(theta <= x) equals p. Taking in turn the strength that is worst at x, and
that strength's quantile as the next x, climbs to it quadratically.
"""

import math

from simcore.distributions.prior import Prior
from simcore.distributions.quantiles import NEAREST_ONE, NEAREST_ZERO, beta_quantile
from simcore.jit import kernel
from simcore.rules.definitions import AGRESTI_COULL, CLOPPER_PEARSON, JEFFREYS, MID_P, WILSON
from simcore.rules.posterior_extremes import HIGHEST, LOWEST, Edge, least_score

# mean_low, mean_high, strength_low and strength_high.
Box = tuple[float, float, float, float]


def box_of(prior: Prior) -> Box:
    return prior.mean_low, prior.mean_high, prior.strength_low, prior.strength_high


@kernel
def confidence_bound(interval: int, n: float, m: float, p: float, z: float, is_upper: bool) -> float:
    """The upper bound at confidence p, or the lower bound at confidence 1 - p."""
    if n == 0:
        return 1.0 if is_upper else 0.0
    if interval in (CLOPPER_PEARSON, JEFFREYS, MID_P):
        if m == (n if is_upper else 0.0):
            return 1.0 if is_upper else 0.0
        if interval == MID_P and m == 0 and p <= 0.5:
            return 0.0
        added = (1.0 if is_upper else 0.0) if interval == CLOPPER_PEARSON else 0.5
        return beta_quantile(m + added, (n - m) + (1 - added), p, 0.5 if interval == MID_P else 0.0)
    if interval == WILSON:
        if m == n and z >= 0:
            return 1.0
        far = m + z * z / 2 + abs(z) * math.sqrt(m * (n - m) / n + z * z / 4)
        # The two roots multiply to m^2 / (n(n + z^2)), which gives the lower one without cancelling.
        return min(far / (n + z * z), 1.0) if z >= 0 else m * m / (n * far)
    added = z * z if interval == AGRESTI_COULL else 0.0
    share = (m + added / 2) / (n + added)
    return min(max(share + z * math.sqrt(share * (1 - share) / (n + added)), 0.0), 1.0)


@kernel
def quantile_range(box: Box, n: float, m: float, p: float) -> tuple[float, float]:
    """The lowest and highest p quantile of the posterior over a box of priors."""
    mean_low, mean_high, weakest, strongest = box
    lowest = x = math.nan
    for side in range(1 if mean_low == mean_high and weakest == strongest else 2):
        mean, extreme = (mean_high, LOWEST) if side else (mean_low, HIGHEST)
        for turn in range(1 if weakest == strongest else 50):
            strength = strongest if turn else weakest
            if turn > 1:
                edge = Edge(mean, weakest, strongest, min(max(x, NEAREST_ZERO), NEAREST_ONE), extreme)
                strength = least_score(edge, n, m, -math.inf)[1]
                if strength in (weakest, strongest):
                    break
            if strength + n == 0:
                found = 0.0 if p <= 1 - mean else 1.0
            else:
                found = beta_quantile(strength * mean + m, strength * (1 - mean) + (n - m), p, 0.0)
            gain = extreme * (found - x)
            if turn == 0 or gain > 0:
                x = found
            if turn > 1 and gain <= 1e-13 * x:
                break
        if side == 0:
            lowest = x
    return lowest, x


def _modes(mean: float, strength: float, n: int, m: int) -> tuple[float, ...]:
    """None for a flat density, and both ends for a U-shaped one."""
    a, b = strength * mean + m, strength * (1 - mean) + (n - m)
    if (mean == 0 and m == 0) or (mean == 1 and m == n):
        return (mean,)
    if a == b == 1:
        return (mean,) if strength == 0 else ()
    if a < 1 and b < 1:
        return 0.0, 1.0
    return ((a - 1) / (a + b - 2),) if a > 1 and b > 1 else (float(a > b),)


def mode_range(prior: Prior, n: int, m: int) -> tuple[float, float] | tuple[None, None]:
    """The lowest and highest posterior mode, or None where one prior leaves no single mode.

    The mode (st + m - 1)/(s + n - 2), held within 0 and 1, is monotone in t and in s: the corners suffice.
    """
    box = box_of(prior)
    modes = {mode for mean in box[:2] for strength in box[2:] for mode in _modes(mean, strength, n, m)}
    return (None, None) if not modes or (prior.is_precise and len(modes) > 1) else (min(modes), max(modes))
