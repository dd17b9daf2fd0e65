"""Random priors, failure probabilities and test outcomes for a system."""

import math

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import Stream, beta_by_mean, binomial, gamma
from simcore.jit import kernel
from simcore.system.model import Model
from simcore.system.moments.features import certain_features
from simcore.system.moments.program import MEAN, REST, evaluate
from simcore.system.ranges.places import random_places
from simcore.system.structure.components import Betas

# The first number of a stream's place in the study.
PRIORS, OUTCOMES, THETAS, SEARCH, EVIDENCE, ASSURANCE = range(6)

_CHUNK_CELLS = 2**18


@kernel
def _fill_probabilities(state: Stream, mean: float, rest: float, strength: float, out: Floats) -> None:
    """Rows for the probability and for one minus it, each accurate where it is small."""
    for place in range(out.shape[1]):
        failing, working = mean, rest
        if strength < math.inf:
            failing, working = gamma(state, mean * strength), gamma(state, rest * strength)
        # The ratio is independent of the sum, so drawing it afresh when the sum underflows leaves no bias.
        if failing + working < 1e-280:
            failing = beta_by_mean(state, mean, strength)
            working = 1 - failing
        out[0, place], out[1, place] = failing / (failing + working), working / (failing + working)


def draw_probabilities(state: Stream, beta: Betas, count: int) -> Floats:
    """Rows for a type's failure probability and for one minus it, from a single beta."""
    drawn = np.empty((2, count))
    _fill_probabilities(state, float(beta.mean), float(beta.rest), float(beta.strength), drawn)
    return drawn


def draw_nanoseconds(model: Model) -> int:
    return 120 + 70 * len(model.types) + 15 * model.owners.size + len(model.means_only.steps)


def draw_thetas(model: Model, prior: Betas, state: Stream, count: int) -> Floats:
    """Rows for the system's failure probability and for one minus it, given a beta for each type."""
    thetas = np.empty((2, count))
    step = max(64, _CHUNK_CELLS // model.owners.size)
    for first in range(0, count, step):
        size = min(step, count - first)
        table = np.zeros((model.owners.size, size))
        for number, (source, row) in enumerate(zip(model.sources, model.program.slot_starts, strict=False)):
            drawn = draw_probabilities(state, prior.at(number), size)
            table[row : row + len(source.chances)] = certain_features(source, *drawn)
        picks = np.tile(np.arange(size), (len(model.types), 1))
        thetas[:, first : first + size] = evaluate(model.means_only, table, picks)[MEAN : REST + 1]
    return thetas


@kernel
def _fill_failures(state: Stream, tests: int, betas: Betas, out: Ints) -> None:
    for place in range(out.size):
        out[place] = binomial(state, tests, beta_by_mean(state, betas.mean[place], betas.strength[place]))


def draw_outcomes(model: Model, plan: Ints, state: Stream, count: int) -> Ints:
    """Failures of each type (rows), each column as predicted by a prior drawn evenly from the grid."""
    failures = np.zeros((len(model.types), count), np.int64)
    for number in np.flatnonzero(plan):
        places = random_places(state, model.sizes[[number]], count)[0]
        _fill_failures(state, int(plan[number]), model.types[number].betas.at(places), failures[number])
    return failures


def corners_and_others(model: Model, state: Stream, count: int) -> Ints:
    """Priors: the four common corners, then mixtures of corners and any places of the grid, half and half."""
    mixed = random_places(state, np.full(len(model.types), 4), count // 2 - 4)
    others = random_places(state, model.sizes, count - count // 2)
    return np.column_stack([model.corners, np.take_along_axis(model.corners, mixed, axis=1), others])
