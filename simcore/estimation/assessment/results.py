"""What an assessment of pass/fail tests gives."""

from dataclasses import dataclass, field
from typing import Any

from simcore.limits import TIE_TOLERANCE
from simcore.rules.arguments import Asked, complement
from simcore.shown import Shown

DEMONSTRATED, NOT_DEMONSTRATED, SHOWN_TO_MISS = "demonstrated", "not-demonstrated", "shown-to-miss"


class _Default(float):
    """A default that can be told from the same number when it is given."""


DEFAULT_LEVEL = _Default(0.95)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One method's answer. All values are on the failure probability; what does not apply is None.

    `approach` is classical, bayesian or robust. `_low` and `_high` are the extremes over a set of priors, and
    otherwise equal. The estimate is the sample proportion or the posterior mean. The upper bound is one-sided
    and `two_sided` has equal tails, both at the level. `more_tests` is the number of further failure-free tests
    that would bring acceptance. `conflict_p` is the prior's probability of a result as far out as this one.

    `finding` is demonstrated, not-demonstrated, or shown-to-miss: the opposite claim holds at the same level.
    `confidence` is the level at which a classical method just accepts. With no requirement, nothing is decided.
    `weights` are those of a mixture's components after the tests.
    """

    method: str
    approach: str
    decision: str | None = None
    finding: str | None = None
    estimate_low: float | None
    estimate_high: float | None
    upper_bound_low: float
    upper_bound_high: float
    p_meets_low: float | None = None
    p_meets_high: float | None = None
    two_sided: tuple[float, float]
    median_low: float | None = None
    median_high: float | None = None
    mode_low: float | None = None
    mode_high: float | None = None
    more_tests: int | None = None
    conflict: bool | None = None
    conflict_p: float | None = None
    confidence: float | None = None
    weights: tuple[float, ...] | None = None


@dataclass(frozen=True)
class AtShape:
    """What the first method would find if the Weibull shape were this one."""

    weibull_shape: float
    upper_bound: float
    confidence: float | None
    finding: str | None


@dataclass(frozen=True, repr=False)
class Assessment(Shown):
    """`results` judge all the tests together. `tests` leaves out the `no_tests`, which no group counts.

    With groups, `by` names their column, `groups` has an assessment for each label, which is its `group`, and
    `p_value` is that of Fisher's two-sided test that they share one failure probability.

    With `lot_size`, a failure probability is the share of bad units in that lot, those found included. With
    `lifetimes` it is for one life, and `other_shapes` has what is left if `weibull_shape` was too hopeful.
    """

    tests: int
    failures: int
    theta_crit: float | None
    level: float
    results: tuple[Finding, ...]
    warnings: tuple[str, ...] = ()
    no_tests: int = 0
    group: str | None = None
    groups: tuple["Assessment", ...] = ()
    p_value: float | None = None
    by: str | None = None
    lot_size: int | None = None
    lifetimes: float | None = None
    weibull_shape: float | None = None
    other_shapes: tuple[AtShape, ...] = ()
    _asked: Asked = field(default_factory=dict, compare=False)


def finding_of(is_accepted: bool, is_missed: bool) -> str:
    return DEMONSTRATED if is_accepted else SHOWN_TO_MISS if is_missed else NOT_DEMONSTRATED


def is_ruled_out(chance: float, level: float) -> bool:
    """Whether a claim with this chance falls short of 1 - level. A tie does not."""
    return chance < complement(level) * (1 - TIE_TOLERANCE)


def two_sided_levels(level: float) -> tuple[float, float]:
    tail = (1 - level) / 2
    return tail, min(1 - tail, 1 - 2.0**-53)


def both_ends(**ranges: tuple[float | None, float | None]) -> dict[str, Any]:
    """As a `Finding` names them."""
    return {
        f"{key}_{end}": value
        for key, pair in ranges.items()
        for end, value in zip(("low", "high"), pair, strict=True)
    }
