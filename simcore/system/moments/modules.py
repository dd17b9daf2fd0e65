"""Splitting a structure into independent modules, and compiling them into one program.

A gate is a module if no type under it is reached by any other way. To the rest of the system it is then one
unit, known by its mean and variance. Independent inputs in series or in parallel are joined two at a time.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from simcore.arrays import Ints
from simcore.system.moments.covariances import ZERO, Source, Tape, check_threshold_gate, write_moments
from simcore.system.moments.program import Program
from simcore.system.structure.components import UnitType
from simcore.system.structure.diagram import decision_diagram
from simcore.system.structure.gates import Expression, Gate


@dataclass(frozen=True)
class Compiled:
    """`means_only` leaves out the steps for variances. `types` says what each type's slots hold."""

    program: Program
    means_only: Program
    types: Sequence[Source]


def _logic(gate: Gate) -> str | None:
    return "series" if gate.threshold == 1 else "parallel" if gate.threshold == len(gate.inputs) else None


def _like(gate: Gate, inputs: Sequence[Expression]) -> Gate:
    return Gate(1 if gate.threshold == 1 else len(inputs), tuple(inputs))


class _Compiler:
    def __init__(self, root: Expression, types: Sequence[UnitType]) -> None:
        self.types, self.tape = types, Tape()
        self.type_of = {unit: number for number, kind in enumerate(types) for unit in kind.units}
        self.sources = [self._type_source(kind) for kind in types]
        self.inputs: list[list[int]] = [[] for _ in types]
        self.step_starts = [0] * (len(types) + 1)
        # Children come before their parents. Counts are those of the structure with its blocks written out.
        self.under: dict[Expression, frozenset[int]] = {}
        self.leaves: dict[Expression, int] = {}
        self._survey(root)
        self.paths: Counter[Expression] = Counter({root: 1})
        self.type_paths: Counter[int] = Counter()
        for part in reversed(self.under):
            if isinstance(part, str):
                self.type_paths[self.type_of[part]] += self.paths[part]
            else:
                for child in part.inputs:
                    self.paths[child] += self.paths[part]
        self.modules = {
            part
            for part, under in self.under.items()
            if sum(self.type_paths[number] for number in under) == self.paths[part] * self.leaves[part]
        }

    def _type_source(self, kind: UnitType) -> Source:
        chances = [self.tape.register() for _ in range(len(kind.units) + 1)]
        return Source(chances, ZERO if kind.is_known or len(kind.units) > 1 else self.tape.register())

    def _survey(self, part: Expression) -> None:
        if isinstance(part, str):
            self.under[part], self.leaves[part] = frozenset([self.type_of[part]]), 1
        elif part not in self.under:
            for child in part.inputs:
                self._survey(child)
            self.under[part] = frozenset().union(*(self.under[child] for child in part.inputs))
            self.leaves[part] = sum(self.leaves[child] for child in part.inputs)

    def _emit(self, gate: Expression, units: dict[int, list[Expression]]) -> int:
        """A new module, from a gate over the units of the given sources."""
        sources = [self.sources[number] for number in units]
        if isinstance(gate, Gate) and Counter(gate.inputs) == Counter(chain(*units.values())):
            check_threshold_gate(gate.threshold, sources)
        nodes = decision_diagram(gate, list(units.values()))
        self.sources.append(write_moments(self.tape, nodes, sources))
        self.inputs.append(list(units))
        self.step_starts.append(len(self.tape))
        return len(self.sources) - 1

    def _join(self, gate: Gate, numbers: Sequence[int]) -> int:
        joined = numbers[0]
        for number in numbers[1:]:
            joined = self._emit(_like(gate, ["left", "right"]), {joined: ["left"], number: ["right"]})
        return joined

    def _flat_inputs(self, gate: Gate) -> list[Expression]:
        """Inputs of the gate's own logic are opened, unless they are modules or are also used elsewhere.

        An opened block's units would be compiled once here and again in its other use, as if independent.
        """
        found: dict[Expression, None] = {}
        waiting = list(reversed(gate.inputs))
        while waiting:
            part = waiting.pop()
            is_private = part not in self.modules and self.paths[part] == self.paths[gate]
            if isinstance(part, Gate) and is_private and _logic(part) == _logic(gate):
                waiting += reversed(part.inputs)
            else:
                found[part] = None
        return list(found)

    def _independent_groups(self, parts: Sequence[Expression]) -> list[list[Expression]]:
        leaders = list(range(len(parts)))

        def leader(place: int) -> int:
            while leaders[place] != place:
                leaders[place] = leaders[leaders[place]]
                place = leaders[place]
            return place

        first_user: dict[int, int] = {}
        for place, part in enumerate(parts):
            for number in self.under[part]:
                leaders[leader(place)] = leader(first_user.setdefault(number, place))
        groups: dict[int, list[Expression]] = {}
        for place, part in enumerate(parts):
            groups.setdefault(leader(place), []).append(part)
        return list(groups.values())

    def _cut(
        self, part: Expression, units: dict[int, list[Expression]], done: dict[Expression, Expression]
    ) -> Expression:
        """`part` as the diagram will see it. Its modules are compiled, and entered in `units` as single ones."""
        if part in done:
            return done[part]
        done[part] = part
        if part in self.modules:
            units[self.module(part)] = [part]
        elif isinstance(part, str):
            units.setdefault(self.type_of[part], []).append(part)
        else:
            own = [c for c in part.inputs if c in self.modules and self.paths[c] == self.paths[part] > 0]
            if _logic(part) and len(own) > 1:
                together = _like(part, own)
                units[self._join(part, list(map(self.module, own)))] = [together]
                others = [self._cut(child, units, done) for child in part.inputs if child not in own]
                done[part] = _like(part, [together, *others])
            else:
                done[part] = Gate(part.threshold, tuple([self._cut(c, units, done) for c in part.inputs]))
        return done[part]

    def _entangled(self, gate: Gate) -> int:
        units: dict[int, list[Expression]] = {}
        # A copy, so that the gate is opened although it is a module.
        return self._emit(self._cut(Gate(gate.threshold, gate.inputs), units, {}), units)

    def module(self, part: Expression) -> int:
        if isinstance(part, str):
            # A module of its own lets a type's grid be pruned like any other cloud.
            return self._emit(part, {self.type_of[part]: [part]})
        if not _logic(part):
            return self._entangled(part)
        numbers = []
        for group in self._independent_groups(self._flat_inputs(part)):
            alone = len(group) == 1 and group[0] in self.modules
            numbers.append(self.module(group[0]) if alone else self._entangled(_like(part, group)))
        return self._join(part, numbers)


def _packed(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return np.array([item for items in lists for item in items], np.int64), starts


def compile_structure(root: Expression, types: Sequence[UnitType]) -> Compiled:
    compiler = _Compiler(root, types)
    compiler.module(root)
    tape = compiler.tape
    program = Program(
        np.array(tape.initial, np.float64),
        np.array(tape.steps, np.uint32).reshape(-1, 4),
        np.array(compiler.step_starts, np.int64),
        *_packed([source.slots for source in compiler.sources]),
        *_packed(compiler.inputs),
    )
    steps = np.concatenate([program.steps[span.start : span.stop] for span in tape.mean_steps])
    kept = np.unique(np.concatenate([steps.ravel(), program.slots]))
    means_only = program._replace(
        initial=program.initial[kept],
        steps=np.searchsorted(kept, steps).astype(np.uint32),
        slots=np.searchsorted(kept, program.slots).astype(np.int64),
    )
    return Compiled(program, means_only, compiler.sources[: len(types)])
