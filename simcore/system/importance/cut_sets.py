"""How many minimal cut sets there are, and the likeliest of them.

A set is a path through the diagrams of `minimal_sets`, and taking an event costs minus the logarithm of its
probability. Each state knows its cheapest way onward, so the sets come out in order and no others are formed.

Units of one type fail together more often than independent ones would: the chance that one more fails is
E X^(j + 1) / E X^j once j have. So a state is a node and the number of its type's units already taken.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import kernel
from simcore.system.importance.minimal_sets import ALWAYS, NEVER, OPEN, PLACE, SKIP, TAKE, minimal_sets
from simcore.system.importance.network import Network, network_of
from simcore.system.model import Model
from simcore.system.structure.components import UnitType
from simcore.system.structure.node_table import Numbers

DEFAULT_CUT_SETS = 100
MAX_STATES = 2**22

# Costs are whole numbers, so that equal probabilities tie exactly in whatever order they are added.
_COST_SCALE = 2.0**38
_NO_WAY = 2**62
# A state's columns, after its input and its SKIP and TAKE states: the cheapest ways on by taking, and by either branch.
_INPUT, _TAKING, _CHEAPEST = 0, 3, 4

# A linked list, as (first, the others) or None.
Chain = tuple[int, Any] | None


@dataclass(frozen=True)
class CutSets:
    """`columns` are `rank`, `size`, `components` and `probability`. Past the limits there is no count or row."""

    count: float | None
    columns: dict[str, list[Any]]


def _next_chances(kind: UnitType, units: int) -> Floats:
    """That one more unit fails, after 0, 1, ... have. Their products are the highest E X^j over the grid."""
    mean, _, strength = kind.betas
    if units == 1 or not mean.any():
        return np.full(units, mean.max())
    before = np.arange(1, units)[:, None]
    with np.errstate(divide="ignore"):
        moments = (
            np.log([mean, *((mean * strength + before) / (strength + before))]).cumsum(axis=0).max(axis=1)
        )
    return np.append(mean.max(), np.exp(np.diff(moments)))


@kernel
def _taken_before(nodes: Numbers, blocks: Ints, least: Numbers, most: Numbers) -> None:
    """The range of the number taken from a node's own block on the way to it. It is empty if there is no way."""
    for node in range(len(nodes) - 1, ALWAYS, -1):
        for branch in range(SKIP, TAKE + 1 if most[node] >= 0 else 0):
            child = nodes[node, branch]
            is_inside = child > ALWAYS and blocks[nodes[child, PLACE]] == blocks[nodes[node, PLACE]]
            least[child] = min(least[child], (least[node] + branch - SKIP) * is_inside)
            most[child] = max(most[child], (most[node] + branch - SKIP) * is_inside)


@kernel
def _fill_states(
    nodes: Numbers,
    blocks: Ints,
    inputs: Ints,
    roots: Ints,
    origins: Ints,
    firsts: Ints,
    costs: Ints,
    cost_starts: Ints,
    states: Ints,
) -> float:
    """A node's state after j are taken is `origins[node] + j`. An event's costs are its share's, then its type's.

    Returns the number of sets.
    """
    events, counts = len(cost_starts), np.ones(len(nodes))
    counts[NEVER] = 0
    for node in range(ALWAYS + 1, len(nodes)):
        place = nodes[node, PLACE]
        tested = inputs[place]
        ways = counts[roots[tested - events]] if tested >= events else 1.0
        counts[node] = counts[nodes[node, SKIP]] + ways * counts[nodes[node, TAKE]]
        for state in range(firsts[node], firsts[node + 1]):
            taken = state - origins[node]
            for branch in range(SKIP, TAKE + 1):
                child = nodes[node, branch]
                is_inside = child > ALWAYS and blocks[nodes[child, PLACE]] == blocks[place]
                states[state, branch] = origins[child] + (taken + branch - SKIP) * is_inside
            if tested >= events:
                cost = states[origins[roots[tested - events]], _CHEAPEST]
            else:
                cost = costs[tested] + costs[cost_starts[tested] + taken]
            states[state, _INPUT], states[state, _TAKING] = (
                tested,
                cost + states[states[state, TAKE], _CHEAPEST],
            )
            states[state, _CHEAPEST] = min(states[state, _TAKING], states[states[state, SKIP], _CHEAPEST])
    return float(counts[roots[-1]])


