"""A checked system: its types, their grids of priors, and the program for its moments."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.errors import InputError, unknown_name
from simcore.limits import check_count
from simcore.system.moments.features import feature_nanoseconds, features, single_variance
from simcore.system.moments.modules import compile_structure
from simcore.system.moments.program import step_nanoseconds
from simcore.system.structure.boxes import Boxes
from simcore.system.structure.common_cause import Group, with_common_cause
from simcore.system.structure.components import (
    MAX_COMPONENTS,
    Betas,
    Component,
    UnitType,
    originals,
    unit_types,
)
from simcore.system.structure.gates import gate_uses, read_structure

DEFAULT_GRID = 5
MAX_GRID = 100
MAX_TABLE_CELLS = 10**7

# Costs are estimates in nanoseconds. They depend on the study alone, and decide how work is cut or refused.
PART_NANOSECONDS = 0.7e9
MAX_STEP_NANOSECONDS = 60e9
MAX_NANOSECONDS = 4 * 3600e9
_ENUMERATION_NANOSECONDS = 0.3e9
_SPARE_NANOSECONDS = 0.5e6

CHAIN_ROOM = 512
# The most strengths that a wide range may get, from the first choice to the last.
_MOST_STRENGTHS = (24, 16, 12, 8)
# Where no range is wide, the grid's extreme stands unless a search beats it by this share. So the published
# tables, which come from the grid alone, are reproduced.
_NARROW_GAIN = 0.007


def big(count: float) -> str:
    """A count that may be too large for a float."""
    return f"{int(count):,}" if count < 10**15 else f"about 1e{math.floor(math.log10(count))}"


def side_by_side(blocks: Sequence[Floats]) -> Floats:
    """The types' tables, one below the other, padded to the widest."""
    table = np.zeros((sum(map(len, blocks)), max(block.shape[1] for block in blocks)))
    first = 0
    for block in blocks:
        table[first : first + len(block), : block.shape[1]] = block
        first += len(block)
    return table


def _sizes(types: Sequence[UnitType]) -> Ints:
    return np.array([kind.means.size * kind.strengths.size for kind in types], np.int64)


def once_for_each(compute: Callable[[Betas], Floats], betas: Betas) -> Floats:
    """`compute` gives a column for each beta, and is spared those that repeat."""
    order = np.lexsort(betas)
    is_first = np.append(True, np.diff(np.array(betas)[:, order]).any(axis=0))
    columns = np.empty_like(order)
    columns[order] = np.cumsum(is_first) - 1
    return compute(betas.at(order[is_first]))[..., columns]


