"""Bounds, risks and probabilities in print: rounded to their safe side, and never across the limit that judges them."""

import math
from collections.abc import Callable
from fractions import Fraction

from studies.presentation.wording import lower_bound, upper_bound

# Which side of its limits a value lies on.
Side = Callable[[float], object]

_NEARLY_ONE = 0.999999999999


def _anywhere(_: float) -> None:
    return None


def _keeping_side(write: Callable[[float, int], str], value: float, side: Side) -> str:
    for digits in range(4, 18):
        text = write(value, digits)
        if side(float(text)) == side(value):
            break
    return text


def at_most(value: float, side: Side = _anywhere) -> str:
    return _keeping_side(upper_bound, value, side)


def at_least(value: float, side: Side = _anywhere, *, is_certain: bool = False) -> str:
    """A probability that is 1 only by rounding does not print as 1."""
    if value > _NEARLY_ONE and not is_certain and side(_NEARLY_ONE) == side(value):
        return f">{_NEARLY_ONE}"
    return _keeping_side(lower_bound, value, side)


def outwards(low: float, high: float, side: Side = _anywhere) -> str:
    """A range that holds the true one."""
    ends = at_least(low, side, is_certain=low == 1), at_most(high, side)
    return " to ".join(dict.fromkeys(ends))


def reliability_at_least(theta: float) -> float:
    """1 - theta, which the subtraction must not round up."""
    nearest = 1 - theta
    return math.nextafter(nearest, 0) if nearest > 1 - Fraction(theta) else nearest
