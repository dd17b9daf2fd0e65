"""The signed root of the likelihood ratio for the stress at a probability, for every verdict.

It is the root of twice the fall from the likelihood's supremum to the best curve through that stress. It is
positive where the stress lies above those that fit best, and never falls as the stress rises.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Bools, Floats, Ints
from simcore.jit import kernel
from simcore.response.fit.likelihood import Line, Shots, best_along, log_likelihood, profile
from simcore.response.fit.links import chance
from simcore.response.fit.maximum import NO_OVERLAP, OVERLAP, Fit, fill_points, fit_shots

# A staircase that comes back to a level must find it the same, or rounding would make an overlap.
_GRAINS = 2.0**36
# A limit that is farther than 1e9 on the scale of t is unbounded.
FARTHEST = 1e9
_FAR = math.asinh(FARTHEST)


class Curve(NamedTuple):
    """P(fail at t) = F(z + b t)."""

    z: float
    b: float


@kernel
def signed_root(shots: Shots, fit: Fit, t: float, score: float) -> float:
    start = 1 / (1 + abs(t))
    if fit.verdict == OVERLAP:
        side = fit.z + fit.b * (t - fit.x) - score
        # The slope that keeps the best curve's score in the middle of the data.
        pivoted = (score - fit.z) / (t - fit.x)
        start = pivoted if 0 < pivoted < 4 * fit.b else fit.b
    elif fit.verdict == NO_OVERLAP and t != fit.x:
        side = t - fit.x
    else:
        side = fit.share - chance(shots.code, score)
    return math.copysign(math.sqrt(2 * max(fit.top - profile(shots, t, score, start), 0.0)), side)


@kernel
def signed_roots(shots: Shots, fit: Fit, t: Floats, score: float) -> Floats:
    roots = np.empty(t.size)
    for place in range(t.size):
        roots[place] = signed_root(shots, fit, t[place], score)
    return roots


@kernel
def _judge(shots: Shots, truth: Curve, scores: Floats, roots: Floats, falls: Floats) -> None:
    """The roots at the true stresses. The log-likelihood falls to the best with the true slope, then to the truth."""
    fit = fit_shots(shots)
    for place in range(scores.size):
        roots[place] = signed_root(shots, fit, (scores[place] - truth.z) / truth.b, scores[place])
    best = best_along(shots, Line(0.0, 0.0, truth.b, truth.z - 20, truth.z + 20), truth.z, 0.0)[0]
    falls[0], falls[1] = fit.top - best, best - log_likelihood(shots, 0.0, truth.z, truth.b)[0]


@kernel
def pooled(t: Floats, failed: Bools, points: Floats) -> Floats:
    """Single shots in any order, as the first rows of `points`."""
    # By insertion, which is the quickest way for a few dozen shots.
    rows = 0
    for shot in range(t.size):
        level, sign = np.rint(t[shot] * _GRAINS) / _GRAINS, 1.0 if failed[shot] else -1.0
        row = rows
        while row and (
            points[row - 1, 0] > level or (points[row - 1, 0] == level and points[row - 1, 1] > sign)
        ):
            row -= 1
        if row and points[row - 1, 0] == level and points[row - 1, 1] == sign:
            points[row - 1, 2] += 1
            continue
        for later in range(rows, row, -1):
            for column in range(3):
                points[later, column] = points[later - 1, column]
        points[row, 0], points[row, 1], points[row, 2] = level, sign, 1.0
        rows += 1
    return points[:rows]


@kernel
def judge_shots(
    t: Floats, failed: Bools, table: Floats, code: int, truth: Curve, scores: Floats
) -> tuple[Floats, Floats]:
    """For each row of single shots, the roots at the true stresses and the two falls to the true curve."""
    roots, falls = np.empty((t.shape[0], scores.size)), np.empty((t.shape[0], 2))
    points = np.empty((t.shape[1], 3))
    for test in range(t.shape[0]):
        shots = Shots(pooled(t[test], failed[test], points), table, code)
        _judge(shots, truth, scores, roots[test], falls[test])
    return roots, falls


@kernel
def judge_counts(
    t: Floats, tests: Ints, failures: Ints, table: Floats, code: int, truth: Curve, scores: Floats
) -> tuple[Floats, Floats]:
    """The same for each row of failures at the rising levels `t`."""
    roots, falls = np.empty((failures.shape[0], scores.size)), np.empty((failures.shape[0], 2))
    points = np.empty((2 * t.size, 3))
    for test in range(failures.shape[0]):
        shots = Shots(fill_points(t, tests, failures[test], points), table, code)
        _judge(shots, truth, scores, roots[test], falls[test])
    return roots, falls


@kernel
def limits_at(shots: Shots, scores: Floats, sides: Floats, critical: Floats) -> Floats:
    """For each score, the stress on that side beyond which the root passes its critical value, or infinity."""
    fit, limits = fit_shots(shots), np.empty(scores.size)
    for place in range(scores.size):
        score, side = scores[place], sides[place]
        inside, outside = -side * _FAR, side * _FAR
        if side * signed_root(shots, fit, math.sinh(outside), score) <= critical[place]:
            limits[place] = side * math.inf
            continue
        for _ in range(52):
            middle = (inside + outside) / 2
            if side * signed_root(shots, fit, math.sinh(middle), score) <= critical[place]:
                inside = middle
            else:
                outside = middle
        limits[place] = math.sinh(outside)
    return limits
