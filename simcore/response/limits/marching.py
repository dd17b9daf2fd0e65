"""Integrating a peaked density along a line of curves, in steps that follow its shape.

From the peak outwards, the log-density is cut into pieces on which the quintic through its values and two
derivatives at both ends is accurate. The quintic's distance from the cubic sets the step, so a narrow peak,
a plateau and the cliff at a plateau's end all get the steps that they need.
"""

import math

import numpy as np

from simcore.arrays import Floats
from simcore.jit import inline_kernel, kernel
from simcore.response.fit.likelihood import Line, Shots, along, best_along

# A piece is a row. Over it, v = START + WIDTH r for r from 0 to 1, and the log-density is VALUE plus a
# polynomial in r with the five coefficients from LINEAR on. AREA is the integral relative to e^VALUE.
START, WIDTH, VALUE, AREA, LINEAR = range(5)
SLOPE, WEIGHT = LINEAR + 5, LINEAR + 6  # the posterior's own columns
PIECE_COLUMNS = WEIGHT + 1
MOST_PIECES = 160

_TOLERANCE = 3e-4
_NODES, _WEIGHTS = (np.array(half) / 2 for half in np.polynomial.legendre.leggauss(5))


@inline_kernel
def rise(pieces: Floats, row: int, r: float) -> float:
    total = 0.0
    for power in range(5):
        total = r * (total + pieces[row, LINEAR + 4 - power])
    return total


@kernel
def area(pieces: Floats, row: int, first: float, last: float) -> float:
    """The integral between two values of r, relative to e^VALUE."""
    total = 0.0
    for node in range(_NODES.size):
        height = rise(pieces, row, first + (last - first) * (0.5 + _NODES[node]))
        # Where a log-density is so low that rounding swamps its changes, the quintic could overflow.
        total += _WEIGHTS[node] * math.exp(min(height, 20.0))
    return total * (last - first) * abs(float(pieces[row, WIDTH]))


@kernel
def _log_density(shots: Shots, line: Line, power: float, v: float) -> tuple[float, float, float]:
    if line.b > 0:
        return along(shots, line, v)
    b = math.exp(v)
    value, slope, bend = along(shots, line, b)
    return value + power * v, b * slope + power, b * (slope + b * bend)


@kernel
def march(
    shots: Shots, line: Line, power: float, start: float, depth: float, pieces: Floats
) -> tuple[int, float]:
    """Fills `pieces` until the density has fallen by e^-depth. Gives their number, and u at the peak.

    Where the line varies the slope b, v is log b and the density is the likelihood times b^power, for a
    power of 0 or less. Otherwise v is the score and the density is the likelihood.
    """
    peak = best_along(shots, line, start, 0.0)[1]
    origin, low, high = peak, line.low, line.high
    if line.b == 0:
        origin, low, high = math.log(peak), math.log(low), math.log(high)
    top, top_slope, top_bend = _log_density(shots, line, power, origin)
    rows = np.int64(0)
    for side in range(2):
        end = high if side else low
        v, value, slope, bend = origin, top, top_slope, top_bend
        step = 1.4 / (math.sqrt(abs(bend)) + abs(slope) / 3)
        for _ in range(4 * MOST_PIECES):
            # Towards small b the factor b^power grows, and may yet make up for the fall.
            if v == end or rows == MOST_PIECES or value + max(power * (end - v), 0.0) < top - depth:
                break
            ahead = end if step >= abs(end - v) else v + math.copysign(step, end - v)
            h = ahead - v
            if h == 0:
                break
            next_value, next_slope, next_bend = _log_density(shots, line, power, ahead)
            change, d0, d1 = next_value - value, h * slope, h * next_slope
            c0, c1 = h * h * bend / 2, h * h * next_bend / 2
            fifth = 6 * change - 3 * d0 - 3 * d1 - c0 + c1
            error = (abs(c0 - 3 * change + 2 * d0 + d1 + fifth / 2) + abs(fifth)) / 16
            allowed = _TOLERANCE + 1e-14 * abs(value)
            strain = max(math.sqrt(math.sqrt(error / allowed)), abs(change) / 6, math.sqrt(abs(d1 - d0) / 3))
            step = abs(h) * min(max(0.8 / strain, 0.1), 3.0)
            if strain <= 1:
                pieces[rows, START], pieces[rows, WIDTH], pieces[rows, VALUE] = v, h, value
                pieces[rows, LINEAR], pieces[rows, LINEAR + 1], pieces[rows, LINEAR + 4] = d0, c0, fifth
                pieces[rows, LINEAR + 2] = 10 * change - 6 * d0 - 4 * d1 - 3 * c0 + c1
                pieces[rows, LINEAR + 3] = -15 * change + 8 * d0 + 7 * d1 + 3 * c0 - 2 * c1
                pieces[rows, AREA] = area(pieces, int(rows), 0.0, 1.0)
                rows += 1
                v, value, slope, bend = ahead, next_value, next_slope, next_bend
    return int(rows), peak


@kernel
def log_area(pieces: Floats, rows: int) -> float:
    top, total = -math.inf, 0.0
    for row in range(rows):
        top = max(top, pieces[row, VALUE])
    for row in range(rows):
        total += pieces[row, AREA] * math.exp(pieces[row, VALUE] - top)
    return top + math.log(total) if total > 0 else -math.inf
