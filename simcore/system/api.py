"""Systems in Python: the computations of a system study, on NumPy arrays and with no files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.prior import Prior
from simcore.errors import InputError
from simcore.limits import check_count, given_or_drawn_seed
from simcore.notices import announce
from simcore.system import tables
from simcore.system.cautions import cautions, sampled_outcomes
from simcore.system.distribution.simulation import (
    DEFAULT_PRIORS,
    DEFAULT_QUANTILES,
    DEFAULT_REPLICATES,
    Simulation,
)
from simcore.system.model import DEFAULT_GRID, Model
from simcore.system.moments.program import MEAN, VARIANCE
from simcore.system.plans.dispersion import (
    SPREAD_COLUMNS,
    Disperser,
    Hulls,
    PlanOutcomes,
    outcome_probabilities,
)
from simcore.system.plans.hulls import convex_hull
from simcore.system.plans.search import DEFAULT_KEEP, Search, ranked
from simcore.system.ranges.variance import ExpectedVariance, check_expected_variance, check_indices, indices
from simcore.system.structure.components import Component as Component
from simcore.threads import map_threads, thread_count

_MOST_CELLS = 2**27
_PARTS_AT_ONCE = 2


@dataclass(frozen=True)
class Moments:
    mean_low: float
    mean_high: float
    variance_low: float
    variance_high: float


@dataclass(frozen=True)
class Sensitivity:
    """An entry for each component; NaN where the system has no variance."""

    component: tuple[str, ...]
    first_order_low: Floats
    first_order_high: Floats
    total_low: Floats
    total_high: Floats


@dataclass(frozen=True)
class Dispersion:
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


@dataclass(frozen=True)
class Allocations:
    """An entry for each plan kept, the best first."""

    tests: dict[str, Ints]
    cost: Floats
    objective: Floats
    proven_optimal: bool


@dataclass(frozen=True)
class Distribution:
    """Arrays have an entry for each quantile. `summary` has the columns that a study's summary gains."""

    quantile: Floats
    theta_low: Floats
    theta_high: Floats
    theta_low_se: Floats
    theta_high_se: Floats
    summary: dict[str, float]
    seed: int
    warnings: tuple[str, ...] = ()


def _checked_components(components: Mapping[str, Component | Prior | str]) -> dict[str, Component]:
    if not isinstance(components, Mapping):
        raise InputError(f"components must map each name to a Component, not {components!r:.60}")
    checked = {}
    for name, given in components.items():
        if not isinstance(name, str) or not isinstance(given, Component | Prior | str):
            raise InputError(
                f"components must map each name to a Component or a Prior, not {name!r} to {given!r:.60}"
            )
        checked[name] = given if isinstance(given, Component) else Component(prior=given)
    return checked


