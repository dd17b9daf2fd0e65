"""The best uses of a test budget: the plans within it whose objective, at its worst, is least.

Where that is feasible every plan is considered. The expected variance under any one prior is a lower bound
on a plan's worst case, so the priors that proved worst for some plans rule out most others cheaply. For the
other objectives the bound is the value on the grid. Only plans that their bounds leave open are refined. Where
there are too many plans, a greedy plan and an even one are each improved by moving tests between components.
"""

from collections.abc import Callable, Iterable

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.errors import InputError, unknown_name
from simcore.limits import MAX_TESTS, TIE_TOLERANCE, check_count, check_number
from simcore.system.evidence import DEFAULT_LEVEL
from simcore.system.model import PART_NANOSECONDS, Model, big
from simcore.system.plans.allocations import MOST_PARTNERS, Budget
from simcore.system.plans.assurance import AssuranceSearch
from simcore.system.plans.dispersion import (
    SPREAD_COLUMNS,
    Disperser,
    Hulls,
    PlanOutcomes,
    outcome_count,
    require_exact_variance,
)
from simcore.system.plans.found import Found as Found
from simcore.system.ranges.extremes import range_nanoseconds
from simcore.system.ranges.variance import ExpectedVariance, check_expected_variance

OBJECTIVES = ("expected_variance", "variance_max", "mean_imprecision_max", "variance_imprecision_max")
ASSURANCE = "assurance"
DEFAULT_KEEP = 10
MAX_KEEP = 1000

_EXHAUSTIVE_NANOSECONDS = 60e9
_HEURISTIC_NANOSECONDS = 600e9
_PLAN_NANOSECONDS = 0.4e6
_QUICK_NANOSECONDS = 1e4
_PART_CELLS = 2**21
_MOST_WITNESS_ROUNDS = 12


def ranked(found: Iterable[Found], keep: int) -> list[Found]:
    """Ties, to rounding, go to the cheaper plan. A plan found twice has the worse of its values."""
    distinct = {plan.tests: plan for plan in sorted(found, key=lambda plan: plan.objective)}.values()
    is_sure = all(plan.is_sure for plan in distinct)
    best = sorted(distinct, key=lambda plan: (float(f"{plan.objective:.11e}"), plan.cost, plan.tests))
    return [Found(plan.objective, plan.cost, plan.tests, is_sure) for plan in best[:keep]]


def _over_outcomes(
    outcomes: PlanOutcomes, hulls_of: Callable[[Ints, Ints], Hulls], objective: str
) -> tuple[float, bool]:
    """The worst, and whether no hull was thinned."""
    worst, is_sure = 0.0, True
    for piece in range(outcomes.pieces):
        hulls = hulls_of(outcomes.plan, outcomes.failures(piece, 0))
        worst = max(worst, float(hulls.spread()[SPREAD_COLUMNS.index(objective)]))
        is_sure &= not hulls.is_thinned
    return worst, is_sure


def worst_value(model: Model, objective: str, plan: Ints) -> float:
    """One plan's objective, at its worst over the priors."""
    if objective == "expected_variance":
        check_expected_variance(model, plan)
        return ExpectedVariance(model).over_priors(plan, signs=(1,))[0].value
    disperser = Disperser(model)
    return _over_outcomes(PlanOutcomes.of(disperser, plan, None), disperser.hulls, objective)[0]


def even_split(model: Model, amount: float) -> dict[str, int]:
    """The same money for each testable type. What is left is shared again, until it buys no test."""
    budget = Budget(amount, _costs(model))
    plan = np.zeros(budget.costs.size, np.int64)
    while True:
        left = amount - float(budget.spent(plan))
        takers = (budget.affordable(left, budget.costs) > 0) & (plan < MAX_TESTS)
        if not takers.any():
            return dict(zip(model.testable_names, plan.clip(0, MAX_TESTS).tolist(), strict=True))
        costs = budget.costs[takers]
        plan[takers] += Budget(max(left, costs.min()), costs).even()


