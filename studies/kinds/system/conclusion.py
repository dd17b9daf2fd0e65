"""The sentences that open the summary of a system study."""

import math

from studies.kinds.folder import ResultFolder
from studies.kinds.system.phrases import allocation, listed
from studies.kinds.system.recommendation import Recommendation, recommendation
from studies.kinds.system.views import Row, is_precise, main_sources
from studies.presentation.wording import (
    counted,
    number,
    percent,
    percent_about,
    percent_at_least,
    percent_at_most,
)

_LEVEL = 0.95
# What a plan does to its objective, and the objective's name in a comparison.
_EFFECTS = {
    "expected_variance": ("should take the standard deviation of", "variance"),
    "variance_max": ("leaves, whatever the outcome, the standard deviation of", "variance at worst"),
    "mean_imprecision_max": ("leaves, whatever the outcome, the priors' disagreement on", "disagreement"),
    "variance_imprecision_max": (
        "leaves, whatever the outcome, the priors' disagreement on the variance of",
        "disagreement",
    ),
}


def _percentages(low: float, high: float) -> str:
    if math.isclose(low, high, rel_tol=1e-9):
        return percent_about(high)
    return f"{percent_at_least(low)} to {percent_at_most(high)}"


def _finding(now: Row, limit: float, precise: bool) -> str:
    """Judged by the simulation's outer limits, so that its error cannot make a finding."""
    least, most = now["p_meets_lower_limit"], now["p_meets_upper_limit"]
    requirement = f"the requirement to fail at most {percent(limit)} of the time"
    every = " under every prior tried" * (not precise)
    if least >= _LEVEL:
        return (
            f"The system is demonstrated to meet {requirement}: the chance that it does is at least "
            f"{percent_at_least(least)}{every}, where {percent(_LEVEL)} is needed."
        )
    if most <= 1 - _LEVEL:
        return (
            f"The system is shown to miss {requirement}: the chance that it meets it is at most "
            f"{percent_at_most(most)}{every}."
        )
    return (
        f"The system is not demonstrated to meet {requirement}, but neither is it shown to miss it: the chance that "
        f"it meets it is {_percentages(least, most)}{' over the priors tried' * (not precise)}, and a "
        f"demonstration needs at least {percent(_LEVEL)}."
    )


def _state(results: ResultFolder, now: Row) -> str:
    mean, sources = _percentages(now["mean_low"], now["mean_high"]), main_sources(results)
    if not sources:
        return f"The system fails {mean} of the time, and no test could change that figure."
    precise, names = is_precise(results), listed(sources)
    if sources[1:]:
        names = f"{names} alike" if precise else f"one of {names}"
    return (
        f"On what is known so far, the system fails {mean} of the time{', depending on the priors' * (not precise)}, "
        f"and the largest part of the uncertainty comes from {names}."
    )


def _advice(found: Recommendation) -> str:
    plan = found.plan
    total = sum(plan.tests.values())
    if not total:
        return "No tests are recommended, because no plan considered does better than none."
    name = "an even split" if plan is found.even else f"the plan {plan.name}" if plan.name else ""
    tested = [component for component, count in plan.tests.items() if count]
    where = f"({allocation(plan.tests, 5)})" if tested[1:] else f"on {tested[0]}"
    return (
        f"Run {f'{name}: ' * bool(name)}{counted(total, 'test')} {where}, at a cost of {number(plan.cost)}."
    )


def _gain(found: Recommendation, precise: bool) -> str:
    plan, even, (effect, measure) = found.plan, found.even, _EFFECTS[found.objective]

    def size(value: float) -> str:
        if found.objective == "variance_imprecision_max":
            return f"{value:.3g}"
        return percent_about(value if found.objective == "mean_imprecision_max" else math.sqrt(value))

    before, after = size(found.before), size(plan.value)
    change = (
        f"from {before} to about {after}"
        if found.objective == "expected_variance"
        else f"at {after} or less, against {before} today"
    )
    subject = "That" if precise else "Under the least favourable priors, that"
    opening = f"{subject} {effect} the system's failure probability {change}"
    if even is None:
        return f"{opening}; an even split is too much work to compare."
    other, name = even, "an even split of the same cost"
    if plan is even:
        other, name = (
            found.best,
            f"the study's best plan ({found.best.name or allocation(found.best.tests, 5)})",
        )
    elif (reached := sum(map(bool, even.tests.values()))) < len(even.tests):
        name += f", which reaches only {reached:,} of the {len(even.tests):,} types,"
    if math.isclose(plan.value, other.value, rel_tol=1e-9):
        return f"{opening}; {name} does no better and no worse."
    gain = percent_at_least(1 - plan.value / other.value)
    return f"{opening}; {name} would leave {size(other.value)}, so this leaves {gain} less {measure}."


def conclusion(results: ResultFolder) -> list[str]:
    (now,), precise = results.records("summary"), is_precise(results)
    limit, found = results.study.get("distribution", {}).get("theta_crit"), recommendation(results)
    finding = [] if limit is None else [_finding(now, limit, precise)]
    advice = [_advice(found)] if found else []
    if found and any(found.plan.tests.values()):
        advice.append(_gain(found, precise))
    return [*finding, *advice, _state(results, now)][:3]
