"""The tracks of `binomial_walk` for a finite lot of N units, where each lane is a number D of bad ones.

The tail moves as before, with (D - m)/(N - n + 1) in the place of theta. A place that a lane's lot cannot reach has
a mass of exactly 0. A step from there to one that it can reach divides 0 by 0, and so has the lane evaluated afresh.
"""

import math

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.hypergeometric import hypergeometric_saddle
from simcore.jit import inline_kernel, kernel
from simcore.sweeps.binomial_walk import ERROR, LOST, MASS, TAIL, error_budget, is_sound, scaled_mass

# Rough nanoseconds for a tail: its first term, and its other terms in each standard deviation.
FIRST_TERM_COST, DEVIATION_COST = 300.0, 20.0


def direct_costs(n: Ints, lot_size: int) -> Floats:
    """For each n, of the dearest tail."""
    return np.asarray(FIRST_TERM_COST + DEVIATION_COST * np.sqrt(n * (1 - n / lot_size) / 4))


@kernel
def fresh_lot_mass(m: int, n: int, bad: int, lot_size: int) -> tuple[float, float]:
    factor, distance = hypergeometric_saddle(m, n, bad, lot_size)
    return scaled_mass(factor, distance) if factor else (0.0, 0.0)


@inline_kernel
def move_in_lot(
    tracks: Floats, track: int, bad: Floats, lot_size: int, start: tuple[int, int], end: tuple[int, int]
) -> bool:
    """As `move`. The ratio of masses, and the new one's share, are made of terms (c, s) that stand for c + s D."""
    m, n = start
    m_end, n_end = end
    m_span, n_span = abs(m - m_end), n - n_end
    budget = error_budget(n_end)
    sound = True
    for _ in range(m_span + n_span):
        passes, left = float(n - m), lot_size - n + 1.0
        if m == m_end or abs(m - m_end) * n_span < (n - n_end) * m_span:
            ratio, above, below = passes * left / n, (1.0, 0.0), (left + m, -1.0)
            old_share, share, per_unit = 0.0, (-float(m), 1.0), 1 / left
            n -= 1
        elif m > m_end:
            ratio, above, below = m / (passes + 1), (lot_size - passes, -1.0), (1.0 - m, 1.0)
            old_share, share, per_unit = -1.0, (0.0, 0.0), 1.0
            m -= 1
        else:
            ratio, above, below = passes / (m + 1), (-float(m), 1.0), (left + m, -1.0)
            old_share, share, per_unit = 0.0, (1.0, 0.0), 1.0
            m += 1
        sound = True
        for lane in range(tracks.shape[2]):
            old_mass, units = tracks[track, MASS, lane], bad[lane]
            mass = old_mass * (ratio * (above[0] + above[1] * units) / (below[0] + below[1] * units))
            change = old_share * old_mass + (share[0] + share[1] * units) * per_unit * mass
            tail = tracks[track, TAIL, lane] + change
            is_held = (abs(mass) > LOST) | (mass == 0)
            error = tracks[track, ERROR, lane] + (abs(tail) if is_held else math.inf)
            tracks[track, MASS, lane] = mass
            tracks[track, TAIL, lane] = tail
            tracks[track, ERROR, lane] = error
            sound &= is_sound(tail, mass, error, budget)
    return sound
