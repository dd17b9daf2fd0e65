"""Exact probabilities of accepting, rejecting and not deciding, from boundaries.

With F the binomial distribution function they are F(accept_max), 1 - F(reject_min - 1) and the difference
between the two. Each is formed from the smaller tails, so a small one is never one minus the others.

Every boundary has a track (see `walk`) that follows it down the n axis, by recurrence where the next point
is near and by direct evaluation where it is not. Policies that meet at an (n, m) share one evaluation.
"""

import math

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.decision.walk import FIELDS, FLOOR, RESULT, move, seed_lane, signed_tail, step_ratios
from simcore.jit import inline_kernel, kernel

# Theta values, and policies times theta values, in work at once: their tracks should stay in cache.
MAX_LANES = 256
MAX_POLICY_LANES = 2048
MAX_POLICIES = 256

# Rough costs in nanoseconds. They choose the method, and so must not be measured at run time.
DIRECT_COST = 200.0
STEP_COST = 6.0
LANE_STEP_COST = 0.4

# The mass drifts by a rounding error a step, so a track is evaluated afresh after this many.
MAX_STEPS = 4096

# The columns of places[track]: where it stands, and the steps that it may still take.
AT_M, AT_N, STEPS_LEFT = range(3)
# Two constant tracks, for m below 0 and for m from n up, come before those of the policies.
BELOW_ALL, ABOVE_ALL, FIRST_TRACK = range(3)
# Slots in the table that finds a track by its m. A clash only costs the chance to share.
SLOTS = 4096


@inline_kernel
def _split(accept_tail: float, reject_tail: float) -> tuple[float, float, float]:
    """The three probabilities from the signed tails at accept_max and at reject_min - 1."""
    accept_base = 0.5 - math.copysign(0.5, accept_tail)
    reject_base = 0.5 - math.copysign(0.5, reject_tail)
    between = (reject_base - accept_base) + (reject_tail - accept_tail)
    return accept_base + accept_tail, (1 - reject_base) - reject_tail, between if between >= FLOOR else 0.0


@kernel
def _fill_block(
    bounds: tuple[Ints, Ints], n: Ints, theta: Floats, first: int, outputs: tuple[Floats, Floats, Floats]
) -> None:
    """Fill the columns from `first` on, one for each theta, all of which are above 0 and below 1."""
    accept_max, reject_min = bounds
    p_accept, p_reject, p_no_decision = outputs
    lanes = len(theta)
    group = min(len(accept_max), MAX_POLICIES, MAX_POLICY_LANES // lanes)
    reach = DIRECT_COST * lanes / (STEP_COST + LANE_STEP_COST * lanes)
    ratios = step_ratios(theta)
    tracks = np.empty((FIRST_TRACK + 2 * group, FIELDS, lanes))
    places = np.empty((len(tracks), 3), np.int64)
    track_at = np.empty(SLOTS, np.int64)
    for slot in range(SLOTS):
        track_at[slot] = BELOW_ALL
    for lane in range(lanes):
        tracks[BELOW_ALL, RESULT, lane] = 0.0
        tracks[ABOVE_ALL, RESULT, lane] = -0.0

    for start in range(0, len(accept_max), group):
        for track in range(len(tracks)):
            places[track, AT_M] = places[track, AT_N] = places[track, STEPS_LEFT] = -1
        for row in range(len(n) - 1, -1, -1):
            tests = n[row]
            walks_on = row > 0 and tests - n[row - 1] < reach
            for policy in range(start, min(start + group, len(accept_max))):
                accept_track = track = BELOW_ALL
                for side in range(2):
                    accept_track = track
                    m = reject_min[policy, row] - 1 if side else accept_max[policy, row]
                    if m < 0 or m >= tests:
                        track = BELOW_ALL if m < 0 else ABOVE_ALL
                        continue
                    track = track_at[m % SLOTS]
                    if places[track, AT_M] == m and places[track, AT_N] == tests:
                        continue
                    track = track_at[m % SLOTS] = FIRST_TRACK + 2 * (policy - start) + side
                    place = places[track, AT_M], places[track, AT_N]
                    steps = abs(place[0] - m) + place[1] - tests
                    if places[track, STEPS_LEFT] > 0 and steps < reach:
                        move(tracks, track, ratios, place, (m, tests))
                        places[track, STEPS_LEFT] -= steps
                    elif walks_on:
                        for lane in range(lanes):
                            seed_lane(tracks, track, lane, m, tests, theta[lane])
                        places[track, STEPS_LEFT] = MAX_STEPS
                    else:
                        for lane in range(lanes):
                            tracks[track, RESULT, lane] = signed_tail(m, tests, theta[lane])
                        places[track, STEPS_LEFT] = 0
                    places[track, AT_M], places[track, AT_N] = m, tests
                for lane in range(lanes):
                    # Unsigned, or the test for a negative index would stop the loop from vectorising.
                    cell = policy, row, np.uint64(first + lane)
                    p_accept[cell], p_reject[cell], p_no_decision[cell] = _split(
                        tracks[accept_track, RESULT, lane], tracks[track, RESULT, lane]
                    )


def fill_probabilities(
    accept_max: Ints,
    reject_min: Ints,
    n: Ints,
    theta: Floats,
    p_accept: Floats,
    p_reject: Floats,
    p_no_decision: Floats,
) -> None:
    """Fill three C-contiguous (policies, n, theta) arrays, on the calling thread.

    The boundaries have shape (policies, n), with -1 <= accept_max < reject_min <= n + 1. Both axes increase.
    """
    outputs = p_accept, p_reject, p_no_decision
    shape = len(accept_max), len(n), len(theta)
    # The kernel checks no index, so a wrong shape would corrupt memory.
    if {accept_max.shape, reject_min.shape} != {shape[:2]} or {output.shape for output in outputs} != {shape}:
        raise ValueError(f"the boundaries must have shape {shape[:2]} and the outputs {shape}")
    if np.any(n[1:] <= n[:-1]) or np.any(theta[1:] < theta[:-1]):
        raise ValueError("n and theta must increase")
    if 0 in shape:
        return
    # Any other layout would be compiled anew.
    accept_max, reject_min, n = (np.require(ints, np.int64, "CW") for ints in (accept_max, reject_min, n))
    theta = np.require(theta, np.float64, "CW")

    first, last = int(np.searchsorted(theta, 0, "right")), int(np.searchsorted(theta, 1))
    for columns, failures in ((range(first), 0), (range(last, len(theta)), n)):
        for column in columns:
            p_accept[..., column] = failures <= accept_max
            p_reject[..., column] = failures >= reject_min
            p_no_decision[..., column] = (accept_max < failures) & (failures < reject_min)
    for start in range(first, last, MAX_LANES):
        _fill_block((accept_max, reject_min), n, theta[start : min(start + MAX_LANES, last)], start, outputs)


def cell_cost(n: Ints) -> float:
    """Rough nanoseconds for a cell on this axis, given some tens of theta values. It errs on the slow side."""
    if len(n) == 0:
        return 0.0
    walked = np.minimum(np.diff(n) * 2 * LANE_STEP_COST, DIRECT_COST).sum()
    return float(STEP_COST + 2 * (DIRECT_COST + walked) / len(n))
