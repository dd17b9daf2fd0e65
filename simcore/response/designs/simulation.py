"""Driving a design: along a log of real shots, or through many simulated tests. Both go through `_advise`.

A design's advice depends only on the outcomes so far. So simulated tests are walked as a tree: those that have had
the same outcomes share one computation, and part where a shot fails some of their units and not the others.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Bools, Floats, Ints
from simcore.distributions.streams import Stream, branch, uniform
from simcore.jit import kernel
from simcore.response.designs.bayes import bayes, chance_table, learn, prior_grid
from simcore.response.designs.design import Design
from simcore.response.designs.neyer import first_memory, insert_point, neyer
from simcore.response.designs.rig import (
    AVERAGE,
    BAYES,
    BRUCETON,
    NEYER,
    STAIRCASE,
    START,
    TAIL,
    Rules,
    setting,
)
from simcore.response.designs.up_and_down import bruceton, langlie
from simcore.response.fit.likelihood import Shots
from simcore.response.fit.links import LINKS
from simcore.response.fit.maximum import OVERLAP, fit_shots

MAX_SHOTS = 10_000


class Setup(NamedTuple):
    """What a design works with. Kernels write to `grid` and `memory`, so each call needs its own."""

    rules: Rules
    table: Floats
    grid: Floats
    memory: Floats


def _setup(design: Design, shots: int) -> Setup:
    rules = design.rules
    if rules.design == BAYES:
        return Setup(rules, chance_table(), *prior_grid(rules))
    memory = first_memory(rules, shots) if rules.design == NEYER else np.empty(0)
    return Setup(rules, LINKS["probit"].table, np.empty((0, 0)), memory)


@kernel
def _advise(setup: Setup, memory: Floats, x: Floats, failed: Bools) -> tuple[float, int]:
    """The next x and its phase. `memory` must have seen all these shots but the last, and takes that in."""
    rules = setup.rules
    if rules.design == BAYES:
        if x.size:
            learn(setup.table, setup.grid, memory, x[-1] - rules.start, failed[-1])
        advised, phase = bayes(rules, setup.table, setup.grid, memory), TAIL if x.size else START
    elif x.size == 0:
        advised, phase = rules.start, START
    elif rules.design == NEYER:
        advised, phase = neyer(rules, setup.table, memory, x, failed)
    elif rules.design == BRUCETON:
        advised, phase = bruceton(rules, x, failed), STAIRCASE
    else:
        advised, phase = langlie(rules, x, failed), AVERAGE
    advised = setting(rules.rig, advised)
    # A level that is reached again must be the same float, or rounding could pass for an overlap. A staircase's
    # levels are typed in a few digits, and must not drift on that account.
    is_typed = rules.design == BRUCETON and not rules.rig.resolution
    noise = 1e-15 * abs(advised) + (1e-3 if is_typed else 1e-12) * rules.spread
    for shot in range(x.size - 1, -1, -1):
        if abs(x[shot] - advised) <= noise:
            return min(max(x[shot], rules.rig.least), rules.rig.most), phase
    return advised, phase


@kernel
def _replay(setup: Setup, x: Floats, failed: Bools, advised: Floats, phases: Ints) -> None:
    for done in range(x.size + 1):
        advised[done], phases[done] = _advise(setup, setup.memory, x[:done], failed[:done])


def replay(design: Design, x: Floats, failed: Bools) -> tuple[Floats, Ints]:
    """The advice before each shot and after the last, each from the stresses really applied; and its phases."""
    advised, phases = np.empty(x.size + 1), np.empty(x.size + 1, np.int64)
    _replay(_setup(design, x.size), np.array(x, np.float64), np.array(failed, np.bool_), advised, phases)
    return advised, phases


@kernel
def _survivors_first(thresholds: Floats, shot: int, x: float, tests: Ints) -> int:
    """Reorders `tests`, and counts those whose unit survives."""
    survivors = 0
    for place in range(tests.size):
        test = tests[place]
        tests[place], tests[survivors] = tests[survivors], test
        survivors += x < thresholds[test, shot]
    return survivors


@kernel
def _walk(setup: Setup, thresholds: Floats, memories: Floats, x: Floats, failed: Bools) -> None:
    """Where tests part, the larger share waits with its memory, so that fewer than log2(tests) wait at once."""
    count, shots = thresholds.shape
    tests, path, outcomes = np.arange(count), np.empty(shots), np.empty(shots, np.bool_)
    waiting = np.empty((memories.shape[0], 4), np.int64)
    level, first, stop, done = 0, 0, count, 0
    while True:
        while done < shots:
            path[done] = _advise(setup, memories[level], path[:done], outcomes[:done])[0]
            middle = first + _survivors_first(thresholds, done, path[done], tests[first:stop])
            has_failed = middle == first
            if first < middle < stop:
                has_failed = stop - middle < middle - first
                later = (first, middle) if has_failed else (middle, stop)
                first, stop = (middle, stop) if has_failed else (first, middle)
                waiting[level, 0], waiting[level, 1] = later
                waiting[level, 2], waiting[level, 3] = done, not has_failed
                for place in range(memories.shape[1]):
                    memories[level + 1, place] = memories[level, place]
                level += 1
            outcomes[done] = has_failed
            done += 1
        for test in tests[first:stop]:
            for shot in range(shots):
                x[test, shot], failed[test, shot] = path[shot], outcomes[shot]
        if level == 0:
            return
        level -= 1
        first, stop, done = waiting[level, 0], waiting[level, 1], waiting[level, 2] + 1
        outcomes[done - 1] = waiting[level, 3] == 1


def run_tests(design: Design, thresholds: Floats) -> tuple[Floats, Bools]:
    """x and outcomes, with a row for each test and a column for each shot. A unit fails from its threshold up."""
    count, shots = thresholds.shape
    x, failed, setup = np.empty((count, shots)), np.empty((count, shots), np.bool_), _setup(design, shots)
    memories = np.tile(setup.memory, (count.bit_length() + 1, 1))
    _walk(setup, np.ascontiguousarray(thresholds, np.float64), memories, x, failed)
    return x, failed


@kernel
def _fill_uniforms(state: Stream, first: int, shares: Floats) -> None:
    own = np.empty_like(state)
    for test in range(shares.shape[0]):
        branch(state, first + test, own)
        for shot in range(shares.shape[1]):
            shares[test, shot] = max(uniform(own), 2.0**-54)


def draw_scores(link: str, shots: int, state: Stream, replicates: int, first: int = 0) -> Floats:
    """Units' thresholds under mu = 0 and sigma = 1. Each test has its own branch of `state`, from `first` on."""
    shares = np.empty((replicates, shots))
    _fill_uniforms(state, first, shares)
    return LINKS[link].inverse(shares)


