"""Binomial tails along a boundary, carried from one (n, m) to the next for many theta at once.

With F(n, m) = P(X <= m) and f(n, m) = P(X = m), a *track* moves by

    F(n - 1, m) = F(n, m) + theta f(n - 1, m)        F(n, m + 1) = F(n, m) + f(n, m + 1)

and by the second read backwards, while f follows by its ratios. Each theta is a *lane*. A lane holds the
tail that was the smaller when it was last evaluated directly, as a *signed tail*: F itself, or F - 1 for
the upper tail, so that one update serves both and the sign (of a zero too) tells which it is.

Tracks run towards smaller n, because along a boundary the small tail grows that way and swamps earlier
rounding. Nothing relies on that: a lane adds up the sizes of its past values, which bounds its error in
units of the rounding error, and is evaluated afresh when that bound matters beside its tail or beside f.
The latter keeps the difference of two tails accurate even when they are one term apart.
"""

import math

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.binomial import binomial_saddle, binomial_tails
from simcore.jit import inline_kernel, kernel

# Smaller probabilities are given as 0, which keeps slow subnormal numbers out of every loop.
FLOOR = 1e-303

# The fields of tracks[track, field, lane]. All but RESULT and SIGN are multiplied by SCALE.
RESULT, SIGN, TAIL, MASS, ERROR = range(5)
FIELDS = 5
# The rows of ratios[row, lane]: theta's share in the ratio of masses for each kind of step, and theta.
FEWER_TESTS, FEWER_FAILURES, MORE_FAILURES, THETA = range(4)

# Scaling lets a mass far below FLOOR be followed until it matters. One below FAINT is replaced by that
# bound with a minus sign, which fails the error test as soon as the bound nears FLOOR.
SCALE = 2.0**900
LOG_SCALE = math.log(SCALE)
FAINT = 1e-160
LOST = 1e-290

# Rounding errors allowed in units of the last place, up to a million tests: about 5e-11.
ERROR_BUDGET = 5e5


@kernel
def step_ratios(theta: Floats) -> Floats:
    ratios = np.empty((4, len(theta)))
    for lane in range(len(theta)):
        ratios[FEWER_TESTS, lane] = 1 / (1 - theta[lane])
        ratios[FEWER_FAILURES, lane] = (1 - theta[lane]) / theta[lane]
        ratios[MORE_FAILURES, lane] = theta[lane] / (1 - theta[lane])
        ratios[THETA, lane] = theta[lane]
    return ratios


@kernel
def signed_tail(m: int, n: int, theta: float) -> float:
    lower, upper = binomial_tails(m, n, theta)
    smaller = min(lower, upper)
    return math.copysign(smaller if smaller >= FLOOR else 0.0, upper - lower)


@kernel
def _fresh_lane(m: int, n: int, theta: float) -> tuple[float, float, float]:
    """The signed tail, and the scaled mass and error bound, by direct evaluation."""
    lower, upper = binomial_tails(m, n, theta)
    factor, distance = binomial_saddle(m, n, theta)
    mass = factor * (math.exp(-distance) * SCALE if distance < LOG_SCALE else math.exp(LOG_SCALE - distance))
    tail = lower if lower < upper else -upper
    return tail, mass if mass > FAINT else -FAINT, abs(tail) * SCALE * (16 + 4 * distance)


@inline_kernel
def seed_lane(tracks: Floats, track: int, lane: int, m: int, n: int, theta: float) -> None:
    tail, mass, error = _fresh_lane(m, n, theta)
    tracks[track, RESULT, lane] = tail if abs(tail) >= FLOOR else math.copysign(0.0, tail)
    tracks[track, SIGN, lane] = math.copysign(1 / SCALE, tail)
    tracks[track, TAIL, lane] = tail * SCALE
    tracks[track, MASS, lane] = mass
    tracks[track, ERROR, lane] = error


@inline_kernel
def _step(tracks: Floats, track: int, ratios: Floats, kind: int, ratio: float) -> None:
    for lane in range(ratios.shape[1]):
        before = tracks[track, MASS, lane]
        mass = before * (ratio * ratios[kind, lane])
        if kind == FEWER_TESTS:
            tail = tracks[track, TAIL, lane] + ratios[THETA, lane] * mass
        else:
            tail = tracks[track, TAIL, lane] + (mass if kind == MORE_FAILURES else -before)
        tracks[track, MASS, lane] = mass
        tracks[track, TAIL, lane] = tail
        tracks[track, ERROR, lane] += abs(tail) if abs(mass) > LOST else math.inf


@inline_kernel
def _is_sound(tail: float, mass: float, error: float, budget: float) -> bool:
    """False for NaN too, which is what an overflow in a lane leaves behind."""
    return error <= budget * min(mass, abs(tail), SCALE - abs(tail)) + FLOOR * SCALE


@inline_kernel
def move(tracks: Floats, track: int, ratios: Floats, start: tuple[int, int], end: tuple[int, int]) -> None:
    """Carry a track from one (m, n) to another with no greater n. Both have 0 <= m < n."""
    m, n = start
    m_end, n_end = end
    m_span, n_span = abs(m - m_end), n - n_end
    while m != m_end or n != n_end:
        # Keeping to the straight line avoids a detour through values that dwarf those at its ends.
        if m == m_end or abs(m - m_end) * n_span < (n - n_end) * m_span:
            kind, ratio = FEWER_TESTS, (n - m) / n
            n -= 1
        elif m > m_end:
            kind, ratio = FEWER_FAILURES, m / (n - m + 1)
            m -= 1
        else:
            kind, ratio = MORE_FAILURES, (n - m) / (m + 1)
            m += 1
        _step(tracks, track, ratios, kind, ratio)

    # A tail outgrows its mass as the root of n does, so a fixed budget would leave no room to move.
    budget = ERROR_BUDGET * math.sqrt(max(1.0, n * 1e-6))
    unsound = 0
    for lane in range(ratios.shape[1]):
        tail = tracks[track, TAIL, lane]
        size = abs(tail) if abs(tail) >= FLOOR * SCALE else 0.0
        tracks[track, RESULT, lane] = size * tracks[track, SIGN, lane]
        unsound += not _is_sound(tail, tracks[track, MASS, lane], tracks[track, ERROR, lane], budget)
    lane = 0
    while unsound:
        if not _is_sound(
            tracks[track, TAIL, lane], tracks[track, MASS, lane], tracks[track, ERROR, lane], budget
        ):
            seed_lane(tracks, track, lane, m, n, ratios[THETA, lane])
            unsound -= 1
        lane += 1
