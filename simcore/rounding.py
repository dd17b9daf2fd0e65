"""Rounding a bound for print, so that what is printed still holds."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

# Digits beyond these are the arithmetic's noise, and must not push 0.1 + 0.2 up to 0.3001 in a short figure.
_SOUND_DIGITS = 14


def _rounded(value: float, digits: int, rounding: str) -> float:
    if not math.isfinite(value) or value == 0:
        return value
    value = float(value)
    exact = Decimal(f"{value:.{_SOUND_DIGITS}g}" if digits <= _SOUND_DIGITS // 2 else repr(value))
    return float(exact.quantize(Decimal(1).scaleb(exact.adjusted() + 1 - digits), rounding))


def rounded_up(value: float, digits: int = 4) -> float:
    """To significant digits."""
    return _rounded(value, digits, ROUND_CEILING)


def rounded_down(value: float, digits: int = 4) -> float:
    return _rounded(value, digits, ROUND_FLOOR)
