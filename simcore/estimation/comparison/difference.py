"""P(X - Y > d) for independent beta variables: the integral of Y's density times X's upper tail at y + d.

Both y and y + d lie between 0 and 1 on a stretch of length 1 - |d|. In u, the logit of the way along that stretch,
the integrand is smooth however small the shapes, and changes quickly only near the bulks of the two variables.
"""

import math
from functools import partial

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.beta import beta_front, beta_tails
from simcore.distributions.panels import integral
from simcore.jit import kernel

# Alpha and beta. A first shape of 0 is a point mass at 0, and a second shape of 0 one at 1.
Shapes = tuple[float, float]

# In standard deviations of a logit.
_BULK_EDGES = np.array([-700.0, -200, -50, -14, -5, -1.5, 1.5, 5, 14, 50, 200, 700])
# Beyond this logit each density is a pure power, whose integral is known.
_REACH = 80.0
_LEAST_MARGIN = 1e-200
_TOLERANCE = 1e-10


@kernel
def _integrand(first: Shapes, second: Shapes, margin: float, logits: Floats) -> Floats:
    values = np.empty(len(logits))
    length, x_start, y_start = 1 - abs(margin), max(margin, 0.0), max(-margin, 0.0)
    for place in range(len(logits)):
        odds = math.exp(logits[place])
        behind, ahead = length * odds / (1 + odds), length / (1 + odds)
        # Whichever of a value and its complement is smaller keeps its digits.
        x, x_rest, y, y_rest = behind + x_start, ahead + y_start, behind + y_start, ahead + x_start
        front = (
            beta_front(second[0], second[1], y) if y < y_rest else beta_front(second[1], second[0], y_rest)
        )
        values[place] = front * (behind / y) * (ahead / y_rest) / length
        if front > 0 and x < x_rest:
            values[place] *= beta_tails(first[0], first[1], x)[1]
        elif front > 0:
            values[place] *= beta_tails(first[1], first[0], x_rest)[0]
    return values


def _bulk_edges(shapes: Shapes, below: float, above: float) -> Floats:
    """As values of u, for a variable whose stretch leaves out `below` at 0 and `above` at 1."""
    a, b = shapes[0] + 1, shapes[1] + 1
    odds = np.exp((math.log(a / b) + math.sqrt(1 / a + 1 / b) * _BULK_EDGES).clip(-_REACH, _REACH))
    behind, ahead = odds / (1 + odds) - below, 1 / (1 + odds) - above
    inside = (behind > 0) & (ahead > 0)
    return np.asarray(np.log(behind[inside] / ahead[inside]))


def _off_the_ends(first: Shapes, second: Shapes, margin: float, end: float) -> float:
    """The part in which Y is outside the stretch, or within `end` of an end of it."""
    (a, b), (c, d) = first, second
    if margin > 0:
        return beta_tails(c, d, end)[0] * beta_tails(a, b, margin)[1]
    if margin < 0:
        return beta_tails(c, d, -margin)[0] + beta_tails(d, c, end)[0] * beta_tails(b, a, -margin)[0]
    x_low, x_not_low = beta_tails(a, b, end)
    both_high = beta_tails(d, c, end)[0] * beta_tails(b, a, end)[0]
    return beta_tails(c, d, end)[0] * (x_not_low + x_low * a / (a + c)) + both_high * d / (b + d)


def _against_a_point(first: Shapes, second: Shapes, margin: float) -> float:
    (a, b), (c, d) = first, second
    if min(a, b) == 0 and min(c, d) == 0:
        return float((a > 0) - (c > 0) > margin)
    if min(a, b) == 0:
        return beta_tails(c, d, -margin)[0] if a == 0 else beta_tails(d, c, margin)[1]
    return beta_tails(a, b, margin)[1] if c == 0 else beta_tails(b, a, -margin)[0]


def chance_above(first: Shapes, second: Shapes, margin: float) -> float:
    """P(first - second > margin), for a margin strictly between -1 and 1."""
    if min(*first, *second) == 0:
        return _against_a_point(first, second, margin)
    margin = margin and math.copysign(max(abs(margin), _LEAST_MARGIN), margin)
    up, down = max(margin, 0.0), max(-margin, 0.0)
    # Within the margin of either end, one of the two variables has all but stopped moving.
    bend = -math.log(abs(margin)) if margin else 0.0
    marks = bend + np.array([0, 6, 20, _REACH])
    bulks = _bulk_edges(first, up, down), _bulk_edges(second, down, up)
    edges = np.unique(np.concatenate([-marks, marks, *bulks]).clip(-marks[-1], marks[-1]))
    # Rounding a point moves it by more of a narrow distribution's width.
    tolerance = _TOLERANCE + 1e-15 * math.sqrt(sum(first) + sum(second))
    inside = integral(partial(_integrand, first, second, margin), edges, tolerance)
    end = (1 - abs(margin)) * math.exp(-marks[-1])
    return min(1.0, inside + _off_the_ends(first, second, margin, end))
