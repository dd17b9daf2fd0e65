"""Stated limits, and the checks that every entry point makes against them."""

import math
import secrets
from numbers import Integral, Real

from simcore.errors import InputError

MAX_TESTS = 10**9
MAX_AXIS_POINTS = 10**7
MAX_CELLS = 10**12
MAX_STRENGTH = 1e12
MAX_COMPONENTS = 100

# A value this close to its limit, in relative terms, counts as equal to it.
TIE_TOLERANCE = 1e-12


def _is_finite(value: Real) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:  # an integer beyond any float
        return False


def check_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not _is_finite(value):
        raise InputError(f"{name} must be a finite number, not {value!r:.60}")
    return float(value)


def check_positive(name: str, value: object) -> float:
    if (number := check_number(name, value)) <= 0:
        raise InputError(f"{name} must be above 0, not {number:.12g}")
    return number


def check_probability(name: str, value: object, *, ends: bool = False) -> float:
    """A number between 0 and 1; `ends` admits 0 and 1 themselves."""
    number = check_number(name, value)
    if 0 < number < 1 or (ends and number in (0, 1)):
        return number
    span = "from 0 to 1" if ends else "above 0 and below 1"
    mend = f"; for {number:g}% write {number / 100:.12g}" if 1 < number < 100 else ""
    raise InputError(f"{name} must be {span}, not {number:.12g}{mend}")


def check_count(name: str, value: object, *, least: int = 0, most: int = MAX_TESTS) -> int:
    number = check_number(name, value)
    if not number.is_integer() or not least <= number <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {number:.15g}")
    return int(number)


def check_seed(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) < 2**63:
        raise InputError(f"seed must be a whole number from 0 to 2^63 - 1, not {value!r:.60}")
    return int(value)


def given_or_drawn_seed(seed: object) -> int:
    # 53 bits survive any JSON reader.
    return secrets.randbits(53) if seed is None else check_seed(seed)
