"""Exact probabilities for tests that stop at the first look that decides.

The undecided mass over m, the failures so far, is carried from look to look, and each look takes off what it
decides. Only positive terms are ever added, so every result keeps its relative accuracy in far tails. With
u_k the mass left after look k, the expected number of tests up to look k is the sum of (n_j - n_(j-1)) u_(j-1).

Close looks are *stepped*, one test at a time and for many theta at once. Others are *jumped*, one theta at
a time, by convolving the band with the binomial distribution of the tests between.
"""

import math

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.decision.walk import FLOOR
from simcore.distributions.binomial import binomial_pmf, binomial_tails
from simcore.errors import InputError
from simcore.jit import inline_kernel, kernel

# Masses are scaled, and dropped below LEAST, so that the product of two is never subnormal.
SCALE = 2.0**509
LEAST = 2.0**-510
# By Bernstein's inequality, nothing is left further than this from the mean.
REACH_FAILURES, REACH_DEVIATIONS = 480.0, 38.0

MAX_LANES = 256
MAX_STEPPED_ROWS = 2048
# Rough costs in nanoseconds. They choose the method, and so must not be measured at run time.
CELL_COST, ROW_COST, LANE_COST = 4.0, 6.0, 0.3
JUMP_COST, TAILS_COST, TERM_COST, PRODUCT_COST = 150.0, 500.0, 4.0, 0.2
# One policy at one theta cannot be shared between threads, or interrupted.
MAX_COST = 3e10
JUDGED_LOOKS = 4096

ACCEPTED, REJECTED, UNDECIDED, TESTS = range(4)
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


@kernel
def _step(bounds: tuple[Ints, Ints], n: Ints, theta: Floats, first: int, mass: Floats, out: Outputs) -> None:
    """Fill the columns from `first`. `mass` is a ring of rows for m from `low` up to `high`, all 0."""
    accept_max, reject_min = bounds
    lanes, ring, skipped = len(theta), len(mass) - 1, len(n) - len(out[0])
    sums = np.zeros((4, lanes))
    for lane in range(lanes):
        mass[0, lane] = sums[UNDECIDED, lane] = SCALE
    low, high = 0, 1
    for look in range(len(n)):
        gap = n[look] - (n[look - 1] if look else 0)
        # Failures never fall, so mass that reaches the coming reject_min is taken off at once.
        while high > max(low, reject_min[look]):
            high -= 1
            _add_row(sums, REJECTED, mass, high & ring)
        for _ in range(gap if low < high else 0):
            last, above = (high - 1) & ring, high & ring
            top = high
            if high < reject_min[look]:
                high += 1
                for lane in range(lanes):
                    mass[above, lane] = _kept(theta[lane] * mass[last, lane])
            else:
                for lane in range(lanes):
                    sums[REJECTED, lane] += theta[lane] * mass[last, lane]
            for m in range(top - 1, low, -1):
                row, below = m & ring, (m - 1) & ring
                for lane in range(lanes):
                    p = theta[lane]
                    mass[row, lane] = _kept((1 - p) * mass[row, lane] + p * mass[below, lane])
            for lane in range(lanes):
                mass[low & ring, lane] = _kept((1 - theta[lane]) * mass[low & ring, lane])
        while low < min(high, accept_max[look] + 1):
            _add_row(sums, ACCEPTED, mass, low & ring)
            low += 1
        for lane in range(lanes):
            sums[TESTS, lane] += gap * sums[UNDECIDED, lane]
            sums[UNDECIDED, lane] = 0.0
        for m in range(low, high):
            _add_row(sums, UNDECIDED, mass, m & ring)
        if look >= skipped:
            for which in range(4):
                target, most = out[which], n[look] if which == TESTS else 1.0
                for lane in range(lanes):
                    value = min(sums[which, lane] * (1 / SCALE), most)
                    # Unsigned indices spare the test for negative ones, which stops vectorising.
                    target[np.uint64(look - skipped), np.uint64(first + lane)] = (
                        value if value >= FLOOR else 0.0
                    )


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


@kernel
def _jump(bounds: tuple[Ints, Ints], n: Ints, theta: float, column: int, room: Floats, out: Outputs) -> None:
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
            low, high = start, stop
            while low < high and band[low - start] == 0:
                low += 1
            while low < high and band[high - 1 - start] == 0:
                high -= 1
            mass = band[low - start : high - start]
        if look >= skipped:
            cell = look - skipped, column
            out[ACCEPTED][cell], out[REJECTED][cell] = _probability(accepted), _probability(rejected)
            out[UNDECIDED][cell], out[TESTS][cell] = _probability(undecided), min(tests, n[look])


