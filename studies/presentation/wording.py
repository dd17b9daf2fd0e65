"""Numbers and counts as an engineer would write them."""

import math
from collections.abc import Callable
from decimal import Decimal

from simcore.rounding import rounded_down, rounded_up


def _shown_digits(value: float, digits: int) -> int:
    if value < 1e-3:
        return digits - 1
    return min(16, max(digits, 1 - math.floor(math.log10(abs(1 - value) or 1)))) if value > 0.999 else digits


def probability(value: float, digits: int = 4) -> str:
    """Never 0 or 1 unless it is exactly that."""
    if value in (0, 1):
        return f"{value:.0f}"
    digits = _shown_digits(value, digits)
    return f"{value:.{digits - 1}e}".replace("e-0", "e-") if value < 1e-3 else f"{value:#.{digits}g}"


def upper_bound(value: float, digits: int = 4) -> str:
    """A probability that is at most this, or a risk: rounded up."""
    return probability(rounded_up(value, _shown_digits(value, digits)), digits)


def lower_bound(value: float, digits: int = 4) -> str:
    """A probability that is at least this: rounded down."""
    return probability(rounded_down(value, _shown_digits(value, digits)), digits)


def number(value: float) -> str:
    """A value that the user gave, in the digits that they typed."""
    return f"{value:.12g}"


def rounded(value: float, limit: float = 1.0) -> str:
    """A value on an axis, in six digits, or in as many as keep it apart from `limit` and from 1."""
    for digits in range(6, 17):
        text = f"{value:.{digits}g}"
        if all(
            text != f"{mark:.{digits}g}" or math.isclose(value, mark, rel_tol=1e-12) for mark in (limit, 1)
        ):
            break
    return text


def percent(share: float) -> str:
    """Of a share that the user gave."""
    return f"{number(100 * share)}%"


def _percentage(share: float, rounding: Callable[[float, int], float]) -> str:
    """In three digits, or as many as keep it from 100%."""
    if share in (0, 1):
        return percent(share)
    if not 1e-11 < share < 1 - 1e-11:
        return "under 0.000000001%" if share < 0.5 else "over 99.999999999%"
    digits = max(3, 1 - math.floor(math.log10(1 - share)))
    return f"{Decimal(number(100 * rounding(share, digits))):f}%"


def percent_about(share: float) -> str:
    return _percentage(share, lambda value, digits: float(f"{value:.{digits}g}"))


def percent_at_most(share: float) -> str:
    """For a risk, or an upper bound: rounded up."""
    return _percentage(share, rounded_up)


def percent_at_least(share: float) -> str:
    """For a reliability, a confidence, or the chance of a right decision: rounded down."""
    return _percentage(share, rounded_down)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def duration(seconds: float) -> str:
    if seconds < 59.5:
        return f"{seconds:.1f} s" if seconds < 9.95 else f"{seconds:.0f} s"
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes} min {seconds} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
