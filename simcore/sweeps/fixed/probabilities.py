"""Exact probabilities of accepting, rejecting and not deciding, from boundaries.

With F the distribution function of the failures they are F(accept_max), 1 - F(reject_min - 1) and the difference
between the two. Each is formed from the smaller tails, so a small one is never one minus the others.

Every boundary has a track (see `binomial_walk`) that follows it down the n axis, by recurrence where the next point
is near and by direct evaluation where it is not. Policies that meet at an (n, m) share one evaluation.
The tails of a *strip* of n values are collected first, so that the outputs can be written in memory order.

With a `lot_size`, each theta is a whole number of bad units, and tracks move by `lot_walk`. Numba compiles the two
cases apart, and drops the other's branches.
"""

import math

import numpy as np

from simcore.arrays import Floats, Ints, aligned
from simcore.distributions.beta import beta_tails
from simcore.distributions.hypergeometric import hypergeometric_tails
from simcore.jit import inline_kernel, kernel
from simcore.sweeps.binomial_walk import (
    ERROR,
    FIELDS,
    FLOOR,
    MASS,
    SCALE,
    SIGN,
    TAIL,
    error_budget,
    fresh_mass,
    is_sound,
    move,
    read_tails,
    step_factors,
)
from simcore.sweeps.lot_walk import direct_costs, fresh_lot_mass, move_in_lot

# How much is in work at once. A strip's tails should stay in cache.
MAX_LANES = 256
MAX_POLICY_LANES = 2048
MAX_POLICY_ROWS = 32768
MAX_STRIP_LANES = 4096
MAX_STRIP_ROWS = 256

# Rough costs in nanoseconds. They choose the method, and so must not be measured at run time.
CELL_COST = 4.0
DIRECT_COST = 200.0
STEP_COST = 10.0
LANE_STEP_COST = 0.4
LOT_LANE_STEP_COST = 0.8

# The mass drifts by a rounding error a step, so a track is evaluated afresh after this many.
MAX_STEPS = 4096

# The columns of places[track]: where it stands, and the steps that it may still take.
AT_M, AT_N, STEPS_LEFT = range(3)
# Two constant entries of tails[entry, lane], for m below 0 and for m from n up, precede a strip's own.
BELOW_ALL, ABOVE_ALL, FIRST_ENTRY = range(3)
# known[slot] is a hash table of places with their entries. A clash only costs the chance to share.
MAX_SLOTS = 16384
ENTRY = 2


@inline_kernel
def _write_strip(
    tails: Floats, entries: Ints, rows: tuple[int, int], first: int, outputs: tuple[Floats, Floats, Floats]
) -> None:
    """Form the probabilities from the signed tails at accept_max and at reject_min - 1."""
    p_accept, p_reject, p_no_decision = outputs
    for policy in range(len(p_accept)):
        for row in range(rows[1] - rows[0]):
            accept_entry, reject_entry = entries[2 * policy, row], entries[2 * policy + 1, row]
            for lane in range(tails.shape[1]):
                # Unsigned indices spare the test for negative ones, which stops the loop from vectorising.
                cell = policy, np.uint64(rows[0] + row), np.uint64(first + lane)
                accept_tail, reject_tail = tails[accept_entry, lane], tails[reject_entry, lane]
                accept_base = 0.5 - math.copysign(0.5, accept_tail)
                reject_base = 0.5 - math.copysign(0.5, reject_tail)
                between = (reject_base - accept_base) + (reject_tail - accept_tail)
                p_accept[cell] = accept_base + accept_tail
                p_reject[cell] = (1 - reject_base) - reject_tail
                p_no_decision[cell] = between if between >= FLOOR else 0.0


