"""Where a system's variance comes from, and how much of it tests would leave.

Each is the program's variance with some of the types' uncertainty taken away:

- the first-order index Var E[theta | X_i] / Var theta keeps only that of type i;
- the total index E Var[theta | all but X_i] / Var theta is the fall when only that of type i goes;
- the expected posterior variance is the fall when what the tests would leave goes. For one unit of strength s
  and variance v, n tests leave v s / (s + n). For several units it is summed over the n + 1 outcomes.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.errors import InputError
from simcore.system.model import MAX_NANOSECONDS, MAX_STEP_NANOSECONDS, Model, big, once_for_each
from simcore.system.moments.features import remaining_uncertainty
from simcore.system.moments.program import FALL, VARIANCE, evaluate, variance_slopes
from simcore.system.ranges.extremes import Extreme, extremes, range_nanoseconds
from simcore.system.ranges.refinement import Values
from simcore.system.structure.components import Betas

# Plans that differ by one test differ little, and are ranked by their worst expected variance.
_LEVEL = 1e-6
INDEX_COLUMNS = ("first_order_low", "first_order_high", "total_low", "total_high")
INDEX_ERRORS = tuple(f"{name}_se" for name in INDEX_COLUMNS)


def _share(part: Floats, whole: Floats) -> Floats:
    shares = np.full(whole.size, np.nan)
    np.divide(part, whole, out=shares, where=whole > 0)
    return shares.clip(max=1)


def index_nanoseconds(model: Model) -> float:
    """For one type. With one prior, two passes serve all the types together."""
    if model.is_precise:
        return 4 * model.point_nanoseconds / len(model.types)
    return 3 * range_nanoseconds(model) + 20.0 * model.owners.size * int(model.sizes.max())


def check_indices(model: Model) -> None:
    each = index_nanoseconds(model)
    if each > MAX_STEP_NANOSECONDS or each * len(model.testable) > MAX_NANOSECONDS:
        raise InputError(
            f"the sensitivity of {len(model.testable):,} components over {big(model.prior_count)} grid priors is "
            "too much work; lower grid, or give precise priors to the components that matter least"
        )


def _first_order(model: Model, number: int, tables: Floats) -> Values:
    values, _, without = tables
    alone = np.where((model.owners == number)[:, None], values, without)
    return lambda picks: _share(
        *(evaluate(model.program, table, picks)[VARIANCE] for table in (alone, values))
    )


def _total(model: Model, number: int, tables: Floats) -> Values:
    own_uncertainty = np.where((model.owners == number)[:, None], tables[1], 0.0)
    return lambda picks: _share(*evaluate(model.program, tables[0], picks, own_uncertainty)[[FALL, VARIANCE]])


def _precise_indices(model: Model) -> Floats:
    """The variance is linear in each type's slots, so its slopes give what each type's uncertainty adds."""
    values, uncertainty, without = model.tables[..., 0]
    variance = evaluate(model.program, values[:, None], model.no_tests[:, None])[VARIANCE].repeat(
        len(model.types)
    )
    first, total = (
        _share(np.bincount(model.owners, variance_slopes(model.program, at) * uncertainty).clip(0), variance)
        for at in (without, values)
    )
    return np.column_stack([first, first, *[np.fmax(first, total)] * 2])


def indices(model: Model, numbers: Sequence[int]) -> Floats:
    """A row of `INDEX_COLUMNS` for each of these types."""
    if model.is_precise:
        return _precise_indices(model)[list(numbers)]
    found = {number: _index_ranges(model, number) for number in set(numbers)}
    return np.array([found[number] for number in numbers])


def _index_ranges(model: Model, number: int) -> list[float]:
    def ends(index: Callable[[Model, int, Floats], Values]) -> list[float]:
        found = extremes(
            model,
            index(model, number, model.tables),
            lambda betas: index(model, number, model.tables_at(betas)),
        )
        return [extreme.value for extreme in found]

    first = ends(_first_order)
    # A total index is never below the first-order one, whatever rounding makes of them.
    return [*first, *np.fmax(first, ends(_total)).tolist()]


def check_expected_variance(model: Model, plan: Ints) -> None:
    if not model.has_exact_variance:
        raise InputError(
            "this structure is too large for an exact variance, which judging a plan needs; "
            'search with objective = "assurance", or study the subsystems one at a time'
        )
    for number in model.shared:
        if (plan[number] + 1) * model.table_nanoseconds[number] > MAX_STEP_NANOSECONDS:
            kind = model.types[number]
            raise InputError(
                f"{plan[number]:,} tests of {kind.name!r}, a type of {len(kind.units):,} units with "
                f"{model.sizes[number]:,} grid priors, are too much work; plan fewer tests, or lower grid"
            )


class ExpectedVariance:
    """Under the grid's priors, or under `betas`. It remembers the sums over outcomes, so it belongs to one thread."""

    def __init__(self, model: Model, betas: Betas | None = None) -> None:
        self.model, self._betas = model, betas or model.betas
        self._values, self._uncertainty = model.tables_at(betas, 2) if betas else model.tables[:2]
        # A known probability has no uncertainty for its infinite strength to scale.
        self._strengths = np.nan_to_num(self._betas.strength, posinf=0)[model.owners]
        self._sums: dict[tuple[int, int], Floats] = {}

    def _summed(self, number: int, tests: int) -> Floats:
        if (number, tests) not in self._sums:
            remaining = partial(remaining_uncertainty, self.model.sources[number], tests=tests)
            self._sums[number, tests] = once_for_each(remaining, self._betas.at(number))
        return self._sums[number, tests]

    def _left(self, tests: Ints) -> Floats:
        share = np.where(tests > 0, self._strengths / (self._strengths + np.maximum(tests, 1)), 1.0)
        return np.asarray(self._uncertainty * share)

    def _falls(self, plan: Ints) -> Floats:
        model = self.model
        falls = self._left(plan[model.owners, None])
        for number in model.shared:
            falls[model.owners == number] = self._summed(number, int(plan[number]))
        return falls

    def _after(self, plan: Ints) -> Values:
        falls = self._falls(plan)
        return lambda picks: evaluate(self.model.program, self._values, picks, falls)[FALL]

    def over_priors(self, plan: Ints, signs: tuple[int, ...] = (-1, 1)) -> list[Extreme]:
        def off_grid(betas: Betas) -> Values:
            return ExpectedVariance(self.model, betas)._after(plan)

        return extremes(self.model, self._after(plan), off_grid, signs, _LEVEL)

    def over_plans(self, plans: Ints) -> Floats:
        """For each column of `plans`, where there is one prior."""
        model = self.model
        if plans.max() < plans.shape[1]:
            tests, picks = np.arange(plans.max() + 1), plans
        else:
            tests = np.unique(plans)
            picks = np.searchsorted(tests, plans)
        falls = self._left(tests)
        for number in model.shared:
            rows = model.owners == number
            for column in np.unique(picks[number]):
                falls[rows, column] = self._summed(number, int(tests[column]))[:, 0]
        expected: Floats = evaluate(model.program, self._values.repeat(tests.size, axis=1), picks, falls)[
            FALL
        ]
        return expected

    def one_at_a_time(self, plan: Ints, changed: Ints) -> tuple[float, Floats]:
        """Where there is one prior: the value for `plan`, and its rise as each type alone takes `changed` tests.

        It is linear in what is left of any one type's uncertainty, so one gradient gives all the rises.
        """
        model, falls = self.model, self._falls(plan)
        rises = (
            variance_slopes(model.program, (self._values - falls)[:, 0])
            * (self._falls(changed) - falls)[:, 0]
        )
        now = evaluate(model.program, self._values, model.no_tests[:, None], falls)[FALL, 0]
        return float(now), np.asarray(np.bincount(model.owners, rises), np.float64)
