"""What the shots of an unfinished test show: where the outcomes change, and a rough fit once they overlap.

A range holds the values whose profile likelihood is within a signed root of `ROOT` of the best. The chi-square law
would make that 99.7%, but short adaptive tests fall well below the law, so no confidence is stated for it.
"""

import math
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Bools, Floats
from simcore.response.designs.design import Design
from simcore.response.fit.likelihood import Line, Shots, best_along
from simcore.response.fit.links import LINKS
from simcore.response.fit.maximum import OVERLAP, VERDICTS, Fit, fit_shots
from simcore.response.limits.likelihood_ratio import stress_limits
from simcore.response.limits.roots import last_inside

ROOT = 3.0
_DROP = ROOT**2 / 2
# A sigma that is further than this factor from the data's span is unbounded.
_FAR = math.log(1e9)


@dataclass(frozen=True)
class Estimate:
    """The best value, and the range that the shots still allow. An end is None where they set no bound."""

    best: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Knowledge:
    """The estimates need an overlap. sigma is on the transformed scale, and the rest are stresses."""

    verdict: str | None = None
    harshest_survival: float | None = None
    mildest_failure: float | None = None
    median: Estimate | None = None
    sigma: Estimate | None = None
    target: Estimate | None = None


def _sigma(shots: Shots, fit: Fit, span: float) -> Estimate:
    def admits(log_slopes: Floats) -> Bools:
        lines = (Line(fit.x, 0.0, math.exp(log_slope), -1e10, 1e10) for log_slope in log_slopes)
        return np.array([best_along(shots, line, fit.z, 0.0)[0] >= fit.top - _DROP for line in lines])

    ends = last_inside(admits, np.full(2, math.log(fit.b)), np.array([_FAR, -_FAR]), 36)
    return Estimate(span / fit.b, *(span / math.exp(end) if abs(end) < _FAR else None for end in ends))


def knowledge(design: Design, link_name: str, stress: Floats, failed: Bools) -> Knowledge:
    if not stress.size:
        return Knowledge()
    x, link = design.to_x(stress), LINKS[link_name]
    order = np.argsort(x, kind="stable")
    x, stress, failed = x[order], stress[order], failed[order]
    centre, span = float(x[0] + x[-1]) / 2, float(x[-1] - x[0]) or 1.0
    points = np.column_stack([(x - centre) / span, np.where(failed, 1.0, -1.0), np.ones(x.size)])
    shots = Shots(points, link.table, link.code)
    fit = fit_shots(shots)
    survival, failure = (next(iter(own.tolist()), None) for own in (stress[~failed][::-1], stress[failed]))
    if fit.verdict != OVERLAP:
        return Knowledge(VERDICTS[fit.verdict], survival, failure)

    def quantile(probability: float | None) -> Estimate | None:
        if probability is None:
            return None
        z = link.inverse(np.array([probability]))
        t = np.concatenate([fit.x + (z - fit.z) / fit.b, *stress_limits(shots, link, fit, z, _DROP)])
        best, *ends = design.to_stress(centre + span * t).tolist()
        bounds = (end if design.model.least_stress < end < math.inf else None for end in sorted(ends))
        # A curve that is all but flat can put the best value beyond any float.
        return Estimate(min(best, 1e300), *bounds)

    target = design.probability if design.name == "bayes" else None
    return Knowledge("overlap", survival, failure, quantile(0.5), _sigma(shots, fit, span), quantile(target))
