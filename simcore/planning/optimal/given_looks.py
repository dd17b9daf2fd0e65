"""Branch and bound over the thresholds of a plan whose looks are given."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from simcore.planning.optimal.contest import Contest, peak
from simcore.planning.optimal.lattice import LEAST, MOST, Counts, Lattice, Numbers, lay_out
from simcore.planning.optimal.relaxation import limits_after, relax, weightiest_split

_NO_SPLITS = np.empty((0, 4), np.int64)


class _Node(NamedTuple):
    bound: float
    order: int
    splits: Counts
    prices: Numbers
    theta: float


def root_bound(contest: Contest, looks: Counts, prices: Numbers, cutoff: float = math.inf) -> float:
    """The least cost of a plan with these looks that may toss coins. `prices` are moved to its own."""
    lattice, limits = lay_out(contest.goal, looks), limits_after(looks, _NO_SPLITS)
    bound, *_, work = relax(lattice, limits, prices, 1.2, min(cutoff, contest.cap + 1.0))
    contest.spend(work + 100 * len(lattice.chances))
    return bound


def aim_at_worst(contest: Contest, looks: Counts, prices: Numbers) -> None:
    """Move the contest's theta to where the bound on the worst case is highest."""

    def bound(theta: float) -> float:
        contest.goal = contest.goal._replace(theta=theta)
        return root_bound(contest, looks, prices)

    _, theta = peak(bound, contest.goal.good, contest.goal.bad, steps=8)
    contest.goal = contest.goal._replace(theta=theta)


def search_thresholds(contest: Contest, looks: Counts, prices: Numbers, share: float = 1.0) -> float:
    """Offer plans until none can be better, or `share` of the work is spent. Gives a bound on those not seen.

    It takes the node with the lowest bound and follows it down, since whole plans lie deep.
    """
    order = count()
    lattice = lay_out(contest.goal, looks)
    contest.spend(100 * len(lattice.chances))
    waiting: list[_Node] = []
    node: _Node | None = _Node(0.0, next(order), _NO_SPLITS, prices, contest.goal.theta)
    while node is not None:
        if node.theta != lattice.goal.theta:
            lattice = lay_out(contest.goal._replace(theta=node.theta), looks)
        children = [child._replace(order=next(order)) for child in _children(contest, lattice, node)]
        node = children.pop() if children and not contest.is_over(share) else None
        for child in children:
            heapq.heappush(waiting, child)
        if node is None and waiting and waiting[0].bound < contest.cutoff and not contest.is_over(share):
            node = heapq.heappop(waiting)
    return waiting[0].bound if waiting else math.inf


def _children(contest: Contest, lattice: Lattice, node: _Node) -> list[_Node]:
    """No nodes if this one is settled; otherwise two, of which the last holds its main plan."""
    looks, prices, theta = lattice.looks, node.prices.copy(), node.theta
    limits = limits_after(looks, node.splits)
    if not limits.size:
        return []
    bound, plan, held, split, work = relax(lattice, limits, prices, 1.02, contest.cutoff)
    contest.spend(work + 10 * len(looks))
    if held.size:
        contest.offer(looks, held)
    bound = max(bound, node.bound)
    if bound >= contest.cutoff:
        return []
    if split[1] < 0:
        # One plan leads yet does not settle the node, as when its worst theta is another.
        _, split = weightiest_split(lattice, plan, limits[:, LEAST].copy(), limits[:, MOST].copy())
        if split[1] < 0:
            contest.offer(looks, plan)
            return []
        if contest.is_worst:
            _, theta = contest.worst_case(looks, plan)
    side, look, value = split
    halves = [(side, LEAST, look, value + 1), (side, MOST, look, value)]
    if plan[side, look] > value:
        halves.reverse()
    return [_Node(bound, 0, np.concatenate((node.splits, [half])), prices, theta) for half in halves]
