"""Simulated test histories: the failures recorded by each look.

Test i, counted from 0, has the mean failure probability mu_i = min(1, theta + slope i). A lot draws its theta
from a beta distribution whose mean is the lot's highest mu, and each unit has that times mu_i over the highest,
so every test keeps its mean. A failure is then *recorded* with probability p = false_alarm + gain x theta_i.

Between lots' edges p is linear in i, up to a cap. A history is made in one of three ways, all exact:

    hopping    from failure to failure by geometric gaps from a table, where p never changes
    skipping   the same by computed gaps at the highest p, thinned to each test's own
    counting   by one draw for all the tests between two looks or edges
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints
from simcore.distributions.alias import OUTCOMES, AliasTable, alias_table, by_alias
from simcore.distributions.streams import Stream, beta_by_mean, binomial, exponential, uniform
from simcore.jit import inline_kernel, kernel
from simcore.sweeps.simulated.truth import Truth

Counts = NDArray[np.int32]

HOPPING, SKIPPING, COUNTING = range(3)
# A hop of this many passes ends in no failure.
LONGEST_HOP = OUTCOMES - 1
# Hopping and skipping find each test's look in a table.
MAX_SKIPPED_TESTS = 4_000_000
# Rough costs in nanoseconds. They choose the method, and so must not be measured at run time.
HISTORY_COST, HOP_COST, SKIP_COST, THINNING_COST = 50.0, 3.0, 8.0, 8.0
LOT_COST, COUNT_COST, SLOPE_COST = 150.0, 80.0, 300.0


class Model(NamedTuple):
    """One theta under a `Truth`, for kernels. Without lots, `strength` is infinite and one lot holds all."""

    theta: float
    slope: float
    strength: float
    false_alarm: float
    gain: float
    lot_size: int
    tests: int


def model_of(truth: Truth, theta: float, tests: int) -> Model:
    # A lot of one unit fails with the mean probability, whatever the correlation.
    size, correlation = truth.lot_size or 1, truth.lot_correlation or 0.0
    strength = (1 - correlation) / correlation if size > 1 and correlation > 0 else math.inf
    slope = theta * (truth.drift - 1) / (tests - 1) if tests > 1 else 0.0
    gain = 1 - truth.missed_failure - truth.false_alarm
    lot_size = size if strength < math.inf else tests
    return Model(theta, slope, strength, truth.false_alarm, gain, max(1, min(lot_size, tests)), tests)


def history_costs(model: Model, looks: int) -> tuple[float, float, float]:
    """Rough nanoseconds for a history by hopping, by skipping and by counting."""
    lots = math.ceil(model.tests / model.lot_size)
    shared = HISTORY_COST + (LOT_COST * lots if model.strength < math.inf else 0)
    ends = model.theta, min(1.0, model.theta + model.slope * model.tests)
    highest = max(model.false_alarm + model.gain * end for end in ends)
    skipping = shared + model.tests * highest * (SKIP_COST + THINNING_COST * (model.slope != 0))
    counting = shared + (looks + lots) * COUNT_COST
    if model.slope:
        pieces = looks + lots + (model.tests * (ends[1] - ends[0]) ** 2 / 64) ** (1 / 3)
        counting = shared + pieces * SLOPE_COST
    if model.tests > MAX_SKIPPED_TESTS:
        return math.inf, math.inf, counting
    is_steady = model.slope == 0 and model.strength == math.inf
    hopping = shared + model.tests * (highest + 1 / LONGEST_HOP) * HOP_COST if is_steady else math.inf
    return hopping, skipping, counting


def hop_table(model: Model) -> AliasTable:
    """The distribution of the passes before the next failure."""
    p = min(max(model.false_alarm + model.gain * model.theta, 0.0), 1.0)
    masses: Floats = np.power(1 - p, np.arange(OUTCOMES, dtype=np.float64))
    masses[:LONGEST_HOP] *= p
    return alias_table(masses)


@inline_kernel
def _mean(model: Model, test: int) -> float:
    return min(max(model.theta + model.slope * test, 0.0), 1.0)


@inline_kernel
def _recorded(model: Model, factor: float, test: int) -> float:
    return min(max(model.false_alarm + model.gain * (factor * _mean(model, test)), 0.0), 1.0)


@inline_kernel
def _lot_factor(state: Stream, model: Model, first: int, last: int) -> float:
    """What the lot of these tests multiplies their means by."""
    highest = max(_mean(model, first), _mean(model, last))
    if model.strength == math.inf or highest < 1e-300:
        return 1.0
    return beta_by_mean(state, highest, model.strength) / highest


@inline_kernel
def hop_history(state: Stream, hops: AliasTable, look_of: Counts, horizon: int, arrivals: Counts) -> None:
    """Add the mth failure among the first `horizon` tests to arrivals[m, its look], or to the last row."""
    m, test, last_row = 0, 0, len(arrivals) - 1
    while True:
        passes = by_alias(state, hops)
        test += passes
        if test >= horizon:
            break
        if passes < LONGEST_HOP:
            m = min(m + 1, last_row)
            arrivals[np.uint64(m), np.uint64(look_of[np.uint64(test)])] += 1
            test += 1


@kernel
def skip_history(state: Stream, model: Model, look_of: Counts, horizon: int, arrivals: Counts) -> None:
    """As `hop_history`, for any model."""
    m, last_row = 0, len(arrivals) - 1
    for first in range(0, horizon, model.lot_size):
        last = min(first + model.lot_size, model.tests) - 1
        factor = _lot_factor(state, model, first, last)
        highest = max(_recorded(model, factor, first), _recorded(model, factor, last))
        spacing = -1 / math.log1p(-highest) if highest > 1e-300 else math.inf
        test, stop = first, min(last + 1, horizon)
        while True:
            passes = exponential(state) * spacing
            if not passes < stop - test:
                break
            test += int(passes)
            if model.slope == 0 or uniform(state) * highest < _recorded(model, factor, test):
                m = min(m + 1, last_row)
                arrivals[np.uint64(m), np.uint64(look_of[np.uint64(test)])] += 1
            test += 1


@kernel
def _sloping_failures(state: Stream, tests: int, start: float, step: float) -> int:
    """Failures in tests with the probabilities start, start + step, and so on.

    Tests at p - d and p + d give two failures with probability p^2 - d^2, and none with (1 - p)^2 - d^2. So in
    a piece whose largest d is D, all such pairs are alike but for a chance of 2 D^2. Those few are found by
    skipping and the others counted together.
    """
    pieces = 1 + int((tests * (step * tests) ** 2 / 64) ** (1 / 3))
    failures = 0
    for piece in range(pieces):
        first, stop = tests * piece // pieces, tests * (piece + 1) // pieces
        p, reach = start + step * (first + stop - 1) / 2, (stop - first - 1) / 2
        if (stop - first) % 2:
            failures += uniform(state) < p
        pairs = alike = (stop - first) // 2
        square = (step * reach) ** 2
        pair = 0.0
        while square > 1e-300:
            pair += np.floor(exponential(state) / -math.log1p(-2 * square))
            if pair >= pairs:
                break
            is_split = uniform(state) < ((reach - pair) / reach) ** 2
            failures += 1 if is_split else 2 * (uniform(state) < 0.5)
            alike, pair = alike - 1, pair + 1
        two, one, none = max(p * p - square, 0.0), 2 * p * (1 - p), max((1 - p) ** 2 - square, 0.0)
        doubles = binomial(state, alike, two / (two + one + none))
        failures += 2 * doubles + binomial(state, alike - doubles, one / (one + none))
    return failures


@kernel
def count_history(state: Stream, model: Model, n: Ints, fresh: Counts) -> None:
    """Add to fresh[look] the failures since the look before, for each of these looks."""
    # The first test whose mean has reached 1.
    capped = model.tests
    if model.slope > 0:
        capped = int(min(np.ceil((1 - model.theta) / model.slope), capped))
    test, lot_stop, factor = 0, 0, 1.0
    for look in range(len(n)):
        while test < n[look]:
            if test == lot_stop:
                lot_stop = min(test + model.lot_size, model.tests)
                factor = _lot_factor(state, model, test, lot_stop - 1)
            tests = min(n[look], lot_stop, capped if test < capped else lot_stop) - test
            start, end = _recorded(model, factor, test), _recorded(model, factor, test + tests - 1)
            if tests == 1:
                fresh[look] += uniform(state) < start
            elif start == end:
                fresh[look] += binomial(state, tests, start)
            else:
                fresh[look] += _sloping_failures(state, tests, start, (end - start) / (tests - 1))
            test += tests
