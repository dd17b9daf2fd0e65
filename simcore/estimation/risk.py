"""How estimators and their upper bounds behave when the true failure probability is theta.

The posterior mean with prior mean t and strength s has bias s(t - theta)/(s + n) and mean squared error
(n theta(1 - theta) + s^2 (t - theta)^2)/(s + n)^2; the sample proportion is s = 0. Over a box the bias is extreme
at corners. The error is convex in s/(s + n): greatest at a corner, least at s = theta(1 - theta)/(t - theta)^2.

An upper bound rises with the failures m, so it covers theta from some m on, and its coverage is one binomial
tail. Over a box, the lowest and highest coverage are those of the lowest and highest bound.

The expected bound is a sum outwards from the likeliest m. Where m has a wide spread, every k-th term gives the
same sum (the trapezoid rule on a bell converges exponentially), so the cost does not grow with n.
A mixture's posterior mean is not linear in m, so its bias and error come from the same sum.
"""

import math

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.binomial import binomial_pmf, binomial_tails
from simcore.distributions.mixture import mixture_mean, mixture_quantile, mixture_tails, update_parts
from simcore.estimation.bounds import Box, confidence_bound, quantile_range
from simcore.jit import kernel
from simcore.limits import MAX_TESTS, TIE_TOLERANCE
from simcore.rules.posterior_extremes import mean_range, meets_range

# In place of an interval's code.
POSTERIOR, MIXTURE = -1, -2
# Terms for each standard deviation of m, at least. The bound of a set has kinks, and that of a mixture can leap
# from one mode to another, which needs many more.
SMOOTH_TERMS, KINKED_TERMS = 4.0, 256.0
# A prime above the terms of any sum, so that no two of them share a slot.
_SLOTS = 16381

# The code, the box of priors (or zeros), the level, its normal quantile, and a mixture's parts (or no rows).
Method = tuple[int, Box, float, float, Floats]


@kernel
def _find_bounds(method: Method, n: float, m: float, after: Floats, out: Floats) -> None:
    """The lowest and highest upper bound. For a mixture `after` becomes its posterior, and `out[2]` the mean."""
    interval, box, level, z, parts = method
    if interval == POSTERIOR:
        out[0], out[1] = quantile_range(box, n, m, level)
    elif interval == MIXTURE:
        update_parts(parts, n, m, after)
        out[0] = out[1] = mixture_quantile(after, level)
        out[2] = mixture_mean(after)
    else:
        # True, but no literal to compile for.
        out[0] = out[1] = confidence_bound(interval, n, m, level, z, level > 0)


@kernel
def _fill_errors(box: Box, n: float, theta: float, out: Floats) -> None:
    mean_low, mean_high, weakest, strongest = box
    variance = theta * (1 - theta)
    nearest, furthest = (
        max(mean_low - theta, theta - mean_high, 0.0),
        max(mean_high - theta, theta - mean_low),
    )
    if n == 0:
        out[0], out[1], out[2], out[3] = mean_low - theta, mean_high - theta, nearest**2, furthest**2
        return
    weak, strong = weakest / (weakest + n), strongest / (strongest + n)
    # Adding 0 turns -0.0 into 0.0.
    out[0] = min(weak * (mean_low - theta), strong * (mean_low - theta)) + 0.0
    out[1] = max(weak * (mean_high - theta), strong * (mean_high - theta)) + 0.0
    best = min(max(variance / nearest**2, weakest), strongest) if nearest**2 > 0 else strongest
    out[2] = (n * variance + (best * nearest) ** 2) / (best + n) ** 2
    out[3] = max(
        (n * variance + (weakest * furthest) ** 2) / (weakest + n) ** 2,
        (n * variance + (strongest * furthest) ** 2) / (strongest + n) ** 2,
    )