def simulate_tests(
    design: Design,
    shots: int,
    link: str,
    mu: float,
    sigma: float,
    state: Stream,
    replicates: int,
    first: int = 0,
) -> tuple[Floats, Bools]:
    """Whole tests under a true curve on the scale of x. Their first columns are the tests of fewer shots."""
    return run_tests(design, mu + sigma * draw_scores(link, shots, state, replicates, first))


@kernel
def _fill_fits(x: Floats, failed: Bools, table: Floats, code: int, mu: Floats, sigma: Floats) -> None:
    points = np.empty((x.shape[1], 3))
    for test in range(x.shape[0]):
        lowest, highest = math.inf, -math.inf
        for value in x[test]:
            lowest, highest = min(lowest, value), max(highest, value)
        centre, span = (lowest + highest) / 2, highest - lowest if highest > lowest else 1.0
        for shot in range(x.shape[1]):
            insert_point(points[: shot + 1], (x[test, shot] - centre) / span, failed[test, shot])
        fit = fit_shots(Shots(points, table, code))
        if fit.verdict == OVERLAP:
            mu[test], sigma[test] = centre + span * (fit.x - fit.z / fit.b), span / fit.b


def fit_tests(x: Floats, failed: Bools, link: str) -> tuple[Floats, Floats]:
    """Each row's maximum-likelihood mu and sigma on the scale of x, or NaN where it has no fit."""
    mu, sigma = np.full(len(x), np.nan), np.full(len(x), np.nan)
    _fill_fits(
        np.ascontiguousarray(x), np.ascontiguousarray(failed), LINKS[link].table, LINKS[link].code, mu, sigma
    )
    return mu, sigma
