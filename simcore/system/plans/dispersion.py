"""What a test plan may do to the system's mean and variance: a convex hull for each outcome."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import stream
from simcore.errors import InputError
from simcore.system.distribution import sampling
from simcore.system.model import (
    CHAIN_ROOM,
    MAX_NANOSECONDS,
    MAX_STEP_NANOSECONDS,
    PART_NANOSECONDS,
    Model,
    big,
    side_by_side,
)
from simcore.system.moments.features import features, outcome_chances
from simcore.system.moments.program import MEAN, REST, VARIANCE, evaluate
from simcore.system.plans.hulls import convex_hull, trace_hulls
from simcore.system.plans.outcome_extremes import points_beyond

MAX_OUTCOMES = 10**9
SAMPLED_PRIORS = 256

# The least and the greatest over a plan's outcomes, in pairs.
SPREAD_COLUMNS = tuple(
    f"{quantity}_{end}"
    for quantity in ("mean", "mean_imprecision", "variance", "variance_imprecision")
    for end in ("min", "max")
)

_PART_CELLS = 2**22
_SAMPLE_PRIORS_BEYOND_NANOSECONDS = 20e6
# The priors that a refinement tries for one outcome, for each type with a range.
_REFINING_POINTS = 100


@dataclass(frozen=True)
class Hulls:
    """`vertices` has rows (mean, 1 - mean, variance); the first `sizes[0]` are those of the first outcome."""

    vertices: Floats
    sizes: Ints
    is_thinned: bool = False

    @property
    def starts(self) -> Ints:
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    def ranges(self) -> tuple[Floats, Floats]:
        """The least and the greatest of each column, for each outcome."""
        starts = self.starts
        return np.minimum.reduceat(self.vertices, starts).T, np.maximum.reduceat(self.vertices, starts).T

    def widened(self, outcomes: Ints, points: Floats) -> "Hulls":
        """With each of `points` taken into the hull of its outcome."""
        if not outcomes.size:
            return self
        each, order = np.split(self.vertices, self.starts[1:]), np.argsort(outcomes, kind="stable")
        changed, firsts = np.unique(outcomes[order], return_index=True)
        for outcome, own in zip(changed.tolist(), np.split(points[order], firsts[1:]), strict=True):
            each[outcome] = convex_hull(np.concatenate([each[outcome], own]))
        return Hulls(np.concatenate(each), np.array(list(map(len, each)), np.int64), self.is_thinned)

    def spread(self) -> Floats:
        """`SPREAD_COLUMNS`."""
        low, high = self.ranges()
        width = high - low
        mean_width = np.where(low[MEAN] < 0.5, width[MEAN], width[REST])
        pairs = (
            (low[MEAN], high[MEAN]),
            (mean_width,) * 2,
            (low[VARIANCE], high[VARIANCE]),
            (width[VARIANCE],) * 2,
        )
        return np.array([(least.min(), most.max()) for least, most in pairs]).ravel()


def joint_spread(spreads: Floats) -> Floats:
    """From the rows of a plan's parts."""
    is_greatest = np.arange(len(SPREAD_COLUMNS)) % 2 == 1
    return np.asarray(np.where(is_greatest, spreads.max(axis=0), spreads.min(axis=0)))


def require_exact_variance(model: Model, what: str, mend: str) -> None:
    if not model.has_exact_variance:
        raise InputError(
            f"the structure is too entangled for an exact variance, which is needed for {what}; {mend}, "
            'or search for a plan with objective = "assurance", which needs no variance'
        )


def outcome_count(plan: Ints) -> int:
    return math.prod((plan + 1).tolist())


def enumerated_outcomes(plan: Ints, span: range) -> Ints:
    """Failures of each type (rows) in the outcomes of `span`. The last type changes fastest."""
    failures = np.zeros((plan.size, len(span)), np.int64)
    numbers = np.arange(span.start, span.stop)
    for number in np.flatnonzero(plan)[::-1]:
        numbers, failures[number] = np.divmod(numbers, plan[number] + 1)
    return failures


