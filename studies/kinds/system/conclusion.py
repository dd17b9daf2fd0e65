"""The sentences that open the summary of a system study."""

import math

from simcore.limits import TIE_TOLERANCE
from simcore.system.evidence.weighting import SAFE_ERRORS
from studies.kinds.folder import ResultFolder
from studies.kinds.system.claim import claims, doubt_about_priors, is_in_conflict, system_tests_alone
from studies.kinds.system.drivers import by_criticality, improvement, likeliest_cut_set
from studies.kinds.system.phrases import allocation, listed
from studies.kinds.system.recommendation import Recommendation, recommendation
from studies.kinds.system.views import (
    Row,
    cut_sets_of,
    importance_of,
    is_plain,
    is_precise,
    is_tested,
    level_of,
    main_sources,
    requirement_of,
    standard_error,
    summary_row,
)
from studies.presentation.wording import (
    counted,
    number,
    percent,
    percent_about,
    percent_at_least,
    percent_at_most,
    rounded,
)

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


def _requirement(limit: float) -> str:
    return f"the requirement to fail at most {percent(limit)} of the time"


def _finding_by_chance(now: Row, limit: float, level: float, precise: bool) -> str:
    """Judged by the simulation's outer limits, so that its error cannot make a finding."""
    least, most = now["p_meets_lower_limit"], now["p_meets_upper_limit"]
    requirement = _requirement(limit)
    every = " under every prior tried" * (not precise)
    if least >= level:
        return (
            f"The system is demonstrated to meet {requirement}: the chance that it does is at least "
            f"{percent_at_least(least)}{every}, where {percent(level)} is needed."
        )
    if most <= 1 - level:
        return (
            f"The system is shown to miss {requirement}: the chance that it meets it is at most "
            f"{percent_at_most(most)}{every}."
        )
    if (most if precise else now["p_meets_low"] + SAFE_ERRORS * (now["p_meets_low_se"] or 0)) >= level:
        return (
            f"It is too close to call, so the system is not demonstrated to meet {requirement}: the chance that it "
            f"does is at least {percent_at_least(least)}{every}, which is within the simulation's error of the "
            f"{percent(level)} needed. More replicates may settle it."
        )
    return (
        f"The system is not demonstrated to meet {requirement}, but neither is it shown to miss it: the chance that "
        f"it meets it is {_percentages(least, most)}{' over the priors tried' * (not precise)}, and a "
        f"demonstration needs at least {percent(level)}."
    )


def _exceeds(upper: float, limit: float) -> bool:
    return upper > limit * (1 + TIE_TOLERANCE)


def _goes_by_chance(results: ResultFolder, now: Row, limit: float) -> bool:
    """Near the line, the distribution and the bound may differ. A search by assurance goes by the bound."""
    if now.get("p_meets_lower_limit") is None:
        return False
    if now.get("upper_bound_high") is None:
        return True
    passes = now["p_meets_lower_limit"] >= now["level"]
    if _exceeds(now["upper_bound_high"], limit):
        bound_decides = (
            not now["upper_bound_se"] or results.study.get("search", {}).get("theta_crit") == limit
        )
        return not (passes and bound_decides)
    # The distribution tries more of a set's priors than the bound does.
    return passes or not is_precise(results)


def _finding(results: ResultFolder, now: Row, limit: float) -> str | None:
    """Tests of the whole system count wherever there are some, and count alone if they contradict the model."""
    level, error = level_of(results), 0.0
    if is_plain(results) and not is_in_conflict(now):
        verdict = "meets" if now["mean_high"] <= limit else "misses"
        return f"On the probabilities given, the system {verdict} {_requirement(limit)}."
    if now["system_tests"] and (is_in_conflict(now) or now["combined_upper_bound_high"] is None):
        basis, upper = "By its own tests alone", system_tests_alone(now)
    elif now["system_tests"]:
        basis, upper = "On the priors and all the tests", now["combined_upper_bound_high"]
        error = now["combined_upper_bound_se"]
    elif _goes_by_chance(results, now, limit):
        return _finding_by_chance(now, limit, level, is_precise(results))
    else:
        basis = "On the priors and the tests so far" if is_tested(results) else "On the priors alone"
        upper, error = now["upper_bound_high"], now["upper_bound_se"]
    if upper is None:
        return None
    misses = _exceeds(upper, limit)
    # The bound is at the top of the simulation's error, which reaches as far below its middle.
    is_close = misses and upper - 2 * SAFE_ERRORS * error <= limit
    return (
        f"{basis}, {'it is too close to call, so ' * is_close}the system is {'not ' * misses}demonstrated to meet "
        f"{_requirement(limit)}: at the {percent(level)} level, it fails at most {percent_at_most(upper)} of the time"
        + ", which misses by less than the simulation's error" * is_close
        + "."
    )