class _Judge:
    """Values plans, and remembers them. For the expected variance it gathers the priors that proved worst."""

    def __init__(self, search: "Search") -> None:
        self.search, self.model = search, search.model
        self.expected = ExpectedVariance(self.model)
        corners = np.unique(self.model.boxes.all_at([(0, 0), (1, 0)]), axis=2)
        self.witnesses = [
            ExpectedVariance(self.model, self.model.boxes.betas(corner))
            for corner in np.split(corners, corners.shape[2], axis=2)
        ]
        self.on_grid: dict[tuple[int, ...], float] = {}
        self.found: dict[tuple[int, ...], Found] = {}

    def _for_all_types(self, plans: Ints) -> Ints:
        if len(self.model.testable) == len(self.model.types):
            return plans
        full = np.zeros((len(self.model.types), *plans.shape[1:]), np.int64)
        full[self.model.testable] = plans
        return full

    def bounds(self, plans: Ints, first_witness: int = 0) -> Floats:
        """At most each plan's objective."""
        if self.search.disperser:
            return np.array([self._on_grid(self.search.disperser, tests) for tests in plans.T])
        full = self._for_all_types(plans)
        bounds = np.zeros(plans.shape[1])
        for witness in self.witnesses[first_witness:]:
            np.maximum(bounds, witness.over_plans(full), out=bounds)
        return bounds

    def rises(self, plan: Ints, changes: Ints) -> Floats:
        """In the bounds on the expected variance, if each type's tests were changed alone."""
        plans = self._for_all_types(plan), self._for_all_types(plan + changes)
        each = [witness.one_at_a_time(*plans) for witness in self.witnesses]
        worst = max(now for now, _ in each)
        return np.asarray(np.max([now - worst + rises for now, rises in each], axis=0)[self.model.testable])

    def _worst_expected(self, tests: Ints) -> tuple[float, bool]:
        (worst,) = self.expected.over_priors(self._for_all_types(tests), signs=(1,))
        known = float(self.bounds(tests[:, None])[0])
        if worst.value > known * (1 + TIE_TOLERANCE):
            self.witnesses.append(ExpectedVariance(self.model, worst.prior))
        return max(known, worst.value), self.model.is_enumerated

    def _worst_outcome(
        self, disperser: Disperser, hulls_of: Callable[[Ints, Ints], Hulls], tests: Ints
    ) -> tuple[float, bool]:
        outcomes = PlanOutcomes.of(disperser, self._for_all_types(tests), None)
        return _over_outcomes(outcomes, hulls_of, self.search.objective)

    def _on_grid(self, disperser: Disperser, tests: Ints) -> float:
        key = tuple(tests.tolist())
        if key not in self.on_grid:
            self.on_grid[key] = self._worst_outcome(disperser, disperser.grid_hulls, tests)[0]
        return self.on_grid[key]

    def value(self, tests: Ints) -> float:
        key = tuple(tests.tolist())
        if key not in self.found:
            disperser = self.search.disperser
            value, is_sure = (
                self._worst_outcome(disperser, disperser.hulls, tests)
                if disperser
                else self._worst_expected(tests)
            )
            self.found[key] = Found(value, self.model.cost(self._for_all_types(tests)), key, is_sure)
        return self.found[key].objective

    def settle_best(self, plans: Ints) -> None:
        """Values all the plans that may be among the best."""
        keep, bounds = self.search.keep, self.bounds(plans)
        values: list[float] = []
        while bounds.size:
            # A batch of the most promising, and of those that tie the cheapest.
            count = min(keep, bounds.size)
            batch = np.flatnonzero(bounds <= np.partition(bounds, count - 1)[count - 1] * (1 + TIE_TOLERANCE))
            batch = batch[np.argsort(self.search.budget.spent(plans[:, batch]), kind="stable")[: 2 * keep]]
            witnesses, settled = len(self.witnesses), []
            for place in batch[np.argsort(bounds[batch], kind="stable")]:
                values = sorted([*values, self.value(plans[:, place])])[:keep]
                settled.append(place)
                if len(self.witnesses) > witnesses:
                    break
            if len(self.witnesses) > witnesses:
                bounds = np.maximum(bounds, self.bounds(plans, witnesses))
            is_open = bounds < (values[-1] * (1 - 1e-14) if len(values) == keep else np.inf)
            is_open[settled] = False
            plans, bounds = plans[:, is_open], bounds[is_open]

    def explore(self, start: int) -> None:
        budget = self.search.budget
        plan = budget.even() if start else budget.greedy(self.rises)
        for _ in range(_MOST_WITNESS_ROUNDS):
            plan, witnesses = budget.improve(self.bounds, self.rises, plan), len(self.witnesses)
            self.value(plan)
            if witnesses == len(self.witnesses):
                break
        tried = np.array(list(self.on_grid), np.int64).reshape(-1, plan.size).T
        self.settle_best(np.unique(np.column_stack([budget.neighbours(self.rises, plan, 0), tried]), axis=1))