class Disperser:
    """With `may_sample`, hulls come from sampled priors where the grid is too large to go through.

    One hull may take much longer than each of a plan's many, so the one before any tests is sampled less often.
    """

    def __init__(self, model: Model, *, may_sample: bool = False) -> None:
        self.model = model
        largest, nanoseconds, vertices = model.chain_work(model.types)
        sampling_cost = SAMPLED_PRIORS * (model.point_nanoseconds + 200) + 3e4
        self.samples_priors = may_sample and nanoseconds > max(
            _SAMPLE_PRIORS_BEYOND_NANOSECONDS, sampling_cost
        )
        self.samples_now = may_sample and nanoseconds > MAX_STEP_NANOSECONDS
        if model.is_precise:
            self.samples_priors, self.nanoseconds, self.vertices = False, model.point_nanoseconds + 400, 1
        elif self.samples_priors or not model.has_exact_variance:
            self.nanoseconds, self.vertices = sampling_cost, 20
        elif nanoseconds > MAX_STEP_NANOSECONDS:
            raise InputError(
                f"the set has {big(model.prior_count)} grid priors, and a part of the structure that is not "
                f"series-parallel needs {big(largest)} of them for each outcome, which is too many; lower grid, "
                'give precise priors to some components, or set method = "monte-carlo"'
            )
        else:
            self.nanoseconds, self.vertices = float(nanoseconds), vertices

    def outcome_nanoseconds(self, plan: Ints, outcomes: int) -> float:
        """A type's posteriors are worked out once for each number of failures that a part meets."""
        model = self.model
        fresh = np.minimum(1.0, (plan + 1) / min(outcomes, 1000)) * (plan > 0)
        return self.nanoseconds + float(((model.table_nanoseconds + 300 * model.sizes) * fresh).sum())

    def outcomes_per_part(self, plan: Ints, outcomes: int) -> int:
        model = self.model
        cells = 4 * self.vertices + 8 + 3 * len(model.types)
        table_cells = model.owners.size * int(model.sizes.max())
        if (plan.max() + 1) * table_cells > _PART_CELLS:
            cells += table_cells
        refining = (
            _REFINING_POINTS * model.boxes.has_range.any(axis=0).sum() * (model.point_nanoseconds + 300)
        )
        each = self.outcome_nanoseconds(plan, outcomes) + refining
        return int(max(1, min(_PART_CELLS / cells, PART_NANOSECONDS / each)))

    def check(self, plan: Ints, replicates: int | None) -> int:
        """The number of outcomes to work out, if that is not too many."""
        require_exact_variance(self.model, "a plan's outcomes", "take the plans out")
        outcomes = replicates or outcome_count(plan)
        if (
            outcomes <= MAX_OUTCOMES
            and outcomes * self.outcome_nanoseconds(plan, outcomes) <= MAX_NANOSECONDS
        ):
            return outcomes
        priors = "" if self.model.is_precise else f" x {big(self.model.prior_count)} grid priors"
        mend = (
            "lower replicates"
            if replicates
            else f'set method = "monte-carlo" to sample them, {"lower grid, " if priors else ""}or plan fewer tests'
        )
        raise InputError(f"{big(outcomes)} outcomes{priors} are too many to go through; {mend}")

    def _posteriors(self, plan: Ints, failures: Ints) -> tuple[list[Floats], Ints]:
        """Each type's table, with a grid for each distinct number of failures, and the grid of each outcome."""
        model = self.model
        tables, columns = [], np.zeros_like(failures)
        for number, (kind, source) in enumerate(zip(model.types, model.sources, strict=True)):
            if plan[number]:
                seen, places = np.unique(failures[number], return_inverse=True)
                columns[number] = places * model.sizes[number]
                tables.append(features(source, kind.betas.after(int(plan[number]), seen))[0])
            else:
                rows = slice(*model.program.slot_starts[number : number + 2])
                tables.append(model.tables[0, rows, : model.sizes[number]])
        return tables, columns

    def _traced(self, tables: Sequence[Floats], columns: Ints) -> Hulls:
        model = self.model
        modules = len(model.program.slot_starts) - 1 - len(tables)
        ends = np.cumsum([table.size for table in tables])
        pool = np.empty(ends[-1] + 2 * modules * 3 * CHAIN_ROOM)
        np.concatenate([table.T.ravel() for table in tables], out=pool[: ends[-1]])
        spans = np.zeros((2, len(tables) + modules, 2), np.int64)
        spans[:, : len(tables), 1] = model.sizes
        spans[:, len(tables) :, 0] = ends[-1] + 3 * CHAIN_ROOM * np.arange(2 * modules).reshape(2, -1)
        starts = np.ascontiguousarray(columns.T * [len(table) for table in tables] + np.append(0, ends[:-1]))
        sizes = np.empty(len(starts), np.int64)
        vertices, is_thinned = trace_hulls(model.program, pool, spans, starts, CHAIN_ROOM, sizes)
        return Hulls(vertices.reshape(-1, 3), sizes, is_thinned)

    def grid_hulls(self, plan: Ints, failures: Ints, seed: int | None = None) -> Hulls:
        """Over the whole grid, or given a seed, over a sample of it."""
        model = self.model
        tables, columns = self._posteriors(plan, failures)
        if model.is_precise:
            points = evaluate(model.program, side_by_side(tables), columns).T
            return Hulls(points, np.ones(columns.shape[1], np.int64))
        if seed is None:
            return self._traced(tables, columns)
        table = side_by_side(tables)
        priors = sampling.corners_and_others(model, stream(seed, sampling.PRIORS, 0), SAMPLED_PRIORS)
        each = [convex_hull(evaluate(model.program, table, priors + first[:, None]).T) for first in columns.T]
        return Hulls(np.concatenate(each), np.array(list(map(len, each)), np.int64))

    def _refined_hulls(self, plan: Ints, failures: Ints, seed: int | None) -> Hulls:
        hulls = self.grid_hulls(plan, failures, seed)
        if self.model.is_precise:
            return hulls
        beyond = points_beyond(self.model, plan, failures, hulls.ranges(), is_sampled=seed is not None)
        return hulls.widened(*beyond)

    def hulls(self, plan: Ints, failures: Ints, seed: int = 0) -> Hulls:
        return self._refined_hulls(plan, failures, seed if self.samples_priors else None)

    def now(self, seed: int = 0) -> Hulls:
        """The hull before any more tests."""
        none = self.model.no_tests
        return self._refined_hulls(none, none[:, None], seed if self.samples_now else None)


