"""The variance and the sensitivity indices by sampling, for diagrams with too many pairs of nodes.

Theta is linear in each type's chances, so its variance depends on their means and covariances alone. The draws
therefore need not come from the betas, whose long tails would make the errors large and unreliable. Each type's
chances are their mean plus F z, where F F' is their covariance and z is a vector of random signs.

With g the slopes of theta at the means, and G those at a draw,

    variance = sum over types of |F'g|^2 + E (theta - mean - g'F z)^2,
    a type's total effect = |F'g|^2 + E |F'(G - g)|^2.

The first terms are the first-order effects, and are exact. Only the interactions are sampled.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import stream
from simcore.jit import kernel
from simcore.system.model import PART_NANOSECONDS, Model
from simcore.system.moments.features import features, single_variance
from simcore.system.moments.program import MEAN, REST, VARIANCE, Program, evaluate, new_registers, run_steps
from simcore.system.moments.tape import Source
from simcore.system.ranges.extremes import extremes
from simcore.system.ranges.places import random_places
from simcore.system.ranges.refinement import Values
from simcore.system.structure.components import Betas

_NANOSECONDS = 3e9
_FEWEST_DRAWS, _MOST_DRAWS = 512, 20_000
_PART_CELLS = 2**20
_STREAM = 100


@kernel
def _fill_slopes(program: Program, table: Floats, output: int, values: Floats, slopes: Floats) -> None:
    """For each column of `table`, the register `output` and its derivatives in the types' slots."""
    steps, draws = program.steps, table.shape[1]
    registers = new_registers(program.initial, draws)
    back = np.empty_like(registers)
    for first in range(0, draws, registers.shape[1]):
        lanes = min(registers.shape[1], draws - first)
        for row in range(len(table)):
            for lane in range(lanes):
                registers[program.slots[row], lane] = table[row, first + lane]
        run_steps(steps, registers, lanes)
        back.fill(0.0)
        for lane in range(lanes):
            values[first + lane], back[output, lane] = registers[output, lane], 1.0
        for step in range(len(steps) - 1, -1, -1):
            target, a, b, c = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
            for lane in range(lanes):
                slope = back[target, lane]
                back[a, lane] += slope * registers[b, lane]
                back[b, lane] += slope * registers[a, lane]
                back[c, lane] += slope
        for row in range(len(table)):
            for lane in range(lanes):
                slopes[row, first + lane] = back[program.slots[row], lane]


def _shared_factor(source: Source, beta: Betas) -> Floats:
    """F for a type of several units. Scaling first keeps the digits of the rarer numbers of failures."""
    size = len(source.chances)
    pairs = dict.fromkeys(combinations_with_replacement(range(size), 2), 0)
    covariance = np.zeros((size, size))
    covariance[np.triu_indices(size)] = features(Source(source.chances, joint=pairs), beta)[1, size:, 0]
    scale = np.sqrt(covariance.diagonal().clip(1e-300))
    values, vectors = np.linalg.eigh(covariance / scale / scale[:, None], UPLO="U")
    kept = values > 1e-13 * values.max()
    return np.asarray(scale[:, None] * vectors[:, kept] * np.sqrt(values[kept]))


class _Belief(NamedTuple):
    """One prior of the system. `factor` is F, and `by_type` sums its columns by type; both are sparse."""

    means: Floats
    factor: Any
    by_type: Any


def _summing(owners: Ints, types: int) -> Any:
    from scipy.sparse import csr_matrix

    return csr_matrix((np.ones(owners.size), (owners, np.arange(owners.size))), (types, owners.size))


def _belief(model: Model, betas: Betas) -> _Belief:
    from scipy.sparse import block_diag

    blocks = []
    spreads = np.sqrt(single_variance(betas))[:, 0]
    for number, (source, rows) in enumerate(zip(model.sources, np.bincount(model.owners), strict=True)):
        own = (
            _shared_factor(source, betas.at(number))
            if source.is_shared
            else np.array([[1.0], [-1.0]]) * spreads[number]
        )
        blocks.append(np.zeros((rows, max(1, own.shape[1]))))
        blocks[-1][: len(own), : own.shape[1]] = own
    owners = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
    return _Belief(model.values_at(betas), block_diag(blocks, "csr"), _summing(owners, len(blocks)))


@dataclass(frozen=True)
class Spread:
    """`points` has a row (mean, 1 - mean, variance) for each corner.

    `moments` holds the ranges of the mean and the variance, then the variance's two standard errors. `indices` has a
    row for each type: the ranges of its two indices, then their four standard errors.
    """

    points: Floats
    moments: list[float]
    indices: Floats


def _corners(model: Model) -> Ints:
    """The priors that give every type its least mean after its tests, its greatest, and likewise its variance."""
    by = (model.betas.mean, single_variance(model.betas))
    return np.column_stack([end(values, axis=1) for values in by for end in (np.argmin, np.argmax)])


