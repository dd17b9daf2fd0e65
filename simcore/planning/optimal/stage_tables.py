"""What the search over free looks reads: chances of states, and bounds on the cost of going on from them.

Tables are indexed [..., tests, failures - low[tests]], and hold only the failures that are not vanishingly rare.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.jit import kernel
from simcore.planning.optimal.lattice import Counts, Goal, Numbers

GOOD, BAD, COST = 0, 1, 2


class Tables(NamedTuple):
    """`wrong[GOOD]` is the chance of more failures than these, and `wrong[BAD]` of no more."""

    goal: Goal
    low: Counts
    high: Counts
    chance: Numbers
    wrong: Numbers


@kernel
def tabulate(goal: Goal, cap: int, width: int) -> Tables:
    """`width` is at least the number of likely counts in `cap` tests."""
    rare = 1e-16 * min(goal.producer_limit, goal.consumer_limit)
    low, high = np.zeros(cap + 1, np.int64), np.zeros(cap + 1, np.int64)
    chance, wrong = np.zeros((3, cap + 1, width)), np.zeros((2, cap + 1, width))
    row = np.zeros((3, cap + 2))
    row[0, 0] = row[1, 0] = row[2, 0] = 1.0
    first = last = 0
    for n in range(cap + 1):
        if n:
            last += 1
            for k, theta in enumerate((goal.good, goal.bad, goal.theta)):
                row[k, last] = 0.0
                for x in range(last, first, -1):
                    row[k, x] = row[k, x] * (1 - theta) + row[k, x - 1] * theta
                row[k, first] *= 1 - theta
            if max(row[0, first], row[1, first], row[2, first]) < rare:
                first += 1
            if max(row[0, last], row[1, last], row[2, last]) < rare or last - first == width:
                last -= 1
        low[n], high[n] = first, last
        above = at_most = 0.0
        for i in range(last - first + 1):
            good, bad, other = row[0, first + i], row[1, first + i], row[2, first + i]
            chance[GOOD, n, i], chance[BAD, n, i] = good, bad
            chance[COST, n, i] = (1 - goal.bad_share) * other + goal.bad_share * bad
            at_most += bad
            wrong[BAD, n, i], wrong[GOOD, n, last - first - i] = at_most, above
            above += row[0, last - i]
    return Tables(goal, low, high, chance, wrong)


@kernel
def bound_going_on(tables: Tables, prices: Numbers, later: Numbers, stride: int, going_on: Numbers) -> int:
    """Fill `going_on` with the least priced cost from each state, given `later`, that with one look fewer.

    The next look may depend on the state, which no plan's can. Only every `stride`th look is tried; it is charged
    as the first of those that it stands for, so that the result is still a bound. Gives the work.
    """
    goal, low, high, chance, _ = tables
    producer, consumer = prices[0] / goal.producer_limit, prices[1] / goal.consumer_limit
    cap, work = len(low) - 1, 0
    for n in range(cap + 1):
        for i in range(going_on.shape[1]):
            going_on[n, i] = math.inf
    value, earlier = np.zeros(cap + 2), np.zeros(cap + 2)
    for look in range(cap, 0, -stride):
        for i in range(high[look] - low[look] + 1):
            stopping = min(producer * chance[GOOD, look, i], consumer * chance[BAD, look, i])
            value[low[look] + i] = min(stopping, later[look, i])
        for n in range(look - 1, -1, -1):
            for x in range(low[n], low[n + 1]):
                value[x] = 0.0
            value[high[n + 1] + 1] = 0.0
            tests, share = float(max(look - stride + 1 - n, 1)), 1 / (n + 1)
            source, target = value[low[n] :], earlier[low[n] :]
            cost, least, first = chance[COST, n], going_on[n], float(low[n])
            for i in range(high[n] - low[n] + 1):
                failed = (first + i + 1) * share
                target[i] = (1 + share - failed) * source[i] + failed * source[i + 1]
                least[i] = min(least[i], target[i] + tests * cost[i])
            value, earlier = earlier, value
            work += 20 + (high[n] - low[n]) // 2
    return work
