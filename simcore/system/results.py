"""What the methods of a `System` give."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from simcore.arrays import Floats, Ints
from simcore.shown import Shown


@dataclass(frozen=True, repr=False)
class Moments(Shown):
    mean_low: float
    mean_high: float
    variance_low: float
    variance_high: float


class _Ends(NamedTuple):
    low: float
    high: float


class VarianceRange(Shown, _Ends):
    """The pair (low, high) of an expected variance, over the set of priors."""


@dataclass(frozen=True, repr=False)
class Sensitivity(Shown):
    """An entry for each component; NaN where the system has no variance."""

    component: tuple[str, ...]
    first_order_low: Floats
    first_order_high: Floats
    total_low: Floats
    total_high: Floats
    # Set on each result, but not a field, so that `astuple` gives the five columns alone.
    _same_type_as: ClassVar[tuple[str | None, ...]] = ()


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


@dataclass(frozen=True, repr=False)
class Allocations(Shown):
    """An entry for each plan kept, the best first."""

    tests: dict[str, Ints]
    cost: Floats
    objective: Floats
    proven_optimal: bool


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
