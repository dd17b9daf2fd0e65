"""The verdict on a set of shots, and the maximum of their likelihood.

A maximum over rising curves exists exactly when some survival lies above some failure (or the likelihood
grows as the curve sharpens to a step), and the failures' mean stress is above the survivals' (or it grows
as the curve flattens). Otherwise the supremum is that of the step or of the flat curve.
"""

import math
from typing import NamedTuple

from simcore.arrays import Floats, Ints
from simcore.jit import kernel
from simcore.response.fit.likelihood import Shots, log_likelihood
from simcore.response.fit.links import score_at

VERDICTS = ("overlap", "no-overlap", "one-outcome", "reversed", "one-level")
OVERLAP, NO_OVERLAP, ONE_OUTCOME, REVERSED, ONE_LEVEL = range(len(VERDICTS))

# Means this close, as a share of the data's span, are equal: rounding must not turn a tie into a fit.
_TIE = 1e-10


class Fit(NamedTuple):
    """`top` is the supremum of the log-likelihood.

    With an overlap, the best curve has the score `z` at `x` and the slope `b`. Without one, `x` is the
    best step's place, and `share` the proportion that fails on the step or on the best flat curve.
    """

    verdict: int
    top: float
    x: float
    z: float
    b: float
    share: float
    last_survival: float
    first_failure: float


@kernel
def fill_points(t: Floats, tests: Ints, failures: Ints, points: Floats) -> Floats:
    """The first rows of `points`, which has two for each level, as `Shots` needs them."""
    rows = 0
    for level in range(t.size):
        for failed in range(2):
            count = failures[level] if failed else tests[level] - failures[level]
            if count > 0:
                points[rows, 0], points[rows, 1], points[rows, 2] = t[level], 2 * failed - 1, count
                rows += 1
    return points[:rows]


@kernel
def _one_proportion(failures: float, survivals: float) -> float:
    """The log-likelihood of counts at their own proportion."""
    if failures == 0 or survivals == 0:
        return 0.0
    return -failures * math.log1p(survivals / failures) - survivals * math.log1p(failures / survivals)


@kernel
def _maximise(shots: Shots, x: float, z: float) -> tuple[float, float, float, float]:
    """Newton's method from a flat curve. x follows the data's weight, which keeps z and b uncorrelated."""
    b = 0.0
    value, by_z, by_b, by_zz, by_zb, by_bb = log_likelihood(shots, x, z, b)
    for _ in range(200):
        shift = by_zb / by_zz
        by_b, by_bb = by_b - shift * by_z, by_bb - shift * by_zb
        if not (by_zz < 0 and by_bb < 0):
            break
        x, z = x + shift, z + b * shift
        step_z, step_b = -by_z / by_zz, -by_b / by_bb
        if step_z * by_z + step_b * by_b < 1e-14:
            return value, x, z + step_z, b + step_b
        floor = value - 1e-13 * abs(value)
        for _ in range(60):
            value, by_z, by_b, by_zz, by_zb, by_bb = log_likelihood(shots, x, z + step_z, b + step_b)
            if value >= floor:
                break
            step_z, step_b = step_z / 2, step_b / 2
        z, b = z + step_z, b + step_b
    return value, x, z, b


@kernel
def fit_shots(shots: Shots) -> Fit:
    points = shots.points
    failures = survivals = failure_sum = survival_sum = 0.0
    last_survival, first_failure = -math.inf, math.inf
    failures_there = survivals_there = 0.0
    for row in range(points.shape[0]):
        t, count = points[row, 0], points[row, 2]
        if points[row, 1] > 0:
            if failures == 0:
                first_failure, failures_there = t, count
            failures, failure_sum = failures + count, failure_sum + count * t
        else:
            last_survival, survivals_there = t, count
            survivals, survival_sum = survivals + count, survival_sum + count * t

    share, top = failures / (failures + survivals), _one_proportion(failures, survivals)
    x, z, b = (failure_sum + survival_sum) / (failures + survivals), 0.0, 1.0
    if failures == 0 or survivals == 0:
        verdict = ONE_OUTCOME
    elif points[0, 0] == points[-1, 0]:
        verdict = ONE_LEVEL
    elif last_survival < first_failure:
        verdict, top, x, share = NO_OVERLAP, 0.0, (last_survival + first_failure) / 2, 0.5
    elif last_survival == first_failure:
        verdict, top, x = NO_OVERLAP, _one_proportion(failures_there, survivals_there), first_failure
        share = failures_there / (failures_there + survivals_there)
    elif failure_sum / failures - survival_sum / survivals <= _TIE:
        verdict = REVERSED
    else:
        verdict = OVERLAP
        top, x, z, b = _maximise(shots, x, score_at(shots.code, failures, survivals))
    return Fit(verdict, top, x, z, b, share, last_survival, first_failure)
