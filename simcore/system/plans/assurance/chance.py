"""A plan's assurance: the chance of an outcome that demonstrates the requirement.

Fewer failures never hurt, so only the edge of the passing outcomes is traced. Along one type the sum is always
exact. The other types' failures are gone through if they are few, and otherwise sampled.

For a set of priors each type's failures follow the lowest distribution function in the set, so the chance is at most
that under any one prior.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import stream
from simcore.limits import TIE_TOLERANCE
from simcore.system.distribution import sampling
from simcore.system.evidence import Evidence
from simcore.system.evidence.exact import thetas_at
from simcore.system.model import Model
from simcore.system.moments.features import outcome_chances
from simcore.system.moments.program import new_registers
from simcore.system.plans.assurance.curves import KNOTS, places_on_curve
from simcore.system.plans.assurance.verdicts import COPIES, SURE, Bench, fill_edges, margin
from simcore.system.ranges.places import random_places
from simcore.system.structure.components import Betas

_BITS = 30
_MOST_DRAWS, _DRAW_CELLS, _CURVE_CELLS = 2**18, 2**23, 2**21
_VERDICTS, _OUTCOMES = range(2)
_PLAN_NANOSECONDS, _TYPE_NANOSECONDS = 60e3, 50e3
_KEPT_CELLS = 2**21
_MANY_OUTCOMES = 256


class Care(NamedTuple):
    """The most outcomes to go through, the number to sample if there are more, and the draws to share among them."""

    listed: int
    sampled: int
    draws: float
    negligible: float


class Chance(NamedTuple):
    """Of the outcomes that may pass, that seem to, and that are counted on to; and the error from sampling them."""

    possible: float
    likely: float
    sure: float
    sampling_error: float = 0.0

    @property
    def ceiling(self) -> float:
        return min(1.0, self.possible + 4 * self.sampling_error)

    @property
    def error(self) -> float:
        return math.hypot((self.possible - self.sure) / 2, self.sampling_error)


def _shifted_points(dimensions: int, count: int, purpose: int) -> Floats:
    """A row for each dimension. Column i is of the copy i % COPIES, and any power of two of them is balanced."""
    from scipy.stats import qmc

    points = (qmc.Sobol(dimensions, scramble=False).random(count // COPIES).T * 2**_BITS).astype(np.int64)
    state = stream(0, sampling.ASSURANCE, purpose)
    shifts = random_places(state, np.full(dimensions, 2**_BITS), COPIES)
    return np.asarray(((points[:, :, None] ^ shifts[:, None]).reshape(dimensions, -1) + 0.5) / 2**_BITS)


def _power_of_two(size: float) -> int:
    return 1 << max(0, math.floor(math.log2(size)))


class Requirement:
    """That P(theta <= theta_crit) reaches `level`, and what all threads share in judging it."""

    def __init__(self, model: Model, theta_crit: float, level: float) -> None:
        self.model, self.theta_crit, self.level = model, theta_crit * (1 + TIE_TOLERANCE), level
        self._evidence = Evidence(model, level)
        # A later study's bound has a margin for its draws, and an outcome must clear that too.
        self.level_to_pass = self._evidence.level_to_pass()
        types = [model.types[number] for number in model.testable]
        # At any strength the highest mean is the worst, both to judge by and to predict by.
        self.priors = [kind.betas.at(slice(-kind.strengths.size, None)) for kind in types]
        self.is_exact = len(types) == 1
        sources = [model.sources[number] for number in model.testable]
        self.units = np.array([(len(source.chances) - 1) * source.is_shared for source in sources], np.int64)
        self.draw_nanoseconds = (
            2 + 2 * len(types) + 4 * int(self.units.sum()) + len(model.means_only.steps) / 3
        )
        self.fewest_draws = _power_of_two(25 / min(level, 1 - level, 0.09))
        verdict = self.fewest_draws * self.draw_nanoseconds
        # Roughly, for one outcome's edge.
        self.edge_nanoseconds = 3000.0 if self.is_exact else 6 * verdict
        sampled = _power_of_two(min(2**12, max(512, 0.4e9 / self.edge_nanoseconds)))
        self.fine = Care(4 * sampled, sampled, max(1e9 / self.draw_nanoseconds, 2**18), 1e-12)
        self.rough = Care(128, 64, 2**16, 1e-5)

    def thetas_at(self, probabilities: Floats) -> Floats:
        return thetas_at(self.model, probabilities)

    @cached_property
    def is_met(self) -> bool:
        """Without more tests, by the very bound that a study states."""
        return self._evidence.component_bound() <= self.theta_crit

    @cached_property
    def _limit(self) -> float:
        """The greatest probability of the one uncertain type that meets the requirement, or -1."""
        low, high = 0, int(np.float64(1).view(np.int64))
        # Positive floats are in the order of their bits.
        while True:
            bits = np.array([low + (high - low) * step // 256 for step in range(257)], np.int64)
            meeting = np.flatnonzero(self.thetas_at(bits.view(np.float64)[None]) <= self.theta_crit)
            if not meeting.size:
                return -1.0
            if meeting[-1] == 256 or high - low <= 1:
                return float(bits.view(np.float64)[meeting[-1]])
            low, high = bits[meeting[-1] : meeting[-1] + 2].tolist()

    @cached_property
    def _places(self) -> np.typing.NDArray[np.float32]:
        rows = len(self.priors)
        if self.is_exact:
            return np.empty((rows, 0), np.float32)
        affordable = min(_MOST_DRAWS, _DRAW_CELLS / rows, self.fine.draws)
        count = _power_of_two(max(4 * self.fewest_draws, affordable))
        return places_on_curve(_shifted_points(rows, count, _VERDICTS)).astype(np.float32)

    @cached_property
    def outcome_points(self) -> Floats:
        return _shifted_points(len(self.priors), self.fine.sampled, _OUTCOMES)

    def bench(self) -> Bench:
        model, program, rows = self.model, self.model.means_only, len(self.priors)
        registers = new_registers(program.initial, self.fewest_draws)
        for number, kind in enumerate(model.types):
            if kind.is_known:
                first = program.slot_starts[number]
                registers[program.slots[first : first + 2]] = np.array(kind.betas[:2])
        counts = np.array([prior.mean.size for prior in self.priors], np.int64)
        priors = np.zeros((3, rows, counts.max()))
        for row, prior in enumerate(self.priors):
            priors[:, row, : counts[row]] = prior
        shelves = 1 if self.is_exact else max(4, _CURVE_CELLS // (rows * KNOTS))
        return Bench(
            program,
            registers,
            program.slot_starts[model.testable],
            self.units,
            priors,
            counts,
            self._places,
            np.empty((rows, shelves, KNOTS)),
            np.full((rows, shelves, 2), -1, np.int64),
            self.theta_crit,
            self.level_to_pass,
            self._limit if self.is_exact else math.nan,
            self.fewest_draws,
            float(self.draw_nanoseconds),
            np.zeros(1),
        )


def _lowest_distribution(prior: Betas, tests: int, most: int) -> Floats:
    """The chance of at most each number of failures up to `most`."""
    chances = outcome_chances(tests, np.arange(most + 1), prior)
    return np.asarray(np.cumsum(chances, axis=0).min(axis=1).clip(0, 1))


class Assessor:
    """Values plans, on one thread."""

    def __init__(self, requirement: Requirement) -> None:
        self.requirement, self._bench = requirement, requirement.bench()
        self._chances: dict[tuple[int, int], Floats] = {}
        self._kept_cells = 0

    @property
    def spent(self) -> float:
        return float(self._bench.spent[0])

    def _failure_chances(self, row: int, tests: int, most: int) -> Floats:
        if len(self._chances.get((row, tests), ())) <= most:
            prior = self.requirement.priors[row]
            if self._kept_cells > _KEPT_CELLS:
                self._chances, self._kept_cells = {}, 0
            below = _lowest_distribution(prior, tests, min(tests, most + most // 4 + 4))
            self._chances[row, tests] = np.diff(below, prepend=0.0)
            self._kept_cells += below.size
            self._bench.spent[0] += 200 * below.size * prior.mean.size
        return self._chances[row, tests][: most + 1]

    def _edges(self, plan: Ints, outcomes: Ints, row: int, efforts: Floats, chances: Floats) -> Ints:
        edges = np.empty((3, len(outcomes)), np.int64)
        fill_edges(self._bench, plan, outcomes, row, efforts, chances, edges)
        return edges

    def _passing(
        self, plan: Ints, outcomes: Ints, weights: Floats, row: int, chances: Floats, care: Care
    ) -> Floats:
        """Given each of `outcomes`, the first three of `Chance`, over the failures of the type in `row`."""
        edges = self._edges(plan, outcomes, row, care.draws * weights, chances)
        passing = np.append(0, np.cumsum(chances))[edges + 1]
        if weights.size > _MANY_OUTCOMES:
            # Many light verdicts err both ways, so they count as they seem. Their band is 2 * SURE errors wide,
            # and becomes two.
            is_light = weights < 1 / _MANY_OUTCOMES
            possible, likely, sure = passing[:, is_light]
            passing[:, is_light] = likely + (possible - sure) / SURE, likely, likely
        return np.asarray(passing)

    def _most_failures(self, plan: Ints, row: int) -> int:
        """That may pass, if no other type has any."""
        none = np.zeros((1, plan.size), np.int64)
        return int(self._edges(plan, none, row, np.zeros(1), np.zeros(plan[row] + 1))[0, 0])

    @staticmethod
    def _listed(chances: dict[int, Floats], types: int, care: Care) -> tuple[Ints, Floats] | None:
        outcomes, weights = np.zeros((1, types), np.int64), np.ones(1)
        for row, own in chances.items():
            counts = np.flatnonzero(own > care.negligible)
            if weights.size * counts.size > 16 * care.listed:
                return None
            joint = np.outer(weights, own[counts])
            earlier, latest = np.nonzero(joint > care.negligible)
            if earlier.size > care.listed:
                return None
            outcomes, weights = outcomes[earlier], joint[earlier, latest]
            outcomes[:, row] = counts[latest]
        return outcomes, weights

    def _sampled(self, chances: dict[int, Floats], types: int, count: int) -> tuple[Ints, Ints]:
        """The distinct outcomes, and which of them each draw gave."""
        drawn = np.zeros((count, types), np.int64)
        for row, own in chances.items():
            below = np.cumsum(own)
            drawn[:, row] = np.searchsorted(
                below[:-1], self.requirement.outcome_points[row, :count] * below[-1]
            )
        order = np.lexsort(drawn.T)
        is_first = np.append(True, np.diff(drawn[order], axis=0).any(axis=1))
        which = np.empty_like(order)
        which[order] = np.cumsum(is_first) - 1
        return drawn[order[is_first]], which

    def chance(self, plan: Ints, care: Care) -> Chance:
        plan, bench = np.array(plan, np.int64), self._bench
        bench.spent[0] += _PLAN_NANOSECONDS
        if not plan.any():
            return Chance(*[float(self.requirement.is_met)] * 3)
        flawless = margin(bench, plan, np.zeros_like(plan), float(care.draws), 0)
        if flawless < -SURE:
            return Chance(0.0, 0.0, 0.0)
        chances = {
            row: self._failure_chances(row, int(plan[row]), max(0, self._most_failures(plan, row)))
            for row in np.flatnonzero(plan).tolist()
        }
        bench.spent[0] += _TYPE_NANOSECONDS * len(chances)
        pivot = max(chances, key=lambda row: np.count_nonzero(chances[row] > 1e-3))
        along = chances.pop(pivot)
        if listed := self._listed(chances, plan.size, care):
            passing = self._passing(plan, *listed, pivot, along, care)
            return Chance(*(passing * listed[1]).sum(axis=1).clip(0, 1).tolist())
        within = math.prod(own.sum() for own in chances.values())
        outcomes, which = self._sampled(chances, plan.size, care.sampled)
        passing = self._passing(plan, outcomes, np.bincount(which) / care.sampled, pivot, along, care)
        copies = within * passing[:, which].reshape(3, -1, COPIES).mean(axis=1)
        error = math.hypot(copies[2].std(ddof=1) / math.sqrt(COPIES), within * along.sum() / care.sampled)
        possible, likely, sure = copies.mean(axis=1).clip(0, 1).tolist()
        return Chance(possible, likely, sure, error)