@kernel
def _fill_block(
    bounds: tuple[Ints, Ints],
    n: Ints,
    columns: tuple[int, Floats, Floats],
    scratch: tuple[Floats, Ints, Floats, Ints, Ints],
    outputs: tuple[Floats, Floats, Floats],
    reaches: Floats,
    lot_size: int | None,
) -> None:
    """Fill a run of columns, given as the first one's index, their theta and their step factors.

    `reaches` has, for each n, the steps from which direct evaluation is the cheaper way there.
    Direct evaluation is not split off, because Numba compiles a callee again within each of its callers.
    """
    accept_max, reject_min = bounds
    first, theta, factors = columns
    tracks, places, tails, entries, known = scratch
    lanes, strip_rows = tracks.shape[2], entries.shape[1]
    for stop in range(len(n), 0, -strip_rows):
        start = max(0, stop - strip_rows)
        entry = FIRST_ENTRY
        for track in range(len(tracks)):
            for row in range(stop - 1, start - 1, -1):
                tests = n[row]
                m = accept_max[track // 2, row]
                if track % 2:
                    if reject_min[track // 2, row] == m + 1:
                        # One entry for both boundaries makes the mass between them exactly 0.
                        entries[track, row - start] = entries[track - 1, row - start]
                        continue
                    m = reject_min[track // 2, row] - 1
                if m < 0 or m >= tests:
                    entries[track, row - start] = BELOW_ALL if m < 0 else ABOVE_ALL
                    continue
                slot = (m * strip_rows + row) & (len(known) - 1)
                if known[slot, AT_M] == m and known[slot, AT_N] == tests:
                    entries[track, row - start] = known[slot, ENTRY]
                    continue
                known[slot, AT_M], known[slot, AT_N], known[slot, ENTRY] = m, tests, entry
                entries[track, row - start] = entry

                place = places[track, AT_M], places[track, AT_N]
                steps, reach = abs(place[0] - m) + place[1] - tests, reaches[row]
                walks = places[track, STEPS_LEFT] > 0 and steps < reach
                walks_on = walks or (row > 0 and tests - n[row - 1] < reach)
                places[track, AT_M], places[track, AT_N] = m, tests
                places[track, STEPS_LEFT] = (
                    places[track, STEPS_LEFT] - steps if walks else MAX_STEPS * walks_on
                )
                if lot_size is None:
                    has_moved = walks and move(tracks, track, factors, place, (m, tests))
                else:
                    has_moved = walks and move_in_lot(tracks, track, theta, lot_size, place, (m, tests))
                if not has_moved:
                    budget = error_budget(tests)
                    for lane in range(lanes):
                        tail, mass = tracks[track, TAIL, lane], tracks[track, MASS, lane]
                        if walks and is_sound(tail, mass, tracks[track, ERROR, lane], budget):
                            continue
                        if lot_size is None:
                            upper, lower = beta_tails(m + 1.0, float(tests - m), theta[lane])
                        else:
                            lower, upper = hypergeometric_tails(m, tests, int(theta[lane]), lot_size)
                        tail = SCALE * (lower if lower < upper else -upper)
                        tracks[track, TAIL, lane] = tail
                        tracks[track, SIGN, lane] = math.copysign(1 / SCALE, tail)
                        if walks_on:
                            if lot_size is None:
                                mass, roundings = fresh_mass(m, tests, theta[lane])
                            else:
                                mass, roundings = fresh_lot_mass(m, tests, int(theta[lane]), lot_size)
                            tracks[track, MASS, lane] = mass
                            tracks[track, ERROR, lane] = roundings * abs(tail)
                read_tails(tracks, track, tails, entry)
                entry += 1
        _write_strip(tails, entries, (start, stop), first, outputs)


def _scratch(policies: int, rows: int, lanes: int) -> tuple[Floats, Ints, Floats, Ints, Ints]:
    """Two tracks a policy, their places, a strip's tails, each track's entries, and the known places."""
    count = 2 * policies
    tails = aligned(FIRST_ENTRY + count * rows, lanes)
    tails[BELOW_ALL], tails[ABOVE_ALL] = 0.0, -0.0
    slots = min(MAX_SLOTS, 4 << (count * rows).bit_length())
    places, known = np.full((count, 3), -1, np.int64), np.full((slots, 3), -1, np.int64)
    return aligned(count, len(FIELDS), lanes), places, tails, np.empty((count, rows), np.int64), known


def _costs(n: Ints, lot_size: int | None) -> tuple[Floats, float]:
    """Of a direct evaluation at each n, and of a step, for one lane."""
    if lot_size is None:
        return np.full(len(n), DIRECT_COST), LANE_STEP_COST
    return direct_costs(n, lot_size), LOT_LANE_STEP_COST


def fill_probabilities(
    accept_max: Ints,
    reject_min: Ints,
    n: Ints,
    theta: Floats,
    outputs: Floats,
    lot_size: int | None = None,
) -> None:
    """Fill `outputs`, which are three C-contiguous (policies, n, theta) arrays, on the calling thread.

    The boundaries have shape (policies, n), with -1 <= accept_max < reject_min <= n + 1. Both axes increase.
    """
    p_accept, p_reject, p_no_decision = outputs
    shape = len(accept_max), len(n), len(theta)
    # The kernel checks no index, so a wrong shape would corrupt memory.
    if {accept_max.shape, reject_min.shape} != {shape[:2]} or {output.shape for output in outputs} != {shape}:
        raise ValueError(f"the boundaries must have shape {shape[:2]} and the outputs {shape}")
    if np.any(n[1:] <= n[:-1]) or np.any(theta[1:] < theta[:-1]):
        raise ValueError("n and theta must increase")
    if 0 in shape:
        return
    # Any other layout would be compiled anew.
    accept_max, reject_min, n = (
        np.require(ints, np.int64, ["C", "W"]) for ints in (accept_max, reject_min, n)
    )
    theta = np.require(theta, np.float64, ["C", "W"])

    first, last = int(np.searchsorted(theta, 0, "right")), int(np.searchsorted(theta, lot_size or 1))
    direct_cost, lane_step_cost = _costs(n, lot_size)
    for columns, failures in ((range(first), 0), (range(last, len(theta)), n)):
        for column in columns:
            p_accept[..., column] = failures <= accept_max
            p_reject[..., column] = failures >= reject_min
            p_no_decision[..., column] = (accept_max < failures) & (failures < reject_min)
    for start in range(first, last, MAX_LANES):
        lanes = theta[start : min(start + MAX_LANES, last)]
        run = start, lanes, step_factors(lanes)
        reaches = np.minimum(direct_cost * len(lanes) / (STEP_COST + lane_step_cost * len(lanes)), MAX_STEPS)
        rows = min(len(n), MAX_STRIP_ROWS, MAX_STRIP_LANES // len(lanes))
        height = min(MAX_POLICY_ROWS // rows, MAX_POLICY_LANES // len(lanes))
        for group in (slice(policy, policy + height) for policy in range(0, shape[0], height)):
            bounds = accept_max[group], reject_min[group]
            scratch = _scratch(len(bounds[0]), rows, len(lanes))
            filled = p_accept[group], p_reject[group], p_no_decision[group]
            _fill_block(bounds, n, run, scratch, filled, reaches, lot_size)


def cell_cost(n: Ints, lot_size: int | None = None) -> float:
    """Rough nanoseconds for a cell on this axis, given some tens of theta values; on the slow side."""
    if len(n) == 0:
        return 0.0
    direct_cost, lane_step_cost = _costs(n, lot_size)
    walked = np.minimum(np.diff(n) * 2 * lane_step_cost, direct_cost[:-1]).sum()
    return float(CELL_COST + 2 * (direct_cost[-1] + walked) / len(n))
