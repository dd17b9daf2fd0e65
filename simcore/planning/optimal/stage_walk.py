"""From the first stages of a plan to each next stage that its bounds allow, and to the last stage after that."""

import math
from typing import NamedTuple

import numpy as np

from simcore.jit import inline_kernel, kernel
from simcore.planning.optimal.lattice import Counts, Numbers
from simcore.planning.optimal.stage_tables import BAD, COST, GOOD, Tables

# The columns of a next stage. Its `END_` columns describe the last stage after it, if that makes a better plan.
BOUND, LOOK, ACCEPT_MAX, REJECT_MIN, END_COST, END_LOOK, END_ACCEPT_MAX = range(7)


class Undecided(NamedTuple):
    """After `tests`, `shares[i]` of the orderings with `first` + i failures go on. The rest is spent already."""

    tests: int
    first: int
    shares: Numbers
    cost: float
    producer: float
    consumer: float


@inline_kernel
def _step(tables: Tables, shares: Numbers, n: int, first: int, last: int) -> tuple[int, int]:
    """Carry `shares`, indexed by failures, to test n. Gives their new range."""
    shares[last + 1], each = 0.0, 1 / n
    for x in range(last + 1, first, -1):
        at = np.uint64(x)
        shares[at] = (shares[at] * (n - x) + shares[np.uint64(x - 1)] * x) * each
    shares[first] *= (n - first) * each
    return max(first, tables.low[n]), min(last + 1, tables.high[n])


@kernel
def _start(tables: Tables, state: Undecided) -> tuple[Numbers, int, int, float]:
    """The shares indexed by failures, their range, and what each further test costs."""
    shares, rate = np.empty(len(tables.low) + 1), 0.0
    for i in range(len(state.shares)):
        shares[state.first + i] = state.shares[i]
        rate += state.shares[i] * tables.chance[COST, state.tests, state.first + i - tables.low[state.tests]]
    return shares, state.first, state.first + len(state.shares) - 1, rate


@kernel
def after_stage(tables: Tables, state: Undecided, look: int, accept: int, reject: int) -> Undecided:
    shares, first, last, rate = _start(tables, state)
    for n in range(state.tests + 1, look + 1):
        first, last = _step(tables, shares, n, first, last)
    producer, consumer = state.producer, state.consumer
    for x in range(first, last + 1):
        if x <= accept:
            consumer += shares[x] * tables.chance[BAD, look, x - tables.low[look]]
        elif x >= reject:
            producer += shares[x] * tables.chance[GOOD, look, x - tables.low[look]]
    cost = state.cost + (look - state.tests) * rate
    return Undecided(look, accept + 1, shares[accept + 1 : reject].copy(), cost, producer, consumer)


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
def _last_stage(
    tables: Tables, mass: Numbers, first: int, last: int, left: tuple[float, float], tests: int, c: int
) -> tuple[int, int, int, int]:
    """The fewest further tests, up to `tests`, within the risks `left` (or 0), and the failures that they allow.

    Then the failures that `tests` would allow, for which `c` is a guess, and the number of sums taken. The walk
    down ends where even a tossed coin could not hold both risks, since fewer tests then cannot.
    """
    fewest = allowed = sums = 0
    at_start = -2
    c = max(c, first - 1)
    while tests > 0:
        rejects = _risk(tables, GOOD, mass, first, last, tests, c)
        stricter = math.inf
        while rejects > left[GOOD]:
            c, stricter, sums = c + 1, rejects, sums + 1
            rejects = _risk(tables, GOOD, mass, first, last, tests, c)
        while stricter == math.inf and c >= first:
            stricter, sums = _risk(tables, GOOD, mass, first, last, tests, c - 1), sums + 1
            if stricter <= left[GOOD]:
                c, rejects, stricter = c - 1, stricter, math.inf
        if at_start == -2:
            at_start = c
        accepts = _risk(tables, BAD, mass, first, last, tests, c)
        holds, sums = accepts <= left[BAD], sums + 3
        if not holds:
            saved = accepts - _risk(tables, BAD, mass, first, last, tests, c - 1)
            if accepts - saved * (left[GOOD] - rejects) / (stricter - rejects) > left[BAD] * (1 + 1e-9):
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
    return fewest, allowed, at_start, sums


