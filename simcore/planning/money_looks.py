"""The cheapest plan for given looks, and the search for the looks themselves."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import combinations
from math import comb

import numpy as np

from simcore.arrays import Ints
from simcore.errors import InputError
from simcore.planning.money_lattice import Stakes, excess_at, fill_onward, fill_tables, follow

# Pairs of a number of tests and of failures. A pass over this many takes a fraction of a second, so Ctrl-C works.
MAX_STATES = 20_000_000
# The states that a search for looks may pass over, and what a pass costs besides its states.
SEARCH_STATES = 1_000_000_000
_OVERHEAD = 4_000
_STARTS = 60

# A plan's value, as `money_lattice` prices it, and its looks.
Priced = tuple[float, tuple[int, ...]]


class Lattice:
    def __init__(self, stakes: Stakes, cap: int) -> None:
        rejecting = bisect_left(range(cap + 1), True, key=lambda x: excess_at(stakes, cap, x) > 0)
        shape = cap + 1, max(rejecting, 1) + 1
        if shape[0] * shape[1] > MAX_STATES:
            raise InputError(
                f"a plan of least cost of up to {cap:,} tests has {shape[0] * shape[1]:,} states to weigh, and the "
                f"limit is {MAX_STATES:,}; lower max_tests or the last look, or ask for a fixed plan"
            )
        self.stakes, self.cap, self.work = stakes, cap, 0
        self._excess, self._fails, self._onward = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self._limits, self._savings = np.zeros((2, cap + 1), np.int64), np.zeros(cap + 1)
        fill_tables(stakes, self._excess, self._fails)

    def work_of(self, last_look: int) -> int:
        return last_look * self._excess.shape[1] + _OVERHEAD

    def _passes(self, looks: Sequence[int]) -> tuple[float, float]:
        is_look = np.zeros(looks[-1] + 1, np.bool_)
        is_look[list(looks)] = True
        self.work += self.work_of(looks[-1])
        tables = self.stakes, self._excess, self._fails, is_look, self._onward
        return fill_onward(*tables), follow(*tables, self._limits, self._savings)

    def solve(self, looks: Sequence[int]) -> tuple[float, float, Ints]:
        """The value, the expected tests, and rows of looks, accept_max and reject_min as far as a test can get."""
        value, tests = self._passes(looks)
        rows, fewest, most, before = [], 0, 0, 0
        for n in looks:
            most += n - before
            accept = min(max(int(self._limits[0, n]), fewest - 1), most)
            reject = max(min(int(self._limits[1, n]), most + 1), accept + 1)
            rows.append((n, accept, reject))
            fewest, most, before = accept + 1, reject - 1, n
            if fewest > most:
                break
        return value, tests, np.array(rows, np.int64).T.copy()

    def with_one_more(self, looks: tuple[int, ...]) -> Priced:
        """Adds the earlier look that saves most. The value is exact if that comes first, and otherwise no lower."""
        value, _ = self._passes(looks)
        n = int(self._savings[: looks[-1]].argmax())
        saving = float(self._savings[n])
        return (value - saving, tuple(sorted((*looks, n)))) if saving > 0 else (value, looks)


def _filled(lattice: Lattice, looks: tuple[int, ...], stages: int) -> Priced:
    while True:
        value, more = lattice.with_one_more(looks)
        if len(more) in (stages, len(looks)) or lattice.work > SEARCH_STATES:
            return value, more
        looks = more


def _improved(lattice: Lattice, best: Priced, stages: int, shifts: Sequence[int]) -> Priced:
    """Takes out each early look in turn and puts it where it does best, with each other look shifted too."""
    while True:
        start = best
        for out in range(len(start[1]) - 1):
            kept = best[1][:out] + best[1][out + 1 :] if out < len(best[1]) - 1 else best[1]
            moves = [(place, shift) for place in range(len(kept)) for shift in shifts]
            for place, shift in [(0, 0), *moves]:
                moved = sorted({*kept[:place], kept[place] + shift, *kept[place + 1 :]})
                if lattice.work > SEARCH_STATES:
                    return best
                if moved[0] > 0 and moved[-1] <= lattice.cap and len(moved) < stages:
                    best = min(best, _filled(lattice, tuple(moved), stages))
        if best[0] >= start[0]:
            return best


def best_looks(lattice: Lattice, stages: int, fixed_n: int) -> tuple[tuple[int, ...], bool]:
    """At most `stages` looks, for 2 or more, and whether every choice of them was weighed."""
    cap = lattice.cap
    stages = min(stages, cap)
    if comb(cap, stages - 1) * lattice.work_of(cap * (stages - 1) // stages) <= SEARCH_STATES:
        # A further look never costs anything, so only full sets need be tried.
        return min(map(lattice.with_one_more, combinations(range(2, cap + 1), stages - 1)))[1], True
    found = [_filled(lattice, (fixed_n or cap,), stages)]
    for last in np.unique(np.geomspace(max(fixed_n, stages), cap, _STARTS).round()):
        if lattice.work < SEARCH_STATES / 2:
            found.append(_improved(lattice, _filled(lattice, (int(last),), stages), stages, ()))
    # Cost is a saw in each look, so shifts of many sizes are tried, to reach the other teeth.
    sizes = np.unique(np.geomspace(1, max(cap // 4, 1), 24).round()).astype(int).tolist()
    shifts = [sign * size for size in sizes for sign in (1, -1)]
    return min(_improved(lattice, start, stages, shifts) for start in sorted(found)[:8])[1], False
