"""Kernels for plans of least expected cost.

Everything is priced against rejecting. The `excess` of a state (n tests, x failures) is the posterior loss of
accepting less that of rejecting, so stopping is worth min(excess, 0). It rises with x, and equals its own mean after
one more test. A table of it ends in a column of zeros for the counts that reject even at the cap.
All this holds for any prior, so a mixture differs only in its chance that the next test fails, and in its losses.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Bools, Floats, Ints
from simcore.distributions.beta import beta_tails
from simcore.distributions.mixture import ALPHA, BETA, WEIGHT, mixture_tails, update_parts
from simcore.jit import inline_kernel, kernel
from simcore.limits import TIE_TOLERANCE


class Stakes(NamedTuple):
    """The prior, as a mixture, and the costs. If `is_step`, only a wrong decision about `theta_crit` costs anything."""

    parts: Floats
    test_cost: float
    accept_cost: float
    reject_cost: float
    theta_crit: float
    is_step: bool


@kernel
def _updated(parts: Floats, n: int, x: int) -> Floats:
    after = np.empty_like(parts)
    update_parts(parts, float(n), float(x), after)
    return after


@inline_kernel
def _next_test(parts: Floats, n: int, x: int) -> tuple[float, float]:
    """The chances that it fails and that it passes."""
    if len(parts) == 1:
        strength = parts[0, ALPHA] + parts[0, BETA] + n
        return (parts[0, ALPHA] + x) / strength, (parts[0, BETA] + (n - x)) / strength
    after = _updated(parts, n, x)
    fails = passes = 0.0
    for k in range(len(after)):
        each = after[k, WEIGHT] / (after[k, ALPHA] + after[k, BETA])
        fails, passes = fails + each * after[k, ALPHA], passes + each * after[k, BETA]
    return fails, passes


@kernel
def losses(stakes: Stakes, n: int, x: int) -> tuple[float, float]:
    """The posterior losses of accepting and of rejecting."""
    parts = stakes.parts
    if not stakes.is_step:
        return stakes.accept_cost * _next_test(parts, n, x)[0], stakes.reject_cost
    if len(parts) == 1:
        good, bad = beta_tails(parts[0, ALPHA] + x, parts[0, BETA] + (n - x), stakes.theta_crit)
    else:
        good, bad = mixture_tails(_updated(parts, n, x), stakes.theta_crit)
    return stakes.accept_cost * bad, stakes.reject_cost * good


@kernel
def excess_at(stakes: Stakes, n: int, x: int) -> float:
    accepting, rejecting = losses(stakes, n, x)
    return accepting - rejecting


@kernel
def scan_fixed(stakes: Stakes, start: int, stop: int, carried: Floats, values: Floats, cuts: Ints) -> None:
    """The value and the failures allowed of the best fixed plan of each n from start + 1 to stop.

    `carried` holds, at `start`: the fewest failures that reject, the log of their chance, and the summed excess of
    all fewer. Under a strong prior that chance starts below the smallest float, and comes to matter only later.
    """
    edge, log_chance, accepted = int(carried[0]), carried[1], carried[2]
    for n in range(start, stop):
        fails, passes = _next_test(stakes.parts, n, min(edge, n))
        if edge > n:  # every count has accepted so far, and the chance is that of n failures
            log_chance += math.log(fails)
            by_failing = 1.0
        else:
            log_chance += math.log(passes * (n + 1) / (n + 1 - edge))
            by_failing = edge / (n + 1)
        excess = excess_at(stakes, n + 1, edge)
        weighted = math.exp(log_chance) * excess
        accepted -= by_failing * weighted
        if excess <= 0:
            accepted += weighted
            if edge <= n:
                log_chance += math.log(fails / passes * (n + 1 - edge) / (edge + 1))
            edge += 1
        values[n - start], cuts[n - start] = accepted + stakes.test_cost * (n + 1), edge - 1
    carried[0], carried[1], carried[2] = edge, log_chance, accepted


@kernel
def fill_tables(stakes: Stakes, excess: Floats, fails: Floats) -> None:
    """The excess of each state, and its chance that the next test fails.

    A failure and then a pass are as likely as a pass and then a failure, which gives that chance from the next row's.
    """
    cap, last = excess.shape[0] - 1, excess.shape[1] - 2
    passes = np.empty(last + 1)
    for n in range(cap, -1, -1):
        inner = 0 if n == cap else min(n + 1, last)
        for x in range(inner):
            either = fails[n + 1, x] + passes[x + 1]
            fails[n, x], passes[x] = fails[n + 1, x] / either, passes[x + 1] / either
            excess[n, x] = excess[n + 1, x] + fails[n, x] * (excess[n + 1, x + 1] - excess[n + 1, x])
        for x in range(inner, min(n, last) + 1):
            fails[n, x], passes[x] = _next_test(stakes.parts, n, x)
            excess[n, x] = excess_at(stakes, n, x)


@kernel
def fill_onward(stakes: Stakes, excess: Floats, fails: Floats, is_look: Bools, onward: Floats) -> float:
    """The value of testing on from each state, with the best choice at each later look. Returns that of the start."""
    end, beyond = is_look.size - 1, excess.shape[1] - 1
    onward[end] = np.inf
    later = np.empty(beyond + 1)
    for n in range(end - 1, -1, -1):
        for x in range(beyond + 1):
            later[x] = min(onward[n + 1, x], excess[n + 1, x], 0.0) if is_look[n + 1] else onward[n + 1, x]
        for x in range(min(n + 1, beyond)):
            onward[n, x] = stakes.test_cost + later[x] + fails[n, x] * (later[x + 1] - later[x])
        onward[n, beyond] = stakes.test_cost + later[beyond]
    return float(onward[0, 0])


@kernel
def follow(
    stakes: Stakes,
    excess: Floats,
    fails: Floats,
    is_look: Bools,
    onward: Floats,
    limits: Ints,
    savings: Floats,
) -> float:
    """The expected tests. Fills the two `limits` of each look, and what a look would save at each other n."""
    beyond = excess.shape[1] - 1
    mass = np.zeros(beyond + 1)
    mass[0], tests = 1.0, 0.0
    for n in range(1, is_look.size):
        top = min(n, beyond)
        tests += mass.sum()
        for x in range(top - 1, -1, -1):
            failing = mass[x] * fails[n - 1, x]
            mass[x + 1] += failing
            mass[x] -= failing
        savings[n] = 0.0
        if not is_look[n]:
            for x in range(top + 1):
                savings[n] += mass[x] * max(onward[n, x] - min(excess[n, x], 0.0), 0.0)
            continue
        # A tie stops, and then accepts.
        tie = TIE_TOLERANCE * stakes.test_cost
        accept, reject = -1, min(n + 1, beyond)
        while accept + 1 < reject and excess[n, accept + 1] <= min(onward[n, accept + 1] + tie, 0.0):
            accept += 1
        while reject - 1 > accept and onward[n, reject - 1] + tie >= 0:
            reject -= 1
        limits[0, n], limits[1, n] = accept, reject
        mass[: accept + 1] = 0.0
        mass[reject:] = 0.0
    return tests
