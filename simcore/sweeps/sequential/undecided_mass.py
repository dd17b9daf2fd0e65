"""Exact probabilities for tests that stop at the first look that decides.

The undecided mass over m, the failures so far, is carried from look to look, and each look takes off what it
decides. Only positive terms are ever added, so every result keeps its relative accuracy in far tails. With
u_k the mass left after look k, the expected number of tests up to look k is the sum of (n_j - n_(j-1)) u_(j-1).

Close looks are *stepped*, one test at a time and for many theta at once. Others are *jumped*, one theta at
a time, by convolving the band with the binomial distribution of the tests between.

In a lot of N with D bad units, a step fails with the share of bad units among those left. A jump is binomial with
theta = D/N, given that all N units hold D failures: that weighs each mass by b(D - m; N - n) / b(D; N).
"""

import math

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.binomial import binomial_pmf, binomial_tails
from simcore.jit import inline_kernel, kernel
from simcore.sweeps.binomial_walk import FLOOR

# Masses are scaled, and dropped below LEAST, so that the product of two is never subnormal.
SCALE = 2.0**509
LEAST = 2.0**-510
# By Bernstein's inequality, nothing is left further than this from the mean.
REACH_FAILURES, REACH_DEVIATIONS = 480.0, 38.0

# The outputs, which are also rows of the sums that stepping keeps beside each lane's theta.
ACCEPTED, REJECTED, UNDECIDED, TESTS, THETA = range(5)
Outputs = tuple[Floats, Floats, Floats, Floats]


@inline_kernel
def _probability(value: float) -> float:
    return min(value, 1.0) if value >= FLOOR else 0.0


@inline_kernel
def _kept(mass: float) -> float:
    return mass if mass >= LEAST else 0.0


@inline_kernel
def _add_row(sums: Floats, which: int, mass: Floats, row: int) -> None:
    for lane in range(mass.shape[1]):
        sums[which, lane] += mass[row, lane]


@inline_kernel
def _write_row(sums: Floats, which: int, most: float, place: tuple[int, int], target: Floats) -> None:
    row, first = place
    for lane in range(min(sums.shape[1], target.shape[1] - first)):
        value = min(sums[which, lane] * (1 / SCALE), most)
        # Unsigned indices spare the test for negative ones, which stops the loop from vectorising.
        target[np.uint64(row), np.uint64(first + lane)] = value if value >= FLOOR else 0.0


@inline_kernel
def _failing(p: float, mass: float, m: int, done: int, lot_size: int | None) -> float:
    """What the next test takes from the mass at m."""
    if lot_size is None:
        return p * mass
    return (p - m) * mass / (lot_size - done)


@inline_kernel
def _stepped(
    p: float, masses: tuple[float, float], is_fed: float, m: int, done: int, lot_size: int | None
) -> float:
    """The mass at m after the next test, from those at m and m - 1."""
    if lot_size is None:
        return (1 - p) * masses[0] + is_fed * p * masses[1]
    return ((lot_size - done + m - p) * masses[0] + is_fed * (p - (m - 1)) * masses[1]) / (lot_size - done)


