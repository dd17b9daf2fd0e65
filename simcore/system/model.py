"""A checked system: its types, their grids of priors, and the program for its moments."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.errors import InputError, unknown_name
from simcore.limits import check_count
from simcore.system.components import MAX_COMPONENTS, Component, originals, unit_types
from simcore.system.features import feature_nanoseconds, features
from simcore.system.modules import compile_structure
from simcore.system.program import step_nanoseconds
from simcore.system.structure import read_structure

DEFAULT_GRID = 5
MAX_GRID = 100
MAX_TABLE_CELLS = 10**7

# Costs are estimates in nanoseconds. They depend on the study alone, and decide how work is cut or refused.
PART_NANOSECONDS = 0.7e9
MAX_STEP_NANOSECONDS = 60e9
MAX_NANOSECONDS = 4 * 3600e9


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


class Model:
    """A plan is an array of tests for each type. A prior of the system is a place in each type's grid."""

    def __init__(
        self, structure: str, components: Mapping[str, Component], blocks: Mapping[str, str], grid: int
    ) -> None:
        if len(components) > MAX_COMPONENTS:
            raise InputError(
                f"there are {len(components):,} components, and the limit is {MAX_COMPONENTS:,}; "
                "study the subsystems one at a time"
            )
        self.grid = check_count("grid", grid, least=2, most=MAX_GRID)
        root, used, self.repeated = read_structure(structure, blocks, components)
        self.types = unit_types(components, used, self.grid)
        numbers = {kind.name: number for number, kind in enumerate(self.types)}
        self.type_of = {
            name: numbers.get(name, numbers[first]) for name, first in originals(components).items()
        }
        self.testable = [number for number, kind in enumerate(self.types) if not kind.is_known]
        self.sizes = np.array([kind.betas.mean.size for kind in self.types], np.int64)
        self.prior_count = math.prod(self.sizes.tolist())

        compiled = compile_structure(root, self.types)
        self.program, self.means_only, self.sources = compiled.program, compiled.means_only, compiled.types
        self.shared = [number for number, source in enumerate(self.sources) if source.is_shared]
        # For each row of a table, the type that it describes.
        self.owners = np.repeat(
            np.arange(len(self.types)), np.diff(self.program.slot_starts)[: len(self.types)]
        )
        self.point_nanoseconds = (
            20 + 3.0 * self.owners.size + 2 * step_nanoseconds(self.program) * len(self.program.steps)
        )
        self.table_nanoseconds = self.sizes * np.array(list(map(feature_nanoseconds, self.sources)))
        cells = self.owners.size * int(self.sizes.max())
        if cells > MAX_TABLE_CELLS or self.table_nanoseconds.sum() > MAX_STEP_NANOSECONDS:
            raise InputError(
                f"grid = {self.grid} gives up to {self.sizes.max():,} priors for a component, which is too many "
                f"for a system of {len(used):,} units; lower grid"
            )

    @property
    def is_precise(self) -> bool:
        return self.prior_count == 1

    @property
    def testable_names(self) -> list[str]:
        return [self.types[number].name for number in self.testable]

    @cached_property
    def tables(self) -> Floats:
        """`features` of every type, with a column for each place in its grid."""
        blocks = [features(source, kind.betas) for source, kind in zip(self.sources, self.types, strict=True)]
        return np.array([side_by_side([block[table] for block in blocks]) for table in range(3)])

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
