"""The next stress, why it was chosen, and what the shots so far show."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from simcore.response.advice.api import Course, NextStress
from simcore.response.advice.knowledge import Estimate
from simcore.response.printing import stress_text, to_scale
from simcore.rounding import rounded_down, rounded_up
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, percent

_TITLES = {"bruceton": "Bruceton", "langlie": "Langlie", "neyer": "Neyer", "bayes": "Bayesian tail"}
_REASONS = {
    "start": "the first shot comes from your guesses alone",
    "search": "the steps grow until there is both a failure and a survival",
    "bisect": "this halves the gap between the survivals and the failures",
    "overlap": "this looks for a survival at a harsher stress than a failure, without which there is no sigma",
    "refine": "this is the stress that will tell most about the median and sigma together",
    "staircase": "one step milder after a failure, and one harsher after a survival",
    "average": "midway from the last shot to the latest since which the outcomes balance, or else to a limit",
    "tail": "this is the stress that will tell most about where {share} fail, which may lie far from it",
}


def advice_text(result: NextStress) -> str:
    """In digits enough that typing it back does not change the course of the test."""
    course = result._course
    design, stress = course.design, result.stress
    if design.resolution or stress in course.stress or stress in design.rig_range:
        return f"{stress:.15g}"
    gaps = np.abs(design.to_x(course.stress) - design.to_x(stress))
    scale = min(design.spread / 10, 10 * gaps.min(initial=math.inf))
    return to_scale(stress, scale * (stress * design.rules.rig.log_base or 1))


def _in_units(course: Course, text: str) -> str:
    return f"{text} {course.stress_unit}" if course.stress_unit else text


def _opening(result: NextStress) -> str:
    design = result._course.design
    scale = f" on the {design.transform} scale" * design.model.is_log
    way = "rises" if design.direction == "rising" else "falls"
    count = (
        f"{counted(result.failures, 'failure')} in {counted(result.tests, 'shot')}"
        if result.tests
        else "No shots"
    )
    return (
        f"{_TITLES[design.name]} design{scale}, with failure likelier as {result._course.stress_name} {way}. "
        f"{count} so far."
    )


def _known(result: NextStress) -> list[str]:
    course = result._course
    survival, failure = (
        "" if at is None else _in_units(course, stress_text(at, course.stress))
        for at in (result.harshest_survival, result.mildest_failure)
    )
    if result.verdict is None:
        return [
            "Log each shot as a row under the header stress,result, with pass or fail, and ask again with that file."
        ]
    if result.verdict == "one-outcome":
        seen = f"survived, even at {failure}" if failure else f"failed, even at {survival}"
        return [f"No unit has {seen}, so there is no estimate yet."]
    if result.verdict == "reversed":
        return ["No curve in this direction fits the shots, so there is no estimate yet."]
    edges = f"The harshest survival is at {survival}, and the mildest failure at {failure}; neither is a safe limit."
    if result.verdict == "overlap":
        return [f"{edges} The outcomes overlap, so a curve can be fitted."]
    return [f"{edges} Until the outcomes overlap, there is no estimate of the scatter."]


def _departure(course: Course) -> list[str]:
    if not course.departed[-1:].any():
        return []
    applied, advised = stress_text(course.stress[-1], course.stress), course.advised[-2]
    wanted = to_scale(advised, abs(advised - course.stress[-1]))
    return [
        f"The last shot was at {applied}, not the advised {wanted}. The design goes on from the stress applied."
    ]


def _cells(estimate: Estimate, sigma: float, log_base: float = 0.0) -> list[str]:
    """In no more digits than the scatter leaves worth reading."""

    def text(value: float, rounding: Callable[[float, int], float] | None = None) -> str:
        return to_scale(value, 10 * sigma * (value * log_base or 1), 3, rounding)

    low = None if estimate.low is None else text(estimate.low, rounded_down)
    high = None if estimate.high is None else text(estimate.high, rounded_up)
    allowed = (
        f"{low} to {high}"
        if low and high
        else f"{low} or more"
        if low
        else f"up to {high}"
        if high
        else "no bound yet"
    )
    return [text(estimate.best), allowed]


def _estimates(result: NextStress) -> list[TextTable]:
    if not result.median or not result.sigma:
        return []
    course, design = result._course, result._course.design
    unit = f" ({course.stress_unit})" if course.stress_unit else ""
    rows = [
        [
            f"{course.stress_name} at which {percent(share)} fail{unit}",
            *_cells(estimate, result.sigma.best, design.rules.rig.log_base),
        ]
        for share, estimate in ((0.5, result.median), (design.probability, result.target))
        if share and estimate
    ]
    label = f"sigma of {design.transform} {course.stress_name}" if design.model.is_log else f"sigma{unit}"
    rows.append([label, *_cells(result.sigma, result.sigma.best)])
    note = "These assume a {} curve, and are no claim. A short test tends to understate sigma."
    return [TextTable("Known so far", ["", "best guess", "still plausible"], rows, note.format(course.link))]


def claim_options(course: Course) -> list[str]:
    """The options of `simcore fit` that describe this test."""
    design = course.design
    guesses = {"langlie": ("low", "high"), "neyer": ("low", "high", "sigma_guess")}
    keys: Sequence[str] = guesses.get(design.name, (*guesses["neyer"], "probability"))
    keys = () if design.name == "bruceton" else (*keys, "resolution", "min_stress", "max_stress")
    claims = number(design.probability) if design.name == "bayes" and design.probability else "0.001,0.999"
    words = ["--claims", claims, "--design", design.name, "--transform", design.transform]
    for key in keys:
        if (value := getattr(design, key)) is not None:
            words += [f"--{key.replace('_', '-')}", f"{value:.15g}"]
    words += ["--direction", design.direction] * (design.direction != "rising")
    return words + ["--link", course.link] * (course.link != "probit")


def summary(result: NextStress) -> Summary:
    course = result._course
    reason = _REASONS[result.phase].format(share=percent(course.design.probability or 0.5))
    conclusion = [
        f"Test the next unit at {_in_units(course, advice_text(result))}.",
        f"Phase: {result.phase}; {reason}.",
    ]
    answer = [*_departure(course), *_known(result)]
    return Summary(answer, _estimates(result), result.warnings, [_opening(result)], conclusion)