def _widest(n: Ints, theta: Floats) -> Floats:
    """The most values of m that can have mass."""
    reach = REACH_FAILURES + REACH_DEVIATIONS * np.sqrt(n * (theta * (1 - theta)).max())
    return np.asarray(np.minimum(n + 1.0, 2 * reach + 3))


def look_stride(n: Ints) -> int:
    """The stride through the looks that is enough to judge their cost."""
    return -(-len(n) // JUDGED_LOOKS)


class LookCosts:
    """For each policy, rough nanoseconds for one theta by either method; on the slow side."""

    def __init__(self, accept_max: Ints, reject_min: Ints, n: Ints, theta: Floats, every: int = 1) -> None:
        """The boundaries may be those at `n[::every]` alone."""
        gaps, n = np.diff(n, prepend=0)[::every], n[::every]
        low = np.maximum.accumulate(accept_max, axis=1) + 1
        after = np.minimum(reject_min - low, _widest(n, theta))
        after *= np.logical_and.accumulate(after > 0, axis=1)
        before = np.ones_like(after)
        before[:, 1:] = after[:, :-1]
        rows = np.where(before > 0, reject_min, 0)
        rows[:, 1:] = np.maximum(rows[:, 1:] - low[:, :-1], 0)
        self.rows = rows.max(axis=1) + 1
        row_cost = LANE_COST + ROW_COST / min(len(theta), MAX_LANES)
        stepping = np.where(self.rows > MAX_STEPPED_ROWS, np.inf, (rows * (gaps + 1)).sum(axis=1) * row_cost)
        terms = np.minimum(before + after, _widest(gaps, theta))
        products = np.minimum(before * np.minimum(after, terms), after * terms) + 2 * after
        each = JUMP_COST + TAILS_COST * (gaps > 1) + TERM_COST * terms + PRODUCT_COST * products
        jumping = (each * (before > 0)).sum(axis=1)
        self.is_stepped = stepping <= jumping
        self.worst = every * float(np.minimum(stepping, jumping).max() + CELL_COST * len(n))
        self._widest = int(after.max())

    def refuse_if_too_large(self) -> None:
        if self.worst > MAX_COST:
            raise InputError(
                f"up to {self._widest:,} numbers of failures stay undecided from look to look, so one policy "
                f"at one theta would take about {self.worst / PRODUCT_COST:.0e} steps, and the limit is "
                f"{MAX_COST / PRODUCT_COST:.1e}; use fewer or earlier looks, or closer boundaries, or simulate "
                '(method = "monte-carlo")'
            )


def fill_sequential(accept_max: Ints, reject_min: Ints, n: Ints, theta: Floats, values: Floats) -> None:
    """Fill `values` with P(accept), P(reject), P(no decision) and the expected tests, on the calling thread.

    Its shape is (4, policies, rows, theta), where the rows are the last looks, or all of them.
    """
    # The kernels check no index, so a wrong shape would corrupt memory.
    layers, policies, rows, columns = values.shape
    shapes = {accept_max.shape, reject_min.shape, (policies, len(n))}
    if len(shapes) > 1 or (layers, columns) != (4, len(theta)) or rows > len(n):
        raise ValueError(f"values of shape {values.shape} do not fit the boundaries and the axes")
    accept_max, reject_min, n = (np.require(a, np.int64, ["C", "W"]) for a in (accept_max, reject_min, n))
    theta = np.require(theta, np.float64, ["C", "W"])
    costs = LookCosts(accept_max, reject_min, n, theta)
    room = None if costs.is_stepped.all() else np.empty((3, int(_widest(n[-1:], theta)[0])))
    for policy in range(policies):
        target = values[:, policy]
        filled = target if target[0].flags.c_contiguous else np.empty(target.shape)
        bounds, out = (accept_max[policy], reject_min[policy]), (filled[0], filled[1], filled[2], filled[3])
        if room is None or costs.is_stepped[policy]:
            for first in range(0, columns, MAX_LANES):
                lanes = theta[first : first + MAX_LANES]
                ring = np.zeros((1 << int(costs.rows[policy]).bit_length(), len(lanes)))
                _step(bounds, n, lanes, first, ring, out)
        else:
            for column, value in enumerate(theta.tolist()):
                _jump(bounds, n, value, column, room, out)
        if filled is not target:
            target[...] = filled
