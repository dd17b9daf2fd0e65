"""Weighted sums of beta distributions. `parts` has a row for each: its weight, alpha and beta.

After m failures in n tests each component updates as usual, and its weight is multiplied by the chance that it
gave to those results, B(a + m, b + n - m) / B(a, b). Logarithms of beta functions would cancel to a few digits at
large n, so that ratio is taken in the saddle-point form, at the component's posterior mean.
"""

import math

from simcore.arrays import Floats
from simcore.distributions.beta import beta_front, beta_tails
from simcore.distributions.quantiles import NEAREST_ONE, NEAREST_ZERO, beta_quantile, halfway, newton_step
from simcore.distributions.saddle import deviance, mean_offset, peak
from simcore.jit import kernel

WEIGHT, ALPHA, BETA = range(3)


@kernel
def log_evidence(a: float, b: float, n: float, m: float) -> float:
    """log B(a + m, b + n - m) / B(a, b), less the greatest log likelihood of any theta. Both shapes are above 0."""
    if n == 0:
        return 0.0
    passes = n - m
    if a + m > b + passes:
        a, b, m, passes = b, a, passes, m
    x = (a + m) / (a + b + n)
    if m == 0 or passes == 0:
        misfit = -n * (math.log1p(-x) if m == 0 else math.log(x))
    else:
        misfit = deviance(m, passes, x, mean_offset(m, passes, x))
    return math.log(peak(a, b) / peak(a + m, b + passes)) - deviance(a, b, x, mean_offset(a, b, x)) - misfit


@kernel
def update_parts(parts: Floats, n: float, m: float, out: Floats) -> None:
    """Fill `out` with the posterior, whose weights add up to 1."""
    greatest, total = -math.inf, 0.0
    for k in range(len(parts)):
        a, b = parts[k, ALPHA], parts[k, BETA]
        out[k, WEIGHT] = math.log(parts[k, WEIGHT]) + log_evidence(a, b, n, m)
        out[k, ALPHA], out[k, BETA] = a + m, b + (n - m)
        greatest = max(greatest, out[k, WEIGHT])
    for k in range(len(parts)):
        out[k, WEIGHT] = math.exp(out[k, WEIGHT] - greatest)
        total += out[k, WEIGHT]
    for k in range(len(parts)):
        out[k, WEIGHT] /= total


@kernel
def mixture_tails(parts: Floats, x: float) -> tuple[float, float]:
    """P(X <= x) and P(X > x)."""
    lower = upper = 0.0
    for k in range(len(parts)):
        if parts[k, WEIGHT] > 0:
            below, above = beta_tails(parts[k, ALPHA], parts[k, BETA], x)
            lower += parts[k, WEIGHT] * below
            upper += parts[k, WEIGHT] * above
    return min(lower, 1.0), min(upper, 1.0)


@kernel
def mixture_mean(parts: Floats) -> float:
    mean = 0.0
    for k in range(len(parts)):
        mean += parts[k, WEIGHT] * (parts[k, ALPHA] / (parts[k, ALPHA] + parts[k, BETA]))
    return min(mean, 1.0)


@kernel
def mixture_quantile(parts: Floats, p: float) -> float:
    """The x with P(X <= x) = p, for 0 < p < 1.

    Newton's method in logit x, from the heaviest component's quantile. A tail is flat between two modes, so a
    step that leaves the bracket, or does not halve the last one, gives way to bisection.
    """
    heaviest, width = 0, 1.0
    for k in range(len(parts)):
        heaviest = k if parts[k, WEIGHT] > parts[heaviest, WEIGHT] else heaviest
        width = min(width, 1 / parts[k, ALPHA] + 1 / parts[k, BETA])
    x = beta_quantile(parts[heaviest, ALPHA], parts[heaviest, BETA], p, 0.0)
    if len(parts) == 1:
        return x
    is_upper = p > 0.5
    target = 1 - p if is_upper else p
    small_step = 1e-8 * math.sqrt(math.sqrt(width))
    low, high, last_step = 0.0, 1.0, math.inf
    x = min(max(x, NEAREST_ZERO), NEAREST_ONE)
    for _ in range(300):
        below, above = mixture_tails(parts, x)
        tail, slope = above if is_upper else below, 0.0
        for k in range(len(parts)):
            slope += parts[k, WEIGHT] * beta_front(parts[k, ALPHA], parts[k, BETA], x)
        low, high = (x, high) if (tail < target) != is_upper else (low, x)
        if high == NEAREST_ZERO or low == NEAREST_ONE:
            return 0.0 if high == NEAREST_ZERO else 1.0
        step, trial = newton_step(x, tail, target, slope if is_upper else -slope)
        if abs(step) < small_step or trial == x:
            return trial
        trial = min(max(trial, NEAREST_ZERO), NEAREST_ONE)
        if abs(step) < last_step / 2 and low < trial < high:
            x, last_step = trial, abs(step)
            continue
        x, last_step = halfway(low, high), math.inf
        if not low < x < high:
            return high
    return x
