"""The exact sweep in memory: every rule at every n and theta."""

import math
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.decision.axes import Axis, check_cells, n_axis, theta_axis
from simcore.decision.boundaries import rule_boundaries
from simcore.decision.exact import MAX_LANES, cell_cost, fill_probabilities
from simcore.decision.rules import Rule, Table
from simcore.errors import InputError
from simcore.threads import map_threads, thread_count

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
    """

    n: Ints
    theta: Floats
    accept_max: Ints
    reject_min: Ints
    p_accept: Floats
    p_reject: Floats
    p_no_decision: Floats


def sweep(rules: Rule | Iterable[Rule], *, n: ArrayLike, theta: ArrayLike, jobs: int | None = None) -> Sweep:
    """The exact probability that each rule accepts, rejects or does not decide.

    `n` (numbers of tests) and `theta` (true failure probabilities) are each a number or a list, in any order.
    A single rule or number still has its axis in the result. `jobs` is the number of threads, by default
    all usable cores; the numbers do not depend on it.

    >>> from simcore import Fixed, sweep
    >>> sweep(Fixed(max_failures=0), n=[45, 1], theta=0.05).p_accept.round(4).tolist()
    [[[0.0994], [0.95]]]
    """
    listed = _listed(rules)
    tests, thetas, threads = n_axis(n), theta_axis(theta), thread_count(jobs)
    cube = _empty_cube(len(listed), tests, thetas)
    listed = [_on_distinct_n(rule, tests) if isinstance(rule, Table) else rule for rule in listed]
    accept_max, reject_min = rule_boundaries(listed, tests.distinct, threads)
    distinct = cube[:, :, : len(tests.distinct), : len(thetas.distinct)]

    def fill_block(block: tuple[slice, slice, slice]) -> None:
        policies, rows, columns = block
        target = distinct[:, policies, rows, columns]
        filled = target if target[0].flags.c_contiguous else np.empty(target.shape)
        bounds = accept_max[policies, rows], reject_min[policies, rows]
        fill_probabilities(*bounds, tests.distinct[rows], thetas.distinct[columns], *filled)
        if filled is not target:
            target[...] = filled

    map_threads(fill_block, _blocks(len(listed), tests.distinct, len(thetas.distinct)), threads)
    if not (tests.is_increasing and thetas.is_increasing):
        # A few rules at a time, so that the copy stays small beside the cube.
        for some in product(range(3), _slices(len(listed), max(1, 2**20 // cube[0, 0].size))):
            cube[some] = distinct[some][:, tests.places[:, None], thetas.places]
        accept_max, reject_min = accept_max.take(tests.places, 1), reject_min.take(tests.places, 1)
    return Sweep(tests.given, thetas.given, accept_max, reject_min, *cube)


def _listed(rules: Rule | Iterable[Rule]) -> list[Rule]:
    # Anything that is no rule is refused by name when the boundaries are found.
    listed = list(rules) if isinstance(rules, Iterable) and not isinstance(rules, str) else [rules]
    if not listed:
        raise InputError("rules is empty; give at least one rule")
    return listed


def _on_distinct_n(table: Table, tests: Axis[np.int64]) -> Table:
    """A table's lists follow n as it was given, so they are reordered with it."""
    if tests.is_increasing:
        return table
    if len(table.accept_max) != len(tests.given):
        raise InputError(
            f"a Table has {len(table.accept_max)} pairs of boundaries, but n has {len(tests.given)} values; "
            "give one pair for every n"
        )
    given = np.array([table.accept_max, table.reject_min], np.int64)
    pairs = np.empty((2, len(tests.distinct)), np.int64)
    pairs[:, tests.places] = given
    clashes = tests.given[(pairs[:, tests.places] != given).any(axis=0)]
    if len(clashes):
        raise InputError(f"a Table gives different boundaries for n = {clashes[0]}; list that n once")
    return Table(accept_max=pairs[0].tolist(), reject_min=pairs[1].tolist())


def _memory_limit() -> float:
    """Bytes beyond which an allocation may be granted, only for the process to be killed on using it."""
    # Windows refuses an allocation that it cannot honour.
    limit = math.inf
    if sys.platform != "win32":
        limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for container_limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limit = min(limit, int(Path(container_limit).read_bytes()))
    return limit


def _empty_cube(rules: int, tests: Axis[np.int64], thetas: Axis[np.float64]) -> Floats:
    shape = rules, len(tests.given), len(thetas.given)
    size = 24 * check_cells(*shape) + 16 * rules * len(tests.given)
    if not (tests.is_increasing and thetas.is_increasing):
        size += 8 * shape[1] * shape[2]
    refusal = InputError(
        f"{shape[0]:,} rules x {shape[1]:,} n x {shape[2]:,} theta need {size / 2**30:,.1f} GiB, which does "
        "not fit in memory; shorten an axis, or run the sweep as a study, which streams it to disk"
    )
    if size > _memory_limit():
        raise refusal
    try:
        return np.empty((3, *shape))
    except MemoryError:
        raise refusal from None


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
