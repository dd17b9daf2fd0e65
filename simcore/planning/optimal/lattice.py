"""The backward pass over (look, failures), which finds the cheapest plan when each risk has a price.

A state carries what is still to come from it, each under its own theta. So only likelihood ratios are needed, and
only the states between sure acceptance and sure rejection are visited.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore.distributions.binomial import binomial_pmf
from simcore.jit import inline_kernel, kernel

Counts = NDArray[np.int64]
Numbers = NDArray[np.float64]

# Rows of a plan's thresholds. Limits on them are indexed [threshold, LEAST or MOST, look].
ACCEPT, REJECT = 0, 1
LEAST, MOST = 0, 1
_LARGEST_LOG = 300.0
# What a look costs beyond its states, in the units that limit a search.
_WORK_OF_A_LOOK = 30


class Goal(NamedTuple):
    """The cost is the expected tests at `theta`, but for a `bad_share` of it, which is taken at `bad`."""

    good: float
    bad: float
    producer_limit: float
    consumer_limit: float
    theta: float
    bad_share: float


class Lattice(NamedTuple):
    """`steps[j]` has the fewest and most new failures before look j, and the row of `chances` for the fewest."""

    goal: Goal
    looks: Counts
    steps: Counts
    chances: Numbers


@kernel
def likely_failures(goal: Goal, tests: int) -> tuple[int, int]:
    """Counts outside this range are too rare to alter a risk's last digit, by Bernstein's inequality."""
    rarity = 37 - math.log(min(goal.producer_limit, goal.consumer_limit))
    fewest, most = float(tests), 0.0
    for theta in (goal.good, goal.bad, goal.theta):
        reach = rarity / 3 + math.sqrt(rarity**2 / 9 + 2 * rarity * tests * theta * (1 - theta))
        fewest, most = min(fewest, tests * theta - reach), max(most, tests * theta + reach)
    return max(0, int(fewest)), min(tests, int(most))


@kernel
def lay_out(goal: Goal, looks: Counts) -> Lattice:
    steps = np.empty((len(looks), 3), np.int64)
    gaps = np.empty(len(looks), np.int64)
    rows = fewest = most = start = 0
    for j in range(len(looks)):
        gaps[j] = looks[j] - (looks[j - 1] if j else 0)
        if j == 0 or gaps[j] != gaps[j - 1]:
            fewest, most = likely_failures(goal, gaps[j])
            start, rows = rows, rows + most - fewest + 1
        steps[j, 0], steps[j, 1], steps[j, 2] = fewest, most, start
    chances = np.empty((rows, 3))
    for j in range(len(looks)):
        if j == 0 or gaps[j] != gaps[j - 1]:
            for k in range(steps[j, 0], steps[j, 1] + 1):
                for column, theta in enumerate((goal.good, goal.bad, goal.theta)):
                    chances[steps[j, 2] + k - steps[j, 0], column] = binomial_pmf(k, gaps[j], theta)
    return Lattice(goal, looks, steps, chances)


@kernel
def log_ratio(theta: float, good: float) -> tuple[float, float]:
    """The log likelihood ratio of x failures in n tests is x times the first plus n times the second."""
    per_test = math.log(max(1 - theta, 1e-30) / max(1 - good, 1e-30))
    return math.log(max(theta, 1e-30) / max(good, 1e-30)) - per_test, per_test


@inline_kernel
def _bounded_exp(power: float) -> float:
    return math.exp(min(max(power, -_LARGEST_LOG), _LARGEST_LOG)) if power else 1.0


@inline_kernel
def _store(row: Numbers, x: int, rejects: float, accepts: float, tests: float, bad_tests: float) -> None:
    at = np.uint64(x)
    row[at, 0], row[at, 1], row[at, 2], row[at, 3] = rejects, accepts, tests, bad_tests


@kernel
def cheapest_plan(
    lattice: Lattice, limits: Counts, producer_price: float, consumer_price: float, plan: Counts
) -> tuple[float, float, float, tuple[int, int, int], int]:
    """Its cost and two risks, a split that mends it if it has no threshold form (else look -1), and the work.

    `plan` receives its thresholds: the ends of each look's unbroken runs of acceptances and of rejections.
    """
    goal, looks, steps, chances = lattice
    slope, drift = log_ratio(goal.bad, goal.good)
    cost_slope, cost_drift = log_ratio(goal.theta, goal.good)
    growth, cost_growth = math.exp(slope), math.exp(cost_slope)
    balance = math.log(producer_price / consumer_price)
    last = len(looks) - 1
    # A state reads only those at or above it, so one row serves every look.
    row = np.empty((looks[last] + 2, 4))
    flaw, work = (0, -1, 0), 0
    accept = reject = fewest = most = start = 0
    for j in range(last, -2, -1):
        n = looks[j] if j >= 0 else 0
        low = high = 0
        may_accept, may_reject = -1, 1
        if j >= 0:
            may_accept, may_reject = limits[ACCEPT, MOST, j], limits[REJECT, LEAST, j]
            even = int(min(max((balance - n * drift) / slope, 0.0), float(n)))
            low = min(may_accept + 1, max(even, may_reject))
            high = max(may_reject - 1, min(even, may_accept))
        gap = 0
        if j < last:
            gap = looks[j + 1] - n
            fewest, most, start = steps[j + 1, 0], steps[j + 1, 1], steps[j + 1, 2]
            if j >= 0:
                low, high = min(low, accept + 1 - most), max(high, reject - 1 - fewest)
        if j >= 0:
            low, high = max(low, limits[ACCEPT, LEAST, j] + 1), min(high, limits[REJECT, MOST, j] - 1)
        if j < last:
            for x in range(low + fewest, min(accept, high + most) + 1):
                _store(row, x, 0.0, 1.0, 0.0, 0.0)
            for x in range(max(reject, low + fewest), high + most + 1):
                _store(row, x, 1.0, 0.0, 0.0, 0.0)
        work += _WORK_OF_A_LOOK + (high - low + 1) * (most - fewest + 3)

        accept, reject = low - 1, low
        first_reject, last_accept = high + 1, low - 1
        ratio = cost_ratio = 0.0
        for x in range(low, high + 1):
            if 1e-100 < ratio < 1e100 and 1e-100 < cost_ratio < 1e100:
                ratio, cost_ratio = ratio * growth, cost_ratio * cost_growth
            else:
                ratio = _bounded_exp(x * slope + n * drift)
                cost_ratio = _bounded_exp(x * cost_slope + n * cost_drift)
            rejects = accepts = 0.0
            tests = bad_tests = float(gap)
            going_on = math.inf
            if j < last:
                for k in range(most - fewest + 1):
                    step, to = np.uint64(start + k), np.uint64(x + fewest + k)
                    rejects += chances[step, 0] * row[to, 0]
                    accepts += chances[step, 1] * row[to, 1]
                    tests += chances[step, 2] * row[to, 2]
                    bad_tests += chances[step, 1] * row[to, 3]
                going_on = (
                    producer_price * rejects
                    + ratio * (consumer_price * accepts + goal.bad_share * bad_tests)
                    + cost_ratio * (1 - goal.bad_share) * tests
                )
            accepting = consumer_price * ratio if x <= may_accept else math.inf
            rejecting = producer_price if x >= may_reject else math.inf
            if going_on < min(accepting, rejecting):
                _store(row, x, rejects, accepts, tests, bad_tests)
                reject = x + 1
            elif accepting <= rejecting:
                _store(row, x, 0.0, 1.0, 0.0, 0.0)
                reject, last_accept = x + 1, x
                if accept == x - 1:
                    accept = x
            else:
                _store(row, x, 1.0, 0.0, 0.0, 0.0)
                first_reject = min(first_reject, x)
        if j >= 0:
            plan[ACCEPT, j], plan[REJECT, j] = accept, reject
            if last_accept > accept:
                flaw = (ACCEPT, j, last_accept - 1)
            elif first_reject < reject:
                flaw = (REJECT, j, first_reject)
    cost = (1 - goal.bad_share) * row[0, 2] + goal.bad_share * row[0, 3]
    return cost, row[0, 0], row[0, 1], flaw, work


def evaluate(goal: Goal, looks: Counts, plan: Counts) -> tuple[float, float, float, int]:
    """A plan's cost, producer's risk and consumer's risk, and the work of finding them."""
    pinned = np.stack([plan, plan], axis=1)
    cost, producer, consumer, _, work = cheapest_plan(lay_out(goal, looks), pinned, 1.0, 1.0, plan.copy())
    return cost, producer, consumer, work
