"""A plan that stops at the first look that decides, and where a record of tests stands in it."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from simcore.arrays import Ints
from simcore.distributions.prior import prior_text
from simcore.errors import InputError
from simcore.limits import check_count, check_positive
from simcore.rules.extended_life import life_factor, theta_in_service, theta_in_test
from simcore.rules.real_risk import result_words

# The tests and the failures of each row of a record, in test order. The order within a row is unknown.
Rows = Sequence[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class StoppingPlan:
    """`lot_size` is that of a finite lot, if the plan was made for one.

    `theta_crit` is for a unit in the test. If that lasts several lives, `life` has the requirement for one life, the
    number of lives and the Weibull shape. `prior` has the text and the level of a prior from which the limits come.
    """

    looks: Ints
    accept_max: Ints
    reject_min: Ints
    theta_crit: float
    on_reliability: bool = False
    lot_size: int | None = None
    life: tuple[float, float, float] | None = None
    prior: tuple[str, float | None] | None = None

    def doomed_from(self) -> Ints:
        """For each look, the fewest failures after which the plan can only reject, there or later."""
        accept_max, doomed = self.accept_max.tolist(), self.reject_min.tolist()
        for k in reversed(range(len(doomed) - 1)):
            doomed[k] = min(doomed[k], max(doomed[k + 1], accept_max[k] + 1))
        return np.array(doomed, np.int64)


def as_stopping_plan(plan: Any) -> StoppingPlan:
    """From a study file, or from a result of `plan`, which this layer may not import."""
    if isinstance(plan, str | os.PathLike):
        read: StoppingPlan = import_module("simcore")._plan_file().read_plan(plan)
        return read
    if getattr(plan, "test_time", None) is not None:
        raise InputError("this plan is for an MTBF; in its place give test_time, `failures` and `mtbf`")
    if getattr(plan, "looks", None) is not None and hasattr(plan, "theta_bad"):
        lists = plan.looks, plan.accept_max, plan.reject_min
    elif hasattr(plan, "max_failures") and hasattr(plan, "theta_bad"):
        lists = [plan.n], [plan.max_failures], [plan.max_failures + 1]
    else:
        raise InputError(
            f"plan must be the path of a sequential study or a result of simcore.plan, not a {type(plan).__name__}"
        )
    looks, accept_max, reject_min = (np.array(values, np.int64) for values in lists)
    asked = plan._asked
    lot_size = int(asked["lot_size"]) if "lot_size" in asked else None
    life = (plan.theta_bad, plan.lifetimes, asked["weibull_shape"]) if "weibull_shape" in asked else None
    tested = theta_in_test(plan.theta_bad, life_factor(*life[1:]) if life else 1.0)
    prior = asked.get("prior")
    named = (
        None
        if prior is None
        else (prior if isinstance(prior, str) else prior_text(prior), asked.get("level"))
    )
    return StoppingPlan(looks, accept_max, reject_min, tested, "reliability" in asked, lot_size, life, named)


def _check_same_life(own_lives: float, own_shape: float, lifetimes: Any, shape: Any) -> None:
    for name, given, own in (("lifetimes", lifetimes, own_lives), ("weibull_shape", shape, own_shape)):
        # A saved plan has them in 12 digits.
        if given is not None and not math.isclose(check_positive(name, given), own, rel_tol=1e-10):
            raise InputError(
                f"the plan has other lives or another shape: it is for `lifetimes` {own_lives:.12g} and "
                f"weibull_shape {own_shape:.12g}; leave both out, or make a new plan"
            )


def in_setting(plan: StoppingPlan, lot_size: Any, lifetimes: Any, shape: Any) -> StoppingPlan:
    """With the lot or the lives that were given beside it. A plan's own requirement is for the test as it is run."""
    if lot_size is not None:
        size = check_count("lot_size", lot_size, least=1)
        if plan.lot_size not in (None, size):
            raise InputError(f"the plan is for a lot of {plan.lot_size:,}, not {size:,}; leave out lot_size")
        if size < plan.looks[-1]:
            raise InputError(
                f"the plan takes up to {plan.looks[-1]:,} tests, which is more than lot_size ({size:,})"
            )
        plan = replace(plan, lot_size=size)
    if plan.life:
        _check_same_life(*plan.life[1:], lifetimes, shape)
    elif lifetimes is not None or shape is not None:
        factor = life_factor(lifetimes, shape)
        one_life = float(f"{theta_in_service(plan.theta_crit, factor):.10g}")
        plan = replace(plan, life=(one_life, float(lifetimes), float(shape)))
    if plan.lot_size and plan.life:
        raise InputError(
            "a finite lot and a test of several lives are separate questions; a plan may be for one"
        )
    return plan


def _ran_past(look: int, fewest: int, most: int, accept_max: int, reject_min: int, is_known: bool) -> str:
    verb = "accepted" if most <= accept_max else "rejected" if fewest >= reject_min else "decided"
    if is_known:
        return (
            f"it would have {verb} at test {look:,}, on {result_words(fewest, look)}. Judge the tests up to "
            "that one; the plan's risks and bounds do not cover later ones"
        )
    return (
        f"in whatever order the failures came, it would have stopped by test {look:,}. Give the counts at "
        "which it stopped, or a log with a row for each test"
    )


def check_reached(plan: StoppingPlan, rows: Rows) -> bool:
    """Refuses a record that runs past a stop. Says whether one is ruled out, which counts alone may not do."""
    ends = np.cumsum([(0, 0), *rows], axis=0)
    n, m = ends[-1].tolist()
    refusal = f"the plan cannot reach {result_words(m, n)}: "
    passed = plan.looks[plan.looks < n]
    row = np.searchsorted(ends[:, 0], passed, side="right") - 1
    before, after = ends[row], ends[row + 1]
    lows = np.maximum(before[:, 1], after[:, 1] - (after[:, 0] - passed))
    highs = np.minimum(after[:, 1], before[:, 1] + (passed - before[:, 0]))
    fewest = most = last = 0
    is_ruled_out = True
    columns = passed, lows, highs, plan.accept_max, plan.reject_min
    for look, low, high, accept, reject in zip(*(column.tolist() for column in columns), strict=False):
        fewest, most, last = max(fewest, low), min(most + look - last, high), look
        if max(fewest, accept + 1) > min(most, reject - 1):
            is_known = is_ruled_out and fewest == most
            raise InputError(refusal + _ran_past(look, fewest, most, accept, reject, is_known))
        is_ruled_out &= accept < fewest and most < reject
        fewest, most = max(fewest, accept + 1), min(most, reject - 1)
    if n > plan.looks[-1]:
        raise InputError(f"{refusal}its last look is at test {last:,}. Judge the tests up to that one")
    return is_ruled_out
