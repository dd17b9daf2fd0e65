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
from simcore.system.arguments import checked_components, checked_groups
from simcore.system.cautions import cautions, prior_conflicts, sampled_outcomes
from simcore.system.distribution.simulation import (
    DEFAULT_PRIORS,
    DEFAULT_QUANTILES,
    DEFAULT_REPLICATES,
    Simulation,
)
from simcore.system.evidence import DEFAULT_LEVEL, PART_COLUMNS, Evidence, evidence_warnings
from simcore.system.importance.cut_sets import DEFAULT_CUT_SETS, cut_sets
from simcore.system.importance.measures import importance
from simcore.system.model import DEFAULT_GRID, Model
from simcore.system.plans.dispersion import (
    Disperser,
    Hulls,
    PlanOutcomes,
)
from simcore.system.plans.search import DEFAULT_KEEP, Search
from simcore.system.ranges.sampled import SampledSpread, Spread
from simcore.system.ranges.variance import (
    INDEX_COLUMNS,
    INDEX_ERRORS,
    ExpectedVariance,
    check_expected_variance,
    check_indices,
    indices,
)
from simcore.system.results import (
    Allocations,
    CutSets,
    Dispersion,
    Distribution,
    Importance,
    Moments,
    Sensitivity,
    SystemBounds,
    VarianceRange,
    allocations_of,
    dispersion_of,
    with_extras,
)
from simcore.system.structure.components import Component as Component
from simcore.threads import map_threads

_MOST_CUT_SETS = 100_000
_MOST_CELLS = 2**27