class Model:
    """A plan is an array of tests for each type. A prior of the system is a place in each type's grid."""

    def __init__(
        self,
        structure: str,
        components: Mapping[str, Component],
        blocks: Mapping[str, str],
        grid: int,
        common_cause: Mapping[str, Group] | None = None,
    ) -> None:
        if len(components) > MAX_COMPONENTS:
            raise InputError(
                f"there are {len(components):,} components, and the limit is {MAX_COMPONENTS:,}; "
                "study the subsystems one at a time"
            )
        self.grid = check_count("grid", grid, least=2, most=MAX_GRID)
        root, used, self.repeated = read_structure(structure, blocks, components)
        self.is_series = all(gate.threshold == 1 for gate in gate_uses(root))
        self.types = unit_types(components, used, self.grid)
        numbers = {kind.name: number for number, kind in enumerate(self.types)}
        self.type_of = {
            name: numbers.get(name, numbers[first]) for name, first in originals(components).items()
        }
        self.rewritten = with_common_cause(root, self.types, components, common_cause)
        self.root, self.types = self.rewritten.root, self.rewritten.types
        self.testable = [number for number, kind in enumerate(self.types) if not kind.is_known]

        compiled = compile_structure(self.root, self.types)
        self.has_exact_variance, self.modules = compiled.has_exact_variance, compiled.modules
        self.program, self.means_only, self.sources = compiled.program, compiled.means_only, compiled.types
        self.shared = [number for number, source in enumerate(self.sources) if source.is_shared]
        # For each row of a table, the type that it describes.
        self.owners = np.repeat(
            np.arange(len(self.types)), np.diff(self.program.slot_starts)[: len(self.types)]
        )
        self.point_nanoseconds = (
            20 + 3.0 * self.owners.size + 2 * step_nanoseconds(self.program) * len(self.program.steps)
        )
        self._beta_nanoseconds = np.array(list(map(feature_nanoseconds, self.sources)))
        self.has_wide_range = any(kind.is_wide for kind in self.types)
        self.types = self._with_wide_ranges_respaced()
        self.boxes = Boxes(self.types)
        self.sizes = _sizes(self.types)
        self.prior_count = math.prod(self.sizes.tolist())
        self.table_nanoseconds = self.sizes * self._beta_nanoseconds
        if not self._has_room(self.sizes):
            raise InputError(
                f"grid = {self.grid} gives up to {self.sizes.max():,} priors for a component, which is too many "
                f"for a system of {len(used):,} units; lower grid"
            )

    def _has_room(self, sizes: Ints) -> bool:
        is_quick = sizes @ self._beta_nanoseconds <= MAX_STEP_NANOSECONDS
        return bool(is_quick and self.owners.size * sizes.max() <= MAX_TABLE_CELLS)

    def _can_enumerate(self, sizes: Ints) -> bool:
        return math.prod(sizes.tolist()) <= max(1, _ENUMERATION_NANOSECONDS / self.point_nanoseconds)

    def _with_wide_ranges_respaced(self) -> list[UnitType]:
        """With more points too, where those cost little and leave a small grid small enough to go through."""
        even = _sizes(self.types)
        for most in _MOST_STRENGTHS if self.has_wide_range else ():
            types = [kind.spaced_by_logarithm(most) for kind in self.types]
            sizes = _sizes(types)
            is_cheap = self.chain_work(types)[1] + int(sizes @ self._beta_nanoseconds) <= _SPARE_NANOSECONDS
            if is_cheap and self._has_room(sizes) and self._can_enumerate(sizes) == self._can_enumerate(even):
                return types
        return [kind.spaced_by_logarithm(0) for kind in self.types]

    def chain_work(self, types: Sequence[UnitType]) -> tuple[int, int, int]:
        """For one outcome's hull, about: the priors in the largest module, the nanoseconds, and the vertices."""
        program, lengths = self.program, _sizes(types).tolist()
        largest = total = 0
        for module in range(len(lengths), len(program.slot_starts) - 1):
            inputs = program.inputs[program.input_starts[module] : program.input_starts[module + 1]].tolist()
            points = math.prod(lengths[source] for source in inputs)
            steps = int(program.step_starts[module + 1] - program.step_starts[module])
            largest, total = max(largest, points), total + 200 + points * (40 + 6 * len(inputs) + steps)
            # Chains of products grow as a few times the sum of their factors' lengths.
            usual = 2 * sum(lengths[source] for source in inputs)
            if len(inputs) == 1:
                usual = 3 + max(self.grid, types[inputs[0]].strengths.size if inputs[0] < len(types) else 0)
            lengths.append(min(points, usual, CHAIN_ROOM))
        return largest, total, 2 * lengths[-1]

    @property
    def is_enumerated(self) -> bool:
        return self._can_enumerate(self.sizes)

    @property
    def least_gain(self) -> float:
        """The share by which a search must beat the grid to replace its extreme."""
        return 1e-9 if self.has_wide_range else _NARROW_GAIN

    @property
    def level(self) -> float:
        """How closely a search settles an extreme; see `refined`."""
        return 1e-3 if self.has_wide_range else 2 * _NARROW_GAIN

    @property
    def has_monotone_mean(self) -> bool:
        """Only a type of several units can make the mean rise and fall with a strength."""
        return not self.boxes.has_range[1, self.shared].any()

    @property
    def is_precise(self) -> bool:
        return self.prior_count == 1

    @property
    def testable_names(self) -> list[str]:
        return [self.types[number].name for number in self.testable]

    @cached_property
    def betas(self) -> Betas:
        """A row for each type, and a column for each place in its grid; short rows repeat their last."""
        columns = np.minimum(np.arange(self.sizes.max()), self.sizes[:, None] - 1)
        rows = [kind.betas.at(own) for kind, own in zip(self.types, columns, strict=True)]
        return Betas(*np.array(rows).transpose(1, 0, 2))

    @cached_property
    def tables(self) -> Floats:
        return self.tables_at(self.betas)

    def tables_at(self, betas: Betas, count: int = 3) -> Floats:
        """The first `count` tables of `features`, for betas with a row for each type."""
        tables = np.zeros((count, self.owners.size, betas.mean.shape[1]))
        starts = self.program.slot_starts
        # A shared type has more than three rows, so it soon writes over what it gets here.
        firsts = starts[: len(self.types)]
        tables[::2, firsts], tables[::2, firsts + 1] = betas.mean, betas.rest
        tables[:2, firsts + 2] = single_variance(betas)
        for number in self.shared:
            own = once_for_each(partial(features, self.sources[number]), betas.at(number))
            tables[:, starts[number] : starts[number + 1]] = own[:count]
        return tables

    def values_at(self, betas: Betas) -> Floats:
        return np.asarray(self.tables_at(betas, 1)[0])

    @cached_property
    def corners(self) -> Ints:
        """Four priors, each with all the types at the same corner of their boxes."""
        return np.array([kind.corners for kind in self.types], np.int64)

    @property
    def no_tests(self) -> Ints:
        return np.zeros(len(self.types), np.int64)

    def plan(self, tests: Mapping[str, object]) -> Ints:
        """Tests on units of one type add up."""
        if not isinstance(tests, Mapping):
            raise InputError(
                f"a plan must give tests for each component, as in {{ A = 12 }}, not {tests!r:.60}"
            )
        plan, problems = self.no_tests, list[str]()
        for name, count in tests.items():
            try:
                if name not in self.type_of:
                    raise InputError(unknown_name("component", name, self.type_of))
                plan[self.type_of[name]] += check_count(f"tests of {name!r}", count)
                if count and self.types[self.type_of[name]].is_known:
                    raise InputError(
                        f"{name!r} has a known probability, which tests cannot change; "
                        "take it out of the plan, or give it a prior"
                    )
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        return plan

    def cost(self, plan: Ints) -> float:
        total = math.fsum(kind.cost * tests for kind, tests in zip(self.types, plan.tolist(), strict=True))
        # Three tests at 0.1 cost 0.3.
        return float(f"{total:.15g}")
