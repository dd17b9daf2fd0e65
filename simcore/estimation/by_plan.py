"""Judging a record of tests by the plan that they followed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from simcore.distributions.doubts import doubt_about_level, doubt_about_requirement
from simcore.errors import InputError
from simcore.estimation.assessment.life import for_one_life
from simcore.estimation.assessment.results import (
    DEFAULT_LEVEL,
    DEMONSTRATED,
    NOT_DEMONSTRATED,
    SHOWN_TO_MISS,
    Assessment,
    Finding,
    is_ruled_out,
)
from simcore.estimation.stage_wise import Stop, p_accept, refuse_if_too_large
from simcore.estimation.stopping_plan import Rows, StoppingPlan, check_reached
from simcore.limits import TIE_TOLERANCE, check_probability
from simcore.rounding import rounded_up
from simcore.rules.arguments import as_asked, complement

# Beyond the risks that anyone plans for, though a plan of least cost may run them.
# Its own confidence is then no default.
_HIGH_RISK = 0.25
_LEAST_RISK = 1e-9

_GOING_ON = Finding(
    method="stage-wise",
    approach="classical",
    decision="no-decision",
    finding=NOT_DEMONSTRATED,
    estimate_low=None,
    estimate_high=None,
    upper_bound_low=1.0,
    upper_bound_high=1.0,
    two_sided=(0.0, 1.0),
)


@dataclass(frozen=True, kw_only=True, repr=False)
class PlanAssessment(Assessment):
    """`consumer_risk` is the plan's chance of accepting a product at the limit.

    Until testing has `stopped` there is no estimate, and the bounds are 0 and 1. The plan then rejects if the failures
    reach `reject_failures` by test `reject_by`. `stopped_early` marks a rejection that is certain before its look.
    """

    theta_crit: float
    consumer_risk: float
    stopped: bool
    stopped_early: bool = False
    reject_failures: int | None = None
    reject_by: int | None = None
    _plan: StoppingPlan = field(compare=False)
    _rows: Rows = field(compare=False)
    _is_order_checked: bool = field(compare=False)


def _stopped(plan: StoppingPlan, n: int, m: int, deciding: int, level: float, decision: str) -> Finding:
    """The lower bounds count only the `deciding` failures, so that they hold however often those were checked."""
    stop, tail = Stop(plan, n), complement(level)
    upper = stop.bound(m, tail, is_upper=True)
    finding, as_good = NOT_DEMONSTRATED, stop.as_good(m, plan.theta_crit)
    if as_good <= tail * (1 + TIE_TOLERANCE):
        finding, upper = DEMONSTRATED, min(upper, plan.theta_crit)
    elif is_ruled_out(stop.as_bad(deciding, plan.theta_crit), level):
        finding = SHOWN_TO_MISS
    return replace(
        _GOING_ON,
        decision=decision,
        finding=finding,
        confidence=max(1 - as_good, 0.0),
        upper_bound_low=upper,
        upper_bound_high=upper,
        two_sided=(stop.bound(deciding, tail / 2, is_upper=False), stop.bound(m, tail / 2, is_upper=True)),
    )


def _going_on(so_far: PlanAssessment, ahead: int) -> PlanAssessment:
    plan, n, m = so_far._plan, so_far.tests, so_far.failures
    looks, doomed = plan.looks[ahead:], plan.doomed_from()[ahead:]
    accepting = looks[plan.accept_max[ahead:] >= m]
    found = replace(_GOING_ON, more_tests=int(accepting[0]) - n if accepting.size else None)
    within_reach = np.flatnonzero(doomed - m <= looks - n)
    if not within_reach.size:
        return replace(so_far, results=(found,))
    first = int(within_reach[0])
    last = first + int(np.argmax(np.append(doomed[first:] != doomed[first], True))) - 1
    return replace(so_far, results=(found,), reject_failures=int(doomed[first]), reject_by=int(looks[last]))


def _judged(so_far: PlanAssessment) -> PlanAssessment:
    plan, n, m = so_far._plan, so_far.tests, so_far.failures
    k = int(np.searchsorted(plan.looks, n))
    is_look, doomed = bool(plan.looks[k] == n), int(plan.doomed_from()[k])
    is_early = m >= doomed and not (is_look and m >= plan.reject_min[k])
    if is_look and m <= plan.accept_max[k]:
        decision = "accept"
    elif m >= doomed:
        decision = "reject"
    elif n == plan.looks[-1]:
        decision = "no-decision"
    else:
        return _going_on(so_far, k + is_look)
    if n == 0:
        raise InputError("the plan rejects whatever the tests show, so there is no result to judge")
    if not is_early:
        estimate = Stop(plan, n).estimate(m)
    elif m == doomed and next(failures for tests, failures in reversed(so_far._rows) if tests):
        # Stopping at the deciding failure, every order that gets here ends with it.
        estimate = Stop(plan, n - 1).estimate(m - 1) if n > 1 else 1.0
    else:
        estimate = None
    found = _stopped(plan, n, m, doomed if is_early else m, so_far.level, decision)
    found = replace(found, estimate_low=estimate, estimate_high=estimate)
    return replace(so_far, results=(found,), stopped=True, stopped_early=is_early)


def _warnings(plan: StoppingPlan, risk: float) -> list[str]:
    warnings = doubt_about_requirement(
        plan.life[0] if plan.life else plan.theta_crit, as_reliability=plan.on_reliability
    )
    if risk > _HIGH_RISK:
        warnings.append(
            f"This plan accepts a product at the limit up to {100 * rounded_up(risk, 3):.3g}% of the time, so its "
            "acceptance alone says little about the requirement."
        )
    return warnings


def assess_by_plan(
    plan: StoppingPlan, rows: Rows, level: float | None, warnings: Sequence[str] = ()
) -> PlanAssessment:
    """`level` is by default the plan's own confidence, at which every acceptance demonstrates the requirement."""
    if plan.looks[0] == 0 and (plan.accept_max[0] >= 0 or plan.reject_min[0] <= 0 or plan.looks.size == 1):
        raise InputError("the plan is to decide without testing, so there is no result to judge by it")
    is_order_checked = check_reached(plan, rows)
    refuse_if_too_large(plan)
    risk = p_accept(plan, plan.theta_crit)
    asked = as_asked({"on_reliability": plan.on_reliability, "level": level})
    if level is None:
        level = complement(rounded_up(max(risk, _LEAST_RISK), 3)) if risk <= _HIGH_RISK else DEFAULT_LEVEL
    level = check_probability("level", level)
    so_far = PlanAssessment(
        tests=sum(tests for tests, _ in rows),
        failures=sum(failures for _, failures in rows),
        theta_crit=plan.theta_crit,
        level=level,
        results=(),
        warnings=(*warnings, *_warnings(plan, risk), *doubt_about_level(level)),
        lot_size=plan.lot_size,
        _asked=asked,
        consumer_risk=risk,
        stopped=False,
        _plan=plan,
        _rows=rows,
        _is_order_checked=is_order_checked,
    )
    judged = _judged(so_far)
    if plan.life is None:
        return judged

    def at_limit(limit: float | None) -> Finding:
        return _judged(replace(so_far, _plan=replace(plan, theta_crit=limit or 0.0))).results[0]

    judged = for_one_life(judged, *plan.life, at_limit)
    return judged if judged.stopped else replace(judged, other_shapes=())
