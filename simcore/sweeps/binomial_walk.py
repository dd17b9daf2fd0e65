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
from simcore.distributions.binomial import binomial_saddle
from simcore.jit import inline_kernel, kernel

# Smaller probabilities are given as 0, which keeps slow subnormal numbers out of every loop.
FLOOR = 1e-303

# The fields of tracks[track, field, lane]. SIGN is +-1/SCALE; the others are multiplied by SCALE.
SIGN, TAIL, MASS, ERROR = FIELDS = range(4)
# The kinds of step, which index factors[kind, RATIO or SHARE, lane].
FEWER_TESTS, FEWER_FAILURES, MORE_FAILURES = range(3)
RATIO, SHARE = range(2)

# Scaling lets a mass far below FLOOR be followed until it matters. One below FAINT is replaced by that
# bound with a minus sign, which fails the error test as soon as the bound nears FLOOR.
SCALE = 2.0**900
LOG_SCALE = math.log(SCALE)
FAINT = 1e-160
LOST = 1e-290

# Rounding errors allowed, in units of the last place, up to 250,000 tests: about 1e-11.
ERROR_BUDGET = 1e5
# A lane whose tail grows past this changes to the other tail, which would otherwise lose its digits.
LARGEST_TAIL = 0.75


def step_factors(theta: Floats) -> Floats:
    """For each kind of step, theta's part in the ratio of masses, and the new mass's share in the tail."""
    factors = np.zeros((3, 2, len(theta)))
    with np.errstate(all="ignore"):
        factors[:, RATIO] = 1 / (1 - theta), (1 - theta) / theta, theta / (1 - theta)
    factors[FEWER_TESTS, SHARE], factors[MORE_FAILURES, SHARE] = theta, 1
    return factors


@inline_kernel
def read_tails(tracks: Floats, track: int, tails: Floats, entry: int) -> None:
    for lane in range(tracks.shape[2]):
        size = abs(tracks[track, TAIL, lane])
        tails[entry, lane] = (size if size >= FLOOR * SCALE else 0.0) * tracks[track, SIGN, lane]


@inline_kernel
def error_budget(n: int) -> float:
    # A tail outgrows its mass as the root of n does, so a fixed budget would leave no room to move.
    return ERROR_BUDGET if n <= 250_000 else ERROR_BUDGET / 500 * math.sqrt(n)


@inline_kernel
def is_sound(tail: float, mass: float, error: float, budget: float) -> bool:
    """False for NaN too, which is what an overflow in a lane leaves behind."""
    size = abs(tail)
    room = budget * (mass if mass < size else size) + FLOOR * SCALE
    return (error <= room) & (size <= LARGEST_TAIL * SCALE)


@inline_kernel
def scaled_mass(factor: float, distance: float) -> tuple[float, float]:
    """A lane's scaled mass, and the relative error of a direct evaluation there in units of rounding."""
    mass = factor * (math.exp(-distance) * SCALE if distance < LOG_SCALE else math.exp(LOG_SCALE - distance))
    return mass if mass > FAINT else -FAINT, 16 + 4 * distance


@kernel
def fresh_mass(m: int, n: int, theta: float) -> tuple[float, float]:
    factor, distance = binomial_saddle(m, n, theta)
    return scaled_mass(factor, distance)


@inline_kernel
def move(tracks: Floats, track: int, factors: Floats, start: tuple[int, int], end: tuple[int, int]) -> bool:
    """Carry a track to another (m, n) with no greater n, and tell whether every lane is still sound.

    Both places have 0 <= m < n.
    """
    m, n = start
    m_end, n_end = end
    m_span, n_span = abs(m - m_end), n - n_end
    budget = error_budget(n_end)
    sound = True
    for _ in range(m_span + n_span):
        # Keeping to the straight line avoids a detour through values that dwarf those at its ends.
        if m == m_end or abs(m - m_end) * n_span < (n - n_end) * m_span:
            kind, ratio, old_share = FEWER_TESTS, (n - m) / n, 0.0
            n -= 1
        elif m > m_end:
            kind, ratio, old_share = FEWER_FAILURES, m / (n - m + 1), -1.0
            m -= 1
        else:
            kind, ratio, old_share = MORE_FAILURES, (n - m) / (m + 1), 0.0
            m += 1
        sound = True
        for lane in range(tracks.shape[2]):
            old_mass = tracks[track, MASS, lane]
            mass = old_mass * (ratio * factors[kind, RATIO, lane])
            tail = tracks[track, TAIL, lane] + (old_share * old_mass + factors[kind, SHARE, lane] * mass)
            error = tracks[track, ERROR, lane] + (abs(tail) if abs(mass) > LOST else math.inf)
            tracks[track, MASS, lane] = mass
            tracks[track, TAIL, lane] = tail
            tracks[track, ERROR, lane] = error
            sound &= is_sound(tail, mass, error, budget)
    return sound
