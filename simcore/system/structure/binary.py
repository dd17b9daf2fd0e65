"""A structure's ordered binary decision diagram. Several orders of the units race, and the smallest diagram wins."""

from array import array
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simcore.arrays import Ints
from simcore.errors import InputError
from simcore.system.structure import node_table
from simcore.system.structure.gates import Expression, Gate, children_first
from simcore.system.structure.node_table import FAILS as FAILS
from simcore.system.structure.node_table import WORKS as WORKS
from simcore.system.structure.node_table import NodeTable, Numbers
from simcore.system.structure.orders import Order, other_orders

# Branchings, for all the orders together.
MAX_WORK = 20_000_000
# The order given is kept if it needs no more than this.
_FIRST_WORK = 1000
# All the orders get the same work up to here. Then those that have got furthest get `_LAG` times the others', and
# once half the work is spent they go on alone.
_EVEN_WORK = 20_000
_LEADERS = 2
_LAG = 4


class Binary(NamedTuple):
    """Nodes go by falling level, so the two ends are first and the root is last. A node tests `units[level]`."""

    level: Numbers
    works: Numbers
    fails: Numbers
    units: Order

    def spans(self) -> list[slice]:
        """The nodes of each level."""
        ends = np.searchsorted(-self.level, -np.arange(len(self.units) + 1), "right").tolist()
        return [slice(start, stop) for stop, start in pairwise(ends)]

    def reached(self) -> Numbers:
        """For each node, the first level that leads to it. The root has -1."""
        reached = np.full(self.level.size, -1, np.int32)
        for level, own in reversed(list(enumerate(self.spans()))):
            reached[self.works[own]] = reached[self.fails[own]] = level
        return reached

    def sides(self, nodes: Ints, level: int) -> Ints:
        """Where nodes lead if the unit at `level` works (the first row), and if it fails."""
        return np.where(self.level[nodes] == level, [self.works[nodes], self.fails[nodes]], nodes)


def too_entangled(units: int) -> InputError:
    return InputError(
        f"the structure ties {units:,} units together so closely that its decision diagram is beyond the limits of "
        f"{node_table.MAX_NODES:,} nodes and {MAX_WORK:,} steps, in every order tried. Study its subsystems one at a "
        "time (in a fault tree, choose a lower gate as top), or model groups of units as single components"
    )


def _table(root: Expression, order: Order) -> NodeTable:
    """A gate takes its inputs from the deepest up, so that each new one lies above what is already built."""
    tops = {unit: level for level, unit in enumerate(order)}
    registers = {unit: 2 + level for unit, level in tops.items()}
    choices, last = array("i"), 1 + len(order)
    for gate in children_first(root, set(order)):
        if isinstance(gate, Gate) and gate not in registers:
            k, n = gate.threshold, len(gate.inputs)
            if last + k * (n - k + 1) > node_table.MAX_NODES:
                raise too_entangled(len(order))
            inputs = sorted(gate.inputs, key=tops.__getitem__, reverse=True)
            at_least = [FAILS] + [WORKS] * k
            for seen, part in enumerate(inputs, 1):
                for count in range(min(k, seen), max(0, k - (n - seen) - 1), -1):
                    choices.extend((registers[part], at_least[count], at_least[count - 1]))
                    at_least[count] = last = last + 1
            registers[gate], tops[gate] = last, tops[inputs[-1]]
    return NodeTable(len(order), np.array(choices, np.int32).reshape(-1, 3), registers[root])


def _race(tables: dict[Order, NodeTable]) -> dict[Order, NodeTable]:
    """The tables that finish in the first round in which any does, or none."""
    each, spent = _FIRST_WORK, sum(table.work for table in tables.values())
    while tables and spent < MAX_WORK:
        each += each // 2
        for rank, table in enumerate(sorted(tables.values(), key=lambda table: table.choices_left)):
            allowed = each if rank < _LEADERS else max(each // _LAG, min(each, _EVEN_WORK))
            before = table.work
            table.advance(min(allowed, before + MAX_WORK - spent))
            spent += table.work - before
        if finished := {order: table for order, table in tables.items() if not table.choices_left}:
            return finished
        running = [(order, table) for order, table in tables.items() if not table.is_too_large]
        if 2 * spent > MAX_WORK:
            running = sorted(running, key=lambda entry: entry[1].choices_left)[:_LEADERS]
        tables.clear()
        tables.update(running)
    return {}


def binary_diagram(gate: Expression, sources: Sequence[Sequence[Expression]] | None = None) -> Binary:
    """The units of a source stay next to each other, and may be gates. By default each name is a source."""
    if sources is None:
        sources = [[part] for part in children_first(gate) if isinstance(part, str)]
    given = tuple(unit for source in sources for unit in source)
    tables = {given: _table(gate, given)}
    tables[given].advance(_FIRST_WORK)
    if tables[given].choices_left:
        for order in other_orders(gate, sources):
            if order not in tables:
                tables[order] = _table(gate, order)
        tables = _race(tables)
    if not tables:
        raise too_entangled(len(given))
    finished = {order: table.finished_nodes() for order, table in tables.items()}
    order, (level, works, fails) = min(finished.items(), key=lambda found: found[1].size)
    return Binary(level, works, fails, order)
