"""The shortest last stage that keeps within the risks that are left.

`mass[GOOD]` and `mass[BAD]` are the chances of going on with each number of failures, from `first` to `last`.
"""

import math

import numpy as np

from simcore.jit import inline_kernel, kernel
from simcore.planning.optimal.lattice import Numbers
from simcore.planning.optimal.stage_tables import BAD, GOOD, Tables


@inline_kernel
def _risk(tables: Tables, side: int, mass: Numbers, first: int, last: int, tests: int, allowed: int) -> float:
    """What a last stage of `tests` more, accepting on `allowed` failures in all, adds to one risk."""
    total, low, high = 0.0, tables.low[tests], tables.high[tests]
    for x in range(first, last + 1):
        if allowed - x >= low:
            spare = np.uint64(min(allowed - x, high) - low)
            total += mass[side, np.uint64(x)] * tables.wrong[side, np.uint64(tests), spare]
        elif side == GOOD:
            total += mass[side, np.uint64(x)]
    return total


@kernel
def probe(
    tables: Tables, mass: Numbers, first: int, last: int, left: tuple[float, float], tests: int, c: int
) -> tuple[int, bool, bool, int]:
    """The fewest failures to allow, for which `c` is a guess; whether that holds both risks; whether a stage that
    may toss a coin does; and the number of sums taken.

    If the coin fails, so does every stage with fewer tests, and every plan that lets fewer states go on.
    """
    c, sums = max(c, first - 1), 3
    rejects, stricter = _risk(tables, GOOD, mass, first, last, tests, c), math.inf
    while rejects > left[GOOD]:
        c, stricter, sums = c + 1, rejects, sums + 1
        rejects = _risk(tables, GOOD, mass, first, last, tests, c)
    while stricter == math.inf and c >= first:
        stricter, sums = _risk(tables, GOOD, mass, first, last, tests, c - 1), sums + 1
        if stricter <= left[GOOD]:
            c, rejects, stricter = c - 1, stricter, math.inf
    accepts = _risk(tables, BAD, mass, first, last, tests, c)
    if accepts <= left[BAD]:
        return c, True, True, sums
    saved = accepts - _risk(tables, BAD, mass, first, last, tests, c - 1)
    tossed = accepts - saved * (left[GOOD] - rejects) / (stricter - rejects)
    return c, False, tossed <= left[BAD] * (1 + 1e-9), sums


@kernel
def shortest(
    tables: Tables, mass: Numbers, first: int, last: int, left: tuple[float, float], tests: int, c: int
) -> tuple[int, int, int]:
    """The fewest further tests up to `tests`, or 0; the failures that they allow in all; and the sums taken."""
    fewest = allowed = sums = 0
    while tests > 0:
        c, holds, might_hold, taken = probe(tables, mass, first, last, left, tests, c)
        sums += taken
        if not might_hold:
            break
        # Down to where c stops holding the consumer's risk, or to where c - 1 starts holding the producer's.
        below = 0
        while tests - below > 1:
            middle, sums = (below + tests) // 2, sums + 1
            if holds:
                is_above = _risk(tables, BAD, mass, first, last, middle, c) <= left[BAD]
            else:
                is_above = _risk(tables, GOOD, mass, first, last, middle, c - 1) > left[GOOD]
            below, tests = (below, middle) if is_above else (middle, tests)
        if holds:
            fewest, allowed = tests, c
        tests = below
    return fewest, allowed, sums