@kernel
def fill_risk(method: Method, n: Ints, theta: Floats, out: Floats) -> None:
    """`out` has shape (n, theta, 8): low and high of bias, mean squared error, coverage and expected bound."""
    box, is_mixture, after = method[1], method[0] == MIXTURE, np.empty_like(method[4])
    terms = KINKED_TERMS if is_mixture or box[2] < box[3] else SMOOTH_TERMS
    # Bounds already found, which neighbouring values of theta mostly share.
    keys, bounds = np.full(_SLOTS, -1), np.empty((_SLOTS, 3))
    for row in range(len(n)):
        tests, first_key = n[row], row * (MAX_TESTS + 1)
        for column in range(len(theta)):
            truth, cell = theta[column], out[row, column]
            _fill_errors(box, float(tests), truth, cell)
            if tests == 0 and method[0] != POSTERIOR:
                cell[0] = cell[1] = cell[2] = cell[3] = math.nan

            for end in range(2):
                short, covering = -1, tests + 1
                while covering - short > 1:
                    m = (short + covering) // 2
                    slot = m % _SLOTS
                    if keys[slot] != first_key + m:
                        keys[slot] = first_key + m
                        _find_bounds(method, float(tests), float(m), after, bounds[slot])
                    covers = bounds[slot, end] >= truth * (1 - TIE_TOLERANCE)
                    short, covering = (short, m) if covers else (m, covering)
                cell[4 + end] = binomial_tails(short, tests, truth)[1]

            stride = 1
            while (2 * stride * terms) ** 2 <= tests * truth * (1 - truth):
                stride *= 2
            centre = min(int((tests + 1) * truth), tests) // stride * stride
            odds, total, low, high = truth / (1 - truth), 0.0, 0.0, 0.0
            bias, square = 0.0, 0.0 if is_mixture else math.inf
            for step in (stride, -stride):
                m, weight = centre, binomial_pmf(centre, tests, truth) if stride > 1 else 1.0
                # A bound or an error is at most 1, so a term this light cannot matter.
                while 0 <= m <= tests and weight > max(1e-17 * min(low, square), 1e-40 * total * truth):
                    if step > 0 or m < centre:
                        slot = m % _SLOTS
                        if keys[slot] != first_key + m:
                            keys[slot] = first_key + m
                            _find_bounds(method, float(tests), float(m), after, bounds[slot])
                        total += weight
                        low += weight * bounds[slot, 0]
                        high += weight * bounds[slot, 1]
                        if is_mixture:
                            bias += weight * (bounds[slot, 2] - truth)
                            square += weight * (bounds[slot, 2] - truth) ** 2
                    if stride > 1:
                        weight = binomial_pmf(m + step, tests, truth)
                    else:
                        weight *= odds * (tests - m) / (m + 1) if step > 0 else m / (odds * (tests - m + 1))
                    m += step
            cell[6], cell[7] = low / total, high / total
            if is_mixture:
                cell[0] = cell[1] = bias / total
                cell[2] = cell[3] = square / total


@kernel
def fill_trajectories(method: Method, theta_crit: float, n: Ints, theta: Floats, out: Floats) -> None:
    """`out` has shape (n, theta, 6): low and high of estimate, upper bound and P(theta <= theta_crit)."""
    mean_low, mean_high, weakest, strongest = method[1]
    after = np.empty_like(method[4])
    for row in range(len(n)):
        tests = float(n[row])
        for column in range(len(theta)):
            m, cell = theta[column] * tests, out[row, column]
            cell[0] = cell[1] = theta[column] if tests else math.nan
            _find_bounds(method, tests, m, after, cell[2:])
            cell[4] = cell[5] = math.nan
            if method[0] == MIXTURE:
                cell[0] = cell[1] = mixture_mean(after)
                if not math.isnan(theta_crit):
                    cell[4] = cell[5] = mixture_tails(after, theta_crit)[0]
            elif method[0] == POSTERIOR:
                cell[0], cell[1] = mean_range(mean_low, mean_high, weakest, strongest, tests, m)
                if not math.isnan(theta_crit):
                    cell[4], cell[5] = meets_range(
                        mean_low, mean_high, weakest, strongest, tests, m, theta_crit
                    )