class System:
    """A structure of components. A plan maps components' names to numbers of tests."""

    def __init__(
        self,
        structure: str,
        components: Mapping[str, Component | Prior | str],
        *,
        blocks: Mapping[str, str] | None = None,
        grid: int = DEFAULT_GRID,
    ) -> None:
        if not isinstance(blocks, Mapping | None) or not all(isinstance(name, str) for name in blocks or ()):
            raise InputError(f"blocks must map each name to an expression, not {blocks!r:.60}")
        self._model = Model(structure, _checked_components(components), blocks or {}, grid)
        self._is_thinned = False
        self._warnings = tuple(cautions(self._model))
        announce(self._warnings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """About the structure and the priors; they hold for every result of this system."""
        return self._warnings

    @property
    def ranges(self) -> dict[str, str]:
        """How each range over the set of priors is found when nothing is sampled: exact, grid or searched.

        That of the variance is thinned once any call of `moments` or `dispersion` has had to thin a hull.
        """
        return tables.bounds(self._model, is_thinned=self._is_thinned)

    def moments(self) -> Moments:
        """Of the system's failure probability, before any more tests."""
        now = Disperser(self._model).now()
        self._is_thinned |= now.is_thinned
        ranges = tables.moment_ranges(now)
        return Moments(**{name: float(values[0]) for name, values in ranges.items()})

    def sensitivity(self, *, jobs: int | None = None) -> Sensitivity:
        """Variance-based indices. Units of one type have those of the probability that they share."""
        model = self._model
        check_indices(model)
        threads = 1 if model.is_precise else thread_count(jobs)
        found = map_threads(lambda number: indices(model, number), range(len(model.types)), threads)
        return Sensitivity(tuple(model.type_of), *np.array(found)[list(model.type_of.values())].T)

    def expected_variance(self, plan: Mapping[str, int]) -> tuple[float, float]:
        """The lowest and the highest posterior variance to expect, without going through the outcomes."""
        tests = self._model.plan(plan)
        check_expected_variance(self._model, tests)
        low, high = ExpectedVariance(self._model).over_priors(tests)
        return low.value, high.value

    def dispersion(
        self,
        plan: Mapping[str, int],
        *,
        replicates: int | None = None,
        seed: int | None = None,
        jobs: int | None = None,
    ) -> Dispersion:
        """The mean and variance after each outcome of a plan, or after `replicates` outcomes drawn at random."""
        model, tests = self._model, self._model.plan(plan)
        if replicates is not None:
            replicates, seed = check_count("replicates", replicates, least=1), given_or_drawn_seed(seed)
        elif seed is not None:
            raise InputError("seed is for sampled outcomes; give replicates too, or leave it out")
        disperser = Disperser(model, may_sample=replicates is not None)
        outcomes = PlanOutcomes.of(disperser, tests, replicates)
        if outcomes.count * (30 + tests.size + 5 * disperser.vertices) > _MOST_CELLS:
            raise InputError(
                f"{outcomes.count:,} outcomes are too many to hold in memory; give replicates to sample fewer, "
                "or run a study, which streams them to disk"
            )

        def piece(number: int) -> tuple[Ints, Hulls]:
            failures = outcomes.failures(number, seed or 0)
            return failures, disperser.hulls(tests, failures, seed or 0)

        drawn, pieces = zip(*map_threads(piece, range(outcomes.pieces), jobs), strict=True)
        self._is_thinned |= any(p.is_thinned for p in pieces)
        failures = np.concatenate(drawn, axis=1)
        hulls = Hulls(np.concatenate([p.vertices for p in pieces]), np.concatenate([p.sizes for p in pieces]))
        points, (low, high) = (
            hulls.vertices[:, [MEAN, VARIANCE]],
            outcome_probabilities(model, tests, failures),
        )
        spans = zip(hulls.starts.tolist(), hulls.sizes.tolist(), strict=True)
        ranges: dict[str, Any] = dict(zip(SPREAD_COLUMNS, hulls.spread().tolist(), strict=True))
        ranges |= tables.moment_ranges(hulls)
        warnings = (sampled_outcomes(replicates),) if replicates else ()
        announce(warnings)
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

    def search(
        self,
        *,
        budget: float,
        objective: str = "expected_variance",
        keep: int = DEFAULT_KEEP,
        jobs: int | None = None,
    ) -> Allocations:
        """The plans costing at most `budget` whose objective is least; for sets of priors, at its worst."""
        search = Search(self._model, budget, objective, keep)
        parts = map_threads(search.compute, range(search.part_count), jobs)
        best = ranked((plan for part in parts for plan in part), search.keep)
        return Allocations(
            dict(zip(self._model.testable_names, np.array([plan.tests for plan in best]).T, strict=True)),
            np.array([plan.cost for plan in best]),
            np.array([plan.objective for plan in best]),
            search.is_proven(best[0]),
        )

    def distribution(
        self,
        *,
        replicates: int = DEFAULT_REPLICATES,
        seed: int | None = None,
        theta_crit: float | None = None,
        quantiles: Iterable[float] = DEFAULT_QUANTILES,
        priors: int = DEFAULT_PRIORS,
        jobs: int | None = None,
    ) -> Distribution:
        """Simulates the system's failure probability under each of at most `priors` priors of the set."""
        listed = list(quantiles) if isinstance(quantiles, Iterable) else [quantiles]
        simulation = Simulation(self._model, replicates, theta_crit, listed, priors)
        used, parts, step = (
            given_or_drawn_seed(seed),
            range(simulation.part_count),
            _PARTS_AT_ONCE * thread_count(jobs),
        )
        pieces = (
            piece
            for first in parts[::step]
            for part in map_threads(
                lambda part: simulation.compute(part, used), parts[first : first + step], jobs
            )
            for piece in part
        )
        estimates = simulation.estimates(pieces, used)
        warnings = tuple(simulation.warnings)
        announce(warnings)
        return Distribution(**estimates.quantiles, summary=estimates.statistics, seed=used, warnings=warnings)