@kernel
def step_looks(
    bounds: tuple[Ints, Ints],
    n: Ints,
    first: int,
    sums: Floats,
    mass: Floats,
    out: Outputs,
    lot_size: int | None,
) -> None:
    """Fill the columns from `first`. `mass` is a ring of rows for m from `low` up to `high`.

    With a `lot_size`, the row THETA of `sums` has each lane's bad units.
    """
    accept_max, reject_min = bounds
    p_accept, p_reject, p_no_decision, expected_tests = out
    lanes, ring, skipped = mass.shape[1], len(mass) - 1, len(n) - len(p_accept)
    for lane in range(lanes):
        mass[0, lane] = sums[UNDECIDED, lane] = SCALE
    low, high = 0, 1
    for look in range(len(n)):
        gap = n[look] - (n[look - 1] if look else 0)
        for lane in range(lanes):
            sums[TESTS, lane] += gap * sums[UNDECIDED, lane]
            sums[UNDECIDED, lane] = 0.0
        # Failures never fall, so mass that reaches the coming reject_min is taken off at once.
        while high > max(low, reject_min[look]):
            high -= 1
            _add_row(sums, REJECTED, mass, high & ring)
        for step in range(gap if low < high else 0):
            done = n[look] - gap + step
            last, above, top = (high - 1) & ring, high & ring, high
            if high < reject_min[look]:
                high += 1
                for lane in range(lanes):
                    failing = _failing(sums[THETA, lane], mass[last, lane], top - 1, done, lot_size)
                    sums[UNDECIDED, lane] = mass[above, lane] = _kept(failing)
            else:
                for lane in range(lanes):
                    sums[REJECTED, lane] += _failing(
                        sums[THETA, lane], mass[last, lane], top - 1, done, lot_size
                    )
                    sums[UNDECIDED, lane] = 0.0
            for m in range(top - 1, low - 1, -1):
                row, below, is_fed = m & ring, (m - 1) & ring, 1.0 if m > low else 0.0
                for lane in range(lanes):
                    masses = mass[row, lane], mass[below, lane]
                    mass[row, lane] = value = _kept(
                        _stepped(sums[THETA, lane], masses, is_fed, m, done, lot_size)
                    )
                    sums[UNDECIDED, lane] += value
        if low <= accept_max[look] or gap == 0:
            while low < min(high, accept_max[look] + 1):
                _add_row(sums, ACCEPTED, mass, low & ring)
                low += 1
            for lane in range(lanes):
                sums[UNDECIDED, lane] = 0.0
            for m in range(low, high):
                _add_row(sums, UNDECIDED, mass, m & ring)
        if look >= skipped:
            place = look - skipped, first
            _write_row(sums, ACCEPTED, 1.0, place, p_accept)
            _write_row(sums, REJECTED, 1.0, place, p_reject)
            _write_row(sums, UNDECIDED, 1.0, place, p_no_decision)
            _write_row(sums, TESTS, float(n[look]), place, expected_tests)


@inline_kernel
def _support(tests: int, theta: float) -> tuple[int, int]:
    """The fewest and the most failures that have any mass."""
    reach = REACH_FAILURES + REACH_DEVIATIONS * math.sqrt(tests * theta * (1 - theta))
    return max(0, int(tests * theta - reach)), min(tests, int(tests * theta + reach))


@inline_kernel
def _fill_terms(terms: Floats, fewest: int, most: int, tests: int, theta: float) -> None:
    """Scaled binomial terms from `fewest` failures to `most`, outwards from the largest."""
    peak = min(max(int((tests + 1) * theta), fewest), most)
    terms[peak - fewest] = _kept(SCALE * binomial_pmf(peak, tests, theta))
    for k in range(peak, most):
        terms[k + 1 - fewest] = _kept(terms[k - fewest] * ((tests - k) * theta / ((k + 1) * (1 - theta))))
    for k in range(peak, fewest, -1):
        terms[k - 1 - fewest] = _kept(terms[k - fewest] * (k * (1 - theta) / ((tests - k + 1) * theta)))