class Search:
    """A search cut into parts: runs of plans if it is exhaustive, and otherwise starting points."""

    def __init__(
        self,
        model: Model,
        budget: float,
        objective: str,
        keep: int,
        *,
        theta_crit: float | None = None,
        level: float = DEFAULT_LEVEL,
    ) -> None:
        if objective not in (*OBJECTIVES, ASSURANCE):
            raise InputError(unknown_name("objective", objective, (*OBJECTIVES, ASSURANCE)))
        self.model, self.objective = model, objective
        self.keep = check_count("keep", keep, least=1, most=MAX_KEEP)
        self.budget = _checked_budget(model, budget)
        self.assurance, self.warnings = None, list[str]()
        if objective == ASSURANCE:
            self.assurance = own = AssuranceSearch(model, self.budget, self.keep, theta_crit, level)
            self.numbering, self.part_count, self.warnings = own.numbering, own.part_count, own.warnings
            return
        if theta_crit is not None:
            raise InputError(
                f'theta_crit has no effect on a search for {objective}; remove it, or use objective = "assurance"'
            )
        require_exact_variance(model, f"the objective {objective}", "study the subsystems one at a time")
        if "imprecision" in objective and model.is_precise:
            raise InputError(
                f"{objective} is 0 for every plan, since all the priors are precise; "
                'give a set of priors, or use objective = "expected_variance"'
            )
        self.disperser = None if objective == "expected_variance" else self._disperser()
        each = self._plan_nanoseconds()
        self.numbering = self.budget.numbering(_EXHAUSTIVE_NANOSECONDS / each)
        if self.numbering and not self.disperser and self._sums_nanoseconds() > _EXHAUSTIVE_NANOSECONDS / 20:
            self.numbering = None
        if not self.numbering:
            self._check_heuristic(each)
        self.step = int(max(1, min(PART_NANOSECONDS / each, _PART_CELLS / len(model.types))))
        # The even start is far from its end, so it is tried only where a plan is quick to value.
        starts = 2 if model.point_nanoseconds < _QUICK_NANOSECONDS else 1
        self.part_count = -(-self.numbering.count // self.step) if self.numbering else starts

    def _disperser(self) -> Disperser:
        try:
            return Disperser(self.model)
        except InputError:
            raise InputError(
                f"{self.objective} needs a hull over {big(self.model.prior_count)} grid priors for every "
                'outcome, which is too much work; lower grid, or use objective = "expected_variance"'
            ) from None

    def _most_outcomes(self) -> int:
        """About: an even split has the most, or else one that buys as many cheap tests as it can."""
        budget = self.budget
        cheap = np.sort(budget.costs)
        splits = (
            Budget(budget.amount, cheap[: 1 + (cheap.size - 1) * share // 8]).even() for share in range(9)
        )
        return max(outcome_count(plan) for plan in splits)

    def _plan_nanoseconds(self) -> float:
        model = self.model
        if not self.disperser:
            return (model.point_nanoseconds + 15 * len(model.types)) * (1 if model.is_precise else 4)
        fixed = _PLAN_NANOSECONDS + float(model.table_nanoseconds[model.testable] @ self.budget.even())
        return fixed + min(self._most_outcomes(), 10**30) * self.disperser.nanoseconds

    def _sums_nanoseconds(self) -> float:
        """For the sums over outcomes that types of several units need, at every number of tests."""
        most = dict(zip(self.model.testable, self.budget.most.tolist(), strict=True))
        return float(
            sum(most[n] * (3e5 + most[n] / 2 * self.model.table_nanoseconds[n]) for n in self.model.shared)
        )

    def _check_heuristic(self, each: float) -> None:
        model, budget = self.model, self.budget
        tried = 3 * len(budget.halvings) * min(budget.costs.size, MOST_PARTNERS) ** 2
        if self.disperser and each * tried > _HEURISTIC_NANOSECONDS:
            raise InputError(
                f"{self.objective} needs every outcome of every plan tried, and a plan within this budget has "
                f'{big(self._most_outcomes())} outcomes; lower budget, or use objective = "expected_variance", '
                "which needs no outcomes"
            )
        sums = self._sums_nanoseconds() * min(1.0, 500 / budget.most.max())
        if sums + each * tried + self.keep * range_nanoseconds(model) > _HEURISTIC_NANOSECONDS:
            raise InputError(
                f"a search of up to {budget.most.max():,} tests over {big(model.prior_count)} grid priors is too "
                "much work for this system; lower budget, keep or grid"
            )

    def compute(self, part: int) -> list[Found]:
        if self.assurance:
            return self.assurance.compute(part)
        judge = _Judge(self)
        if self.numbering:
            span = range(part * self.step, min(self.numbering.count, (part + 1) * self.step))
            judge.settle_best(self.numbering.plans(span))
        else:
            judge.explore(part)
        return ranked(judge.found.values(), self.keep)

    def ranked(self, found: Iterable[Found]) -> list[Found]:
        """The best of all the parts' plans."""
        return self.assurance.ranked(found) if self.assurance else ranked(found, self.keep)

    def is_proven(self, best: Found) -> bool:
        return self.numbering is not None and best.is_sure


def _costs(model: Model) -> Floats:
    return np.array([model.types[number].cost for number in model.testable])


def _checked_budget(model: Model, amount: float) -> Budget:
    if not model.testable:
        raise InputError("every probability is known, so there is nothing to test; give a component a prior")
    costs = _costs(model)
    budget, cheapest = Budget(check_number("budget", amount), costs), float(costs.min())
    if budget.amount > MAX_TESTS * cheapest:
        raise InputError(f"budget ({amount:.12g}) buys more than the limit of {MAX_TESTS:,} tests; lower it")
    if budget.amount <= 0 or not budget.most.any():
        raise InputError(
            f"budget ({amount:.12g}) buys no test, since the cheapest costs {cheapest:.12g}; raise it"
        )
    return budget
