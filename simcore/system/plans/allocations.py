"""Ways to spend a budget: all of them in order, or those near a given one. Plans are columns of tests."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.limits import MAX_TESTS, TIE_TOLERANCE

Score = Callable[[Ints], Floats]
# From a plan and a change for each type, the rise in a score if each change were made alone.
Rises = Callable[[Ints, Ints], Floats]

_MOST_PREFIXES = 2_000_000
_GREEDY_STEPS = 200
MOST_PARTNERS = 12
_MOST_MOVES = 300


@dataclass(frozen=True)
class Numbering:
    """Plans in dictionary order of the types `rows`. `firsts[i]` cuts the choices up to i by those before it."""

    rows: Ints
    firsts: list[Ints]
    count: int

    def plans(self, span: range) -> Ints:
        numbers = np.arange(span.start, span.stop)
        plans = np.empty((len(self.firsts), numbers.size), np.int64)
        for row, firsts in zip(self.rows[::-1], self.firsts[::-1], strict=True):
            prefixes = np.searchsorted(firsts, numbers, side="right") - 1
            plans[row], numbers = numbers - firsts[prefixes], prefixes
        return plans


@dataclass(frozen=True)
class Budget:
    amount: float
    costs: Floats

    def affordable(self, money: Floats | float, cost: Floats | float) -> Ints:
        """With slack for rounding, so that 0.3 buys three tests at 0.1."""
        tests = np.floor((np.asarray(money) + TIE_TOLERANCE * self.amount) / cost)
        return np.asarray(tests.clip(0, MAX_TESTS), np.int64)

    @property
    def most(self) -> Ints:
        return self.affordable(self.amount, self.costs)

    def spent(self, plans: Ints) -> Floats:
        return np.asarray((plans.T * self.costs).sum(axis=-1))

    def numbering(self, most_plans: float) -> Numbering | None:
        """Of every plan within the budget, unless there are too many."""
        left, firsts, count = np.array([self.amount]), [], 1
        # The cheapest type has the most choices, and those of the last type are not stored.
        rows = np.argsort(-self.costs, kind="stable")
        for row, cost in zip(rows, self.costs[rows], strict=True):
            choices = self.affordable(left, cost) + 1
            firsts.append(np.cumsum(choices) - choices)
            count = int(choices.sum())
            is_last = row == rows[-1]
            if count > most_plans or (not is_last and count + sum(map(len, firsts)) > _MOST_PREFIXES):
                return None
            if not is_last:
                left = np.repeat(left, choices) - cost * (np.arange(count) - np.repeat(firsts[-1], choices))
        return Numbering(rows, firsts, count)

    def even(self) -> Ints:
        """The same money for each type, and what is left to those with the fewest tests."""
        plan = self.affordable(self.amount / self.costs.size, self.costs)
        for row in np.argsort(plan, kind="stable"):
            plan[row] += min(1, int(self.affordable(self.amount - self.spent(plan), self.costs[row])))
        return plan

    def greedy(self, rises: Rises) -> Ints:
        """Spends a little at a time, wherever it gains most for its cost."""
        plan = np.zeros(self.costs.size, np.int64)
        usual = np.maximum(1, self.affordable(self.amount / _GREEDY_STEPS, self.costs))
        while True:
            steps = np.minimum(usual, self.affordable(self.amount - self.spent(plan), self.costs))
            rows = np.flatnonzero(steps)
            gains = -rises(plan, steps)[rows] / (steps * self.costs)[rows]
            if not rows.size or gains.max() <= 0:
                return plan
            plan[rows[gains.argmax()]] += steps[rows[gains.argmax()]]

    def neighbours(self, rises: Rises, plan: Ints, money: float) -> Ints:
        """The plan itself first; then those that drop tests worth about `money`, add some, or move them."""
        steps = np.maximum(1, self.affordable(money, self.costs))
        spare = self.amount - float(self.spent(plan))
        givers, takers = np.flatnonzero(plan), np.flatnonzero(self.most)
        if takers.size > MOST_PARTNERS:

            def most_promising(rows: Ints, changes: Ints) -> Ints:
                rates = rises(plan, changes)[rows] / (steps * self.costs)[rows]
                return rows[np.argsort(rates, kind="stable")[:MOST_PARTNERS]]

            givers = most_promising(givers, -np.minimum(plan, steps)) if givers.size else givers
            takers = most_promising(takers, steps)
        found = [plan]
        for taker in takers:
            found.append(plan.copy())
            found[-1][taker] += min(steps[taker], int(self.affordable(spare, self.costs[taker])))
        for giver in givers:
            found.append(plan.copy())
            found[-1][giver] -= min(plan[giver], steps[giver])
            for taker in takers[takers != giver]:
                for_one = math.ceil((self.costs[taker] - spare) / self.costs[giver] - TIE_TOLERANCE)
                given = min(plan[giver], max(steps[giver], for_one))
                found.append(plan.copy())
                found[-1][giver] -= given
                found[-1][taker] += self.affordable(spare + given * self.costs[giver], self.costs[taker])
        return np.array(found).T

    @property
    def halvings(self) -> list[float]:
        """Sums of money to move, from a type's even share down to the cheapest test."""
        cheapest = float(self.costs.min())
        doublings = math.floor(math.log2(max(1.0, self.amount / self.costs.size / cheapest)))
        return [cheapest * 2**power for power in range(doublings, -1, -1)]

    def improve(self, score: Score, rises: Rises, plan: Ints) -> Ints:
        """Moves to the best neighbour for as long as that helps, in ever smaller steps."""
        for money in self.halvings:
            for _ in range(_MOST_MOVES):
                plans = self.neighbours(rises, plan, money)
                scores = score(plans)
                if scores.min() >= scores[0] * (1 - TIE_TOLERANCE):
                    break
                plan = plans[:, scores.argmin()]
        return plan
