"""Orders in which a decision diagram might branch on its units. None is best for every structure."""

from collections.abc import Iterable, Sequence

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import kernel
from simcore.system.structure.gates import Expression, Gate, children_first
from simcore.system.structure.node_table import run_kernel

Order = tuple[Expression, ...]

# These bound the work on very wide gates and very large structures.
_MOST_COMPARED = 100
_MOST_WEIGHINGS = 2 * 10**8
_PULLS = 60


@kernel
def _fill_by_weight(starts: Ints, inputs: Ints, left: Ints, weights: Floats, order: Ints) -> None:
    """Minato's rule: the top shares out a weight among its inputs, the heaviest unit is taken away, and so on.

    `left` is 1 for a unit that is still there, and counts such inputs for a gate.
    """
    units, parts = len(order), len(left)
    for place in range(units):
        for part in range(parts):
            weights[part] = 0.0
            if part >= units:
                left[part] = 0
                for link in range(starts[part], starts[part + 1]):
                    left[part] += min(1, left[inputs[link]])
        weights[parts - 1] = 1.0
        for gate in range(parts - 1, units - 1, -1):
            for link in range(starts[gate], starts[gate + 1]):
                weights[inputs[link]] += weights[gate] / max(1, left[gate])
        heaviest = -1.0
        for unit in range(units):
            if left[unit] and weights[unit] > heaviest:
                order[place], heaviest = unit, weights[unit]
        left[order[place]] = 0


class _Graph:
    """Parts are numbered with the units first, and each gate after its inputs."""

    def __init__(self, root: Expression, units: Order) -> None:
        known = set(units)
        gates = [part for part in children_first(root, known) if isinstance(part, Gate) and part not in known]
        numbers = {part: number for number, part in enumerate([*units, *gates])}
        self.units = len(units)
        self.inputs: list[list[int]] = [[] for _ in units]
        self.inputs += [[numbers[part] for part in gate.inputs] for gate in gates]
        self.links = np.array([part for inputs in self.inputs for part in inputs], np.int64)
        self.counts = np.array(list(map(len, self.inputs)), np.int64)
        # Sets of units, as bits.
        self.under = [1 << unit for unit in range(self.units)] + [0] * len(gates)
        for gate, inputs in enumerate(self.inputs):
            for part in inputs:
                self.under[gate] |= self.under[part]
        self.largest_first = [
            numbers[part]
            for part in children_first(root, known, lambda part: -self.under[numbers[part]].bit_count())
        ]

    def fewest_new_first(self) -> list[int]:
        """A walk that goes on to the input with the fewest units not yet met."""
        order, unmet = [], self.under[-1]
        waiting = [[len(self.inputs) - 1]]
        while waiting:
            parts = waiting[-1]
            compared = [(self.under[part] & unmet).bit_count() for part in parts[:_MOST_COMPARED]]
            fewest = min(compared)
            part = parts.pop(compared.index(fewest))
            if not parts:
                waiting.pop()
            if fewest and part < self.units:
                order.append(part)
                unmet ^= self.under[part]
            elif fewest:
                waiting.append(list(self.inputs[part]))
        return order

    def by_weight(self) -> list[int]:
        weighings, parts = self.units * self.links.size, len(self.inputs)
        order = np.arange(self.units, dtype=np.int64)
        if weighings <= _MOST_WEIGHINGS:
            starts, left = np.append(0, np.cumsum(self.counts)), np.ones(parts, np.int64)
            run_kernel(_fill_by_weight, weighings // 20, starts, self.links, left, np.empty(parts), order)
        return list(order)

    def pulled_together(self) -> list[int]:
        """The FORCE rule of Aloul and others: each part moves, again and again, to the middle of its gates."""
        parts = np.arange(len(self.inputs))
        gates = np.append(np.repeat(parts, self.counts), parts[self.units :]) - self.units
        members = np.append(self.links, parts[self.units :])
        order = np.array(self.largest_first)
        for _ in range(_PULLS):
            middles = np.bincount(gates, np.argsort(order)[members]) / np.bincount(gates)
            order = order[
                np.argsort(
                    (np.bincount(members, middles[gates]) / np.bincount(members))[order], kind="stable"
                )
            ]
        return list(order)


def other_orders(root: Expression, sources: Sequence[Sequence[Expression]]) -> list[Order]:
    """In each, a source's units stand together, at the place of the first of them."""
    units = tuple(unit for source in sources for unit in source)
    owners = [number for number, source in enumerate(sources) for _ in source]

    def grouped(parts: Iterable[int]) -> Order:
        groups: dict[int, list[Expression]] = {}
        for part in parts:
            if part < len(units):
                groups.setdefault(owners[part], []).append(units[part])
        return tuple(unit for group in groups.values() for unit in group)

    graph = _Graph(root, units)
    found = graph.largest_first, graph.fewest_new_first(), graph.by_weight(), graph.pulled_together()
    return list(map(grouped, found))
