"""One node of the search over thresholds: its bound, and where to split it.

Any two prices give a bound. The next prices to try are the duals of the cheapest mixture of the plans met so far,
kept within a box round the best prices. A price here is in tests for the whole of a risk's limit.

A split (threshold, look, v) parts the plans whose threshold at that look is at most v from the others.
"""

import math

import numpy as np

from simcore.jit import kernel
from simcore.planning.optimal.lattice import (
    ACCEPT,
    LEAST,
    MOST,
    REJECT,
    Counts,
    Lattice,
    Numbers,
    cheapest_plan,
)

# The columns of the mixture start with the four sides of the box.
_SIDES = 4
_MOST_PASSES = 60
_CONVERGED = 1e-10
# The box is wider by this share of the cost, so that a price can leave zero.
_NUDGE = 0.003


@kernel
def limits_after(looks: Counts, splits: Counts) -> Counts:
    """The limits that rows of (threshold, LEAST or MOST, look, value) leave; empty if they contradict each other.

    Some best plan has thresholds that never fall, nor rise by more than one a test: a plan that breaks this has a
    state that it cannot reach, or one whose verdict is already sure.
    """
    last = len(looks) - 1
    limits = np.empty((2, 2, last + 1), np.int64)
    for side in range(2):
        for j in range(last + 1):
            limits[side, LEAST, j], limits[side, MOST, j] = side - 1, looks[j] + side
    for i in range(len(splits)):
        side, end, j, value = splits[i, 0], splits[i, 1], splits[i, 2], splits[i, 3]
        held = limits[side, end, j]
        limits[side, end, j] = max(held, value) if end == LEAST else min(held, value)
    for side in (ACCEPT, REJECT, ACCEPT, REJECT):
        least, most = limits[side, LEAST], limits[side, MOST]
        if side == ACCEPT:
            least[last] = max(least[last], limits[REJECT, LEAST, last] - 1)
            for j in range(last + 1):
                most[j] = min(most[j], limits[REJECT, MOST, j] - 1)
        else:
            most[last] = min(most[last], limits[ACCEPT, MOST, last] + 1)
            for j in range(last + 1):
                least[j] = max(least[j], limits[ACCEPT, LEAST, j] + 1)
        for j in range(1, last + 1):
            least[j] = max(least[j], least[j - 1])
            most[j] = min(most[j], most[j - 1] + looks[j] - looks[j - 1])
        for j in range(last, -1, -1):
            if j < last:
                least[j] = max(least[j], least[j + 1] - looks[j + 1] + looks[j])
                most[j] = min(most[j], most[j + 1])
            if least[j] > most[j]:
                return np.empty((2, 2, 0), np.int64)
    return limits


@kernel
def _mix(columns: Numbers, count: int, basis: Counts, inverse: Numbers) -> tuple[float, float, float]:
    """The simplex method on three rows: two prices and the mixture's cost. Its weights are `inverse[:, 2]`."""
    duals, direction = np.zeros(3), np.zeros(3)
    for _ in range(30):
        for k in range(3):
            duals[k] = 0.0
            for i in range(3):
                duals[k] += columns[basis[i], 3] * inverse[i, k]
        entering, steepest = -1, -1e-12 * abs(duals[2])
        for c in range(count):
            gain = columns[c, 3]
            for k in range(3):
                gain -= duals[k] * columns[c, k]
            if gain < steepest and c != basis[0] and c != basis[1] and c != basis[2]:
                entering, steepest = c, gain
        if entering < 0:
            break
        leaving, nearest = -1, math.inf
        for i in range(3):
            direction[i] = 0.0
            for k in range(3):
                direction[i] += inverse[i, k] * columns[entering, k]
            if direction[i] > 1e-11 and inverse[i, 2] / direction[i] < nearest:
                leaving, nearest = i, inverse[i, 2] / direction[i]
        if leaving < 0:
            break
        for k in range(3):
            inverse[leaving, k] /= direction[leaving]
            for i in range(3):
                if i != leaving:
                    inverse[i, k] -= direction[i] * inverse[leaving, k]
        basis[leaving] = entering
    return -duals[0], -duals[1], duals[2]


