"""From the first stages of a plan to each next stage that its bounds allow, and to the last stage after that."""

import math
from typing import NamedTuple

import numpy as np

from simcore.jit import inline_kernel, kernel
from simcore.planning.optimal.last_stage import probe, shortest
from simcore.planning.optimal.lattice import Counts, Numbers
from simcore.planning.optimal.stage_tables import BAD, COST, GOOD, Tables

_FEW_PAIRS = 16
# The columns of a next stage. Its `END_` columns describe the last stage after it, if that makes a better plan.
BOUND, LOOK, ACCEPT_MAX, REJECT_MIN, END_COST, END_LOOK, END_ACCEPT_MAX, COLUMNS = range(8)
_Row = tuple[float, float, float, float, float, float, float]


class Choice(NamedTuple):
    """The stages to list: at one of `looks`, with a bound under `cutoff`.

    Thresholds that stop a share above 0 but below `least_stopped` are passed over, which an exact search cannot do.
    """

    looks: Counts
    cutoff: float
    least_stopped: float
    must_end: bool


class _Sums(NamedTuple):
    """At one look, for a stage in which the states from a up to, but not including, r go on.

    It has `left[GOOD, r]` and `left[BAD, a]` of the risks, and a further test costs `left[COST, r] - left[COST, a]`.
    At the pth prices its bound is under the cutoff by `slack[p] - accepting[p, a] - rejecting[p, r]`.
    """

    mass: Numbers
    left: Numbers
    slack: Numbers
    accepting: Numbers
    rejecting: Numbers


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
def _room(sums: _Sums, a: int, r: int) -> float:
    room = math.inf
    for p in range(len(sums.slack)):
        room = min(room, sums.slack[p] - sums.accepting[p, a] - sums.rejecting[p, r])
        if room <= 0:
            break
    return room


@kernel
def _list_thresholds(
    tables: Tables,
    sums: _Sums,
    choice: Choice,
    at: tuple[int, int, int],
    cost: float,
    boxes: Counts,
    found: list[_Row],
    guess: float,
) -> tuple[int, float]:
    """Add the stages of one look to `found`. `at` is that look, its fewest failures and its number of states.

    `boxes[0]` has the least and most a and r. Where a plan must end, a box is dropped whole if its widest stage
    cannot end in the tests that its narrowest can afford. Gives the work, and the next guess of c over n.
    """
    n, first, size = at
    cap, left, depth, work = len(tables.low) - 1, sums.left, 1, 0
    least_stopped = choice.least_stopped * left[COST, size]
    while depth:
        depth -= 1
        low_a, high_a, low_r, high_r = boxes[depth, 0], boxes[depth, 1], boxes[depth, 2], boxes[depth, 3]
        if choice.must_end and (high_a - low_a + 1) * (high_r - low_r + 1) > _FEW_PAIRS:
            rate = max(left[COST, low_r] - left[COST, high_a], 1e-300)
            tests = int(min(float(cap - n), (choice.cutoff - cost) / rate))
            if low_a >= high_r or not tests:
                continue
            risks, c = (left[GOOD, high_r], left[BAD, low_a]), int(guess * (n + tests))
            c, _, might_hold, taken = probe(
                tables, sums.mass, first + low_a, first + high_r - 1, risks, tests, c
            )
            guess, work = (c + 0.5) / (n + tests), work + 30 + taken * (5 + high_r - low_a)
            if might_hold:
                a_matters = left[COST, high_a] - left[COST, low_a] > left[COST, high_r] - left[COST, low_r]
                end = 0 if a_matters or low_r == high_r else 2
                for k in range(4):
                    boxes[depth + 1, k] = boxes[depth, k]
                middle = (boxes[depth, end] + boxes[depth, end + 1]) // 2
                boxes[depth, end + 1], boxes[depth + 1, end] = middle, middle + 1
                depth += 2
            continue
        for a in range(low_a, high_a + 1):
            if a and left[COST, a] < least_stopped:
                continue
            for r in range(max(low_r, a + 1), high_r + 1):
                room, work = _room(sums, a, r), work + 8
                if room <= 0 or (r < size and left[COST, size] - left[COST, r] < least_stopped):
                    continue
                rate = max(left[COST, r] - left[COST, a], 1e-300)
                tests = int(min(float(cap - n), (choice.cutoff - cost) / rate))
                risks, c = (left[GOOD, r], left[BAD, a]), int(guess * (n + tests))
                more, c, taken = shortest(tables, sums.mass, first + a, first + r - 1, risks, tests, c)
                work += 30 + taken * (5 + r - a)
                if more or not choice.must_end:
                    stage = (choice.cutoff - room, float(n), float(first + a - 1), float(first + r))
                    ending = (cost + more * rate if more else math.inf, float(n + more), float(c))
                    found.append((*stage, *ending))
                    work += 500
    return work, guess


