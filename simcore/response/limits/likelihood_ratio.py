"""Likelihood-ratio limits, on the scale of t and of scores.

A curve is admitted if its deviance from the supremum is at most a chi-square quantile. Those curves form a
convex set, so the scores that they take at one t are an interval, as are the t at which they take one score.
Each end is found by bisection from a point inside, which every verdict provides without needing a maximum.
"""

import math

import numpy as np
from scipy import special

from simcore.arrays import Bools, Floats
from simcore.response.fit.likelihood import Shots, fill_profiles
from simcore.response.fit.links import Link
from simcore.response.fit.maximum import NO_OVERLAP, OVERLAP, Fit
from simcore.response.limits.roots import last_inside

# A limit more than 1e9 times the data's span away is unbounded.
_FAR = math.asinh(1e9)


def allowed_drop(level: float, freedom: int) -> float:
    """Half the chi-square quantile."""
    return float(special.chdtri(freedom, 1 - level)) / 2


def _admits(shots: Shots, fit: Fit, x: Floats, z: Floats, drop: float) -> Bools:
    values = np.empty(x.size)
    fill_profiles(shots, x, z, fit.b, values)
    return values >= fit.top - drop


def score_limits(shots: Shots, link: Link, fit: Fit, t: Floats, drop: float) -> tuple[Floats, Floats]:
    x, reach = np.tile(t, 2), link.reach
    inside = np.full(x.size, link.inverse(fit.share))
    if fit.verdict == OVERLAP:
        inside = fit.z + fit.b * (x - fit.x)
    elif fit.verdict == NO_OVERLAP:
        inside = np.where(x == fit.x, inside, np.copysign(reach, x - fit.x))
    ends = np.repeat([-reach, reach], t.size)
    limits = last_inside(lambda z: _admits(shots, fit, x, z, drop), inside.clip(-reach, reach), ends, 40)
    return limits[: t.size], limits[t.size :]


def stress_limits(shots: Shots, link: Link, fit: Fit, scores: Floats, drop: float) -> tuple[Floats, Floats]:
    z = np.tile(scores, 2)
    if fit.verdict == OVERLAP:
        inside = np.arcsinh(fit.x + (z - fit.z) / fit.b).clip(-_FAR, _FAR)
    elif fit.verdict == NO_OVERLAP:
        inside = np.full(z.size, math.asinh(fit.x))
    else:
        # A curve that is all but flat reaches any other score far away.
        inside = np.copysign(_FAR, z - link.inverse(fit.share))
    ends = np.repeat([-_FAR, _FAR], scores.size)
    found = last_inside(lambda u: _admits(shots, fit, np.sinh(u), z, drop), inside, ends, 56)
    limits = np.where(np.abs(found) == _FAR, np.copysign(np.inf, found), np.sinh(found))
    return limits[: scores.size], limits[scores.size :]
