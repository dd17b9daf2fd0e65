"""Compiling a structure's modules into one program. To its parent a module is known by its mean and variance."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simcore.arrays import Ints
from simcore.system.moments.covariances import write_moments
from simcore.system.moments.means import write_mean
from simcore.system.moments.pairs import has_few_pairs
from simcore.system.moments.program import Program
from simcore.system.moments.registers import means_only
from simcore.system.moments.tape import ZERO, Source, Tape
from simcore.system.structure.binary import Binary, binary_diagram
from simcore.system.structure.components import UnitType
from simcore.system.structure.diagram import Node, TooManyTermsError, merged_diagram, vote_diagram
from simcore.system.structure.gates import Expression, Gate
from simcore.system.structure.modules import Module, split

MAX_STEPS = 3_000_000
# Up to here, loops write a mean sooner than arrays do.
_FEW_NODES = 100


@dataclass(frozen=True)
class Compiled:
    """`means_only` leaves out the steps for variances. `types` says what each type's slots hold."""

    program: Program
    means_only: Program
    types: Sequence[Source]
    has_exact_variance: bool
    # Each module, with its diagram unless it needed none.
    modules: Sequence[tuple[Module, Binary | None]] = ()


class _Diagram:
    """`order` has the places, among the module's sources, of those on which it branches in turn."""

    def __init__(self, module: Module) -> None:
        self.gate, sources = module.gate, list(module.units.values())
        self.binary, self.order = None, [0]
        if (
            not (isinstance(self.gate, Gate) and Counter(self.gate.inputs) == Counter(sources[0]))
            or sources[1:]
        ):
            self.binary = binary_diagram(self.gate, sources)
            place_of = {unit: place for place, source in enumerate(sources) for unit in source}
            self.order = list(dict.fromkeys(place_of[unit] for unit in self.binary.units))
        self.sizes = [len(sources[place]) for place in self.order]

    @cached_property
    def nodes(self) -> list[Node]:
        if self.binary:
            return merged_diagram(self.binary, self.sizes)
        assert isinstance(self.gate, Gate)
        return vote_diagram(self.gate.threshold, self.sizes[0])

    def write(self, tape: Tape, sources: Sequence[Source], with_variance: bool) -> Source:
        with_variance &= any(source.is_uncertain for source in sources)
        if (
            not with_variance
            and self.binary
            and max(self.binary.level.size, len(self.binary.units)) > _FEW_NODES
        ):
            return write_mean(tape, self.binary, sources)
        return write_moments(tape, self.nodes, sources, with_variance)


# A module's diagram, and the numbers of its sources in the diagram's order.
Placed = tuple[_Diagram, list[int]]


def _diagrams(modules: Sequence[Module]) -> list[Placed]:
    built: dict[Expression, _Diagram] = {}
    placed = []
    for module in modules:
        if module.gate not in built:
            built[module.gate] = _Diagram(module)
        diagram, numbers = built[module.gate], list(module.units)
        placed.append((diagram, [numbers[place] for place in diagram.order]))
    return placed


def _all_have_few_pairs(modules: Sequence[Placed], types: Sequence[UnitType]) -> bool:
    uncertain = [not kind.is_known for kind in types]
    for diagram, numbers in modules:
        own = [uncertain[number] for number in numbers]
        if diagram.binary and not has_few_pairs(diagram.binary, diagram.sizes, own):
            return False
        uncertain.append(any(own))
    return True


def _packed(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return np.array([item for items in lists for item in items], np.int64), starts


def _written(modules: Sequence[Placed], types: Sequence[UnitType], with_variance: bool) -> Compiled:
    tape, sources, step_starts = Tape(), [], [0] * (len(types) + 1)
    if with_variance:
        tape.steps_left = MAX_STEPS
    for kind in types:
        chances = [tape.register() for _ in range(len(kind.units) + 1)]
        sources.append(Source(chances, ZERO if kind.is_known or len(kind.units) > 1 else tape.register()))
    for diagram, numbers in modules:
        sources.append(diagram.write(tape, [sources[number] for number in numbers], with_variance))
        step_starts.append(len(tape))
    program = Program(
        np.array(tape.initial, np.float64),
        np.array(tape.steps, np.uint32).reshape(-1, 4),
        np.array(step_starts, np.int64),
        *_packed([source.slots for source in sources]),
        *_packed([[]] * len(types) + [numbers for _, numbers in modules]),
    )
    return Compiled(program, means_only(program, tape.mean_steps), sources[: len(types)], with_variance)


def _compiled(modules: Sequence[Placed], types: Sequence[UnitType]) -> Compiled:
    if _all_have_few_pairs(modules, types):
        with suppress(TooManyTermsError):
            return _written(modules, types, with_variance=True)
    return _written(modules, types, with_variance=False)


def compile_structure(root: Expression, types: Sequence[UnitType]) -> Compiled:
    type_of = {unit: number for number, kind in enumerate(types) for unit in kind.units}
    modules = split(root, type_of, len(types))
    placed = _diagrams(modules)
    binaries = [diagram.binary for diagram, _ in placed]
    return replace(_compiled(placed, types), modules=list(zip(modules, binaries, strict=True)))
