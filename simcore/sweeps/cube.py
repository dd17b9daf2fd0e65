"""What every sweep in memory starts and ends with: checked arguments, boundaries and room for results."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simcore.arrays import Floats
from simcore.batch.memory import memory_limit
from simcore.errors import InputError
from simcore.rules.boundaries import rule_boundaries
from simcore.rules.definitions import Rule, Table
from simcore.sweeps.axes import Axis, check_cells, n_axis, theta_axis
from simcore.sweeps.cautions import Limits, requirements, rule_warnings, unseen_risk, unused_looks
from simcore.sweeps.lots import Fill, check_lot, fill_drawn, rounding_warnings, rule_limits
from simcore.threads import thread_count

Rules = Rule | Iterable[Rule] | Mapping[str, Rule]


class Cube:
    """`values` is to be filled. Its shape is (layers, rules, n, theta), and both axes strictly increase."""

    def __init__(
        self,
        rules: Rules,
        n: ArrayLike,
        theta: ArrayLike,
        jobs: int | None,
        *,
        layers: int,
        finite_lot: int | None = None,
    ) -> None:
        listed = _listed(rules)
        self.given = dict(zip(rules, listed, strict=True)) if isinstance(rules, Mapping) else tuple(listed)
        self._tests, self._thetas, self.threads = n_axis(n), theta_axis(theta), thread_count(jobs)
        self.n, self.theta = self._tests.distinct, self._thetas.distinct
        self.lot_size = check_lot(finite_lot, self.n)
        self._room = _empty_cube(layers, len(listed), self._tests, self._thetas)
        listed = [_on_distinct_n(rule, self._tests) if isinstance(rule, Table) else rule for rule in listed]
        self.accept_max, self.reject_min = rule_boundaries(listed, self.n, self.threads)
        self.values = self._room[:, :, : len(self.n), : len(self.theta)]
        self._rules, self.warnings = listed, rule_warnings(listed, self.n)
        self._theta_crit = None
        if self.lot_size:
            self._theta_crit = rule_limits(listed)
            self.warnings += rounding_warnings(self.theta, self._theta_crit, self.lot_size)

    def fill(self, fill: Fill, block: tuple[slice, slice, slice], values: Floats) -> None:
        """Fill `values` with the chances of some rules, n and theta."""
        policies, rows, columns = block
        bounds = self.accept_max[policies, rows], self.reject_min[policies, rows]
        theta_crit = None if self._theta_crit is None else self._theta_crit[policies]
        fill_drawn(fill, bounds, (self.n[rows], self.theta[columns]), values, theta_crit, self.lot_size)

    def limits(self, some: slice = slice(None)) -> Limits:
        places = range(len(self._rules))[some]
        rules = [type(rule).__name__.lower() for rule in self._rules[some]]
        return Limits(
            [f"rules[{place}]" for place in places], rules, self.accept_max[some], self.reject_min[some]
        )

    def sequential_warnings(self) -> list[str]:
        return [*unused_looks([self.limits()], self.n), *unseen_risk(self.theta, requirements(self._rules))]

    def few_rules(self) -> list[slice]:
        """So few at a time that a copy stays small beside the cube."""
        height = max(1, 2**20 // self._room[0, 0].size)
        return [slice(rule, rule + height) for rule in range(0, len(self._rules), height)]

    def as_given(self) -> list[NDArray[Any]]:
        """n, theta, both boundaries and each layer, in the caller's order. This uses `values` up."""
        tests, thetas, bounds = self._tests, self._thetas, [self.accept_max, self.reject_min]
        if not (tests.is_increasing and thetas.is_increasing):
            for room, values in zip(self._room, self.values, strict=True):
                for some in self.few_rules():
                    room[some] = values[some][:, tests.places[:, None], thetas.places]
            bounds = [bound.take(tests.places, 1) for bound in bounds]
        return [tests.given, thetas.given, *bounds, *self._room]


def _listed(rules: Rules) -> list[Rule]:
    if isinstance(rules, Mapping):
        for name in rules:
            if not isinstance(name, str) or not name.strip():
                raise InputError(f"rules must map each name to a rule, and {name!r:.60} is not a name")
        rules = list(rules.values())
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


def _empty_cube(layers: int, rules: int, tests: Axis[np.int64], thetas: Axis[np.float64]) -> Floats:
    shape = rules, len(tests.given), len(thetas.given)
    size = 8 * layers * check_cells(*shape) + 16 * rules * len(tests.given)
    if not (tests.is_increasing and thetas.is_increasing):
        size += 8 * shape[1] * shape[2]
    refusal = InputError(
        f"{shape[0]:,} rules x {shape[1]:,} n x {shape[2]:,} theta need {size / 2**30:,.1f} GiB, which does "
        "not fit in memory; shorten an axis, or run the sweep as a study, which streams it to disk"
    )
    if size > memory_limit():
        raise refusal
    try:
        return np.empty((layers, *shape))
    except MemoryError:
        raise refusal from None
