"""The steps of Atzinger and Brooks's procedure (1972, section 5), and of matching three estimates.

Earlier tests give Beta(failures, successes), whose mode is (failures - 1)/(tests - 2). The mode is lowered by
taking failures away and raised by turning successes into failures, so the prior never gains tests. A weight W
in (0, 1] then scales both shapes. From three estimates, a beta is matched to the mean (low + 4 likely + high)/6
and the standard deviation (high - low)/6.
"""

import math
from dataclasses import dataclass

from simcore.distributions.quantiles import beta_quantile
from simcore.errors import InputError

SPREADS = ("right", "too-narrow", "too-wide")
LIMITS_LEVEL = 0.99
# The authors lower a weight by fifths, looking at the prior each time.
WEIGHT_STEP = 0.2
_LEAST_STRENGTH = 1e-3


def nearest_whole(value: float) -> int:
    # A half goes up, even one that rounding has left just short.
    return math.floor(value + 0.5 + 1e-9)


def limits(alpha: float, beta: float) -> tuple[float, float]:
    tail = (1 - LIMITS_LEVEL) / 2
    return beta_quantile(alpha, beta, tail, 0.0), beta_quantile(alpha, beta, 1 - tail, 0.0)


@dataclass(frozen=True)
class Evidence:
    """Shapes that a weight scales, and those of a base prior that it does not."""

    failures: float
    successes: float
    base: tuple[float, float] = (0.0, 0.0)

    @property
    def tests(self) -> float:
        return self.failures + self.successes

    def shapes(self, weight: float, whole: bool = False) -> tuple[float, float]:
        alpha, beta = (
            # Rounding a shape to 0 would claim certainty.
            float(max(nearest_whole(weight * count), count > 0)) if whole else weight * count
            for count in (self.failures, self.successes)
        )
        return alpha + self.base[0], beta + self.base[1]

    def spans(self, weight: float, believed: tuple[float | None, float | None]) -> bool:
        """Whether the limits reach as far as the user believes that theta may. No limit reaches 0 or 1."""
        (low, high), (least, most) = limits(*self.shapes(weight)), believed
        return (not least or low <= least) and (most is None or most == 1 or high >= most)


def match_estimates(low: float, likely: float, high: float) -> tuple[Evidence, str]:
    mean, deviation = (low + 4 * likely + high) / 6, (high - low) / 6
    # At least 4, for any three estimates in order.
    strength = mean / deviation * (1 - mean) / deviation - 1
    evidence = Evidence(strength * mean, strength * (1 - mean))
    return evidence, (
        f"Failure probabilities of {low:.12g} (low), {likely:.12g} (likely) and {high:.12g} (high) give a mean of "
        f"{mean:.4g} and a standard deviation of {deviation:.4g}, as does "
        f"Beta({evidence.failures:.6g}, {evidence.successes:.6g})."
    )


def move_mode(failures: int, successes: int, mode: float) -> tuple[int, int, str]:
    surplus = failures - 1 - mode * (failures + successes - 2)
    if failures + successes < 3 or (surplus > 0 and successes < 2):
        raise InputError(
            "these earlier tests are too few to carry a most likely value (it takes 3 tests, and 2 successes to "
            "lower the failure probability); give low, likely and high without the tests"
        )
    moved = nearest_whole(surplus / (1 - mode) if surplus > 0 else -surplus)
    if surplus > 0:
        failures, change = failures - moved, f"take away {moved:,} of the failures"
    else:
        failures, successes = failures + moved, successes - moved
        change = f"count {moved:,} of the successes as failures"
    reached = min(max((failures - 1) / (failures + successes - 2), 0), 1)
    text = (
        f"The most likely failure probability is expected to be {mode:.12g}, so {change}: "
        f"Beta({failures}, {successes}), whose mode is {reached:.4g}."
    )
    return failures, successes, text


def widest_needed(evidence: Evidence, cap: float, believed: tuple[float | None, float | None]) -> float:
    """The greatest weight up to `cap` whose limits span what the user believes."""
    enough = too_much = cap
    while not evidence.spans(enough, believed):
        too_much, enough = enough, 0.9 * enough
        if enough * evidence.tests < _LEAST_STRENGTH:
            raise InputError(
                "no weight stretches this prior's 99% limits from low to high; "
                "move its mode with likely, or bring low and high closer to the earlier results"
            )
    while too_much - enough > 1e-12 * enough:
        middle = (enough + too_much) / 2
        enough, too_much = (middle, too_much) if evidence.spans(middle, believed) else (enough, middle)
    return enough


@dataclass(frozen=True)
class Knowledge:
    """The three answers that make the eight states of knowledge. `outnumber` is None if it was not asked."""

    difference_expected: bool
    earlier_outnumber_planned: bool | None
    spread: str

    @property
    def is_capped(self) -> bool:
        return self.difference_expected and bool(self.earlier_outnumber_planned)

    def describe(self) -> str:
        answers = {True: "yes", False: "no", None: "not given"}
        return (
            f"State of knowledge: a difference is expected, {answers[self.difference_expected]}; "
            f"the earlier tests outnumber the planned ones, {answers[self.earlier_outnumber_planned]}; "
            f"the prior reflects the uncertainty, {answers[self.spread == 'right']}"
            + ("." if self.spread == "right" else f" ({self.spread.replace('-', ' ')}).")
        )


def recommend_weight(
    evidence: Evidence, state: Knowledge, cap: float, believed: tuple[float | None, float | None]
) -> tuple[float, str]:
    if state.is_capped:
        reason = (
            "a difference is expected, so the planned tests must count at least as much as the prior: "
            f"at most {cap * evidence.tests:,.0f}/{evidence.tests:,.0f}"
        )
    elif state.difference_expected:
        reason = "the planned tests already count at least as much as the prior"
    else:
        reason = "no difference is expected, so the earlier tests may count in full"
    if state.spread == "too-wide":
        return (
            cap,
            f"{reason}; the prior is too wide, but more weight would count tests for more than they are",
        )
    if state.spread == "right":
        return cap, reason
    if believed == (None, None):
        step = "the prior is too narrow, so the weight goes down by a fifth (if that is not enough, give low and high)"
        return cap * (1 - WEIGHT_STEP), f"{reason}; but {step}"
    weight = widest_needed(evidence, cap, believed)
    if weight == cap:
        return cap, f"{reason}, which also widens the 99% limits as far as you believe"
    return weight, f"{reason}; but only at this lower weight do the 99% limits reach as far as you believe"
