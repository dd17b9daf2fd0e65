"""Convex hulls of the (mean, variance) points that a grid of priors gives, without visiting most of them.

The system is linear in the failure probability X of any module: theta = g + hX. So its mean is linear in X's
mean m, and its variance is Var(g + hm) + E[h^2] v: convex in (m, v), and concave in (m, v + m^2). The upper
side of the system's hull therefore comes from the upper side of each module's own hull, and the lower side
from the lower side of the hull of (m, v + m^2). Each module keeps only those two chains for its parent.

A chain is a run of (mean, 1 - mean, variance) triples in a flat array, by rising mean. Points are put in one at
a time, so no cloud is stored. A chain that outgrows its room loses every other point; what is left still
comes from priors of the grid.
"""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import inline_kernel, kernel
from simcore.system.moments.program import Program, new_registers, run_steps

LOWER, UPPER = 0, 1
# Points that differ by rounding alone are one point, and those that stray so little from an edge are on it.
_SAME = 2e-14

Point = tuple[float, float, float]


@inline_kernel
def _point(pool: Floats, place: int) -> Point:
    return pool[place], pool[place + 1], pool[place + 2]


@inline_kernel
def _put(pool: Floats, place: int, point: Point) -> None:
    pool[place], pool[place + 1], pool[place + 2] = point


@inline_kernel
def _ahead(left: Point, right: Point) -> float:
    return right[0] - left[0] if left[0] < 0.5 else left[1] - right[1]


@inline_kernel
def _level(one: Point, other: Point) -> bool:
    return abs(_ahead(one, other)) <= _SAME * min(one[0], one[1])


@inline_kernel
def _stands_out(left: Point, middle: Point, right: Point, sign: float, bend: float) -> bool:
    before, after = _ahead(left, middle), _ahead(middle, right)
    chord = left[2] * (after / (before + after)) + right[2] * (before / (before + after))
    return sign * (middle[2] - chord) + bend * before * after > _SAME * middle[2]


@kernel
def _insert(chain: Floats, count: int, point: Point, sign: float, bend: float) -> int:
    """Keeps the upper hull of sign * v - bend * m^2, and gives the new count."""
    left, right = -1, count
    while right - left > 1:
        middle = (left + right) >> 1
        if _ahead(_point(chain, 3 * middle), point) > 0:
            left = middle
        else:
            right = middle
    if left >= 0 and _level(point, _point(chain, 3 * left)):
        left, right = left - 1, left
    if right < count and _level(point, _point(chain, 3 * right)):
        if sign * (point[2] - chain[3 * right + 2]) <= 0:
            return count
        right += 1
    elif left >= 0 and right < count:  # noqa: SIM102
        if not _stands_out(_point(chain, 3 * left), point, _point(chain, 3 * right), sign, bend):
            return count
    while left > 0 and not _stands_out(
        _point(chain, 3 * left - 3), _point(chain, 3 * left), point, sign, bend
    ):
        left -= 1
    while right < count - 1 and not _stands_out(
        point, _point(chain, 3 * right), _point(chain, 3 * right + 3), sign, bend
    ):
        right += 1
    shift = left + 2 - right
    if shift > 0:
        for place in range(3 * count - 1, 3 * right - 1, -1):
            chain[place + 3] = chain[place]
    elif shift < 0:
        for place in range(3 * right, 3 * count):
            chain[place + 3 * shift] = chain[place]
    _put(chain, 3 * left + 3, point)
    return count + shift


@kernel
def _polygon(lower: Floats, upper: Floats, out: Floats) -> int:
    """Counter-clockwise from the lowest mean. Gives the number of values written."""
    for place in range(lower.size):
        out[place] = lower[place]
    used = lower.size
    for place in range(upper.size - 3, -1, -3):
        variance = upper[place + 2]
        repeats_last = place == upper.size - 3 and variance - lower[lower.size - 1] <= _SAME * variance
        repeats_first = place == 0 and variance - lower[2] <= _SAME * variance
        if not (repeats_last or repeats_first):
            _put(out, used, _point(upper, place))
            used += 3
    return used


