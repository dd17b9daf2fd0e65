"""The plans within a budget that are most likely to demonstrate a requirement.

Plans are first valued roughly, and those that may be among the best are valued again with care. Where there are too
many, several starts are each improved by moving tests. Assurance is a sawtooth in the tests, so dropping some may help.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from simcore.arrays import Ints
from simcore.distributions.doubts import doubt_about_requirement
from simcore.distributions.streams import Stream, stream
from simcore.errors import InputError
from simcore.limits import check_probability
from simcore.system.distribution.sampling import ASSURANCE
from simcore.system.model import PART_NANOSECONDS, Model
from simcore.system.plans.allocations import Budget
from simcore.system.plans.assurance.chance import Assessor, Chance, Requirement
from simcore.system.plans.assurance.guides import Guide
from simcore.system.plans.found import Found
from simcore.system.ranges.places import random_places

MOST_TESTS = 10**6
_LEAST_TAIL = 0.001
_EXHAUSTIVE_NANOSECONDS = 20e9
_CLIMB_NANOSECONDS, _SETTLE_NANOSECONDS = 0.8e9, 0.4e9
_MOST_PLAN_NANOSECONDS = 60e9
_GLOOMS = (0.0, 0.5, 1.0)
# A plan is proven best if no other can beat it by more than this.
_SLACK = 1e-4
_FEWEST_SETTLED = 3
_RESTARTS = 40
_TILE = 16


def _order(plan: Found) -> tuple[float, float, tuple[int, ...]]:
    return -float(f"{plan.objective:.9e}"), plan.cost, plan.tests


class _Part:
    def __init__(self, search: "AssuranceSearch") -> None:
        self.search, self.requirement, self.budget = search, search.requirement, search.budget
        self.assessor = Assessor(self.requirement)
        self.rough: dict[tuple[int, ...], Chance] = {}

    def screen(self, plan: Ints) -> float:
        key = tuple(plan.tolist())
        if key not in self.rough:
            self.rough[key] = self.assessor.chance(plan, self.requirement.rough)
        return self.rough[key].likely

    def climb(self, guide: Guide, plan: Ints) -> None:
        """Takes the first move that helps, trying them in the guide's order, in ever smaller steps."""
        halvings = self.budget.halvings
        self.screen(plan)
        while self.assessor.spent < _CLIMB_NANOSECONDS:
            start = plan
            for done, money in enumerate(halvings):
                until = self.assessor.spent + (_CLIMB_NANOSECONDS - self.assessor.spent) / (
                    len(halvings) - done
                )
                while (better := self._better(guide, plan, money, until)) is not None:
                    plan = better
            if plan is start:
                return

    def wander(self, guide: Guide, state: Stream) -> None:
        """Climbs again from plans scattered round the best, to reach other teeth, while there is work to spare."""
        for shares in random_places(state, np.full(self.budget.costs.size, 1000), _RESTARTS).T / 1000:
            if self.assessor.spent > _CLIMB_NANOSECONDS:
                return
            best = np.array(max(self.rough, key=lambda tests: self.rough[tests].likely))
            wanted = best * (0.7 + 0.6 * shares) + shares**4 * self.budget.even() + shares
            scale = self.budget.amount / max(self.budget.amount, float(self.budget.spent(wanted)))
            self.climb(guide, (wanted * scale).astype(np.int64))

    def _better(self, guide: Guide, plan: Ints, money: float, until: float) -> Ints | None:
        now, plans = self.screen(plan), self.budget.neighbours(guide.rises, plan, money)
        for other in plans.T[np.argsort(guide.score(plans), kind="stable")]:
            if self.assessor.spent > until:
                break
            if self.screen(other) > now * (1 + 1e-9):
                return np.array(other)
        return None

    def _found(self, tests: tuple[int, ...], chance: Chance) -> Found:
        cost = float(f"{self.budget.spent(np.array(tests)):.15g}")
        return Found(chance.sure, cost, tests, self.search.can_prove, chance.error)

    def settled(self) -> list[Found]:
        """The best, valued with care. Then, at an infinite cost, the most that any but the first may reach."""
        keep, until = self.search.keep, self.assessor.spent + _SETTLE_NANOSECONDS
        chances, best = dict(self.rough), list[Found]()
        hopes = (self._found(tests, Chance(*[chance.likely] * 3)) for tests, chance in chances.items())
        for plan in sorted(hopes, key=_order):
            if self.assessor.spent > until and len(best) >= min(keep, _FEWEST_SETTLED):
                break
            if len(best) < keep or chances[plan.tests].ceiling > best[-1].objective * (1 + 1e-9):
                chances[plan.tests] = self.assessor.chance(np.array(plan.tests), self.requirement.fine)
                best = sorted([*best, self._found(plan.tests, chances[plan.tests])], key=_order)[:keep]
        del chances[best[0].tests]
        ceiling = max((chance.ceiling for chance in chances.values()), default=0.0)
        return [*best, replace(best[0], objective=ceiling, cost=math.inf, error=0.0)]


