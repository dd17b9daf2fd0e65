"""Whether an outcome of the tests demonstrates the requirement, and the most failures that still do.

A verdict is a margin: the standard errors by which P(theta <= theta_crit) is above the level. All outcomes are judged
on one set of Sobol points, in several randomly shifted copies whose scatter gives the error. A verdict takes more of
them only while it is in doubt. With one uncertain type nothing is drawn, and margins are infinite.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints
from simcore.distributions.beta import beta_tails
from simcore.jit import kernel
from simcore.limits import TIE_TOLERANCE
from simcore.system.moments.program import Program, run_steps
from simcore.system.plans.assurance.curves import KNOTS, raise_curve

COPIES = 16
# An outcome surely passes above this margin, and surely fails below its negative.
SURE = 3.0
_SETTLED = 5.0
_CURVE_NANOSECONDS = 60e3
_REMEMBERED = 128


class Bench(NamedTuple):
    """What verdicts need. Rows are the testable types. It is changed by use, so it belongs to one thread."""

    program: Program
    registers: Floats
    # Each type's first slot in the program, and its units if it is shared, or else 0.
    slots: Ints
    units: Ints
    # The mean, one minus it, and the strength, by type and prior. A type has `prior_counts` priors.
    priors: Floats
    prior_counts: Ints
    places: NDArray[np.float32]
    # Each type's latest curves, and the tests and failures that they are for.
    curves: Floats
    keys: Ints
    theta_crit: float
    level: float
    # With one uncertain type, the most that its failure probability may be; otherwise NaN.
    limit: float
    fewest_draws: int
    draw_nanoseconds: float
    # An estimate of the nanoseconds used so far, which does not depend on the machine.
    spent: Floats


@kernel
def _posterior(bench: Bench, row: int, prior: int, tests: int, failures: int) -> tuple[float, float, float]:
    mean, rest, strength = (
        bench.priors[0, row, prior],
        bench.priors[1, row, prior],
        bench.priors[2, row, prior],
    )
    if tests == 0:
        return mean, rest, strength
    total = strength + tests
    return (mean * strength + failures) / total, (rest * strength + (tests - failures)) / total, total


@kernel
def _exact_margin(bench: Bench, tests: int, failures: int) -> float:
    bench.spent[0] += 300 * bench.prior_counts[0]
    for prior in range(bench.prior_counts[0]):
        mean, rest, strength = _posterior(bench, 0, prior, tests, failures)
        meets = beta_tails(mean * strength, rest * strength, bench.limit)[0]
        if strength == 0 and bench.limit < 1:
            meets = rest
        if bench.limit < 0 or meets < bench.level * (1 - TIE_TOLERANCE):
            return -math.inf
    return math.inf


@kernel
def _curve_of(bench: Bench, row: int, tests: int, failures: int) -> int:
    shelf = (tests * 37 + failures) % bench.keys.shape[1]
    if bench.keys[row, shelf, 0] != tests or bench.keys[row, shelf, 1] != failures:
        bench.keys[row, shelf, 0], bench.keys[row, shelf, 1] = tests, failures
        curve = bench.curves[row, shelf]
        for knot in range(KNOTS):
            curve[knot] = 0.0
        for prior in range(bench.prior_counts[row]):
            mean, rest, strength = _posterior(bench, row, prior, tests, failures)
            raise_curve(mean, rest, strength, curve)
        bench.spent[0] += _CURVE_NANOSECONDS * bench.prior_counts[row]
    return int(shelf)


@kernel
def _spread_over_units(slots: Ints, registers: Floats, lanes: int) -> None:
    """From a probability in the first slot, and one minus it in the second, to the chance of each count."""
    units = slots.size - 1
    for lane in range(lanes):
        x, rest = registers[slots[0], lane], registers[slots[1], lane]
        term = 1.0
        for count in range(units + 1):
            registers[slots[count], lane] = term
            term *= x * ((units - count) / (count + 1))
        term = 1.0
        for count in range(units, -1, -1):
            registers[slots[count], lane] *= term
            term *= rest


@kernel
def _count_meeting(bench: Bench, shelves: Ints, offset: int, stop: int, counts: Floats) -> None:
    """Adds the draws that meet the requirement to each copy's count, for the stage that ends at `stop`."""
    start = stop // 2 if stop > bench.fewest_draws else 0
    registers, slots = bench.registers, bench.program.slots
    for first in range(start, stop, registers.shape[1]):
        lanes = min(registers.shape[1], stop - first)
        for row in range(shelves.size):
            curve, places, slot = (
                bench.curves[row, shelves[row]],
                bench.places[row, offset + first :],
                bench.slots[row],
            )
            failing, working = registers[slots[slot]], registers[slots[slot + 1]]
            for lane in range(lanes):
                knot = np.uint32(places[lane])
                low = curve[knot]
                x = low + (places[lane] - np.float32(knot)) * (curve[knot + np.uint32(1)] - low)
                failing[lane], working[lane] = x, 1 - x
            if bench.units[row]:
                _spread_over_units(slots[slot : slot + bench.units[row] + 1], registers, lanes)
        run_steps(bench.program.steps, registers, lanes)
        thetas = registers[slots[slots.size - 3]]
        for lane in range(lanes):
            counts[(first + lane) & (COPIES - 1)] += thetas[lane] <= bench.theta_crit
    bench.spent[0] += (stop - start) * bench.draw_nanoseconds


