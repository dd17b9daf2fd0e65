"""How the judgement of an MTBF is shown."""

from dataclasses import asdict
from decimal import Decimal
from typing import Any

from simcore.estimation.assessment.mtbf import MtbfAssessment
from simcore.estimation.assessment.results import DEMONSTRATED, NOT_DEMONSTRATED, SHOWN_TO_MISS
from simcore.rounding import rounded_down, rounded_up
from studies.presentation.ranges import NOT_APPLICABLE
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, percent
from studies.questions.assess.setting import confidence_words
from studies.questions.assess.summary import NO_REQUIREMENT
from studies.questions.assess.tables import confidence_cell, finding_words
from studies.questions.assess.verdicts import VERDICTS
from studies.questions.requirement import caveat


def _time(value: float) -> str:
    return f"{Decimal(f'{value:.12g}'):,f}" if 1e-6 < value < 1e15 else f"{value:.12g}"


def _lower(judged: MtbfAssessment) -> str:
    """Rounded down, but not past a requirement that has held."""
    held = judged.mtbf or 0 if judged.decision == "accept" else 0
    return _time(max(rounded_down(judged.mtbf_lower), held))


def _conclusion(judged: MtbfAssessment) -> list[str]:
    (found,), level = judged.results, f"{percent(judged.level)} confidence"
    seen = f"The result, {counted(judged.failures, 'failure')} in a test time of {_time(judged.test_time)},"
    bound = f"an MTBF of at least {_lower(judged)}"
    ending = (
        "at its last failure, as planned" if judged.ended_on_failure else "at a set time, not on a failure"
    )
    assumed = f"This assumes a constant failure rate, and that the test ended {ending}."
    if judged.mtbf is None:
        return [f"{seen} supports {bound}, at {level}.", assumed]
    evidence = {
        DEMONSTRATED: f"supports {bound}",
        NOT_DEMONSTRATED: f"supports only {bound}, but does not show that the requirement is missed",
        SHOWN_TO_MISS: "leaves the evidence against the product, and not merely too thin to decide",
    }[str(found.finding)]
    opening = (
        f"The requirement, an MTBF of at least {_time(judged.mtbf)}, {VERDICTS[found.finding]} at {level}."
    )
    return [opening, f"{seen} {evidence}.", assumed]


def _further(judged: MtbfAssessment) -> list[str]:
    (found,) = judged.results
    if judged.mtbf is None:
        return [NO_REQUIREMENT]
    reached = confidence_words(found.confidence, found.finding, judged.level)
    sentences = [f"The confidence that this result gives in the requirement is {reached}."]
    if found.finding != NOT_DEMONSTRATED or found.more_time is None:
        return sentences
    if judged.failures * judged.mtbf > judged.test_time:
        return [
            *sentences,
            "Failures came more often than it allows, so do not count on more testing to show it.",
        ]
    return [
        *sentences,
        f"It would take a further test time of {_time(rounded_up(found.more_time))} without a failure to demonstrate "
        "it. Adding time after seeing a result lowers the real confidence.",
    ]


def _table(judged: MtbfAssessment) -> TextTable:
    (found,), level = judged.results, percent(judged.level)
    low, high = found.two_sided
    cells = {
        "decision": str(found.decision),
        "finding": finding_words(found),
        "MTBF >=": _lower(judged),
        "confidence": confidence_cell(found.confidence, found.finding, judged.level),
        "estimate": NOT_APPLICABLE if found.estimate is None else _time(float(f"{found.estimate:.4g}")),
        f"two-sided {level} interval": _time(rounded_down(low))
        + (" or more" if high is None else f" to {_time(rounded_up(high))}"),
    }
    if judged.mtbf is None:
        del cells["decision"], cells["finding"], cells["confidence"]
    degrees = 2 * judged.failures + 2 * (not judged.ended_on_failure)
    return TextTable(
        f"MTBF, with a one-sided {level} bound",
        list(cells),
        [list(cells.values())],
        "Times are in the unit of the test time, which counts all units together.\n"
        f"The lower bounds are chi-square, with {degrees:,} degrees of freedom.",
        text_columns=0 if judged.mtbf is None else 2,
    )


def summary(judged: MtbfAssessment) -> Summary:
    conclusion = _conclusion(judged) + caveat(judged.warnings)
    return Summary(_further(judged), [_table(judged)], judged.warnings, conclusion=conclusion)


def json_content(judged: MtbfAssessment) -> dict[str, Any]:
    return asdict(judged)
