"""Neyer's D-optimal design (1994), which always assumes a probit curve.

It widens its search until it has both outcomes, bisects the gap between them down to the guessed sigma, and from then
on shoots where the determinant of the Fisher information grows most: for a shrinking guess until the outcomes
overlap, and afterwards for the fit. Its memory is that guess, the last fit, and the shots as sorted points.
"""

import math

import numpy as np

from simcore.arrays import Bools, Floats
from simcore.jit import borrowing_kernel, kernel
from simcore.response.designs.rig import BISECT, REFINE, SEARCH, SEEK_OVERLAP, TIE, Rules, notch, setting
from simcore.response.fit.likelihood import Shots, log_chance, log_likelihood
from simcore.response.fit.links import PROBIT
from simcore.response.fit.maximum import OVERLAP, fit_shots

SHRINK = 0.8
# The places in memory. The last fit's mu and slope are in guessed sigmas from the start; a slope of 0 means none.
_GUESS, _MU, _SLOPE, _POINTS = range(4)


def first_memory(rules: Rules, shots: int) -> Floats:
    memory = np.zeros(_POINTS + 3 * shots)
    memory[_GUESS] = rules.spread
    return memory


@borrowing_kernel
def _hazards(table: Floats, z: float) -> tuple[float, float]:
    """The density over F and over 1 - F. Their product w is a shot's information."""
    return log_chance(table, PROBIT, 1.0, z)[1], -log_chance(table, PROBIT, -1.0, z)[1]


@kernel
def d_optimal(table: Floats, x: Floats, mu: float, sigma: float) -> float:
    """mu + k sigma, where k maximises w(k) (a k^2 - 2 b k + c), and a, b and c sum w, w z and w z^2 over the shots.

    w is even, so the higher peak is on the side opposite to b's sign; the upper side takes a tie. On that side the
    logarithm's slope, divided by k, only falls. So the peak is its one root, which lies below 1.58.
    """
    a = b = c = 0.0
    for shot in range(x.size):
        z = (x[shot] - mu) / sigma
        lower, upper = _hazards(table, z)
        weight = lower * upper
        a, b, c = a + weight, b + weight * z, c + weight * z * z
    if a == 0:
        return mu
    side, b = -1.0 if b > TIE * a else 1.0, abs(b)
    k, left, right = 1.2, 0.0, 1.6
    for _ in range(60):
        lower, upper = _hazards(table, k)
        gain = (a * k + 2 * b) * k + c
        growth = 2 * (a * k + b) / gain
        slope = growth - 2 * k - lower + upper
        bend = 2 * a / gain - growth * growth - 2 + lower * (k + lower) + upper * (upper - k)
        left, right = (k, right) if slope > 0 else (left, k)
        step = -slope / bend
        if bend < 0 and abs(step) < 1e-5:
            return mu + side * (k + step) * sigma
        k = k + step if bend < 0 and left < k + step < right else (left + right) / 2
    return mu + side * k * sigma


@kernel
def insert_point(points: Floats, t: float, has_failed: bool) -> None:
    """Fills the last row, keeping the order that `Shots` needs."""
    row = points.shape[0] - 1
    points[row, 2] = 1.0
    while row > 0 and points[row - 1, 0] > t:
        points[row, 0], points[row, 1] = points[row - 1, 0], points[row - 1, 1]
        row -= 1
    points[row, 0], points[row, 1] = t, 1.0 if has_failed else -1.0


@kernel
def _before_overlap(
    rules: Rules, table: Floats, memory: Floats, x: Floats, below: float, above: float
) -> tuple[float, int]:
    """`below` is the highest survival, and `above` the lowest failure."""
    guess, gap, middle = memory[_GUESS], above - below, (below + above) / 2
    width = notch(rules.rig, middle)
    if gap > max(guess * (1 + TIE) + 1e-15 * abs(middle), 1.5 * width):
        return middle, BISECT
    memory[_GUESS] = guess * SHRINK
    advised = d_optimal(table, x, middle, max(guess, gap))
    # A guess that is finer than the rig would ask for the gap's own ends for ever, and never find an overlap.
    if abs(setting(rules.rig, advised) - middle) < (gap + width) / 2:
        advised = d_optimal(table, x, middle, max(guess, gap, width))
    return advised, SEEK_OVERLAP


@kernel
def _fit(shots: Shots, mu: float, slope: float) -> tuple[float, float]:
    """mu and 1 / sigma, for shots that overlap. One more shot seldom moves the last fit far, so Newton starts there."""
    for _ in range(6):
        if not slope > 0:
            break
        _, by_z, by_b, by_zz, by_zb, by_bb = log_likelihood(shots, mu, 0.0, slope)
        determinant = by_zz * by_bb - by_zb * by_zb
        z, steeper = (by_zb * by_b - by_bb * by_z) / determinant, (by_zb * by_z - by_zz * by_b) / determinant
        if not (determinant > 0 and abs(z) < 2 and abs(steeper) < slope):
            break
        slope += steeper
        mu -= z / slope
        if abs(z) < 1e-4 and abs(steeper) < 1e-4 * slope:
            return mu, slope
    fit = fit_shots(shots)
    if fit.verdict == OVERLAP:
        return fit.x - fit.z / fit.b, fit.b
    # The shots run the wrong way, and the best curve is flat. This is where mu goes as a curve flattens.
    return fit.x if fit.share == 0.5 else math.copysign(math.inf, 0.5 - fit.share), 0.0


@kernel
def neyer(rules: Rules, table: Floats, memory: Floats, x: Floats, failed: Bools) -> tuple[float, int]:
    """The next x and its phase. Call it after each shot in turn, since it adds only the last to `memory`."""
    points, scale = memory[_POINTS : _POINTS + 3 * x.size].reshape((x.size, 3)), rules.spread
    insert_point(points, (x[-1] - rules.start) / scale, failed[-1])
    lowest, highest, below, above = math.inf, -math.inf, -math.inf, math.inf
    for shot in range(x.size):
        lowest, highest = min(lowest, x[shot]), max(highest, x[shot])
        below, above = (below, min(above, x[shot])) if failed[shot] else (max(below, x[shot]), above)
    if above == math.inf:
        return max((rules.high + highest) / 2, highest + 2 * scale, 2 * highest - lowest), SEARCH
    if below == -math.inf:
        return min((rules.low + lowest) / 2, lowest - 2 * scale, 2 * lowest - highest), SEARCH
    if below <= above:
        return _before_overlap(rules, table, memory, x, below, above)

    mu, slope = _fit(Shots(points, table, PROBIT), memory[_MU], memory[_SLOPE])
    memory[_MU], memory[_SLOPE] = mu, slope
    mu = min(max(rules.start + scale * mu, lowest), highest)
    return d_optimal(table, x, mu, min(scale / slope, highest - lowest)), REFINE
