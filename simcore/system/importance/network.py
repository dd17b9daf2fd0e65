"""The binary diagrams of all a system's modules, in one set of arrays.

Everything is numbered from the bottom up. A place is one level of one module's diagram, and it tests an input: an
event, or an earlier module. A block is the places of one source, which is a type or an earlier module. So a module is
a run of blocks, a block a run of places, and a place a run of nodes. A module's last node is its root.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.errors import InputError
from simcore.system.model import Model
from simcore.system.structure.binary import FAILS, Binary, binary_diagram
from simcore.system.structure.gates import Expression
from simcore.system.structure.modules import split
from simcore.system.structure.node_table import Numbers


class Network(NamedTuple):
    """Inputs are the events and then the modules. Sources are the types and then the modules."""

    # By node. The two ends are shared by all the modules, and have the place -1.
    place: Numbers
    works: Numbers
    fails: Numbers
    # By place. The input's probability is its share of the source's.
    inputs: Ints
    shares: Floats
    first_nodes: Ints
    # By block.
    sources: Ints
    first_places: Ints
    # By module.
    first_blocks: Ints


_networks: WeakKeyDictionary[Model, Network | None] = WeakKeyDictionary()


def _joined(diagrams: list[Binary]) -> Numbers:
    """Rows for place, works and fails."""
    parts = [np.array([[-1, -1], [0, 1], [0, 1]])]
    places = nodes = 0
    for binary in diagrams:
        places += len(binary.units)
        children = np.array([binary.works[2:], binary.fails[2:]])
        parts.append(np.vstack([places - 1 - binary.level[2:], children + nodes * (children > FAILS)]))
        nodes += binary.level.size - 2
    return np.concatenate(parts, axis=1).astype(np.int32)


def _network(model: Model) -> Network:
    events, types = model.rewritten.events, len(model.types)
    numbers: dict[Expression, int] = {name: number for number, name in enumerate(events)}
    last_of_type = {event.kind: name for name, event in events.items()}
    built: dict[Expression, Binary] = {}
    diagrams, inputs, sources = [], list[int](), list[int]()
    first_places, first_blocks = [], [0]
    modules = model.modules
    if model.rewritten.tree is not model.root:
        kinds = {name: event.kind for name, event in events.items()}
        modules = [(module, None) for module in split(model.rewritten.tree, kinds, types)]
    for (gate, units), binary in modules:
        if gate not in built:
            built[gate] = binary or binary_diagram(gate, list(units.values()))
        diagrams.append(built[gate])
        source_of = {unit: source for source, own in units.items() for unit in own}
        for unit in reversed(built[gate].units):
            source = source_of[unit]
            if sources[-1:] != [source]:
                sources.append(source)
                first_places.append(len(inputs))
            if source >= types:
                inputs.append(len(events) + source - types)
            else:
                # A module of one unit does not keep its name.
                inputs.append(numbers[unit if len(units[source]) > 1 else last_of_type[source]])
        first_blocks.append(len(sources))
    place, works, fails = _joined(diagrams)
    shares = np.array([event.share for event in events.values()] + [1.0] * len(diagrams))
    return Network(
        place,
        works,
        fails,
        np.array(inputs, np.int64),
        shares[inputs],
        np.searchsorted(place, np.arange(len(inputs) + 1)).astype(np.int64),
        np.array(sources, np.int64),
        np.array([*first_places, len(inputs)], np.int64),
        np.array(first_blocks, np.int64),
    )


def network_of(model: Model) -> Network | None:
    """Built once for a model. None is past a diagram's limits.

    Common cause gives the model's own diagram other units and orders, so that one may fit where this does not.
    """
    if model not in _networks:
        try:
            _networks[model] = _network(model)
        except InputError:
            _networks[model] = None
    return _networks[model]