def _states(
    network: Network, nodes: Numbers, roots: Ints, chances: Floats, cost_starts: Ints
) -> tuple[Ints, list[int], float] | None:
    """The states, each module's first state, and the number of sets; or None past the limit."""
    blocks = np.repeat(np.arange(network.sources.size), np.diff(network.first_places))
    least, most = np.full(len(nodes), blocks.size, np.int32), np.full(len(nodes), -1, np.int32)
    entries = [NEVER, ALWAYS, *roots]
    least[entries] = most[entries] = 0
    _taken_before(nodes, blocks, least, most)
    firsts = np.append(0, np.cumsum((most - least + 1).clip(0), dtype=np.int64))
    if firsts[-1] > MAX_STATES:
        return None
    origins, states = firsts[:-1] - least, np.zeros((firsts[-1], 5), np.int64)
    states[NEVER, _CHEAPEST] = _NO_WAY
    # An event that cannot happen is in no set, and its cost is never read.
    costs = np.round(-_COST_SCALE * np.log(np.where(chances > 0, chances, 1))).astype(np.int64)
    total = _fill_states(nodes, blocks, network.inputs, roots, origins, firsts, costs, cost_starts, states)
    return states, origins[roots].tolist(), total


def _cheapest_first(states: Ints, entries: list[int], events: int, most: int) -> Iterator[list[int]]:
    """Each set's events. A path always goes the cheapest way on, and leaves the other branch to a later one."""
    turns = count(0, -1)
    waiting: list[tuple[int, int, tuple[int, Chain, Chain]]] = [(0, 0, (entries[-1], None, None))]
    for left in range(most if entries[-1] != NEVER else 0, 0, -1):
        if not waiting:
            return
        if len(waiting) > 2 * left:
            # Each branch leads to a set of exactly its cost, so the dearer ones will never have a turn.
            waiting = sorted(waiting)[:left]
        # `later` has the states at which to go on once the modules that were entered are done.
        excess, _, (state, later, taken) = heapq.heappop(waiting)
        while state != ALWAYS or later:
            if state == ALWAYS and later:
                state, later = later
                continue
            tested, skip, take, taking, _ = states[state].tolist()
            with_it = (
                (take, later, (tested, taken))
                if tested < events
                else (entries[tested - events], (take, later), taken)
            )
            saving = int(states[skip, _CHEAPEST]) - taking
            ways = with_it, (skip, later, taken)
            if skip != NEVER:
                heapq.heappush(waiting, (excess + abs(saving), next(turns), ways[saving >= 0]))
            state, later, taken = ways[saving < 0]
        found = []
        while taken:
            event, taken = taken
            found.append(event)
        yield sorted(found)


def cut_sets(model: Model, most: int = DEFAULT_CUT_SETS) -> CutSets:
    """A set's probability is the highest over the set of priors. Ties go by size, and then by the components' order."""
    names = list(model.rewritten.events)
    kinds, shares = zip(*model.rewritten.events.values(), strict=True)
    chances = {kind: _next_chances(model.types[kind], units) for kind, units in Counter(kinds).items()}
    starts = dict(zip(chances, np.cumsum([len(names), *map(len, chances.values())]).tolist(), strict=False))
    is_certain = {kind: not model.types[kind].betas.rest.any() for kind in chances}
    families = [
        ALWAYS if share == 1 and is_certain[kind] else OPEN if share * chances[kind][0] else NEVER
        for kind, share in zip(kinds, shares, strict=True)
    ]

    def probability(events: list[int]) -> float:
        factors = [shares[event] for event in events]
        for kind, units in Counter(kinds[event] for event in events).items():
            factors += chances[kind][:units].tolist()
        # Two events of 0.1 tie with one of 0.01.
        return float(f"{math.prod(sorted(factors)):.15g}")

    network, ranked = network_of(model), None
    if network and (found := minimal_sets(network, np.array(families, np.int64))):
        cost_starts = np.array([starts[kind] for kind in kinds], np.int64)
        ranked = _states(network, *found, np.concatenate([shares, *chances.values()]), cost_starts)
    total, rows = math.inf, []
    if ranked:
        states, entries, total = ranked
        likeliest = _cheapest_first(states, entries, len(names), most)
        rows = sorted((-probability(events), len(events), events) for events in likeliest)
    columns: dict[str, list[Any]] = {
        "rank": list(range(1, len(rows) + 1)),
        "size": [size for _, size, _ in rows],
        "components": [[names[event] for event in events] for _, _, events in rows],
        "probability": [-negated for negated, _, _ in rows],
    }
    return CutSets(total if total < math.inf else None, columns)
