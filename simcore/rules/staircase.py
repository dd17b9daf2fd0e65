"""Boundaries that must be searched for: Bayes rules, and Clopper-Pearson, Jeffreys and mid-p bounds.

Each boundary is the most failures at which a beta probability P(theta <= x) still reaches a level. A
Clopper-Pearson bound uses the prior Beta(1, 0) (upper) or Beta(0, 1) (lower), and mid-p the average of those
two probabilities. A success raises such a probability and a failure lowers it, so the boundary climbs by 0 or
1 with each test, and only its steps need finding.

A Cornish-Fisher expansion predicts them: with N = s + n, the boundary is near

    Nx - z sqrt(Nx(1 - x)) + (1 - 2x)(z^2 + 2)/6 - st.

The prediction only says where to look first. Exact evaluations on both sides settle every step.

On a short, dense axis it is cheaper to walk the boundary from n = 0. With F = x^a (1 - x)^b / B(a, b), a
failure takes F/a off the probability and a success adds F/b. A walk that comes near a tie is not used.
"""

import math
from typing import NamedTuple

from simcore.arrays import Floats, Ints, Records
from simcore.distributions.beta import beta_front, beta_tails
from simcore.jit import kernel
from simcore.limits import TIE_TOLERANCE
from simcore.rules.closed_form import whole_failures
from simcore.rules.definitions import BAYES, CLOPPER_PEARSON, MID_P
from simcore.rules.posterior_extremes import HIGHEST, LOWEST, Edge, least_score, possible_turns

# A walk gathers under 1e-15 of error with each test, so within this length it stays well inside the margin.
LONGEST_WALK = 200_000
WALK_MARGIN = 1e-9
SMALLEST_FRONT = 1e-280
# How many tests can be walked in the time that it takes to search for one step.
_WALKS_PER_SEARCH = 100


class Criterion(NamedTuple):
    """Holds when the wanted extreme of P(theta <= theta_crit) along `edge` has at least these log odds."""

    edge: Edge
    log_odds: float
    is_mid_p: bool


@kernel
def _holds(criterion: Criterion, n: float, m: float) -> bool:
    edge = criterion.edge
    if criterion.is_mid_p:
        lower, upper = beta_tails(m + 1, n - m, edge.theta_crit)
        next_lower, next_upper = beta_tails(m, n - m + 1, edge.theta_crit)
        return math.log((lower + next_lower) / (upper + next_upper)) >= criterion.log_odds
    limit = edge.extreme * criterion.log_odds
    return (least_score(edge, n, m, limit)[0] < limit) == (edge.extreme == HIGHEST)


@kernel
def _predict(edge: Edge, z: float, n: Ints, boundary: Ints) -> None:
    x = edge.theta_crit
    spread, drift = z * math.sqrt(x * (1 - x)), x - edge.mean
    skew = (1 - 2 * x) * (z * z + 2) / 6
    turning_total = (spread / (2 * drift)) ** 2 if spread * drift > 0 else 0.0
    for place in range(len(n)):
        tests = float(n[place])
        shift = edge.strength_low * drift - spread * math.sqrt(edge.strength_low + tests)
        if edge.strength_low < edge.strength_high:
            turning = min(max(turning_total - tests, edge.strength_low), edge.strength_high)
            for strength in (turning, edge.strength_high):
                other = strength * drift - spread * math.sqrt(strength + tests)
                shift = min(shift, other) if edge.extreme == LOWEST else max(shift, other)
        boundary[place] = whole_failures(tests * x + shift + skew, n[place])


@kernel
def _walk(edge: Edge, level: float, n: Ints, boundary: Ints) -> bool:
    """Fill in the boundary that the edge's corners give. False if rounding leaves any of it in doubt."""
    x = edge.theta_crit
    for corner in range(2 if edge.strength_low < edge.strength_high else 1):
        strength = edge.strength_high if corner else edge.strength_low
        a, b = strength * edge.mean, strength * (1 - edge.mean)
        front = beta_front(a, b, x)
        if front < SMALLEST_FRONT:
            return False
        excess = beta_tails(a, b, x)[0] - level
        # The boundary at this many tests is `failures` if the level is reached there, and one less if not.
        failures = place = 0
        for tests in range(n[-1] + 1):
            if abs(excess) < WALK_MARGIN:
                return False
            if excess > 0:
                inverse = 1 / (a + failures)
                excess -= front * inverse
                front *= x * (strength + tests) * inverse
                failures += 1
            else:
                inverse = 1 / (b + (tests - failures))
                excess += front * inverse
                front *= (1 - x) * (strength + tests) * inverse
            if tests == n[place]:
                if corner == 0 or (failures - 1 < boundary[place]) == (edge.extreme == LOWEST):
                    boundary[place] = failures - 1
                place += 1
    return True