class SampledSpread:
    """A set of priors is tried at its corners: all types at one, and then each type alone at each of the others."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._corners = np.unique(_corners(model), axis=1)
        count = self._corners.shape[1]
        each = 4.0 * len(model.program.steps) + 60.0 * count * model.owners.size
        draws = np.clip(_NANOSECONDS / (each * count), _FEWEST_DRAWS, _MOST_DRAWS)
        self._step = int(max(16, min(draws, PART_NANOSECONDS / each, _PART_CELLS / model.owners.size)))
        self._pieces_each = int(-(-draws // self._step))
        self.draws, self.part_count = self._step * self._pieces_each, count * self._pieces_each

    def _prior(self, corner: int) -> Betas:
        picks = self._corners[:, [corner]]
        return Betas(*(np.take_along_axis(values, picks, axis=1) for values in self.model.betas))

    def _moments(self, belief: _Belief) -> Floats:
        return evaluate(self.model.means_only, belief.means, self.model.no_tests[:, None])[:, 0]

    def _run(self, table: Floats, row: int) -> tuple[Floats, Floats]:
        program = self.model.program
        values, slopes = np.empty(table.shape[1]), np.empty(table.shape)
        _fill_slopes(program, np.ascontiguousarray(table), int(program.slots[row - 3]), values, slopes)
        return values, slopes

    def compute(self, part: int) -> Floats:
        """Means over the draws, by each type's own corner and by type. They have their own fixed seed.

        The rows are a scale and, in units of it: the first-order effect, the total effect T, the variance V, and
        the products TT, TV and VV. The scale keeps those products from underflowing.
        """
        model, base = self.model, part // self._pieces_each
        beliefs = [_belief(model, self._prior(corner)) for corner in range(self._corners.shape[1])]
        now = beliefs[base]
        signs = 2.0 * random_places(stream(0, _STREAM, part), np.full(now.factor.shape[1], 2), self._step) - 1
        # Theta and 1 - theta have the same variance, and the smaller keeps more digits.
        row = MEAN if self._moments(now)[MEAN] <= 0.5 else REST
        mean, at_mean = self._run(now.means, row)
        thetas, slopes = self._run(now.means + now.factor @ signs, row)
        linear = now.factor.T @ at_mean
        variance = (linear**2).sum() + (thetas - mean - (linear * signs).sum(axis=0)) ** 2
        without_own = thetas - mean - now.by_type @ ((now.factor.T @ slopes) * signs)
        changes, by_type = slopes - at_mean, _summing(model.owners, len(model.types))
        found = []
        for corner, own in enumerate(beliefs):
            first = own.by_type @ (own.factor.T @ at_mean) ** 2
            total = first + own.by_type @ (own.factor.T @ changes) ** 2
            moved = (without_own + by_type @ (changes * (own.means - now.means))) ** 2 + total
            whole = np.where(self._corners[:, [corner]] == self._corners[:, [base]], variance, moved)
            scale = ((linear**2).sum() + first).clip(1e-300)
            t, v = total / scale, whole / scale
            found.append([rows.mean(axis=1) for rows in (scale, first / scale, t, v, t * t, t * v, v * v)])
        return np.array(found).ravel()

    def estimates(self, parts: Iterable[Floats]) -> Spread:
        """`parts` come in order."""
        count, types = self._corners.shape[1], len(self.model.types)
        pieces = np.array(list(parts)).reshape(count, self._pieces_each, count, 7, types)
        scale, first, total, whole, tt, tv, vv = pieces.mean(axis=1).transpose(2, 0, 1, 3)
        corners = np.arange(count)
        with np.errstate(all="ignore"):  # a system with no variance has no indices
            shares = np.array([first, total]) / whole
            whole_errors = np.sqrt((vv - whole**2).clip(0) / self.draws)
            total_errors = np.sqrt((tt - 2 * shares[1] * tv + shares[1] ** 2 * vv).clip(0) / self.draws)
            errors = np.array([shares[0] * whole_errors, total_errors]) / whole
        shares, errors = (values.reshape(2, -1, types) for values in (shares.clip(max=1), errors))
        ends = [
            np.nan_to_num(sign * shares, nan=-np.inf).argmax(axis=1, keepdims=True) for sign in (-1.0, 1.0)
        ]
        picks = np.concatenate(ends, axis=1)
        points = np.array(
            [self._moments(_belief(self.model, self._prior(corner))) for corner in range(count)]
        )
        points[:, VARIANCE] = (scale * whole)[corners, corners, 0]
        extreme = [points[:, VARIANCE].argmin(), points[:, VARIANCE].argmax()]
        variance_errors = (scale * whole_errors)[corners, corners, 0]
        return Spread(
            points,
            [
                *_mean_range(self.model),
                *points[extreme, VARIANCE].tolist(),
                *variance_errors[extreme].tolist(),
            ],
            np.take_along_axis(np.concatenate([shares, errors]), np.tile(picks, (2, 1, 1)), 1)
            .reshape(8, types)
            .T,
        )


def _mean_range(model: Model) -> tuple[float, float]:
    """Without the hull, which needs the variance."""

    def means(table: Floats) -> Values:
        return lambda picks: evaluate(model.means_only, table, picks)[MEAN]

    if model.has_monotone_mean:
        at_corners = means(model.tables[0])(_corners(model))
        return float(at_corners.min()), float(at_corners.max())
    low, high = extremes(model, means(model.tables[0]), lambda betas: means(model.values_at(betas)))
    return low.value, high.value
