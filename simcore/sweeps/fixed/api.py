"""The exact sweep in memory: every rule at every n and theta."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.notices import announce
from simcore.rules.definitions import Rule
from simcore.sweeps.cube import Cube
from simcore.sweeps.fixed.probabilities import MAX_LANES, cell_cost, fill_probabilities
from simcore.threads import map_threads

# A block's work in nanoseconds: enough to dwarf its overhead, little enough to keep all cores busy.
BLOCK_COST = 2e7
# Every block starts by direct evaluation, so n is not cut finer than this unless the cost demands it.
BLOCK_ROWS = 4096
# A block with part of the theta axis is filled through a copy, so theta is cut only when it is longer.
BLOCK_COLUMNS = 4096


@dataclass(frozen=True, eq=False)
class Sweep:
    """The result of `sweep`, with every axis in the order in which it was given.

    `accept_max` and `reject_min` have shape (rules, n): the most failures that accept (-1: none do) and the
    fewest that reject (n + 1: none do). The three probabilities have shape (rules, n, theta).
    `warnings` are sentences, which the call also logs.
    """

    n: Ints
    theta: Floats
    accept_max: Ints
    reject_min: Ints
    p_accept: Floats
    p_reject: Floats
    p_no_decision: Floats
    warnings: tuple[str, ...] = field(default=(), kw_only=True)


def sweep(rules: Rule | Iterable[Rule], *, n: ArrayLike, theta: ArrayLike, jobs: int | None = None) -> Sweep:
    """The exact probability that each rule accepts, rejects or does not decide.

    `n` (numbers of tests) and `theta` (true failure probabilities) are each a number or a list, in any order.
    A single rule or number still has its axis in the result. `jobs` is the number of threads, by default
    all usable cores; the numbers do not depend on it.

    >>> from simcore import Fixed, sweep
    >>> sweep(Fixed(max_failures=0), n=[45, 1], theta=0.05).p_accept.round(4).tolist()
    [[[0.0994], [0.95]]]
    """
    cube = Cube(rules, n, theta, jobs, layers=3)

    def fill_block(block: tuple[slice, slice, slice]) -> None:
        policies, rows, columns = block
        target = cube.values[:, policies, rows, columns]
        filled = target if target[0].flags.c_contiguous else np.empty(target.shape)
        bounds = cube.accept_max[policies, rows], cube.reject_min[policies, rows]
        fill_probabilities(*bounds, cube.n[rows], cube.theta[columns], *filled)
        if filled is not target:
            target[...] = filled

    map_threads(fill_block, _blocks(len(cube.accept_max), cube.n, len(cube.theta)), cube.threads)
    announce(cube.warnings)
    return Sweep(*cube.as_given(), warnings=tuple(cube.warnings))


def _slices(length: int, most: int) -> list[slice]:
    """Nearly equal slices of at most `most` items."""
    count = math.ceil(length / most)
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]


def _blocks(policies: int, n: Ints, thetas: int) -> list[tuple[slice, slice, slice]]:
    """Blocks that depend on the sweep alone. They take whole rows where they can, to be filled in place."""
    cells = int(BLOCK_COST / cell_cost(n))
    rows = min(len(n), BLOCK_ROWS)
    columns = thetas if thetas <= BLOCK_COLUMNS else min(thetas, max(MAX_LANES, cells // rows))
    # Cutting n costs fresh evaluations, so a block may run well over its cost to avoid it.
    rows = max(cells // columns, min(rows, 8 * cells // columns))
    rows = min(max(rows, 1), len(n))
    height = max(1, cells // (rows * columns))
    return list(product(_slices(policies, height), _slices(len(n), rows), _slices(thetas, columns)))
