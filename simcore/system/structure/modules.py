"""Splitting a structure into independent modules.

A gate is a module if no type under it is reached by any other way. To the rest of the system it is then one
unit. Independent inputs in series or in parallel are joined two at a time.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from simcore.system.structure.gates import Expression, Gate, children_first

Units = dict[int, list[Expression]]

# One object for each logic, so that the many modules of these shapes can share their diagrams.
_PAIRS = {threshold: Gate(threshold, ("left", "right")) for threshold in (1, 2)}


class Module(NamedTuple):
    """`units` has the gate's units by source. Sources are numbered with the types first, then the modules."""

    gate: Expression
    units: Units


def _logic(gate: Gate) -> str | None:
    return "series" if gate.threshold == 1 else "parallel" if gate.threshold == len(gate.inputs) else None


def _like(gate: Gate, inputs: Sequence[Expression]) -> Gate:
    return Gate(1 if gate.threshold == 1 else len(inputs), tuple(inputs))


class _Splitter:
    def __init__(self, root: Expression, type_of: Mapping[str, int], types: int) -> None:
        self.type_of, self.types = type_of, types
        self.found: list[Module] = []
        parts = children_first(root)
        self.uses = Counter(child for part in parts if isinstance(part, Gate) for child in part.inputs)
        # Sets of types, as bits.
        self.under: dict[Expression, int] = {}
        self.modules = self._survey(root, parts)
        # The source that each module, or each unit of a shared type, belongs to.
        self.numbers: dict[Expression, int] = {}
        for part in parts:
            if part in self.modules:
                self.numbers[part] = self._module(part)
            elif isinstance(part, str):
                self.numbers[part] = type_of[part]

    def _survey(self, root: Expression, parts: Sequence[Expression]) -> set[Expression]:
        """Dutuit and Rauzy's test: a walk meets all that is under a module between entering and leaving it."""
        first: dict[Expression | int, int] = {}
        last: dict[Expression | int, int] = {}
        left: dict[Expression | int, int] = {}
        waiting: list[tuple[Expression | int, bool]] = [(root, False)]
        date = 0
        while waiting:
            (met, is_leaving), date = waiting.pop(), date + 1
            last[met] = date
            if is_leaving:
                left[met] = date
            elif first.setdefault(met, date) == date:
                waiting += [(met, True), *((child, False) for child in self._below(met))]
        earliest, latest, modules = dict(first), dict(last), set()
        for part in parts:
            below = self._below(part)
            low, high = min(earliest[child] for child in below), max(latest[child] for child in below)
            if first[part] < low and high < left[part]:
                modules.add(part)
            earliest[part], latest[part] = min(low, first[part]), max(high, last[part])
            self.under[part] = 0
            for child in below:
                self.under[part] |= 1 << child if isinstance(child, int) else self.under[child]
        return modules

    def _below(self, part: Expression | int) -> Sequence[Expression | int]:
        return (
            part.inputs if isinstance(part, Gate) else [self.type_of[part]] if isinstance(part, str) else []
        )

    def _emit(self, gate: Expression, units: Units) -> int:
        self.found.append(Module(gate, units))
        return self.types + len(self.found) - 1

    def _join(self, gate: Gate, numbers: Sequence[int]) -> int:
        joined = numbers[0]
        for number in numbers[1:]:
            joined = self._emit(_PAIRS[min(2, gate.threshold)], {joined: ["left"], number: ["right"]})
        return joined

    def _flat_inputs(self, gate: Gate) -> list[Expression]:
        """Inputs of the gate's own logic are opened, unless they are modules or are also used elsewhere.

        An opened block's units would be compiled once here and again in its other use, as if independent.
        """
        found: dict[Expression, None] = {}
        waiting = list(reversed(gate.inputs))
        while waiting:
            part = waiting.pop()
            is_private = part not in self.modules and self.uses[part] == 1
            if isinstance(part, Gate) and is_private and _logic(part) == _logic(gate):
                waiting += reversed(part.inputs)
            else:
                found[part] = None
        return list(found)

    def _independent_groups(self, parts: Sequence[Expression]) -> list[list[Expression]]:
        groups: list[tuple[int, list[int]]] = []
        seen = 0
        for place, part in enumerate(parts):
            types, places = self.under[part], [place]
            if types & seen:
                for others, their_places in groups:
                    if others & types:
                        types, places = types | others, their_places + places
                groups = [group for group in groups if not group[0] & types]
            groups.append((types, places))
            seen |= types
        return [[parts[place] for place in places] for places in sorted(sorted(own) for _, own in groups)]

    def _with_own_modules_joined(self, gate: Gate) -> Sequence[Expression]:
        """The gate's inputs, with one unit for all the modules that it alone has in series or in parallel."""
        own = dict.fromkeys(part for part in gate.inputs if part in self.modules and self.uses[part] == 1)
        if not _logic(gate) or len(own) < 2:
            return gate.inputs
        together = _like(gate, list(own))
        self.numbers[together] = self._join(gate, [self.numbers[part] for part in own])
        return [together, *(part for part in gate.inputs if part not in own)]

    def _entangled(self, root: Gate) -> int:
        """A module whose units are those of shared types, and the modules within it."""
        copies: dict[Expression, Expression] = {}
        for gate in children_first(root, self.numbers):
            if isinstance(gate, Gate) and gate not in self.numbers:
                inputs = tuple(copies.get(part, part) for part in self._with_own_modules_joined(gate))
                copies[gate] = _like(gate, inputs) if _logic(gate) else Gate(gate.threshold, inputs)
        units: Units = {}
        for part in children_first(copies[root], self.numbers):
            if part in self.numbers:
                units.setdefault(self.numbers[part], []).append(part)
        return self._emit(copies[root], units)

    def _module(self, part: Expression) -> int:
        if isinstance(part, str):
            # A module of its own lets a type's grid be pruned like any other cloud.
            return self._emit("unit", {self.type_of[part]: ["unit"]})
        if not _logic(part):
            return self._entangled(part)
        numbers = []
        for group in self._independent_groups(self._flat_inputs(part)):
            alone = len(group) == 1 and group[0] in self.modules
            numbers.append(self.numbers[group[0]] if alone else self._entangled(_like(part, group)))
        return self._join(part, numbers)


def split(root: Expression, type_of: Mapping[str, int], types: int) -> list[Module]:
    """Modules come after those that they hold, so the last is the whole system."""
    return _Splitter(root, type_of, types).found
