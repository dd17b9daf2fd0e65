"""What the methods of a `System` give.

A `ClassVar` is set on each result that has a value for it. It is no field, so that `astuple` keeps its length.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.shown import Shown
from simcore.system import tables
from simcore.system.model import Model
from simcore.system.moments.program import MEAN, VARIANCE
from simcore.system.plans.assurance import assurance_warnings
from simcore.system.plans.dispersion import SPREAD_COLUMNS, Hulls, outcome_probabilities
from simcore.system.plans.hulls import convex_hull
from simcore.system.plans.search import Found, Search

Result = TypeVar("Result", bound=Shown)


@dataclass(frozen=True, repr=False)
class Moments(Shown):
    """The standard errors are None unless the variance was sampled."""

    mean_low: float
    mean_high: float
    variance_low: float
    variance_high: float
    variance_low_se: ClassVar[float | None] = None
    variance_high_se: ClassVar[float | None] = None


class _Ends(NamedTuple):
    low: float
    high: float


class VarianceRange(Shown, _Ends):
    """The pair (low, high) of an expected variance, over the set of priors."""


@dataclass(frozen=True, repr=False)
class Sensitivity(Shown):
    """An entry for each component; NaN where the system has no variance. Errors are None unless it was sampled."""

    component: tuple[str, ...]
    first_order_low: Floats
    first_order_high: Floats
    total_low: Floats
    total_high: Floats
    first_order_low_se: ClassVar[Floats | None] = None
    first_order_high_se: ClassVar[Floats | None] = None
    total_low_se: ClassVar[Floats | None] = None
    total_high_se: ClassVar[Floats | None] = None
    _same_type_as: ClassVar[tuple[str | None, ...]] = ()


@dataclass(frozen=True, repr=False)
class Importance(Shown):
    """An entry for each component, then for each common-cause group; NaN for a ratio where nothing can fail.

    `bound` says how the ranges were found, in the words of `System.ranges`.
    """

    component: tuple[str, ...]
    birnbaum_low: Floats
    birnbaum_high: Floats
    criticality_low: Floats
    criticality_high: Floats
    diagnostic_low: Floats
    diagnostic_high: Floats
    achievement_worth_low: Floats
    achievement_worth_high: Floats
    reduction_worth_low: Floats
    reduction_worth_high: Floats
    bound: str


@dataclass(frozen=True, repr=False)
class CutSets(Shown):
    """An entry for each set kept, the likeliest first. `count` is of them all, or None if that is too much work."""

    rank: Ints
    size: Ints
    components: tuple[tuple[str, ...], ...]
    probability: Floats
    count: float | None


@dataclass(frozen=True, repr=False)
class SystemBounds(Shown):
    """The columns that a study's summary has of what the tests have shown; None where one does not apply."""

    level: float
    system_tests: float | None
    system_failures: float | None
    classical_upper_bound: float | None
    classical_note: str
    upper_bound_low: float | None
    upper_bound_high: float | None
    upper_bound_se: float | None
    combined_mean_low: float | None
    combined_mean_high: float | None
    combined_mean_se: float | None
    combined_upper_bound_low: float | None
    combined_upper_bound_high: float | None
    combined_upper_bound_se: float | None
    effective_draws: float | None
    conflict_p_value: float | None
    prior: str | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Dispersion(Shown):
    """Arrays have an entry for each outcome. Hulls have rows (mean, variance), counter-clockwise."""

    failures: dict[str, Ints]
    probability_low: Floats
    probability_high: Floats
    mean_low: Floats
    mean_high: Floats
    variance_low: Floats
    variance_high: Floats
    hulls: list[Floats]
    plan_hull: Floats
    mean_min: float
    mean_max: float
    mean_imprecision_min: float
    mean_imprecision_max: float
    variance_min: float
    variance_max: float
    variance_imprecision_min: float
    variance_imprecision_max: float
    seed: int | None
    warnings: tuple[str, ...] = ()


def dispersion_of(
    model: Model,
    tests: Ints,
    failures: Ints,
    pieces: Sequence[Hulls],
    seed: int | None,
    warnings: tuple[str, ...],
) -> Dispersion:
    hulls = Hulls(np.concatenate([p.vertices for p in pieces]), np.concatenate([p.sizes for p in pieces]))
    points, (low, high) = (
        hulls.vertices[:, [MEAN, VARIANCE]],
        outcome_probabilities(model, tests, failures),
    )
    spans = zip(hulls.starts.tolist(), hulls.sizes.tolist(), strict=True)
    ranges: dict[str, Any] = dict(zip(SPREAD_COLUMNS, hulls.spread().tolist(), strict=True))
    ranges |= tables.moment_ranges(hulls)
    return Dispersion(
        failures=dict(zip(model.testable_names, failures[model.testable], strict=True)),
        probability_low=low,
        probability_high=high,
        hulls=[points[start : start + size] for start, size in spans],
        plan_hull=convex_hull(hulls.vertices)[:, [MEAN, VARIANCE]],
        seed=seed,
        warnings=warnings,
        **ranges,
    )


@dataclass(frozen=True, repr=False)
class Allocations(Shown):
    """An entry for each plan kept, the best first."""

    tests: dict[str, Ints]
    cost: Floats
    objective: Floats
    proven_optimal: bool
    objective_se: ClassVar[Floats | None] = None
    warnings: ClassVar[tuple[str, ...]] = ()


@dataclass(frozen=True, repr=False)
class Distribution(Shown):
    """Arrays have an entry for each quantile. `summary` has the columns that a study's summary gains."""

    quantile: Floats
    theta_low: Floats
    theta_high: Floats
    theta_low_se: Floats
    theta_high_se: Floats
    summary: dict[str, float]
    seed: int
    warnings: tuple[str, ...] = ()


def with_extras(result: Result, **extras: object) -> Result:
    for name, value in extras.items():
        object.__setattr__(result, name, value)
    return result


def allocations_of(search: Search, best: Sequence[Found]) -> Allocations:
    costs, values = [plan.cost for plan in best], [plan.objective for plan in best]
    tests = dict(zip(search.model.testable_names, np.array([plan.tests for plan in best]).T, strict=True))
    result = Allocations(tests, np.array(costs), np.array(values), search.is_proven(best[0]))
    if not search.assurance:
        return result
    errors = [plan.error for plan in best]
    warnings = (*search.warnings, *assurance_warnings(values, errors, costs))
    return with_extras(result, objective_se=np.array(errors), warnings=warnings)