@kernel
def next_stages(
    tables: Tables,
    state: Undecided,
    going_on: Numbers,
    prices: Numbers,
    looks: Counts,
    cutoff: float,
    ends_only: bool,
) -> tuple[Numbers, int]:
    """A row for each stage at one of `looks` whose bound is under `cutoff` at all `prices`, and the work.

    `going_on` has a table for each pair of prices. With `ends_only`, only stages that end in a plan are listed.
    """
    goal, low, _, chance, _ = tables
    cap, pairs, width = len(low) - 1, len(prices), chance.shape[2]
    shares, first, last, rate = _start(tables, state)
    # Running sums over failures: of the three chances, and of how stopping changes each bound.
    mass, summed = np.empty((3, cap + 2)), np.empty((3, width + 1))
    accepting, rejecting = np.empty((pairs, width + 1)), np.empty((pairs, width + 1))
    slack, best_rejecting = np.empty(pairs), np.empty(pairs)
    found, rows, work, n = np.empty((64, 7)), 0, 0, state.tests
    guess, guessed_at, middle = 0, 0, (goal.good + goal.bad) / 2
    for look in looks:
        cost = state.cost + (look - state.tests) * rate
        while n < look and first <= last and cost < cutoff:
            n += 1
            first, last = _step(tables, shares, n, first, last)
            work += 10 + last - first
        if n < look or first > last:
            break
        size, offset, is_open = last - first + 1, first - low[n], True
        here, good, bad = shares[first:], chance[GOOD, n, offset:], chance[BAD, n, offset:]
        for p in range(pairs):
            producer, consumer = prices[p, 0] / goal.producer_limit, prices[p, 1] / goal.consumer_limit
            onward = going_on[p, n, offset:]
            total = cost + producer * state.producer + consumer * state.consumer - prices[p, 0] - prices[p, 1]
            up = down = least_up = least_down = accepting[p, 0] = rejecting[p, size] = 0.0
            for i in range(size):
                back = np.uint64(size - 1 - i)
                total += here[i] * onward[i]
                up += here[i] * (consumer * bad[i] - onward[i])
                down += here[back] * (producer * good[back] - onward[back])
                accepting[p, i + 1], rejecting[p, back] = up, down
                least_up, least_down = min(least_up, up), min(least_down, down)
            slack[p], best_rejecting[p] = cutoff - total, least_down
            work += 30 + 2 * size
            if least_up + least_down >= slack[p]:
                is_open = False
                break
        if not is_open:
            continue
        summed[GOOD, size] = summed[BAD, 0] = summed[COST, 0] = 0.0
        for i in range(size):
            back = size - 1 - i
            mass[GOOD, first + i], mass[BAD, first + i] = here[i] * good[i], here[i] * bad[i]
            summed[GOOD, back] = summed[GOOD, back + 1] + here[back] * good[back]
            summed[BAD, i + 1] = summed[BAD, i] + here[i] * bad[i]
            summed[COST, i + 1] = summed[COST, i] + here[i] * chance[COST, n, offset + i]
        # The states from a up to, but not including, r go on.
        for a in range(size):
            consumer_left = goal.consumer_limit - state.consumer - summed[BAD, a]
            if consumer_left < 0:
                break
            is_open, work = True, work + 10
            for p in range(pairs):
                is_open = is_open and accepting[p, a] + best_rejecting[p] < slack[p]
            if not is_open:
                continue
            for r in range(size, a, -1):
                producer_left = goal.producer_limit - state.producer - summed[GOOD, r]
                if producer_left < 0:
                    break
                room = math.inf
                for p in range(pairs):
                    room, work = min(room, slack[p] - accepting[p, a] - rejecting[p, r]), work + 2
                    if room <= 0:
                        break
                if room <= 0:
                    continue
                later_rate = max(summed[COST, r] - summed[COST, a], 1e-300)
                tests = int(min(float(cap - n), (cutoff - cost) / later_rate))
                more = allowed = 0
                if tests > 0:
                    guess += int(middle * (n + tests)) - int(middle * guessed_at)
                    left = (producer_left, consumer_left)
                    more, allowed, guess, sums = _last_stage(
                        tables, mass, first + a, first + r - 1, left, tests, guess
                    )
                    guessed_at, work = n + tests, work + 30 + sums * (5 + r - a)
                if more or not ends_only:
                    if rows == len(found):
                        found = np.concatenate((found, found))
                    ending = cost + more * later_rate if more else math.inf
                    row = found[rows]
                    row[BOUND], row[LOOK] = cutoff - room, n
                    row[ACCEPT_MAX], row[REJECT_MIN] = first + a - 1, first + r
                    row[END_COST], row[END_LOOK], row[END_ACCEPT_MAX] = ending, n + more, allowed
                    rows, work = rows + 1, work + 100
    return found[:rows], work