@kernel
def _convolve(short: Floats, long: Floats, shift: int, result: Floats) -> float:
    """result[i + j + shift] is the sum of short[i] long[j], scaled once. Gives the result's total."""
    for place in range(len(result)):
        result[place] = 0.0
    for i in range(len(short)):
        weight = short[i]
        for j in range(max(0, -i - shift), min(len(long), len(result) - i - shift) if weight else 0):
            result[np.uint64(i + j + shift)] += weight * long[np.uint64(j)]
    for place in range(len(result)):
        result[place] = _kept(result[place] * (1 / SCALE))
    # Four sums, as one would wait on each addition.
    a = b = c = d = 0.0
    for four in range(len(result) // 4):
        a, b = a + result[4 * four], b + result[4 * four + 1]
        c, d = c + result[4 * four + 2], d + result[4 * four + 3]
    for place in range(len(result) // 4 * 4, len(result)):
        a += result[place]
    return a + b + c + d


@inline_kernel
def _trimmed(band: Floats, start: int, low: int, high: int) -> tuple[int, int]:
    """The m from `low` up to `high`, less those at either end with no mass in a band that begins at `start`."""
    while low < high and band[low - start] == 0:
        low += 1
    while low < high and band[high - 1 - start] == 0:
        high -= 1
    return low, high


@inline_kernel
def _write_cell(
    out: Outputs, cell: tuple[int, int], chances: tuple[float, float, float], tests: float
) -> None:
    out[ACCEPTED][cell], out[REJECTED][cell] = _probability(chances[0]), _probability(chances[1])
    out[UNDECIDED][cell], out[TESTS][cell] = _probability(chances[2]), tests


@kernel
def jump_looks(
    bounds: tuple[Ints, Ints], n: Ints, theta: float, column: int, room: Floats, out: Outputs
) -> None:
    """Fill one column. The rows of `room` hold the band before and after a jump, in turn, and its terms."""
    skipped, terms = len(n) - len(out[0]), room[2]
    room[0, 0] = SCALE
    mass, low, high = room[0, :1], 0, 1
    accepted, rejected, undecided, tests = 0.0, 0.0, 1.0, 0.0
    for look in range(len(n)):
        gap = n[look] - (n[look - 1] if look else 0)
        tests += gap * undecided
        accept_max, reject_min = bounds[0][look], bounds[1][look]
        if low < high:
            # Fewer new failures accept the whole band, and more reject it.
            fewest, most = _support(gap, theta)
            fewest, most = max(fewest, accept_max - high + 2), min(most, reject_min - 1 - low)
            if fewest <= most:
                _fill_terms(terms, fewest, most, gap, theta)
            tail, k, taken = SCALE * binomial_tails(fewest - 1, gap, theta)[0], fewest, 0.0
            for m in range(min(high - 1, accept_max), low - 1, -1):
                while k <= min(accept_max - m, most):
                    tail, k = tail + terms[k - fewest], k + 1
                taken += mass[m - low] * tail
            accepted += taken / SCALE**2
            tail, k, taken = SCALE * binomial_tails(most, gap, theta)[1], most, 0.0
            for m in range(max(low, reject_min - gap), high):
                while k >= max(reject_min - m, fewest):
                    tail, k = tail + terms[k - fewest], k - 1
                taken += mass[m - low] * tail
            rejected += taken / SCALE**2

            start, stop = _support(n[look], theta)
            start = max(start, low + fewest, accept_max + 1)
            stop = max(start, min(stop + 1, high + most, reject_min))
            used, band = terms[: max(0, most - fewest + 1)], room[(look + 1) % 2, : stop - start]
            short, long = (used, mass) if len(used) < len(mass) else (mass, used)
            undecided = _convolve(short, long, low + fewest - start, band) / SCALE
            low, high = _trimmed(band, start, start, stop)
            mass = band[low - start : high - start]
        if look >= skipped:
            _write_cell(out, (look - skipped, column), (accepted, rejected, undecided), min(tests, n[look]))


@kernel
def jump_looks_in_lot(
    bounds: tuple[Ints, Ints], n: Ints, lot: tuple[int, int], column: int, room: Floats, out: Outputs
) -> None:
    """As `jump_looks`, for a lot's bad units and size. The band stays binomial, and is weighed at each look."""
    (bad, size), skipped, terms = lot, len(n) - len(out[0]), room[2]
    theta = bad / size
    room[0, 0] = SCALE
    mass, low, high = room[0, :1], 0, 1
    accepted, rejected, undecided, tests = 0.0, 0.0, 1.0, 0.0
    for look in range(len(n)):
        gap, left = n[look] - (n[look - 1] if look else 0), size - n[look]
        tests += gap * undecided
        accept_max, reject_min = bounds[0][look], bounds[1][look]
        if low < high:
            fewest, most = _support(gap, theta)
            start, stop = _support(n[look], theta)
            start = max(start, low + fewest, bad - left)
            stop = max(start, min(stop + 1, high + most, bad + 1))
            band = room[(look + 1) % 2, : stop - start]
            accepting = rejecting = going_on = 0.0
            if start < stop:
                _fill_terms(terms, fewest, most, gap, theta)
                used = terms[: most - fewest + 1]
                short, long = (used, mass) if len(used) < len(mass) else (mass, used)
                _convolve(short, long, low + fewest - start, band)
                _fill_terms(terms, bad - stop + 1, bad - start, left, theta)
            for m in range(start, stop):
                weighed = band[m - start] * terms[stop - 1 - m]
                accepting += weighed if m <= accept_max else 0.0
                rejecting += weighed if m >= reject_min else 0.0
                going_on += weighed if accept_max < m < reject_min else 0.0
            # The three share out what was undecided. That stands in for b(D; N), and keeps a certain end at 1.
            total = (accepting + rejecting + going_on) or 1.0
            accepted += undecided * (accepting / total)
            rejected += undecided * (rejecting / total)
            undecided *= going_on / total
            low, high = _trimmed(band, start, max(start, accept_max + 1), min(stop, reject_min))
            mass = band[low - start : max(low, high) - start]
        if look >= skipped:
            _write_cell(out, (look - skipped, column), (accepted, rejected, undecided), min(tests, n[look]))