@inline_kernel
def _open_ends(sums: _Sums, size: int, least: Numbers, box: Counts) -> bool:
    """Put the least and most a and r that the risks and bounds allow in `box`; False if there are none."""
    box[0], box[1], box[2], box[3] = size, -1, size, -1
    for i in range(size):
        a_is_open, r_is_open = sums.left[BAD, i] >= 0, sums.left[GOOD, i + 1] >= 0
        for p in range(len(sums.slack)):
            a_is_open = a_is_open and sums.accepting[p, i] + least[p, 1] < sums.slack[p]
            r_is_open = r_is_open and sums.rejecting[p, i + 1] + least[p, 0] < sums.slack[p]
            if not (a_is_open or r_is_open):
                break
        if a_is_open:
            box[0], box[1] = min(box[0], i), i
        if r_is_open:
            box[2], box[3] = min(box[2], i + 1), i + 1
    return bool(box[1] >= 0 and box[3] >= 0)


@kernel
def next_stages(
    tables: Tables, state: Undecided, going_on: Numbers, prices: Numbers, choice: Choice
) -> tuple[Numbers, int]:
    """A row for each stage of the choice, and the work. `going_on` has a table for each pair of `prices`."""
    goal, low, _, chance, _ = tables
    pairs, width = len(prices), chance.shape[2]
    shares, first, last, rate = _start(tables, state)
    mass, left, slack = np.empty((2, len(low) + 1)), np.empty((3, width + 1)), np.empty(pairs)
    accepting, rejecting = np.empty((pairs, width + 1)), np.empty((pairs, width + 1))
    sums = _Sums(mass, left, slack, accepting, rejecting)
    least, boxes = np.empty((pairs, 2)), np.empty((64, 4), np.int64)
    found = [(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0) for _ in range(0)]
    work, n, guess = 0, state.tests, (goal.good + goal.bad) / 2
    for look in choice.looks:
        cost = state.cost + (look - state.tests) * rate
        while n < look and first <= last and cost < choice.cutoff:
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
            slack[p], least[p, 0], least[p, 1] = choice.cutoff - total, least_up, least_down
            work += 30 + 2 * size
            if least_up + least_down >= slack[p]:
                is_open = False
                break
        if not is_open:
            continue
        left[GOOD, size] = goal.producer_limit - state.producer
        left[BAD, 0], left[COST, 0] = goal.consumer_limit - state.consumer, 0.0
        for i in range(size):
            top = size - 1 - i
            mass[GOOD, first + i], mass[BAD, first + i] = here[i] * good[i], here[i] * bad[i]
            left[GOOD, top] = left[GOOD, top + 1] - here[top] * good[top]
            left[BAD, i + 1] = left[BAD, i] - here[i] * bad[i]
            left[COST, i + 1] = left[COST, i] + here[i] * chance[COST, n, offset + i]
        work += 8 * size
        if _open_ends(sums, size, least, boxes[0]):
            spent, guess = _list_thresholds(tables, sums, choice, (n, first, size), cost, boxes, found, guess)
            work += spent
    rows = np.empty((len(found), COLUMNS))
    for i in range(len(found)):
        for k in range(COLUMNS):
            rows[i, k] = found[i][k]
    return rows, work
