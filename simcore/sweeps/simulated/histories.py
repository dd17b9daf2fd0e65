"""Simulated test histories: the failures recorded by each look.

Test i, counted from 0, has the mean failure probability mu_i = min(1, theta + slope i). A lot draws its theta
from a beta distribution whose mean is the lot's highest mu, and each unit has that times mu_i over the highest,
so every test keeps its mean. A failure is then *recorded* with probability p = false_alarm + gain x theta_i.

Between lots' edges p is linear in i, up to a cap. The ways to make a history are listed in `ways`, and
those here need no urn and no patterns.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints
from simcore.distributions.alias import AliasTable, by_alias, fill_alias_table
from simcore.distributions.streams import (
    Stream,
    beta_by_mean,
    binomial,
    exponential,
    held,
    next_uniform,
    next_word,
    uniform,
)
from simcore.jit import borrowing_kernel, inline_kernel, kernel
from simcore.sweeps.simulated.truth import Truth

Counts = NDArray[np.int32]

OUTCOMES = 256
# A hop of this many passes ends in no failure.
LONGEST_HOP = OUTCOMES - 1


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


def highest_recorded(model: Model) -> float:
    """The highest p of any test, lots aside."""
    ends = model.theta, min(max(model.theta + model.slope * (model.tests - 1), 0.0), 1.0)
    return min(max(0.0, *(model.false_alarm + model.gain * end for end in ends)), 1.0)


def hop_table(p: float) -> AliasTable:
    """The distribution of the passes before the next failure."""
    masses: Floats = np.power(1 - p, np.arange(OUTCOMES, dtype=np.float64))
    masses[:LONGEST_HOP] *= p
    table = np.empty((OUTCOMES, 2), np.int64)
    fill_alias_table(table, masses, np.arange(OUTCOMES, dtype=np.int64))
    return table


@inline_kernel
def mean_at(model: Model, test: int) -> float:
    return min(max(model.theta + model.slope * test, 0.0), 1.0)


@inline_kernel
def highest_mean(model: Model, first: int, last: int) -> float:
    return mean_at(model, last if model.slope > 0 else first)


@inline_kernel
def recorded(model: Model, factor: float, test: int) -> float:
    return min(max(model.false_alarm + model.gain * (factor * mean_at(model, test)), 0.0), 1.0)


@inline_kernel
def _lot_factor(state: Stream, model: Model, first: int, last: int) -> float:
    """What the lot of these tests multiplies their means by."""
    highest = highest_mean(model, first, last)
    if model.strength == math.inf or highest < 1e-300:
        return 1.0
    return beta_by_mean(state, highest, model.strength) / highest


@inline_kernel
def arrive(arrivals: Counts, look_of: Counts, m: int, test: int, failures: int) -> int:
    """Add failures after the mth to arrivals[m + 1, their look], or to the last row, and give the new m.

    For one history `failures` is 0 or 1, which spares the caller a branch that would often miss.
    """
    arrivals[np.uint64(min(m + 1, len(arrivals) - 1)), np.uint64(look_of[np.uint64(test)])] += failures
    return m + failures


@borrowing_kernel
def hop_history(state: Stream, hops: AliasTable, look_of: Counts, horizon: int, arrivals: Counts) -> None:
    """Let the failures among the first `horizon` tests `arrive`, where p never changes."""
    m, test, source = 0, 0, held(state)
    while True:
        bits, source = next_word(source)
        passes = by_alias(bits, hops, 0, OUTCOMES)
        test += passes
        if test >= horizon:
            break
        if passes < LONGEST_HOP:
            m = arrive(arrivals, look_of, m, test, 1)
            test += 1


@borrowing_kernel
def thinned_history(
    state: Stream, model: Model, hops: AliasTable, look_of: Counts, horizon: int, arrivals: Counts
) -> None:
    """As `hop_history` under drift, from the hops at the highest p."""
    m, test, source = 0, 0, held(state)
    highest = max(recorded(model, 1.0, 0), recorded(model, 1.0, model.tests - 1))
    while True:
        bits, source = next_word(source)
        passes = by_alias(bits, hops, 0, OUTCOMES)
        test += passes
        if test >= horizon:
            break
        if passes < LONGEST_HOP:
            draw, source = next_uniform(source)
            # A mean past 1 must be capped, but one that rounds below 0 does no harm.
            p = model.false_alarm + model.gain * min(model.theta + model.slope * test, 1.0)
            m = arrive(arrivals, look_of, m, test, int(draw * highest < p))
            test += 1


@kernel
def skip_history(state: Stream, model: Model, look_of: Counts, horizon: int, arrivals: Counts) -> None:
    """As `hop_history`, for any model."""
    m = 0
    for first in range(0, horizon, model.lot_size):
        last = min(first + model.lot_size, model.tests) - 1
        factor = _lot_factor(state, model, first, last)
        highest = max(recorded(model, factor, first), recorded(model, factor, last))
        spacing = -1 / math.log1p(-highest) if highest > 1e-300 else math.inf
        test, stop = first, min(last + 1, horizon)
        while True:
            passes = exponential(state) * spacing
            if not passes < stop - test:
                break
            test += int(passes)
            if model.slope == 0 or uniform(state) * highest < recorded(model, factor, test):
                m = arrive(arrivals, look_of, m, test, 1)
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
            start, end = recorded(model, factor, test), recorded(model, factor, test + tests - 1)
            if tests == 1:
                fresh[look] += uniform(state) < start
            elif start == end:
                fresh[look] += binomial(state, tests, start)
            else:
                fresh[look] += _sloping_failures(state, tests, start, (end - start) / (tests - 1))
            test += tests
