"""Where a system's variance comes from, and how much of it tests would leave.

Each is the program's variance with some of the types' uncertainty taken away:

- the first-order index Var E[theta | X_i] / Var theta keeps only that of type i;
- the total index E Var[theta | all but X_i] / Var theta is the fall when only that of type i goes;
- the expected posterior variance is the fall when what the tests would leave goes. For one unit of strength s
  and variance v, n tests leave v s / (s + n). For several units it is summed over the n + 1 outcomes.
"""

from functools import partial

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.errors import InputError
from simcore.system.extremes import Extreme, extremes, range_nanoseconds
from simcore.system.features import remaining_uncertainty
from simcore.system.model import MAX_NANOSECONDS, MAX_STEP_NANOSECONDS, Model, big, side_by_side
from simcore.system.program import FALL, VARIANCE, evaluate, variance_slopes

INDEX_COLUMNS = ("first_order_low", "first_order_high", "total_low", "total_high")


def _share(part: Floats, whole: Floats) -> Floats:
    shares = np.full(whole.size, np.nan)
    np.divide(part, whole, out=shares, where=whole > 0)
    return shares.clip(max=1)


def index_nanoseconds(model: Model) -> float:
    """For one type."""
    return 3 * range_nanoseconds(model) + 20.0 * model.owners.size * int(model.sizes.max())


def check_indices(model: Model) -> None:
    each = index_nanoseconds(model)
    if each > MAX_STEP_NANOSECONDS or each * len(model.testable) > MAX_NANOSECONDS:
        raise InputError(
            f"the sensitivity of {len(model.testable):,} components over {big(model.prior_count)} grid priors is "
            "too much work; lower grid, or give precise priors to the components that matter least"
        )


def indices(model: Model, number: int) -> list[float]:
    """`INDEX_COLUMNS` for one type."""
    values, uncertainty, without = model.tables
    is_own = (model.owners == number)[:, None]
    alone, own_uncertainty = np.where(is_own, values, without), np.where(is_own, uncertainty, 0.0)

    def first_order(picks: Ints) -> Floats:
        return _share(*(evaluate(model.program, table, picks)[VARIANCE] for table in (alone, values)))

    def total(picks: Ints) -> Floats:
        moments = evaluate(model.program, values, picks, own_uncertainty)
        return _share(moments[FALL], moments[VARIANCE])

    first = [extreme.value for extreme in extremes(model, first_order)]
    # A total index is never below the first-order one, whatever rounding makes of them.
    return [*first, *np.fmax(first, [extreme.value for extreme in extremes(model, total)]).tolist()]


def check_expected_variance(model: Model, plan: Ints) -> None:
    for number in model.shared:
        if (plan[number] + 1) * model.table_nanoseconds[number] > MAX_STEP_NANOSECONDS:
            kind = model.types[number]
            raise InputError(
                f"{plan[number]:,} tests of {kind.name!r}, a type of {len(kind.units):,} units with "
                f"{model.sizes[number]:,} grid priors, are too much work; plan fewer tests, or lower grid"
            )


class ExpectedVariance:
    """Remembers the sums over outcomes, so it belongs to one thread."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._strengths = side_by_side([kind.betas.strength[None] for kind in model.types])[model.owners]
        # A known probability has no uncertainty for its infinite strength to scale.
        self._strengths[np.isinf(self._strengths)] = 0
        self._sums: dict[tuple[int, int], Floats] = {}

    def _summed(self, number: int, tests: int) -> Floats:
        if (number, tests) not in self._sums:
            source, betas = self.model.sources[number], self.model.types[number].betas
            self._sums[number, tests] = remaining_uncertainty(source, betas, tests)
        return self._sums[number, tests]

    @staticmethod
    def _left(uncertainty: Floats, strength: Floats, tests: Ints) -> Floats:
        return uncertainty * np.where(tests > 0, strength / (strength + np.maximum(tests, 1)), 1.0)

    def _at(self, falls: Floats, picks: Ints) -> Floats:
        expected: Floats = evaluate(self.model.program, self.model.tables[0], picks, falls)[FALL]
        return expected

    def over_priors(self, plan: Ints, signs: tuple[int, ...] = (-1, 1)) -> list[Extreme]:
        model = self.model
        falls = self._left(model.tables[1], self._strengths, plan[model.owners, None])
        for number in model.shared:
            falls[model.owners == number, : model.sizes[number]] = self._summed(number, int(plan[number]))
        return extremes(model, partial(self._at, falls), signs)

    def over_plans(self, plans: Ints, prior: Ints) -> Floats:
        """For each column of `plans`, under one prior."""
        model = self.model
        if plans.max() < plans.shape[1]:
            tests, picks = np.arange(plans.max() + 1), plans
        else:
            tests = np.unique(plans)
            picks = np.searchsorted(tests, plans)
        cells = np.arange(model.owners.size), prior[model.owners]
        falls = self._left(model.tables[1][cells][:, None], self._strengths[cells][:, None], tests)
        for number in model.shared:
            rows = model.owners == number
            for column in np.unique(picks[number]):
                falls[rows, column] = self._summed(number, int(tests[column]))[:, prior[number]]
        values = np.repeat(model.tables[0][cells][:, None], tests.size, axis=1)
        expected: Floats = evaluate(model.program, values, picks, falls)[FALL]
        return expected

    def _falls(self, plan: Ints, prior: Ints) -> Floats:
        model = self.model
        cells = np.arange(model.owners.size), prior[model.owners]
        falls = self._left(model.tables[1][cells], self._strengths[cells], plan[model.owners])
        for number in model.shared:
            falls[model.owners == number] = self._summed(number, int(plan[number]))[:, prior[number]]
        return falls

    def one_at_a_time(self, plan: Ints, changed: Ints, prior: Ints) -> tuple[float, Floats]:
        """The value for `plan`, and its rise as each type alone takes its tests from `changed`.

        It is linear in what is left of any one type's uncertainty, so one gradient gives all the rises.
        """
        model = self.model
        values, falls = (
            model.tables[0][np.arange(model.owners.size), prior[model.owners]],
            self._falls(plan, prior),
        )
        rises = variance_slopes(model.program, values - falls) * (self._falls(changed, prior) - falls)
        now = evaluate(model.program, values[:, None], model.no_tests[:, None], falls[:, None])[FALL, 0]
        return float(now), np.asarray(np.bincount(model.owners, rises), np.float64)
