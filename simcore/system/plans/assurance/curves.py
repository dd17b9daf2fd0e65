"""A type's posterior quantiles, at even steps in the logit of the probability, so that a draw is one look-up.

For a set of priors each quantile is the highest in the set. A system only gets worse as a component does, so what
these quantiles demonstrate is demonstrated under every prior of the set.
"""

import math

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.beta import beta_front
from simcore.distributions.quantiles import beta_quantile
from simcore.jit import kernel

_REACH = 12.0
# Quantiles are solved for at the ends of each span, and between them are cubic in their logit.
_SPANS, _STEPS = 32, 24
_SPAN = 2 * _REACH / _SPANS
KNOTS = _SPANS * _STEPS + 1


def places_on_curve(shares: Floats) -> Floats:
    """The fractional knots of probabilities strictly between 0 and 1."""
    places = (np.log(shares / (1 - shares)) + _REACH) * (_STEPS / _SPAN)
    return np.asarray(places.clip(0, KNOTS - 1.001))


@kernel
def _share_at(knot: int) -> float:
    return 1 / (1 + math.exp(_REACH - knot * _SPAN / _STEPS))


@kernel
def _solved(a: float, b: float, knot: int) -> tuple[float, float, float]:
    """The quantile, its logit, and the logit's slope over a span. The slope is NaN too near 0 or 1."""
    share = _share_at(knot)
    x = beta_quantile(a, b, share, 0.0)
    if not 1e-200 < x < 1 - 1e-11:
        return x, 0.0, math.nan
    return x, math.log(x / (1 - x)), _SPAN * share * (1 - share) / beta_front(a, b, x)


@kernel
def raise_curve(mean: float, rest: float, strength: float, curve: Floats) -> None:
    """Lifts `curve` to this beta's quantiles, wherever it is below them."""
    a, b = mean * strength, rest * strength
    if min(a, b) < 1e-300:
        for knot in range(KNOTS):
            if mean > 0 and (rest == 0 or _share_at(knot + 1) > rest):
                curve[knot] = 1.0
        return
    x, y, slope = _solved(a, b, 0)
    for first in range(0, KNOTS - 1, _STEPS):
        next_x, next_y, next_slope = _solved(a, b, first + _STEPS)
        rise = next_y - y
        is_smooth = abs(slope - rise) + abs(next_slope - rise) < min(0.4, 0.8 * rise)
        for step in range(_STEPS):
            t = step / _STEPS
            if is_smooth:
                bend = (1 - t) * (slope - rise) - t * (next_slope - rise)
                value = 1 / (1 + math.exp(-y - t * (rise + (1 - t) * bend)))
            elif next_x < 1e-30 or x > 1 - 1e-11:
                value = next_x
            else:
                value = beta_quantile(a, b, _share_at(first + step), 0.0)
            curve[first + step] = max(curve[first + step], value)
        x, y, slope = next_x, next_y, next_slope
    curve[KNOTS - 1] = max(curve[KNOTS - 1], x)