@kernel
def _unsettled(edge: Edge, n: Ints, boundary: Ints) -> tuple[int, int]:
    """The stretch of the axis in which a strength between the corners might move their boundary."""
    start = stop = 0
    if edge.strength_low < edge.strength_high:
        for place in range(len(n)):
            m = boundary[place] + (edge.extreme == HIGHEST)
            if 0 <= m <= n[place] and possible_turns(edge, float(n[place]), float(m)):
                start, stop = start if stop else place, place + 1
    return start, stop


@kernel
def narrow(low: int, high: int, probe: int, stride: int, is_high: bool) -> tuple[int, int, int, int]:
    """One move of a search that gallops away from its first probe until it overshoots, and then bisects."""
    low, high, probe = (low, probe, probe - stride) if is_high else (probe, high, probe + stride)
    if low < probe < high:
        return low, high, probe, 2 * stride
    return low, high, (low + high) // 2, stride


@kernel
def _climb(criterion: Criterion, n: Ints, boundary: Ints) -> None:
    """Replace the predictions in `boundary` with the most failures at which the criterion holds."""
    count = len(n)
    one = min(count, 1)  # not a literal, for which Numba would compile narrow again
    place = predicted_step = one - 1
    least, most = -one, n[0]
    while place < count:
        low, high, stride = least, most + 1, one
        probe = min(max(boundary[place], low + 1), high - 1)
        while high - low > 1:
            fails = not _holds(criterion, float(n[place]), float(probe))
            low, high, probe, stride = narrow(low, high, probe, stride, fails)
        failures = least = low

        step = place + 1
        predicted_step = max(predicted_step, step)
        while predicted_step < count and boundary[predicted_step] <= failures:
            predicted_step += 1
        # Where the axis is so sparse that the next point is several steps up, go straight to it.
        if step < count and boundary[step] <= failures + 1:
            low, step, probe, stride = place, count, min(predicted_step, count - 1), one
            while step - low > 1:
                holds = _holds(criterion, float(n[probe]), failures + 1.0)
                low, step, probe, stride = narrow(low, step, probe, stride, holds)
            least += 1
        for same in range(place, step):
            boundary[same] = failures
        if step < count:
            most = failures + n[step] - n[step - 1]
        place = step


@kernel
def search_boundaries(
    records: Records, rows: Ints, quantiles: Floats, n: Ints, accept_max: Ints, reject_min: Ints
) -> None:
    """Fill the given rows. `quantiles` has the normal quantiles of each record's two levels."""
    for row in rows:
        rule = records[row]
        is_bayes = rule["rule"] == BAYES
        is_precise = rule["mean_low"] == rule["mean_high"] and rule["strength_low"] == rule["strength_high"]
        always_decides = math.isnan(rule["reject_level"]) or (
            is_precise and rule["reject_level"] == rule["level"]
        )
        # Side 0 finds the most failures that are accepted, side 1 the most that are not rejected.
        for side in range(1 if always_decides else 2):
            level, extreme = (rule["reject_level"], HIGHEST) if side else (rule["level"], LOWEST)
            boundary = reject_min[row] if side else accept_max[row]
            if is_bayes:
                mean = rule["mean_low"] if side else rule["mean_high"]
                edge = Edge(mean, rule["strength_low"], rule["strength_high"], rule["theta_crit"], extreme)
                slack = level * TIE_TOLERANCE
            else:
                mean = 1.0 - side if rule["interval"] == CLOPPER_PEARSON else 0.5
                edge = Edge(mean, 1.0, 1.0, rule["theta_crit"] * (1 + TIE_TOLERANCE), LOWEST)
                slack = 0.0
            if edge.theta_crit >= 1:  # within the tolerance of 1, which no bound exceeds
                for place in range(len(n)):
                    boundary[place] = n[place]
                continue
            log_odds = math.log((level - slack) / (1 - level + slack))
            criterion = Criterion(edge, log_odds, rule["interval"] == MID_P)
            steps = min(len(n), 2 + edge.theta_crit * (n[-1] - n[0]))
            is_short = n[-1] < min(_WALKS_PER_SEARCH * steps, LONGEST_WALK - edge.strength_high)
            if is_short and not criterion.is_mid_p and _walk(edge, level - slack, n, boundary):
                start, stop = _unsettled(edge, n, boundary)
            else:
                start, stop = 0, len(n)
                _predict(edge, quantiles[row, side], n, boundary)
            if start < stop:
                _climb(criterion, n[start:stop], boundary[start:stop])
            if not is_bayes:  # a lower bound is 0 at m = 0, and an upper bound 1 at m = n
                for place in range(len(n)):
                    boundary[place] = max(boundary[place], 0) if side else min(boundary[place], n[place] - 1)
        for place in range(len(n)):
            accepted = accept_max[row, place]
            reject_min[row, place] = 1 + (
                accepted if always_decides else max(accepted, reject_min[row, place])
            )
