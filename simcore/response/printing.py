"""Stresses and bounds as text, in the digits that tell them apart however large their offset."""

import math
from collections.abc import Callable

import numpy as np

from simcore.arrays import Floats
from simcore.rounding import rounded_down, rounded_up

_MOST_DIGITS = 16


def to_scale(
    value: float, scale: float, least: int = 4, rounding: Callable[[float, int], float] | None = None
) -> str:
    """Down to the third digit of `scale`, such as a standard error or an interval's width."""
    digits, size = least, abs(value)
    if 0 < size < math.inf and 0 < scale < math.inf:
        digits = max(least, math.floor(math.log10(size)) - math.floor(math.log10(scale)) + 3)
    digits = min(_MOST_DIGITS, max(digits, 6 * (1e4 <= size < 1e6)))
    shown = rounding(value, digits) if rounding else float(f"{value:.{digits}g}")
    # Beyond 15 digits, only the shortest form that reads back is free of binary noise.
    return f"{shown:.{digits}g}" if digits < _MOST_DIGITS else repr(shown).removesuffix(".0")


def stress_text(stress: float, among: Floats, least: int = 6) -> str:
    """As it was typed; or, if it was computed, well apart from its neighbours `among`."""
    typed = f"{stress:.14g}"
    gaps = np.abs(among - stress)
    if float(typed) == stress or not gaps.any():
        return typed
    return to_scale(stress, 10 * gaps[gaps > 0].min(), least)


def bound_text(probability: float, *, is_upper: bool) -> str:
    """Rounded outwards, and with the digits that keep it apart from 1."""
    return to_scale(probability, 10 * (1 - probability), 4, rounded_up if is_upper else rounded_down)
