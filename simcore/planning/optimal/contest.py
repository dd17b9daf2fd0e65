"""The best plan so far, the check that every candidate must pass, and the work that is left."""

import math
from collections.abc import Callable

import numpy as np

from simcore.planning.optimal.lattice import ACCEPT, REJECT, Counts, Goal, evaluate

# Plans whose objectives differ by less than this share count as equally good.
_ROUNDING = 1e-9
# Work is counted in steps of an inner loop, of a nanosecond or two. This is what a call from Python adds.
_WORK_OF_A_CALL = 15_000
_WORK_BETWEEN_REPORTS = 20_000_000
_GOLDEN = (math.sqrt(5) - 1) / 2


def peak(height: Callable[[float], float], low: float, high: float, steps: int) -> tuple[float, float]:
    """The top of a single hill between two thetas, and its theta, by golden sections of arcsin sqrt(theta)."""

    def point(angle: float) -> tuple[float, float]:
        return height(math.sin(angle) ** 2), angle

    low, high = _angle(low), _angle(high)
    left, right = point(high - _GOLDEN * (high - low)), point(low + _GOLDEN * (high - low))
    for _ in range(steps):
        if left[0] >= right[0]:
            high, right = right[1], left
            left = point(high - _GOLDEN * (high - low))
        else:
            low, left = left[1], right
            right = point(low + _GOLDEN * (high - low))
    top, angle = max(left, right)
    return top, math.sin(angle) ** 2


def _angle(theta: float) -> float:
    return math.asin(math.sqrt(theta))


class Contest:
    """With `is_worst`, the objective is the most expected tests at any theta, and `goal.theta` only bounds it.

    With `any_will_do`, the contest is over at the first plan that holds both risks.
    """

    def __init__(
        self,
        goal: Goal,
        cap: int,
        allowed: int,
        progress: Callable[[int, int], object] | None,
        *,
        is_worst: bool = False,
        any_will_do: bool = False,
    ) -> None:
        self.goal, self.cap, self.allowed, self.is_worst = goal, cap, allowed, is_worst
        self.best: tuple[Counts, Counts] | None = None
        self.objective = cap + 1.0
        self.done = 0
        self._progress, self._any_will_do, self._next_report = progress, any_will_do, 0

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this holds no better plan."""
        return self.objective * (1 - _ROUNDING)

    def is_over(self, share: float = 1.0) -> bool:
        return self.done >= share * self.allowed or (self._any_will_do and self.best is not None)

    def spend(self, work: int) -> None:
        self.done += work + _WORK_OF_A_CALL
        if self._progress and self.done >= self._next_report:
            self._next_report = self.done + _WORK_BETWEEN_REPORTS
            self._progress(min(self.done, self.allowed), self.allowed)

    def offer(self, looks: Counts, plan: Counts) -> None:
        cost, producer, consumer = self._evaluate(self.goal, looks, plan)
        if producer > self.goal.producer_limit or consumer > self.goal.consumer_limit:
            return
        if self.is_worst and cost < self.cutoff:
            cost, _ = self.worst_case(looks, plan)
        if cost < self.cutoff:
            self.best, self.objective = (looks, plan), cost

    def worst_case(self, looks: Counts, plan: Counts) -> tuple[float, float]:
        """The most expected tests, and their theta, which need not lie between the good and the bad."""

        def tests(theta: float) -> float:
            return self._evaluate(self.goal._replace(theta=theta), looks, plan)[0]

        good, bad = _angle(self.goal.good), _angle(self.goal.bad)
        angles = np.clip(good + (bad - good) * np.linspace(-1, 2, 13), 0, math.pi / 2)
        thetas = sorted({0.0, 1.0, *(np.sin(angles) ** 2).tolist()})
        top, place = max((tests(theta), place) for place, theta in enumerate(thetas))
        around = thetas[max(place - 1, 0)], thetas[min(place + 1, len(thetas) - 1)]
        return max((top, thetas[place]), peak(tests, *around, steps=24))

    def _evaluate(self, goal: Goal, looks: Counts, plan: Counts) -> tuple[float, float, float]:
        cost, producer, consumer, work = evaluate(goal, looks, plan)
        self.spend(work)
        return cost, producer, consumer


def curtailed(looks: Counts, tests: int, failures: int) -> Counts:
    """The fixed plan, stopped at the first look at which its verdict is sure. `tests` is one of the looks."""
    plan = np.empty((2, len(looks)), np.int64)
    plan[ACCEPT] = np.clip(failures - (tests - looks), -1, failures)
    plan[REJECT] = np.minimum(failures, looks) + 1
    return plan
