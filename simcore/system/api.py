"""Systems in Python: the computations of a system study, on NumPy arrays and with no files."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from simcore.arrays import Ints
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
from simcore.system.results import Allocations, Dispersion, Distribution, Moments, Sensitivity, VarianceRange
from simcore.system.structure.components import Component as Component
from simcore.threads import map_threads, thread_count

_MOST_CELLS = 2**27
_PARTS_AT_ONCE = 2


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
    """A system whose components' failure probabilities are uncertain.

    Args:
        structure: An expression in the components' names, such as "series(A, parallel(B, C))".
        components: A dict from each name to a `Component`, a `Prior` or a built-in prior's name.
        blocks: A dict from names to expressions, which the structure can use as it does components.
        grid: The number of points along each range of a set of priors.

    >>> System("series(pump, valve)", {"pump": Prior(alpha=1, beta=9), "valve": Component(probability=0.01)})
    <System of 2 components: series(pump, valve)>
    """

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
        self._structure, self._is_thinned = structure, False
        self._warnings = tuple(cautions(self._model))
        announce(self._warnings)

    def __repr__(self) -> str:
        if not hasattr(self, "_structure"):
            # A debugger asks while __init__ is still running.
            return "<System>"
        count, structure = len(self._model.type_of), " ".join(self._structure.split())
        return f"<System of {count:,} component{'s' * (count > 1)}: {structure[:70]}{'...' * (len(structure) > 70)}>"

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
        """The mean and the variance of the system's failure probability, before any more tests.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> round(system.moments().mean_high, 3)
        0.109
        """
        now = Disperser(self._model).now()
        self._is_thinned |= now.is_thinned
        ranges = tables.moment_ranges(now)
        return Moments(**{name: float(values[0]) for name, values in ranges.items()})

    def sensitivity(self, *, jobs: int | None = None) -> Sensitivity:
        """Each component's share of the variance. Units of one type have that of the probability that they share.

        Args:
            jobs: The number of threads, by default all usable cores. The numbers do not depend on it.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> system.sensitivity().total_high.round(2).tolist()
        [0.99, 0.01]
        """
        model = self._model
        check_indices(model)
        threads = 1 if model.is_precise else thread_count(jobs)
        found = map_threads(lambda number: indices(model, number), range(len(model.types)), threads)
        kinds = {name: model.types[number].name for name, number in model.type_of.items()}
        shared = tuple(None if kind == name else kind for name, kind in kinds.items())
        result = Sensitivity(tuple(kinds), *np.array(found)[list(model.type_of.values())].T)
        object.__setattr__(result, "_same_type_as", shared)
        return result

    def expected_variance(self, plan: Mapping[str, int]) -> VarianceRange:
        """The lowest and the highest posterior variance to expect, without going through the outcomes.

        Args:
            plan: A dict from components' names to numbers of further tests.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> low, high = system.expected_variance({"A": 10})
        >>> round(high, 4)
        0.0041
        """
        tests = self._model.plan(plan)
        check_expected_variance(self._model, tests)
        low, high = ExpectedVariance(self._model).over_priors(tests)
        return VarianceRange(low.value, high.value)

    def dispersion(
        self,
        plan: Mapping[str, int],
        *,
        replicates: int | None = None,
        seed: int | None = None,
        jobs: int | None = None,
    ) -> Dispersion:
        """The mean and the variance after each outcome of a plan.

        Args:
            plan: A dict from components' names to numbers of further tests.
            replicates: A number of outcomes to draw at random, in place of going through them all.
            seed: A whole number that makes those draws repeatable. Without it one is drawn, and kept in the result.
            jobs: The number of threads, by default all usable cores. The numbers do not depend on it.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> system.dispersion({"A": 2}).mean_high.round(4).tolist()
        [0.0925, 0.175, 0.2575]
        """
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
        """The plans within a budget whose objective is least; for sets of priors, at its worst.

        Args:
            budget: The most that a plan may cost. A test costs 1 unless its `Component` says otherwise.
            objective: "expected_variance", "variance_max", "mean_imprecision_max" or "variance_imprecision_max".
            keep: The number of plans to give.
            jobs: The number of threads, by default all usable cores. The numbers do not depend on it.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> system.search(budget=10, keep=2).tests["A"].tolist()
        [10, 9]
        """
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
        """Simulates the system's failure probability.

        Args:
            replicates: The number of draws under each prior.
            seed: A whole number that makes the result repeatable. Without it one is drawn, and kept in the result.
            theta_crit: A requirement. The result's `summary` then has the chance of meeting it.
            quantiles: The probabilities at which to give quantiles.
            priors: The most priors of the set to try.
            jobs: The number of threads, by default all usable cores. The numbers do not depend on it.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> system.distribution(quantiles=[0.5], seed=1).theta_high.round(2).tolist()
        [0.08]
        """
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