@kernel
def weightiest_split(
    lattice: Lattice, plan: Counts, below: Counts, above: Counts
) -> tuple[float, tuple[int, int, int]]:
    """The likeliest state that `plan` reaches, at which thresholds from `below` to `above` would act otherwise."""
    goal, looks = lattice.goal, lattice.looks
    failing = math.log(max(goal.good * goal.bad, 1e-60)) / 2
    passing = math.log(max((1 - goal.good) * (1 - goal.bad), 1e-60)) / 2
    heaviest, split = -math.inf, (0, -1, 0)
    low = high = 0
    for j in range(len(looks)):
        n = looks[j]
        high += n - (looks[j - 1] if j else 0)
        for side in range(2):
            for value in (plan[side, j] - 1, plan[side, j]):
                x = value + 1 - side
                if below[side, j] <= value < above[side, j] and low <= x <= high:
                    weight = math.lgamma(n + 1) - math.lgamma(x + 1) - math.lgamma(n - x + 1)
                    weight += x * failing + (n - x) * passing - math.log(n + 1)
                    if weight > heaviest:
                        heaviest, split = weight, (side, j, value)
        low, high = max(low, plan[ACCEPT, j] + 1), min(high, plan[REJECT, j] - 1)
        if low > high:
            break
    return heaviest, split


@kernel
def relax(
    lattice: Lattice, limits: Counts, prices: Numbers, reach: float, cutoff: float
) -> tuple[float, Counts, Counts, tuple[int, int, int], int]:
    """The bound, the mixture's main plan, the cheapest plan met that holds both risks, a split, and the work.

    The second plan is empty unless it costs under `cutoff`. The split is at look -1 if the mixture is one plan in
    threshold form. `prices` are moved to the best, at first by no more than the factor `reach`.
    """
    goal, size = lattice.goal, len(lattice.looks)
    plans = np.empty((_MOST_PASSES, 2, size), np.int64)
    flaws = np.empty((_MOST_PASSES, 3), np.int64)
    columns = np.zeros((_SIDES + _MOST_PASSES, 4))
    basis, inverse = np.zeros(3, np.int64), np.zeros((3, 3))
    producer, consumer = prices[0], prices[1]
    bound, cheapest, holding, work = -math.inf, cutoff, -1, 0
    for p in range(_MOST_PASSES):
        cost, rejects, accepts, flaw, spent = cheapest_plan(
            lattice, limits, producer / goal.producer_limit, consumer / goal.consumer_limit, plans[p]
        )
        work += spent + 300
        flaws[p, 0], flaws[p, 1], flaws[p, 2] = flaw
        column = columns[_SIDES + p]
        column[0], column[1] = rejects / goal.producer_limit - 1, accepts / goal.consumer_limit - 1
        column[2], column[3] = 1.0, cost
        if max(column[0], column[1]) <= 0 and cost < cheapest:
            cheapest, holding = cost, p
        if p == 0:
            basis[2], inverse[2, 2] = _SIDES, 1.0
            for k in range(2):
                columns[2 * k, k], columns[2 * k + 1, k] = 1.0, -1.0
                basis[k] = 2 * k + (1 if column[k] > 0 else 0)
                inverse[k, k], inverse[k, 2] = columns[basis[k], k], abs(column[k])
        value = cost + producer * column[0] + consumer * column[1]
        if value > bound:
            bound, prices[0], prices[1] = value, producer, consumer
            if bound >= cutoff:
                break
            if p and min(basis[0], basis[1], basis[2]) < _SIDES:
                reach = min(reach * reach, 10.0)
            for k in range(2):
                columns[2 * k, 3] = -max(prices[k] / reach - _NUDGE * cost, 1e-12)
                columns[2 * k + 1, 3] = min(prices[k] * reach + _NUDGE * cost, 1e15)
        producer, consumer, mixed = _mix(columns, _SIDES + p + 1, basis, inverse)
        producer, consumer = max(producer, 1e-12), max(consumer, 1e-12)
        # A mixture that holds both risks under the cutoff shows that the node must be split, whatever its bound.
        # Far under it, the last passes still pay: they bring the mixed plans together, which shortens a descent.
        is_held = min(basis[0], basis[1], basis[2]) >= _SIDES
        enough = 0.3 * (cutoff - mixed) if is_held and cutoff - mixed < 1e-4 * mixed else 0.0
        if mixed - bound <= max(enough, _CONVERGED * abs(mixed)):
            break

    main, largest = 0, -math.inf
    for i in range(3):
        if basis[i] >= _SIDES and inverse[i, 2] > largest:
            main, largest = basis[i] - _SIDES, inverse[i, 2]
    heaviest, split = -math.inf, (flaws[main, 0], flaws[main, 1], flaws[main, 2])
    for i in range(3):
        if bound < cutoff and basis[i] >= _SIDES and basis[i] != _SIDES + main and inverse[i, 2] > 0:
            other = plans[basis[i] - _SIDES]
            for below, above in ((plans[main], other), (other, plans[main])):
                weight, found = weightiest_split(lattice, plans[main], below, above)
                if weight > heaviest:
                    heaviest, split = weight, found
    held = plans[holding].copy() if holding >= 0 else np.empty((2, 0), np.int64)
    return bound, plans[main].copy(), held, split, work
