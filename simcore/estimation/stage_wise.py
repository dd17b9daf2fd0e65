"""Bounds and an estimate that hold after stopping.

Ends are ranked from best to worst: acceptances from the earliest, then rejections from the latest, and within a look by
their failures. So the ends as good as (n, m) are the earlier acceptances, and reaching n with at most m failures.
Each chance here is that of the plan cut off at n, by the ordinary sequential evaluator. In a finite lot it is at a
whole number of bad units, and so is each bound.
"""

import math
from bisect import bisect_left

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.errors import InputError
from simcore.estimation.stopping_plan import StoppingPlan
from simcore.limits import TIE_TOLERANCE
from simcore.rules.finite_lot import units_reaching, units_within
from simcore.sweeps.sequential.stopping import MAX_COST, LookCosts, fill_sequential

_ACCEPT, _REJECT, _NEITHER = range(3)
# Bounds are sought between these logits, which are beyond any level and number of tests.
_LOGITS = -80.0, 36.0
# About how often an assessment evaluates its plan.
_EVALUATIONS = 70


def refuse_if_too_large(plan: StoppingPlan) -> None:
    costs = LookCosts(
        plan.accept_max[None],
        plan.reject_min[None],
        plan.looks,
        np.array([plan.theta_crit]),
        1,
        plan.lot_size,
    )
    if (excess := _EVALUATIONS * costs.worst / MAX_COST) > 1:
        raise InputError(
            f"bounds after a plan of {plan.looks.size:,} looks and up to {plan.looks[-1]:,} tests would take "
            f"{excess:.2g} times the limit on work; only a plan with fewer looks or closer boundaries can be judged"
        )


def _chances(
    looks: Ints, accept_max: Ints, reject_min: Ints, theta: float, lot_size: int | None = None
) -> Floats:
    """In a lot, `theta` is its number of bad units."""
    values = np.empty((4, 1, 1, 1))
    limits = np.clip(accept_max, -1, looks), np.clip(reject_min, 0, looks + 1)
    fill_sequential(limits[0][None], limits[1][None], looks, np.array([theta]), values, lot_size)
    return values.ravel()


def _at_least(theta: float, lot_size: int | None) -> tuple[float, int | None]:
    return units_reaching(theta, lot_size) if lot_size else theta, lot_size


def p_accept(plan: StoppingPlan, theta: float) -> float:
    return float(
        _chances(plan.looks, plan.accept_max, plan.reject_min, *_at_least(theta, plan.lot_size))[_ACCEPT]
    )


def _theta(logit: float) -> float:
    return 1 / (1 + math.exp(-logit))


class Stop:
    """Testing by `plan` that ended at test `n`."""

    def __init__(self, plan: StoppingPlan, n: int) -> None:
        self._plan, self._n, self._earlier = plan, n, (plan.looks > 0) & (plan.looks < n)

    def _cut(self, accept_max: int, reject_min: int) -> tuple[Ints, Ints, Ints]:
        plan, earlier = self._plan, self._earlier
        return (
            np.append(plan.looks[earlier], self._n),
            np.append(plan.accept_max[earlier], accept_max),
            np.append(plan.reject_min[earlier], reject_min),
        )

    def as_good(self, m: int, theta: float) -> float:
        """The chance of ending with m failures here, or better."""
        return float(_chances(*self._cut(m, m + 1), *_at_least(theta, self._plan.lot_size))[_ACCEPT])

    def as_bad(self, m: int, theta: float) -> float:
        size = self._plan.lot_size
        return float(
            _chances(*self._cut(m - 1, m), units_within(theta, size) if size else theta, size)[_REJECT]
        )

    def _bound_in_lot(self, m: int, tail: float, is_upper: bool, size: int) -> float:
        """The most bad units that are not ruled out, or the fewest."""

        def is_reached(units: int) -> bool:
            if is_upper:
                return self.as_good(m, (units + 1) / size) <= tail * (1 + TIE_TOLERANCE)
            return self.as_bad(m, units / size) >= tail * (1 - TIE_TOLERANCE)

        return bisect_left(range(size), True, key=is_reached) / size

    def bound(self, m: int, tail: float, *, is_upper: bool) -> float:
        """The theta at which an end this good, or for a lower bound this bad, has the chance `tail`."""
        if self._plan.lot_size:
            return self._bound_in_lot(m, tail, is_upper, self._plan.lot_size)
        from scipy.optimize import brentq

        def spare(logit: float) -> float:
            return (self.as_good if is_upper else self.as_bad)(m, _theta(logit)) - tail

        if spare(_LOGITS[is_upper]) >= 0:
            return float(is_upper)
        return _theta(brentq(spare, *_LOGITS, xtol=1e-13))

    def estimate(self, m: int) -> float | None:
        """The share of the orders that get here that begin with a failure, which is unbiased.

        It is the same at any theta, so it is taken where this end is likeliest. None if it is too rare even there.
        """
        looks, accept_max, reject_min = cut = self._cut(m - 1, m + 1)
        theta = m / self._n
        if looks.size == 1 or m in (0, self._n):
            return theta
        if looks[0] == 1 and not accept_max[0] < 1 < reject_min[0]:
            return 0.0
        later = looks > 1
        after_failure = _chances(looks[later] - 1, accept_max[later] - 1, reject_min[later] - 1, theta)
        reached = _chances(*cut, theta)[_NEITHER]
        return min(float(theta * after_failure[_NEITHER] / reached), 1.0) if reached > 1e-250 else None
