"""Wording for values that a set of priors turns into ranges."""

from collections.abc import Callable, Mapping
from typing import Any

from studies.presentation.wording import probability

NOT_APPLICABLE = "-"


def span(low: float | None, high: float | None, write: Callable[[float], str] = probability) -> str:
    if low is None or high is None:
        return NOT_APPLICABLE
    return write(low) if write(low) == write(high) else f"{write(low)} to {write(high)}"


def column_span(row: Mapping[str, Any], name: str, write: Callable[[float], str] = probability) -> str:
    return span(row[f"{name}_low"], row[f"{name}_high"], write)


def chance(value: float) -> str:
    """For a probability that is 0 or 1 only by rounding, as under any prior that is not a point mass."""
    return "<1e-300" if value == 0 else ">0.999999999999" if value > 1 - 1e-12 else probability(value)