class AssuranceSearch:
    """Its parts are shares of all the plans if it is exhaustive, and otherwise starting points."""

    def __init__(
        self, model: Model, budget: Budget, keep: int, theta_crit: float | None, level: float
    ) -> None:
        if theta_crit is None:
            raise InputError(
                'objective = "assurance" needs theta_crit, the failure probability that the system must be shown '
                "not to exceed"
            )
        theta_crit, level = check_probability("theta_crit", theta_crit), check_probability("level", level)
        if len(model.testable) > 1 and min(level, 1 - level) < _LEAST_TAIL:
            raise InputError(
                f"assurance at a level of {level:.12g} needs too many draws; "
                f"use a level from {_LEAST_TAIL} to {1 - _LEAST_TAIL}"
            )
        if budget.most.max() > MOST_TESTS:
            raise InputError(
                f"budget ({budget.amount:.12g}) buys {budget.most.max():,} tests, and the limit for assurance is "
                f"{MOST_TESTS:,}; lower it"
            )
        self.budget, self.keep = budget, keep
        self.requirement = requirement = Requirement(model, theta_crit, level)
        self.warnings = doubt_about_requirement(theta_crit)
        tested = min(len(model.testable), int(budget.most.max()))
        fine = requirement.edge_nanoseconds * (requirement.fine.sampled + tested)
        if fine > _MOST_PLAN_NANOSECONDS:
            raise InputError(
                f"assurance at a level of {level:.12g} is too much work for a system of this size; lower level, "
                "give known probabilities to the components that matter least, or study the subsystems one at a time"
            )
        each = self._rough_nanoseconds()
        self.numbering = budget.numbering(_EXHAUSTIVE_NANOSECONDS / each)
        self.can_prove = bool(self.numbering) and (model.is_precise or requirement.is_exact)
        self.part_count = len(_GLOOMS) + 1
        if self.numbering:
            self.part_count = int(np.ceil(self.numbering.count * each / (3 * PART_NANOSECONDS)))

    def _rough_nanoseconds(self) -> float:
        """For a usual plan. No more failures pass than the requirement or the prior allows, as a rule."""
        requirement, plan = self.requirement, self.budget.even()
        rates = np.array([min(prior.mean.max(), requirement.theta_crit) for prior in requirement.priors])
        widths = np.sort(np.minimum(plan + 1, 2 + 2 * plan * rates))
        outcomes = min(requirement.rough.listed, float(np.prod(widths[:-1][-8:])))
        priors = max(prior.mean.size for prior in requirement.priors)
        return float(
            2e5
            + (outcomes + plan.size) * requirement.edge_nanoseconds
            + (200 if requirement.is_exact else 5e3) * widths.sum() * priors
        )

    def compute(self, number: int) -> list[Found]:
        part, budget = _Part(self), self.budget
        nothing = np.zeros(budget.costs.size, np.int64)
        if part.assessor.chance(nothing, self.requirement.fine).sure:
            return [Found(1.0, 0.0, tuple(nothing.tolist()), is_sure=True)]
        if self.numbering:
            first, last = (self.numbering.count * n // self.part_count for n in (number, number + 1))
            plans = self.numbering.plans(range(first, last))
            # In tiles, so that a type's curves are met again while they are still kept.
            for plan in plans.T[np.lexsort(plans // _TILE)]:
                part.screen(plan)
        else:
            guide = Guide(self.requirement, _GLOOMS[number % len(_GLOOMS)])
            part.climb(guide, guide.start(budget) if number < len(_GLOOMS) else budget.even())
            part.wander(guide, stream(0, ASSURANCE, number, 0))
        return part.settled()

    def ranked(self, found: Iterable[Found]) -> list[Found]:
        """Of all the parts' plans. Ties go to the cheaper plan, and a plan found twice has its closer value."""
        found = list(found)
        by_error = sorted((plan for plan in found if plan.cost < math.inf), key=lambda plan: -plan.error)
        best, *others = sorted({plan.tests: plan for plan in by_error}.values(), key=_order)
        rivals = [*others, *(plan for plan in found if plan.cost == math.inf)]
        is_sure = best.is_sure and all(p.objective + 2 * p.error <= best.objective + _SLACK for p in rivals)
        return [replace(plan, is_sure=is_sure) for plan in [best, *others][: self.keep]]