@kernel
def _hull(points: Floats, out: Floats) -> int:
    lower, upper = np.empty(points.size), np.empty(points.size)
    below = above = np.int64(0)
    for place in range(0, points.size, 3):
        below = _insert(lower, below, _point(points, place), -1.0, 0.0)  # type: ignore[assignment, arg-type]
        above = _insert(upper, above, _point(points, place), 1.0, 0.0)  # type: ignore[assignment, arg-type]
    return _polygon(lower[: 3 * below], upper[: 3 * above], out)


def convex_hull(points: Floats) -> Floats:
    """Of rows (mean, 1 - mean, variance). A point has one vertex, and a line two."""
    ordered = points[np.lexsort((-points[:, 1], points[:, 0]))].ravel()
    out = np.empty(2 * ordered.size)
    return out[: _hull(ordered, out)].reshape(-1, 3).copy()


@kernel
def _combine(
    program: Program, module: int, pool: Floats, spans: Ints, registers: Floats, sign: float, room: int
) -> bool:
    """Makes a module's chain from every combination of its inputs' points. Says whether it was thinned.

    `spans[source]` is where its points start in `pool`, and how many there are.
    """
    inputs = program.inputs[program.input_starts[module] : program.input_starts[module + 1]]
    steps = program.steps[program.step_starts[module] : program.step_starts[module + 1]]
    slots, results = program.slots, program.slot_starts[module]
    chain = pool[spans[module, 0] : spans[module, 0] + 3 * room]
    bend = 1.0 if sign < 0 and module < len(spans) - 1 else 0.0
    total = 1
    for source in inputs:
        total *= spans[source, 1]
    spans[module, 1] = 0
    count, thinned = spans[module, 1], False
    for first in range(0, total, registers.shape[1]):
        lanes, period = min(registers.shape[1], total - first), 1
        for source in inputs:
            start, points, row = spans[source, 0], spans[source, 1], program.slot_starts[source]
            width = program.slot_starts[source + 1] - row
            chosen, waited = first // period % points, first % period
            for lane in range(lanes):
                for slot in range(width):
                    registers[slots[row + slot], lane] = pool[start + chosen * width + slot]
                waited += 1
                if waited == period:
                    chosen, waited = (chosen + 1 if chosen + 1 < points else 0), 0
            period *= points
        run_steps(steps, registers, lanes)
        for lane in range(lanes):
            if count == room:
                count, thinned = count // 2 + 1, True
                for kept in range(1, count):
                    _put(chain, 3 * kept, _point(chain, 3 * min(2 * kept, room - 1)))
            mean, rest = registers[slots[results], lane], registers[slots[results + 1], lane]
            point = min(mean, 1.0), min(rest, 1.0), max(registers[slots[results + 2], lane], 0.0)
            count = _insert(chain, count, point, sign, bend)
    spans[module, 1] = count
    return thinned


@kernel
def trace_hulls(
    program: Program, pool: Floats, spans: Ints, starts: Ints, room: int, sizes: Ints
) -> tuple[Floats, bool]:
    """Every outcome's vertices, flat, and whether any chain was thinned. `sizes` gets the vertex counts.

    `starts[outcome, type]` is where that type's grid lies in `pool`. `spans` is by side, then as in `_combine`.
    A module is worked again only if something under it differs from the outcome before.
    """
    types, sources = starts.shape[1], spans.shape[1]
    registers = new_registers(program.initial, pool.size)
    changed = np.zeros(sources, np.bool_)
    out, used, thinned = np.empty(12 * room), 0, False
    for outcome in range(len(starts)):
        for source in range(types):
            changed[source] = outcome == 0 or starts[outcome, source] != starts[outcome - 1, source]
            spans[LOWER, source, 0] = spans[UPPER, source, 0] = starts[outcome, source]
        for module in range(types, sources):
            changed[module] = False
            for place in range(program.input_starts[module], program.input_starts[module + 1]):
                changed[module] |= changed[program.inputs[place]]
            if changed[module]:
                for side in range(2):
                    thinned |= _combine(program, module, pool, spans[side], registers, 2.0 * side - 1, room)
        if used + 6 * room > out.size:
            larger = np.empty(2 * out.size)
            for place in range(used):
                larger[place] = out[place]
            out = larger
        low, high = spans[LOWER, sources - 1], spans[UPPER, sources - 1]
        written = _polygon(
            pool[low[0] : low[0] + 3 * low[1]], pool[high[0] : high[0] + 3 * high[1]], out[used:]
        )
        sizes[outcome] = written // 3
        used += written
    return out[:used], thinned
