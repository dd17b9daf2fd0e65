"""The highest value that a smooth function takes over a prior's range of strength.

For quantities whose turning points are not known: a grid in log strength, and golden section at each peak.
"""

import math
from collections.abc import Callable

from simcore.distributions.prior import Prior

_OFFSET = 0.02  # lets the logarithm reach strength 0
_POINTS_PER_UNIT = 3
_GOLDEN = (3 - math.sqrt(5)) / 2
_RESOLUTION = 1e-5


def highest_over_strength(value: Callable[[float], float], prior: Prior) -> float:
    if prior.strength_low == prior.strength_high:
        return value(prior.strength_low)
    scale = prior.strength_low + _OFFSET
    span = math.log1p((prior.strength_high - prior.strength_low) / scale)

    def at(u: float) -> float:
        return value(prior.strength_low + scale * math.expm1(u))

    cells = 4 + int(_POINTS_PER_UNIT * span)
    width = span / cells
    padded = [-math.inf, *(at(point * width) for point in range(cells + 1)), -math.inf]
    highest = max(padded)
    for point in range(cells + 1):
        before, best, after = padded[point : point + 3]
        # A rise within rounding is a plateau, not a peak.
        if best < max(before, after) or best - min(before, after) <= 1e-11 * abs(best):
            continue
        low, u, high = max(point - 1, 0) * width, point * width, min(point + 1, cells) * width
        while high - low > _RESOLUTION:
            trial = u + _GOLDEN * (high - u if high - u > u - low else low - u)
            if (found := at(trial)) > best:
                u, trial, best = trial, u, found
            low, high = (trial, high) if trial < u else (low, trial)
        highest = max(highest, best)
    return highest