def _top_probability(chance: float, is_doubted: bool) -> str:
    if chance in (0, 1):
        return f"On the probabilities given, the system {'always' if chance else 'never'} fails."
    odds = f"about 1 time in {float(f'{1 / chance:.3g}'):,.0f}" if 1e-12 < chance < 0.01 else ""
    plainly = f"{percent_about(chance)} of the time" if chance >= 0.01 else odds
    opening = "On the probabilities given, the" if is_doubted else "The"
    return f"{opening} system fails with probability {rounded(chance)}{f', or {plainly}' * bool(plainly)}."


def _state(results: ResultFolder, now: Row) -> str:
    mean, sources = _percentages(now["mean_low"], now["mean_high"]), main_sources(results)
    if not sources:
        return f"The system fails {mean} of the time, and no test could change that figure."
    precise, names = is_precise(results), listed(sources)
    if sources[1:]:
        names = f"{names} alike" if precise and standard_error(now, "variance") is None else f"one of {names}"
    basis = "Leaving its own tests aside" if now["system_tests"] else "On what is known so far"
    return (
        f"{basis}, the system fails {mean} of the time{', depending on the priors' * (not precise)}, "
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


def _assurance(results: ResultFolder, found: Recommendation) -> str:
    search, chance = results.study["search"], found.plan.value
    aim = f"a failure probability of at most {percent(search['theta_crit'])} at the {percent(level_of(results))} level"
    aim += " from the components alone" * ("system_tests" in results.study)
    none = f"No plan found within the budget of {number(search['budget'])}"
    if not chance:
        return f"{none} has a real chance of demonstrating {aim}."
    if not any(found.plan.tests.values()) and "system_tests" in results.study:
        return "The search plans no tests: it leaves the system's own aside, and the components alone pass."
    if not any(found.plan.tests.values()):
        now, limit = summary_row(results), search["theta_crit"]
        is_judged = requirement_of(results) == limit and _goes_by_chance(results, now, limit)
        if is_judged and now["p_meets_lower_limit"] < now["level"]:
            return "The search plans no tests, but it tries fewer of the priors, so go by the finding above."
        return f"No more component tests are needed to demonstrate {aim}."
    precise = is_precise(results)
    odds = f"a chance of {'about' if precise else 'at least'} {percent_at_least(chance)}"
    priors = " under every prior" * (not precise)
    if chance < 0.5:
        return (
            f"{none} can be counted on to demonstrate {aim}: "
            f"the best ({allocation(found.plan.tests, 5)}) has {odds}{priors}."
        )
    return f"{_advice(found).removesuffix('.')}: that has {odds}{priors} of demonstrating {aim}."


def _gain(found: Recommendation, precise: bool) -> str:
    assert found.before is not None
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


def _next_tests(results: ResultFolder) -> list[str]:
    found = recommendation(results)
    if found is None:
        return []
    if found.objective == "assurance":
        return [_assurance(results, found)]
    return [_advice(found), *([_gain(found, is_precise(results))] if any(found.plan.tests.values()) else [])]


def findings_in_order(results: ResultFolder, now: Row) -> list[str]:
    """What the study asked comes first, for the first few are the conclusion."""
    limit, tested = requirement_of(results), is_tested(results)
    finding = None if limit is None else _finding(results, now, limit)
    shown, improve = claims(now, tested), improvement(by_criticality(importance_of(results)))
    if is_plain(results):
        cut_set = likeliest_cut_set(cut_sets_of(results), now.get("cut_set_count"))
        top = _top_probability(now["mean_high"], is_in_conflict(now))
        found = [finding, *([*shown, top] if is_in_conflict(now) else [top, *shown]), improve, cut_set]
    elif not (tested or now["system_tests"]):
        found = [finding, *_next_tests(results), _state(results, now), improve, *shown]
    elif is_in_conflict(now):
        found = [finding, *shown, *_next_tests(results), _state(results, now), improve]
    else:
        found = [finding, *_next_tests(results), *shown, _state(results, now), improve]
    sentences = [sentence for sentence in found if sentence]
    if doubt := doubt_about_priors(now):
        sentences.insert(1, doubt)
    return sentences
