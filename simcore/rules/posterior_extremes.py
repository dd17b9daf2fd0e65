"""The extremes, over a box of priors, of P(theta <= theta_crit) and of the posterior mean.

Write t for the prior's mean, s for its strength and c for theta_crit. P(theta <= c) falls as t rises, but
it can turn as s rises. Its shape follows from the shortfall of failures, B = nt - m, and k = (1 - 2t)/3.
For t <= c:

    B >= 0          at most one turning point, a minimum
    -k < B < 0      at most a maximum and then a minimum
    otherwise       no turning point

For t > c, swap failures with successes: B and k change sign, and minima become maxima.
docs/methods/boundaries.md gives the argument. Searches compare log odds, which stay distinct where the
probability itself has rounded to 0 or 1. The posterior mean (st + m)/(s + n) is monotone in t and in s.
"""

import math
from typing import NamedTuple

from simcore.distributions.beta import beta_tails
from simcore.jit import kernel

LOWEST, HIGHEST = 1.0, -1.0

_SMALLEST_TAIL = 1e-300
_BEYOND_TAILS = 1000.0  # above the log odds of any tail that has not underflowed
_GOLDEN = (3 - math.sqrt(5)) / 2
# Lengths along log(s + n). The value at a turning point is off by about the square of these.
_PROBE = 1e-6
_RESOLUTION = 1e-7
_CELLS_PER_UNIT = 8
_FEWEST_CELLS = 16


class Edge(NamedTuple):
    """The priors of one mean in a box, and which extreme of P(theta <= theta_crit) is wanted of them."""

    mean: float
    strength_low: float
    strength_high: float
    theta_crit: float
    extreme: float  # LOWEST or HIGHEST


@kernel
def posterior_tails(mean: float, strength: float, n: float, m: float, x: float) -> tuple[float, float]:
    """P(theta <= x) and P(theta > x) under one prior, after m failures in n tests."""
    if strength + n == 0:
        return 1 - mean, mean
    return beta_tails(strength * mean + m, strength * (1 - mean) + (n - m), x)


@kernel
def _score(edge: Edge, strength: float, n: float, m: float) -> float:
    """The log odds of theta <= theta_crit, signed so that the wanted extreme is the least score."""
    # Not through posterior_tails: each layer of calls compiles the beta function again.
    a, b = strength * edge.mean + m, strength * (1 - edge.mean) + (n - m)
    lower, upper = beta_tails(a, b, edge.theta_crit) if a + b > 0 else (1 - edge.mean, edge.mean)
    if lower > _SMALLEST_TAIL and upper > _SMALLEST_TAIL:
        return edge.extreme * math.log(lower / upper)
    # A tail has underflowed. Its large-deviation exponent still tells a search which way to go.
    depth = math.inf
    if a > 0 and b > 0:
        expected_a, expected_b = (a + b) * edge.theta_crit, (a + b) * (1 - edge.theta_crit)
        depth = _BEYOND_TAILS + a * math.log1p(max((a - expected_a) / expected_a, 1e-15 - 1))
        depth += b * math.log1p(max((expected_a - a) / expected_b, 1e-15 - 1))
    return edge.extreme * (depth if lower > upper else -depth)


@kernel
def possible_turns(edge: Edge, n: float, m: float) -> int:
    """The most turning points along an edge, or 0 if the wanted extreme is sure to be at a corner."""
    side = LOWEST if edge.mean <= edge.theta_crit else HIGHEST
    shortfall = side * (n * edge.mean - m)
    if edge.mean == 0 or edge.mean == 1:
        return 0
    if -side * (1 - 2 * edge.mean) / 3 < shortfall < 0:
        return 2
    return 1 if side == edge.extreme and shortfall >= 0 else 0


@kernel
def least_score(edge: Edge, n: float, m: float, enough: float) -> tuple[float, float]:
    """The least of `edge.extreme` times the log odds along an edge, and the strength that gives it.

    Returns early with any score below `enough`.
    """
    first = _score(edge, edge.strength_low, n, m)
    if first < enough or edge.strength_low == edge.strength_high:
        return first, edge.strength_low
    last = _score(edge, edge.strength_high, n, m)
    best, best_strength = (first, edge.strength_low) if first <= last else (last, edge.strength_high)

    turns = possible_turns(edge, n, m)
    if best < enough or turns == 0:
        return best, best_strength

    # Strength is strength_low + scale * expm1(u), for u from 0 to span. One dip needs no grid.
    scale = edge.strength_low + max(n, 1.0)
    span = math.log1p((edge.strength_high - edge.strength_low) / scale)
    cells = _FEWEST_CELLS + int(_CELLS_PER_UNIT * span) if turns == 2 else 1
    width = span / cells
    here, after = math.inf, first
    for point in range(cells + 1):
        before, here, after = here, after, last if point < cells else math.inf
        if point + 1 < cells:
            after = _score(edge, edge.strength_low + scale * math.expm1((point + 1) * width), n, m)
        if here > before or here > after:
            continue
        low, high = max(point - 1, 0) * width, min(point + 1, cells) * width
        u, value = point * width, here
        if point == 0 or point == cells:
            inward = min(_PROBE, width / 2)
            strength = edge.strength_low + scale * math.expm1(inward if point == 0 else span - inward)
            rounding = (1e-12 + 1e-14 * math.sqrt(strength + n)) * (1 + abs(here))
            if _score(edge, strength, n, m) > here + rounding:
                continue
        elif here < best:
            best, best_strength = here, edge.strength_low + scale * math.expm1(u)
        while high - low > _RESOLUTION and best >= enough:
            trial = u + _GOLDEN * (high - u if high - u > u - low else low - u)
            strength = edge.strength_low + scale * math.expm1(trial)
            score = _score(edge, strength, n, m)
            if score < best:
                best, best_strength = score, strength
            if score < value:
                u, trial, value = trial, u, score
            low, high = (trial, high) if trial < u else (low, trial)
    return best, best_strength


@kernel
def meets_range(
    mean_low: float,
    mean_high: float,
    strength_low: float,
    strength_high: float,
    n: float,
    m: float,
    theta_crit: float,
) -> tuple[float, float]:
    """The lowest and highest P(theta <= theta_crit) over a box of priors. Pass floats, n and m too."""
    n, m = float(n), float(m)
    _, worst = least_score(Edge(mean_high, strength_low, strength_high, theta_crit, LOWEST), n, m, -math.inf)
    _, best = least_score(Edge(mean_low, strength_low, strength_high, theta_crit, HIGHEST), n, m, -math.inf)
    return (
        posterior_tails(mean_high, worst, n, m, theta_crit)[0],
        posterior_tails(mean_low, best, n, m, theta_crit)[0],
    )


@kernel
def mean_range(
    mean_low: float, mean_high: float, strength_low: float, strength_high: float, n: float, m: float
) -> tuple[float, float]:
    """The lowest and highest posterior mean over a box of priors."""
    if n == 0:
        return mean_low, mean_high
    weak, strong = strength_low + n, strength_high + n
    return (
        min((strength_low * mean_low + m) / weak, (strength_high * mean_low + m) / strong),
        max((strength_low * mean_high + m) / weak, (strength_high * mean_high + m) / strong),
    )
