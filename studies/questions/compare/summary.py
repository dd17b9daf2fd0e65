"""Whether the second group is better, in sentences and tables."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, fields
from decimal import Decimal
from typing import Any

from simcore.estimation.assessment.results import DEMONSTRATED, NOT_DEMONSTRATED, SHOWN_TO_MISS
from simcore.estimation.bounds import confidence_bound
from simcore.estimation.comparison.api import GroupComparison, PriorFinding
from simcore.estimation.comparison.groups import PLACES
from simcore.rounding import rounded_down, rounded_up
from simcore.rules.arguments import complement
from simcore.rules.definitions import CLOPPER_PEARSON
from simcore.rules.real_risk import result_words
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import number, percent, percent_about, percent_at_least, percent_at_most

_FINDINGS = {DEMONSTRATED: "shown", NOT_DEMONSTRATED: "not shown", SHOWN_TO_MISS: "ruled out"}
# A posterior probability is not computed to more digits than this leaves.
_SUREST = 1e-6


def _points(share: float, rounding: Callable[[float, int], float] | None = None) -> str:
    text = f"{Decimal(number(100 * (rounding(abs(share), 3) if rounding else abs(share)))):f}"
    return f"{text} percentage point{'s' * (text != '1')}"


def claim(margin: float) -> str:
    """What the second group is to be shown to be."""
    if margin < 0:
        return f"less than {_points(margin)} worse"
    return f"more than {_points(margin)} better" if margin else "better"


def _p_words(p_value: float) -> str:
    return f"p = {rounded_up(p_value, 3):.3g}" if p_value > 1e-100 else "p < 1e-100"


def _group(found: GroupComparison, place: int) -> str:
    label = "" if found.groups == PLACES else f'"{found.groups[place]}", '
    return f"({label}{result_words(found.failures[place], found.tests[place])})"


def _range_words(found: GroupComparison) -> str:
    low, high = found.improvement_low, found.improvement_high
    if low < 0 < high:
        return (
            f"the second's failure probability may be up to {_points(high, rounded_up)} lower than the first's, or "
            f"up to {_points(low, rounded_up)} higher"
        )
    least, most = sorted((abs(low), abs(high)))
    return (
        f"the second's failure probability is {'lower' if low >= 0 else 'higher'} by at least "
        f"{_points(least, rounded_down)}, and by at most {_points(most, rounded_up)}"
    )


def _joint_level(found: GroupComparison) -> str:
    """Either limit may fail, so their risks add up."""
    return (
        f"Each of those two limits holds at {percent(found.level)} confidence, and the two together at "
        f"{percent(complement(2 * complement(found.level)))}."
    )


def _meaning(found: GroupComparison) -> str:
    """What the finding says of a fix, or with a margin below 0, of any change."""
    span, is_missed = _range_words(found), found.finding == SHOWN_TO_MISS
    if found.finding == DEMONSTRATED and found.margin < 0:
        outcome = "any harm that it did is within the margin"
    elif found.finding == DEMONSTRATED:
        outcome = "the fix worked"
    elif is_missed and found.improvement_high <= 0:
        outcome = "it did not work, and made things worse"
    elif found.improvement_low > 0:
        outcome = f"it helped, but {'by less than' if is_missed else 'is not shown to reach'} the margin"
    elif is_missed:
        outcome = "it did not reach the margin"
    elif found.margin < 0:
        return f'But "not shown" is not "worse": {span}.'
    else:
        return f'So these tests do not show that a fix worked. But "not shown" is not "no better": {span}.'
    return f"If a {'change' if found.margin < 0 else 'fix'} is all that sets the second apart, {outcome}: {span}."


def _verdict(found: GroupComparison) -> str:
    margin, whose = found.margin, "a" if found.margin else "Fisher's"
    evidence = f", with {whose} one-sided {_p_words(found.p_value_at_margin)}"
    if found.finding != SHOWN_TO_MISS:
        state = "not shown to be " * (found.finding != DEMONSTRATED) + claim(margin)
    elif margin > 0:
        state, evidence = f"not as much as {_points(margin)} better", ""
    else:
        state, evidence = f"more than {_points(margin)} worse" if margin else "worse", ""
    return (
        f"At {percent(found.level)} confidence, the second group {_group(found, 1)} is {state} than the first "
        f"{_group(found, 0)}{evidence}."
    )


def _chance(value: float, write: Callable[[float], str]) -> str:
    if _SUREST <= value <= 1 - _SUREST:
        return write(value)
    return f"under {percent(_SUREST)}" if value < 0.5 else f"over {percent(1 - _SUREST)}"


def _chances(result: PriorFinding) -> str:
    low, high = _chance(result.p_better_low, percent_at_least), _chance(result.p_better_high, percent_at_most)
    return low if result.approach == "bayesian" or low == high else f"{low} to {high}"


def _by_priors(found: GroupComparison) -> str:
    shown = [f"{_chances(result)} with the prior {result.method}" for result in found.results]
    return f"The probability that the second is {claim(found.margin)} is {', and '.join(shown)}."


def group_limits(found: GroupComparison, place: int) -> tuple[float, float]:
    """Clopper and Pearson's, each one-sided at the level."""
    n, m = float(found.tests[place]), float(found.failures[place])
    low = confidence_bound(CLOPPER_PEARSON, n, m, 1 - found.level, 0.0, False)
    return low, confidence_bound(CLOPPER_PEARSON, n, m, found.level, 0.0, True)


def _groups_table(found: GroupComparison) -> TextTable:
    rows = []
    for place, (label, n, m) in enumerate(zip(found.groups, found.tests, found.failures, strict=True)):
        low, high = group_limits(found, place)
        name = label if found.groups == PLACES else f"{PLACES[place]}: {label}"
        rows.append(
            [name, f"{n:,}", f"{m:,}", percent_about(m / n), percent_at_least(low), percent_at_most(high)]
        )
    note = f"Every bound in this answer is one-sided, at {percent(found.level)} confidence."
    return TextTable(
        "Failure probability", ["group", "tests", "failures", "seen", "at least", "at most"], rows, note
    )


def _methods_table(found: GroupComparison) -> TextTable:
    classical = ["no prior", _FINDINGS[found.finding], _p_words(found.p_value_at_margin)]
    rows = [[result.method, _FINDINGS[result.finding], _chances(result)] for result in found.results]
    note = (
        f"With no prior, p must be at most {number(1 - found.level)}. A prior's probability must reach "
        f"{percent(found.level)}; for a set of priors, the lowest must."
    )
    header = ["prior", "finding", "evidence"]
    return TextTable(
        f"Is the second {claim(found.margin)}?", header, [classical, *rows], note, text_columns=2
    )


def summary(found: GroupComparison, notes: Sequence[str] = ()) -> Summary:
    """`notes` say how a data file was read."""
    fisher = f"Fisher's one-sided test of its being better at all gives {_p_words(found.p_value)}."
    return Summary(
        [_by_priors(found), *[fisher] * (found.margin != 0), *notes],
        [_groups_table(found), _methods_table(found)],
        found.warnings,
        conclusion=[_verdict(found), _meaning(found), _joint_level(found)],
    )


def json_content(found: GroupComparison) -> dict[str, Any]:
    content = {key.name: getattr(found, key.name) for key in fields(found) if not key.name.startswith("_")}
    return content | {"results": [asdict(result) for result in found.results]}
