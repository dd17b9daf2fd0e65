"""All the minimal cut sets of each module, as a zero-suppressed diagram.

A node stands for a family of sets: those of its `skip` branch, and those of its `take` branch with its place's input
added. The sets of a binary node are those of its "works" branch, and its input joined to each set of its "fails" branch
that does not fail the "works" branch too. A failure never helps, so a minimal set that fails both branches is minimal
in both, and a plain difference of the two families removes it.
"""

import numpy as np

from simcore.arrays import Ints
from simcore.jit import kernel
from simcore.system.importance.network import Network
from simcore.system.structure.node_table import Numbers

# The families of no set and of the empty set alone: what never fails, and what has failed already.
NEVER, ALWAYS = 0, 1
# An event that may happen or not.
OPEN = 2
PLACE, SKIP, TAKE, _NEXT = range(4)

MAX_SET_NODES = 2**22
MAX_SET_STEPS = 60_000_000

_COUNT, _STEPS_LEFT = range(2)
_PENDING = -1


@kernel
def _node(nodes: Numbers, buckets: Numbers, tally: Ints, place: int, skip: int, take: int) -> int:
    """Once the table is full the answer means nothing, which the count shows."""
    if take == NEVER or tally[_COUNT] == len(nodes):
        return skip
    bucket = (place * 915488749 + skip * 1640531527 + take * 625341585) >> 8 & (buckets.size - 1)
    node = buckets[bucket]
    while node and (nodes[node, PLACE] != place or nodes[node, SKIP] != skip or nodes[node, TAKE] != take):
        node = nodes[node, _NEXT]
    if not node:
        node = tally[_COUNT]
        tally[_COUNT] += 1
        nodes[node, PLACE], nodes[node, SKIP], nodes[node, TAKE] = place, skip, take
        nodes[node, _NEXT], buckets[bucket] = buckets[bucket], node
    return int(node)


@kernel
def _without(
    nodes: Numbers, buckets: Numbers, cache: Numbers, stack: Ints, tally: Ints, a: int, b: int
) -> int:
    """The sets of a that are not in b. A row of the stack is a pair, its row of the cache, and its skip branch."""
    depth = 0
    while tally[_STEPS_LEFT] and tally[_COUNT] < len(nodes):
        tally[_STEPS_LEFT] -= 1
        # No other set of a minimal family stands beside the empty one.
        if a == b or a <= ALWAYS or b <= ALWAYS:
            found = NEVER if a == b else a
        elif nodes[b, PLACE] > nodes[a, PLACE]:
            b = nodes[b, SKIP]
            continue
        else:
            row = (a * 1640531527 + b * 625341585) >> 8 & (len(cache) - 1)
            if cache[row, 0] != a or cache[row, 1] != b:
                stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = a, b, row, _PENDING
                a, depth = nodes[a, SKIP], depth + 1
                continue
            found = cache[row, 2]
        while depth and stack[depth - 1, 3] != _PENDING:
            depth -= 1
            a, b, row = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            found = _node(nodes, buckets, tally, nodes[a, PLACE], stack[depth, 3], found)
            cache[row, 0], cache[row, 1], cache[row, 2] = a, b, found
        if not depth:
            return found
        a, b, stack[depth - 1, 3] = stack[depth - 1, 0], stack[depth - 1, 1], found
        a, b = nodes[a, TAKE], nodes[b, TAKE] if nodes[b, PLACE] == nodes[a, PLACE] else NEVER
    return NEVER


@kernel
def _build(
    network: Network, families: Ints, nodes: Numbers, buckets: Numbers, cache: Numbers, tally: Ints
) -> None:
    modules = network.first_blocks.size - 1
    sets, stack = np.arange(network.place.size), np.empty((network.inputs.size, 4), np.int64)
    for module in range(modules):
        first = network.first_nodes[network.first_places[network.first_blocks[module]]]
        end = network.first_nodes[network.first_places[network.first_blocks[module + 1]]]
        for node in range(first, end):
            place, low, high = (
                np.int64(network.place[node]),
                sets[network.works[node]],
                sets[network.fails[node]],
            )
            tested = families[network.inputs[place]]
            if tested <= ALWAYS:
                sets[node] = high if tested == ALWAYS else low
            else:
                take = _without(nodes, buckets, cache, stack, tally, high, low)
                sets[node] = _node(nodes, buckets, tally, int(place), low, take)
        families[families.size - modules + module] = sets[end - 1]


def minimal_sets(network: Network, events: Ints) -> tuple[Numbers, Ints] | None:
    """The nodes, children first, and each module's root; or None past the limits.

    `events` has NEVER, ALWAYS or OPEN for each event.
    """
    families = np.append(events, np.zeros(network.first_blocks.size - 1, np.int64))
    size, steps = 1 << (8 * network.place.size).bit_length(), MAX_SET_STEPS
    while True:
        size = min(size, MAX_SET_NODES)
        nodes, tally = np.empty((size, 4), np.int32), np.array([2, steps], np.int64)
        nodes[:2] = -1, NEVER, NEVER, 0
        _build(network, families, nodes, np.zeros(size, np.int32), np.zeros((size, 3), np.int32), tally)
        count, steps = tally.tolist()
        if not steps or count == MAX_SET_NODES:
            return None
        if count < size:
            return nodes[:count], families[events.size :]
        size *= 8