@kernel
def margin(bench: Bench, plan: Ints, failures: Ints, most_draws: float, turn: int) -> float:
    """A verdict that may not take all the points takes the block of its `turn`, so that such errors cancel."""
    if not math.isnan(bench.limit):
        return _exact_margin(bench, plan[0], failures[0])
    shelves, counts = np.empty(plan.size, np.int64), np.zeros(COPIES)
    for row in range(plan.size):
        shelves[row] = _curve_of(bench, row, plan[row], failures[row])
    stop = block = bench.fewest_draws
    while 2 * block <= min(most_draws, bench.places.shape[1]):
        block *= 2
    while True:
        _count_meeting(bench, shelves, turn * block % bench.places.shape[1], stop, counts)
        total = squares = 0.0
        for count in counts:
            total, squares = total + count, squares + count * count
        # The copies may agree by luck, so the error is never less than a draw or two.
        variance = (COPIES * squares - total * total) / (COPIES - 1) + 2
        found = (total - bench.level * stop) / math.sqrt(variance)
        stop *= 2
        if abs(found) > _SETTLED or stop > block:
            return found


@kernel
def fill_edges(
    bench: Bench, plan: Ints, outcomes: Ints, row: int, efforts: Floats, chances: Floats, edges: Ints
) -> None:
    """For each of `outcomes`, the most failures of the type in `row` that may pass, seem to, and surely do.

    An edge is -1 if none do. `chances` are of each number of failures up to the most that is worth trying, and a
    verdict may take that share of its outcome's effort, in draws.
    """
    seen, margins, guess = np.empty(_REMEMBERED, np.int64), np.empty(_REMEMBERED), 0
    for outcome in range(len(outcomes)):
        failures, known, high = outcomes[outcome].copy(), 0, chances.size
        for which in range(3):
            needed, low, stride = (which - 1) * SURE, -1, 1
            for place in range(known):
                if margins[place] < needed:
                    high = min(high, seen[place])
            for place in range(known):
                if margins[place] >= needed and seen[place] < high:
                    low = max(low, seen[place])
            while high - low > 1:
                # Neighbouring outcomes have edges close together, so gallop from the last before halving.
                trial = min(max(guess, low + 1), high - 1)
                if stride > high - low:
                    trial = (low + high) // 2
                failures[row] = trial
                found = margin(bench, plan, failures, efforts[outcome] * chances[trial], outcome)
                if known < _REMEMBERED:
                    seen[known], margins[known], known = trial, found, known + 1
                if found >= needed:
                    low, guess = trial, trial + stride
                else:
                    high, guess = trial, trial - stride
                stride = min(2 * stride, chances.size + 2)
            edges[which, outcome] = guess = low