def outcome_probabilities(model: Model, plan: Ints, failures: Ints) -> tuple[Floats, Floats]:
    """Each type's prior is chosen apart from the others', so the extremes of the product are products."""
    low, high = np.ones((2, failures.shape[1]))
    for number in np.flatnonzero(plan):
        seen, places = np.unique(failures[number], return_inverse=True)
        chances = outcome_chances(int(plan[number]), seen, model.types[number].betas)
        low *= chances.min(axis=1)[places]
        high *= chances.max(axis=1)[places]
    return low, high


@dataclass(frozen=True)
class PlanOutcomes:
    """A plan's outcomes in pieces: all of them, or `replicates` drawn at random."""

    disperser: Disperser
    plan: Ints
    replicates: int | None
    count: int
    step: int

    @staticmethod
    def of(disperser: Disperser, plan: Ints, replicates: int | None) -> "PlanOutcomes":
        count = disperser.check(plan, replicates)
        return PlanOutcomes(disperser, plan, replicates, count, disperser.outcomes_per_part(plan, count))

    @property
    def pieces(self) -> int:
        return -(-self.count // self.step)

    def span(self, piece: int) -> range:
        return range(piece * self.step, min(self.count, (piece + 1) * self.step))

    def failures(self, piece: int, seed: int) -> Ints:
        if not self.replicates:
            return enumerated_outcomes(self.plan, self.span(piece))
        # Keyed by the tests, so that a plan's sample does not depend on which other plans the study has.
        state = stream(seed, sampling.OUTCOMES, piece, *self.plan.tolist())
        return sampling.draw_outcomes(self.disperser.model, self.plan, state, len(self.span(piece)))
