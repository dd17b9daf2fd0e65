"""The exact sweep in memory: every rule at every n and theta."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.notices import announce
from simcore.rules.definitions import Rule
from simcore.shown import Shown
from simcore.sweeps.cube import Cube, Rules
from simcore.sweeps.fixed.probabilities import MAX_LANES, cell_cost, fill_probabilities
from simcore.sweeps.labels import rule_labels
from simcore.sweeps.lots import bad_units, rule_limits
from simcore.threads import map_threads

# A block's work in nanoseconds: enough to dwarf its overhead, little enough to keep all cores busy.
BLOCK_COST = 2e7
# Every block starts by direct evaluation, so n is not cut finer than this unless the cost demands it.
BLOCK_ROWS = 4096
# A block with part of the theta axis is filled through a copy, so theta is cut only when it is longer.
BLOCK_COLUMNS = 4096


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Shown):
    """The result of `sweep`, with every axis in the order in which it was given.

    Attributes:
        n: The numbers of tests.
        theta: The true failure probabilities.
        accept_max: The most failures that accept, or -1 if none do. Its shape is (rules, n).
        reject_min: The fewest failures that reject, or n + 1 if none do. Its shape is (rules, n).
        p_accept: The chance of accepting. Its shape is (rules, n, theta).
        p_reject: The chance of rejecting, in the same shape.
        p_no_decision: The chance of doing neither, in the same shape.
        warnings: Sentences, which the call also logs.
        rules: The rules, as a tuple, or as a dict if they were given with names.
        finite_lot: The size of the lot that units are drawn from, or None for an endless supply.

    >>> from simcore import Fixed, sweep
    >>> result = sweep([Fixed(max_failures=0), Fixed(max_failures=1)], n=[45, 77], theta=0.05)
    >>> result.labels, result.p_accept.shape
    (('fixed(max_failures=0)', 'fixed(max_failures=1)'), (2, 2, 1))
    """

    n: Ints
    theta: Floats
    accept_max: Ints
    reject_min: Ints
    p_accept: Floats
    p_reject: Floats
    p_no_decision: Floats
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    rules: tuple[Rule, ...] | dict[str, Rule] = field(default=(), kw_only=True)
    finite_lot: int | None = field(default=None, kw_only=True)

    @cached_property
    def bad_units(self) -> Ints | None:
        """With a finite lot, the bad units that each theta stands for. Its shape is (rules, theta)."""
        if self.finite_lot is None:
            return None
        rules = list(self.rules.values() if isinstance(self.rules, dict) else self.rules)
        return bad_units(self.theta, rule_limits(rules)[:, None], self.finite_lot).astype(np.int64)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """A distinct label for each rule: its name, or else its settings as a study would spell them."""
        if isinstance(self.rules, dict):
            return tuple(self.rules)
        return rule_labels(self.rules) or tuple(f"rules[{place}]" for place in range(len(self.p_accept)))

    def to_xarray(self) -> Any:
        """The arrays as an `xarray.Dataset` over policy, n and theta. It needs the optional package xarray.

        >>> from simcore import Fixed, sweep
        >>> cube = sweep({"c = 0": Fixed(max_failures=0)}, n=[45, 59], theta=0.05).to_xarray()
        >>> round(cube.p_accept.sel(policy="c = 0", n=59, theta=0.05).item(), 4)
        0.0485
        """
        return self._notebook().to_xarray(self)


def sweep(
    rules: Rules, *, n: ArrayLike, theta: ArrayLike, jobs: int | None = None, finite_lot: int | None = None
) -> Sweep:
    """The exact probability that each rule accepts, rejects or does not decide.

    A single rule or number still has its axis in the result.

    Args:
        rules: A rule, a list of rules, or a dict from names of your own to rules.
        n: The numbers of tests, as a number or a list in any order.
        theta: The true failure probabilities, as a number or a list in any order.
        jobs: The number of threads, by default all usable cores. The numbers do not depend on it.
        finite_lot: The size of a lot from which units are drawn without replacement. Its bad units are theta times
            that, rounded up from a rule's theta_crit on, and down below it; the result has them as `bad_units`.

    >>> from simcore import Fixed, sweep
    >>> sweep(Fixed(max_failures=0), n=[45, 1], theta=0.05).p_accept.round(4).tolist()
    [[[0.0994], [0.95]]]
    >>> round(sweep(Fixed(max_failures=1), n=15, theta=0.05, finite_lot=100).p_accept.item(), 4)
    0.8391
    """
    cube = Cube(rules, n, theta, jobs, layers=3, finite_lot=finite_lot)

    def fill_block(block: tuple[slice, slice, slice]) -> None:
        policies, rows, columns = block
        target = cube.values[:, policies, rows, columns]
        filled = target if target[0].flags.c_contiguous else np.empty(target.shape)
        cube.fill(fill_probabilities, block, filled)
        if filled is not target:
            target[...] = filled

    map_threads(
        fill_block, _blocks(len(cube.accept_max), cube.n, len(cube.theta), cube.lot_size), cube.threads
    )
    announce(cube.warnings)
    return Sweep(*cube.as_given(), warnings=tuple(cube.warnings), rules=cube.given, finite_lot=cube.lot_size)


def _slices(length: int, most: int) -> list[slice]:
    """Nearly equal slices of at most `most` items."""
    count = math.ceil(length / most)
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]


def _blocks(policies: int, n: Ints, thetas: int, lot_size: int | None) -> list[tuple[slice, slice, slice]]:
    """Blocks that depend on the sweep alone. They take whole rows where they can, to be filled in place."""
    cells = int(BLOCK_COST / cell_cost(n, lot_size))
    rows = min(len(n), BLOCK_ROWS)
    columns = thetas if thetas <= BLOCK_COLUMNS else min(thetas, max(MAX_LANES, cells // rows))
    # Cutting n costs fresh evaluations, so a block may run well over its cost to avoid it.
    rows = max(cells // columns, min(rows, 8 * cells // columns))
    rows = min(max(rows, 1), len(n))
    height = max(1, cells // (rows * columns))
    return list(product(_slices(policies, height), _slices(len(n), rows), _slices(thetas, columns)))
