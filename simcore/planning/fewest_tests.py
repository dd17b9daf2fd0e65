"""The plan that holds two risks with the fewest tests on average, checked and set beside the usual plans."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simcore.distributions.doubts import doubt_about_prior
from simcore.distributions.prior import as_any_prior, prior_text
from simcore.errors import InputError
from simcore.notices import quietly
from simcore.planning.course import Course, require, searched_plan
from simcore.planning.fixed import fixed_plan
from simcore.planning.fixed_search import pass_and_fail
from simcore.planning.optimal.search import best_plan
from simcore.planning.request import DEFAULT_LEVEL, SEARCH_KEYS, Progress
from simcore.planning.result import Compared, Plan
from simcore.rules.arguments import Asked, as_asked, complement
from simcore.rules.boundaries import rule_boundaries
from simcore.rules.definitions import SPRT_KEYS, Sprt
from simcore.rules.extended_life import life_factor, theta_in_test

_ROUNDING = 1e-10
# Wald's test has no cap. By this many times the fixed plan's tests it has all but surely ended.
_WALD_HORIZON = 20


def _fixed_and_risks(asked: Asked) -> tuple[Plan, Sprt]:
    """The fixed plan to beat, and the two risk points for one life, however they were stated."""
    stated = {
        key: asked[key] for key in asked.keys() - {*SEARCH_KEYS, "max_tests", "minimise", "design_prior"}
    }
    life = {key: asked.get(key) for key in ("lifetimes", "weibull_shape")}
    if stated.keys() & {"theta_bad", "consumer_risk"}:
        fixed = fixed_plan(**stated)
        return fixed, Sprt(**{key: float(stated[key]) for key in SPRT_KEYS})
    producer = stated.pop("producer_risk", None)
    if producer is not None and "failures" in stated:
        raise InputError("`failures` and producer_risk each set the producer's risk; keep one")
    fixed = fixed_plan(**stated)
    consumer = complement(float(stated.get("level", DEFAULT_LEVEL)))
    points = {"theta_good": fixed.theta_good, "theta_bad": fixed.theta_bad, "consumer_risk": consumer}
    if producer is not None:
        fixed = replace(fixed_plan(**points, **life, producer_risk=producer), warnings=fixed.warnings)  # type: ignore[arg-type]
        return fixed, Sprt(**points, producer_risk=float(producer))
    own = pass_and_fail(fixed.max_failures, fixed.n, theta_in_test(fixed.theta_good, life_factor(**life)), 0)[
        1
    ]
    if not 0 < own < 1 - consumer:
        raise InputError(
            f"the fixed plan's chance of rejecting theta_good ({fixed.theta_good:.12g}) is {own:.3g}, "
            "which cannot serve as the producer's risk; add producer_risk in place of failures"
        )
    return fixed, Sprt(**points, producer_risk=own)


def _rivals(own: Course, fixed: Course, risks: Sprt) -> Iterator[tuple[str, Course]]:
    if own.is_staged:
        yield "this plan, rejecting at once", own.rejecting_at_once()
    yield "fixed", fixed
    yield "fixed, rejecting at once", fixed.rejecting_at_once()
    tests = np.arange(1, _WALD_HORIZON * (fixed.n + 10))
    accept_max, reject_min = rule_boundaries([risks], tests)
    yield "Wald's sequential", Course.of(tests, accept_max[0], reject_min[0])


def _most_expected_tests(course: Course, theta_bad: float) -> float:
    """A coarse grid, and then a fine one around its peak."""
    theta = np.linspace(0, min(1.0, 2 * theta_bad), 64)
    peak = int(course.outcomes(theta)[3].argmax())
    return float(course.outcomes(np.linspace(theta[max(peak - 1, 0)], theta[min(peak + 1, 63)], 64))[3].max())


def _judged(name: str, course: Course, risks: Sprt, minimise: str) -> Compared:
    row = course.compared(name, risks.theta_good, risks.theta_bad)
    if minimise == "worst":
        return replace(row, objective=_most_expected_tests(course, risks.theta_bad))
    return replace(row, objective={"good": row.tests_good, "bad": row.tests_bad}.get(minimise, row.objective))


def fewest_tests_plan(asked: Asked, progress: Progress | None) -> Plan:
    with quietly():
        fixed, stated = _fixed_and_risks(asked)
    design = as_any_prior(asked["design_prior"]) if "design_prior" in asked else None
    factor = life_factor(asked.get("lifetimes"), asked.get("weibull_shape"))
    good, bad = (theta_in_test(theta, factor) for theta in (stated.theta_good, stated.theta_bad))
    risks = replace(stated, theta_good=good, theta_bad=bad)
    cap, minimise = asked.get("max_tests", 3 * fixed.n // 2), asked.get("minimise", "average")
    found = best_plan(
        **vars(risks),
        max_tests=cap,
        stages=asked.get("stages"),
        looks=asked.get("looks"),
        minimise=minimise,
        progress=progress,
    )
    course = Course.of(found.looks, found.accept_max, found.reject_min)
    own = _judged("this plan", course, risks, minimise)
    require(own.producer_risk <= risks.producer_risk * (1 + _ROUNDING), "it holds the producer's risk")
    require(own.consumer_risk <= risks.consumer_risk * (1 + _ROUNDING), "it holds the consumer's risk")
    require(
        course.n <= cap and len(course.looks) <= asked.get("stages", cap), "it keeps to its cap and stages"
    )
    # The worst theta is found on a grid here, so the peak may be a little higher.
    is_as_claimed = math.isclose(
        own.objective, found.objective, rel_tol=1e-3 if minimise == "worst" else 1e-6
    )
    require(is_as_claimed, "it takes the expected tests that the search claims")
    if minimise == "worst":
        own = replace(own, objective=max(own.objective, float(found.objective)))
    rivals = _rivals(course, Course.fixed(fixed.n, fixed.max_failures), risks)
    # A fixed plan for two risk points warns only of its own `n_stable`.
    warnings, believed = [] if "theta_bad" in asked else list(fixed.warnings), {}
    if design:
        from simcore.planning.course_assurance import under_design_prior

        believed = under_design_prior(course, design, good if "theta_bad" in asked else bad, bad)
        warnings += doubt_about_prior(design, bad, f"{prior_text(design)} (the design prior)")
    return searched_plan(
        [own, *(_judged(name, rival, risks, minimise) for name, rival in rivals)],
        found.lower_bound,
        warnings,
        **believed,
        theta_good=stated.theta_good,
        theta_bad=stated.theta_bad,
        proven_optimal=bool(found.proven_optimal),
        fixed_n=fixed.n,
        _asked=as_asked({**asked, "max_tests": cap, "minimise": minimise, "risks": risks}),
    )
