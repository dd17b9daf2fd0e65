"""The log-likelihood of a rising curve, and its maximum along a line of curves.

Kernels see stress as t: transformed, mirrored if the curve falls, and scaled so that the data run from
-1/2 to 1/2. A curve is P(fail at t) = F(z + b (t - x)): it has the score z at x, and the slope b = 1/sigma.
The log-likelihood is concave in (z, b), so it has one maximum along any line of curves.
"""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import borrowing_kernel, inline_kernel, kernel
from simcore.response.fit.links import CELLS_PER_UNIT, CLOGLOG, LOGLOG, PROBIT, TABLE_START

_LOG_ROOT_TWO_PI = 0.9189385332046728
_STEEPEST = math.exp(-TABLE_START)


class Shots(NamedTuple):
    """A row of `points` is t, then 1 for failures or -1 for survivals, then how many. t never falls.

    `table` and `code` are the link's.
    """

    points: Floats
    table: Floats
    code: int


class Line(NamedTuple):
    """Curves with one free number u, from `low` to `high`.

    If `b` is 0, they pass through the score `z` at `x`, and u is their slope. Otherwise they have the
    slope `b`, and u is their score at `x`.
    """

    x: float
    z: float
    b: float
    low: float
    high: float


@inline_kernel
def _far_tail(z: float, code: int, sign: float) -> tuple[float, float, float]:
    """log F and its two derivatives below the table, by the asymptotic series; for a survival, the mirror's."""
    if code == (LOGLOG if sign > 0 else CLOGLOG):
        # -e^-z would overflow. Its parabola is concave too, and no curve that is this unlikely counts.
        beyond = TABLE_START - z
        return -_STEEPEST * (1 + beyond * (1 + beyond / 2)), _STEEPEST * (1 + beyond), -_STEEPEST
    if code != PROBIT:
        return z, 1.0, 0.0
    r = 1 / (z * z)
    value = -z * z / 2 - math.log(-z) - _LOG_ROOT_TWO_PI - r * (1 - r * (2.5 - r * 37 / 3))
    return value, -z - (1 - r * (2 - 10 * r)) / z, r * (1 - 6 * r) - 1


@borrowing_kernel
def log_chance(table: Floats, code: int, sign: float, z: float) -> tuple[float, float, float]:
    """log F(z) for a sign of 1 and log(1 - F(z)) for -1, and its two derivatives by z."""
    cells = table.shape[0] // 2 if code >= CLOGLOG else table.shape[0]
    score = sign * z
    place = (score - TABLE_START) * CELLS_PER_UNIT
    if place >= cells:
        value = slope = bend = 0.0
    elif place >= 0:
        cell = int(place)
        step = score - (TABLE_START + cell / CELLS_PER_UNIT)
        if sign < 0:
            cell += table.shape[0] - cells
        linear, square, cube = table[cell, 1], table[cell, 2], table[cell, 3] * step
        value = table[cell, 0] + step * (linear + step * (square + cube))
        slope, bend = linear + step * (2 * square + 3 * cube), 2 * square + 6 * cube
    else:
        value, slope, bend = _far_tail(score, code, sign)
    return value, sign * slope, bend


@kernel
def log_likelihood(
    shots: Shots, x: float, z: float, b: float
) -> tuple[float, float, float, float, float, float]:
    """The value, then its derivatives by z, b, zz, zb and bb."""
    points, table = shots.points, shots.table
    total = by_z = by_b = by_zz = by_zb = by_bb = 0.0
    for row in range(points.shape[0]):
        offset, sign, count = points[row, 0] - x, points[row, 1], points[row, 2]
        value, slope, bend = log_chance(table, shots.code, sign, z + b * offset)
        slope, bend = count * slope, count * bend
        total += count * value
        by_z += slope
        by_b += slope * offset
        by_zz += bend
        by_zb += bend * offset
        by_bb += bend * offset * offset
    return total, by_z, by_b, by_zz, by_zb, by_bb


@kernel
def along(shots: Shots, line: Line, u: float) -> tuple[float, float, float]:
    """The log-likelihood at u, and its two derivatives along the line."""
    if line.b > 0:
        value, by_z, _, by_zz, _, _ = log_likelihood(shots, line.x, u, line.b)
        return value, by_z, by_zz
    value, _, by_b, _, _, by_bb = log_likelihood(shots, line.x, line.z, u)
    return value, by_b, by_bb


@kernel
def best_along(shots: Shots, line: Line, start: float, tilt: float) -> tuple[float, float]:
    """The supremum of the log-likelihood + tilt log u, and a u that is as good within rounding.

    Newton's method, kept inside a bracket. `line.high` may be infinite, and the supremum may lie there.
    """
    left, right = line.low, line.high
    left_tried = right_tried = False
    u = min(max(start, left), right)
    best, best_u = -math.inf, u
    for _ in range(300):
        value, slope, bend = along(shots, line, u)
        if tilt > 0:
            value, slope, bend = value + tilt * math.log(u), slope + tilt / u, bend - tilt / (u * u)
        if value >= best:
            best, best_u = value, u
        if slope > 0:
            left, left_tried = u, True
        else:
            right, right_tried = u, True
        if slope == 0 or left >= right or slope * slope <= -1e-13 * bend:
            break
        step = -slope / bend if bend < 0 else math.copysign(math.inf, slope)
        moved = u + min(step, 8 * abs(u) + 8)
        if moved >= right:
            moved = (left + right) / 2 if right_tried else right
        elif moved <= left:
            moved = (left + right) / 2 if left_tried else left
        if abs(moved - u) <= 1e-15 * abs(u):
            break
        u = moved
    return best, best_u


@kernel
def profile(shots: Shots, x: float, z: float, start: float) -> float:
    """The best log-likelihood of any curve through the score z at x, flat curves and steps included."""
    return best_along(shots, Line(x, z, 0.0, 0.0, math.inf), start, 0.0)[0]


@kernel
def fill_profiles(shots: Shots, x: Floats, z: Floats, start: float, values: Floats) -> None:
    for place in range(x.size):
        values[place] = profile(shots, x[place], z[place], start / (1 + abs(x[place])))