class System:
    """A system whose components' failure probabilities are uncertain.

    Args:
        structure: An expression in the components' names, such as "series(A, parallel(B, C))".
        components: A dict from each name to a `Component`, a `Prior` or a built-in prior's name.
        blocks: A dict from names to expressions, which the structure can use as it does components.
        grid: The number of points along each range of a set of priors.
        common_cause: A dict from each group's name to a dict of its `members` and its `beta_factor`.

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
        common_cause: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        if not isinstance(blocks, Mapping | None) or not all(isinstance(name, str) for name in blocks or ()):
            raise InputError(f"blocks must map each name to an expression, not {blocks!r:.60}")
        self._model = Model(
            structure, checked_components(components), blocks or {}, grid, checked_groups(common_cause)
        )
        self._structure, self._is_thinned = structure, False
        self._spread: Spread | None = None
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
        Those of the variance and the sensitivity are simulated for a structure too large for an exact variance.
        """
        return tables.bounds(self._model, is_thinned=self._is_thinned)

    def _sampled(self, jobs: int | None) -> Spread:
        if self._spread is None:
            sampler = SampledSpread(self._model)
            self._spread = sampler.estimates(map_threads(sampler.compute, range(sampler.part_count), jobs))
        return self._spread

    def moments(self) -> Moments:
        """The mean and the variance of the system's failure probability, before any more tests.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> round(system.moments().mean_high, 3)
        0.109
        """
        if not self._model.has_exact_variance:
            found = self._sampled(None).moments
            return with_extras(
                Moments(*found[:4]), **dict(zip(tables.VARIANCE_ERRORS, found[4:], strict=True))
            )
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
        numbers = range(len(model.types))
        if not model.has_exact_variance:
            found = self._sampled(jobs).indices
        elif model.is_precise:
            found = indices(model, numbers)
        else:
            check_indices(model)
            found = np.concatenate(map_threads(lambda number: indices(model, [number]), numbers, jobs))
        names = tuple(model.type_of)
        own = tables.sensitivity_columns(model, names, found[list(model.type_of.values())])
        errors = {} if model.has_exact_variance else {name: own[name] for name in INDEX_ERRORS}
        result = Sensitivity(names, *(own[name] for name in INDEX_COLUMNS))
        return with_extras(result, _same_type_as=tuple(own["same_type_as"]), **errors)

    def importance(self) -> Importance:
        """How much each component's failure matters, which tells what to improve.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> system.importance().birnbaum_high.round(2).tolist()
        [0.99, 0.9]
        """
        measures = importance(self._model)
        found: dict[str, Any] = dict(measures.columns)
        return Importance(tuple(found.pop("component")), bound=measures.bound, **found)

    def cut_sets(self, *, keep: int = DEFAULT_CUT_SETS) -> CutSets:
        """The likeliest of the smallest sets of failures that fail the system.

        Args:
            keep: The number of sets to give.

        >>> System("series(A, parallel(B, C))", dict.fromkeys("ABC", "uniform")).cut_sets().components
        (('A',), ('B', 'C'))
        """
        sets = cut_sets(self._model, check_count("keep", keep, least=1, most=_MOST_CUT_SETS))
        found: dict[str, Any] = dict(sets.columns)
        return CutSets(components=tuple(map(tuple, found.pop("components"))), count=sets.count, **found)

    def bounds(
        self,
        *,
        level: float = DEFAULT_LEVEL,
        system_tests: tuple[int, int] | None = None,
        jobs: int | None = None,
    ) -> SystemBounds:
        """Upper bounds on the system's failure probability: classical, Bayesian, and with whole-system tests.

        Args:
            level: The bounds' one-sided confidence.
            system_tests: The number of tests of the whole system, and the number of those that failed.
            jobs: The number of threads, by default all usable cores. The numbers do not depend on it.

        >>> tested = Component(prior="jeffreys", tests=50, failures=0)
        >>> round(System("series(A, B)", {"A": tested, "B": tested}).bounds(level=0.9).classical_upper_bound, 3)
        0.045
        """
        evidence, now = Evidence(self._model, level, system_tests), self.moments()
        parts = map_threads(evidence.compute, range(evidence.part_count), jobs)
        found = evidence.columns(
            np.concatenate([np.empty((0, len(PART_COLUMNS))), *parts]),
            (now.mean_low, now.mean_high),
            (now.variance_low, now.variance_high),
        )
        row: dict[str, Any] = {name: value if value == value else None for name, value in found.items()}
        warnings = (*prior_conflicts(self._model), *evidence.warnings, *evidence_warnings(row))
        announce(warnings)
        return SystemBounds(**row, warnings=warnings)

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
        warnings = (sampled_outcomes(replicates),) if replicates else ()
        announce(warnings)
        return dispersion_of(model, tests, np.concatenate(drawn, axis=1), pieces, seed, warnings)

    def search(
        self,
        *,
        budget: float,
        objective: str = "expected_variance",
        keep: int = DEFAULT_KEEP,
        theta_crit: float | None = None,
        level: float = DEFAULT_LEVEL,
        jobs: int | None = None,
    ) -> Allocations:
        """The plans within a budget whose objective is best; for sets of priors, at its worst.

        Args:
            budget: The most that a plan may cost. A test costs 1 unless its `Component` says otherwise.
            objective: "expected_variance", "variance_max", "mean_imprecision_max" or "variance_imprecision_max",
                of which the least is best; or "assurance", the chance of demonstrating `theta_crit` at `level`.
            keep: The number of plans to give.
            theta_crit: For assurance, the failure probability that the system must be shown not to exceed.
            level: For assurance, the one-sided confidence with which that must be shown.
            jobs: The number of threads, by default all usable cores. The numbers do not depend on it.

        >>> system = System("series(A, B)", {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=1, beta=99)})
        >>> system.search(budget=10, keep=2).tests["A"].tolist()
        [10, 9]
        """
        search = Search(self._model, budget, objective, keep, theta_crit=theta_crit, level=level)
        parts = map_threads(search.compute, range(search.part_count), jobs)
        result = allocations_of(search, search.ranked(plan for part in parts for plan in part))
        announce(result.warnings)
        return result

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
        used = given_or_drawn_seed(seed)
        estimates = simulation.estimates(simulation.pieces(used, jobs), used)
        warnings = tuple(simulation.warnings)
        announce(warnings)
        return Distribution(**estimates.quantiles, summary=estimates.statistics, seed=used, warnings=warnings)
