"""Boundaries of Bayes and mean rules whose prior is a mixture.

Under any prior a failure moves the posterior up and a pass moves it down, so a boundary still climbs by 0 or 1 with
each test. But no formula predicts it: it bends where the weight passes from one component to another. So it is found
at both ends of the axis, and then at midpoints, where its neighbours hem it in and often leave nothing to evaluate.

On a short, dense axis it is walked from n = 0, as in `staircase`, with each weight multiplied by the chance that its
component gave to the last test.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints, Records
from simcore.distributions.beta import beta_front, beta_tails
from simcore.distributions.mixture import ALPHA, BETA, WEIGHT, mixture_mean, mixture_tails, update_parts
from simcore.jit import kernel
from simcore.limits import TIE_TOLERANCE
from simcore.rules.definitions import MEAN
from simcore.rules.staircase import LONGEST_WALK, SMALLEST_FRONT, WALK_MARGIN, narrow

# How many tests can be walked in the time that it takes to search for one step.
_WALKS_PER_SEARCH = 200
_SHARE, _CHANCE, _FRONT = range(3)


class Demand(NamedTuple):
    """That P(theta <= theta_crit) reaches `level`, or else that the posterior mean is at most `theta_crit`."""

    is_on_mean: bool
    theta_crit: float
    level: float


@kernel
def _holds(demand: Demand, parts: Floats, n: int, m: int, scratch: Floats) -> bool:
    update_parts(parts, float(n), float(m), scratch)
    if demand.is_on_mean:
        return mixture_mean(scratch) <= demand.theta_crit * (1 + TIE_TOLERANCE)
    lower, upper = mixture_tails(scratch, demand.theta_crit)
    slack = demand.level * TIE_TOLERANCE
    return lower * (1 - demand.level + slack) >= upper * (demand.level - slack)


@kernel
def _walk(demand: Demand, parts: Floats, n: Ints, boundary: Ints, state: Floats) -> bool:
    """False if rounding leaves any of the boundary in doubt."""
    x, total = demand.theta_crit, 0.0
    for k in range(len(parts)):
        a, b = parts[k, ALPHA], parts[k, BETA]
        state[k, _SHARE], state[k, _CHANCE] = parts[k, WEIGHT], beta_tails(a, b, x)[0]
        state[k, _FRONT] = beta_front(a, b, x)
    # The boundary at this many tests is `failures` if the demand is met there, and one less if not.
    failures = place = 0
    for tests in range(n[-1] + 1):
        excess = total = 0.0
        for k in range(len(parts)):
            if min(state[k, _SHARE], state[k, _FRONT]) < SMALLEST_FRONT:
                return False
            if demand.is_on_mean:
                own = 1 - (parts[k, ALPHA] + failures) / ((parts[k, ALPHA] + parts[k, BETA] + tests) * x)
            else:
                own = state[k, _CHANCE] - demand.level
            excess += state[k, _SHARE] * own
            total += state[k, _SHARE]
        if abs(excess) < WALK_MARGIN * total:
            return False
        for k in range(len(parts)):
            a, b = parts[k, ALPHA] + failures, parts[k, BETA] + (tests - failures)
            shape = a if excess > 0 else b
            fall = state[k, _FRONT] / shape
            state[k, _SHARE] *= shape / ((a + b) * total)
            state[k, _CHANCE] += -fall if excess > 0 else fall
            state[k, _FRONT] = fall * (a + b) * (x if excess > 0 else 1 - x)
        if excess > 0:
            failures += 1
        if tests == n[place]:
            boundary[place] = failures - 1
            place += 1
    return True


@kernel
def _most_failures(
    demand: Demand, parts: Floats, n: int, least: int, most: int, guess: float, scratch: Floats
) -> int:
    """The boundary at one n, which is known to lie from `least` to `most`."""
    low, high = least, most + 1
    probe, stride = min(max(int(guess + 0.5), low + 1), high - 1), min(high - low, 1)
    while high - low > 1:
        low, high, probe, stride = narrow(
            low, high, probe, stride, not _holds(demand, parts, n, probe, scratch)
        )
    return low


@kernel
def _subdivide(demand: Demand, parts: Floats, n: Ints, boundary: Ints, scratch: Floats) -> None:
    last, never = len(n) - 1, -min(len(n), 1)  # not a literal, for which Numba would compile the search again
    for end in range(0, len(n), max(last, 1)):
        boundary[end] = _most_failures(
            demand, parts, n[end], never, n[end], n[end] * demand.theta_crit, scratch
        )
    gap = 1
    while 2 * gap < last:
        gap *= 2
    while gap:
        for place in range(gap, last, 2 * gap):
            left, right = place - gap, min(place + gap, last)
            least = max(boundary[left], boundary[right] - (n[right] - n[place]))
            most = min(boundary[right], boundary[left] + (n[place] - n[left]))
            if least < most:
                slope = (boundary[right] - boundary[left]) / (n[right] - n[left])
                guess = boundary[left] + slope * (n[place] - n[left])
                least = _most_failures(demand, parts, n[place], least, most, guess, scratch)
            boundary[place] = least
        gap //= 2


@kernel
def search_mixtures(
    records: Records, rows: Ints, all_parts: Floats, starts: Ints, n: Ints, accept_max: Ints, reject_min: Ints
) -> None:
    """Fill the given rows. The i-th of them has the components from `starts[i]` up to `starts[i + 1]`."""
    for place in range(len(rows)):
        row, parts = rows[place], all_parts[starts[place] : starts[place + 1]]
        rule, scratch = records[row], np.empty((len(parts), 3))
        always_decides = math.isnan(rule["reject_level"]) or rule["reject_level"] == rule["level"]
        steps = min(len(n), 2 + rule["theta_crit"] * (n[-1] - n[0]))
        is_short = n[-1] < min(_WALKS_PER_SEARCH * steps, LONGEST_WALK)
        # Side 0 finds the most failures that are accepted, side 1 the most that are not rejected.
        for side in range(1 if always_decides else 2):
            level = rule["reject_level"] if side else rule["level"]
            demand = Demand(rule["rule"] == MEAN, rule["theta_crit"], level)
            boundary = reject_min[row] if side else accept_max[row]
            if not (is_short and _walk(demand, parts, n, boundary, scratch)):
                _subdivide(demand, parts, n, boundary, scratch)
        for look in range(len(n)):
            accepted = accept_max[row, look]
            reject_min[row, look] = 1 + (accepted if always_decides else max(accepted, reject_min[row, look]))
