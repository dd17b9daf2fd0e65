"""One pass up the network and one down, which give what every event's importance needs.

Going up, a node gets its chance of failing. Going down, it gets the chance that it is reached. An event's Birnbaum
importance is the sum over its nodes of the reach times the gap between the two branches. The chance of failing when it
works is the sum over the "works" branches of its nodes, and over the branches that pass it by.

A gap is the only difference of two chances. So a node's chance is held as the sum of two floats, to about 32 digits.
"""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import kernel
from simcore.system.importance.network import Network
from simcore.system.importance.quadrature import CHANCE, REST, WEIGHT
from simcore.system.structure.binary import FAILS, WORKS

# With theta the system's failure probability, x the event's, and b = theta(event fails) - theta(event works), these are
# the means of theta(event works), b and x b, and how far P(the event and the system both fail) exceeds E x E theta.
WHEN_WORKING, BIRNBAUM, FALL, TOGETHER = range(4)

# A node's chance of failing is _LEAD + _TAIL.
_LEAD, _TAIL, _WORKING = range(3)
_SPLITTER = 2.0**27 + 1


@kernel
def _sum(a: float, a_tail: float, b: float, b_tail: float) -> tuple[float, float]:
    """Knuth's error-free sum, with the tails added to its error."""
    lead = a + b
    part = lead - a
    tail = (a - (lead - part)) + (b - part) + (a_tail + b_tail)
    total = lead + tail
    return total, tail - (total - lead)


@kernel
def _between(
    a: float, a_tail: float, b: float, b_tail: float, t: float, t_tail: float
) -> tuple[float, float]:
    """a + t (b - a), with Dekker's error-free product."""
    gap, gap_tail = _sum(b, b_tail, -a, -a_tail)
    x, y = _SPLITTER * t - (_SPLITTER * t - t), _SPLITTER * gap - (_SPLITTER * gap - gap)
    lead = t * gap
    error = ((x * y - lead) + x * (gap - y) + (t - x) * y) + (t - x) * (gap - y)
    return _sum(a, a_tail, lead, error + (t * gap_tail + t_tail * gap))


@kernel
def _fill(network: Network, block: int, chance: float, rest: float, values: Floats) -> None:
    """The values of a block's nodes, where its source has the given probability."""
    for place in range(network.first_places[block], network.first_places[block + 1]):
        share = network.shares[place]
        failing, working = share * chance, 1 - share + share * rest
        t, t_tail = (failing, 0.0) if failing < working else _sum(1.0, 0.0, -working, 0.0)
        for node in range(network.first_nodes[place], network.first_nodes[place + 1]):
            high = network.fails[node]
            # A certain failure must pass its branch's value on unrounded, so that a gap of 0 stays 0.
            low = network.works[node] if working else high
            values[node, _LEAD], values[node, _TAIL] = _between(
                values[low, _LEAD], values[low, _TAIL], values[high, _LEAD], values[high, _TAIL], t, t_tail
            )
            values[node, _WORKING] = working * values[low, _WORKING] + failing * values[high, _WORKING]


@kernel
def _average(network: Network, block: int, rule: Floats, values: Floats, means: Floats) -> None:
    """`_fill`, over a rule of several points. A running mean needs no weights that sum to exactly 1."""
    first = network.first_nodes[network.first_places[block]]
    end = network.first_nodes[network.first_places[block + 1]]
    means[first:end] = 0.0
    total = 0.0
    for point in range(len(rule)):
        _fill(network, block, rule[point, CHANCE], rule[point, REST], values)
        total += rule[point, WEIGHT]
        t = rule[point, WEIGHT] / total
        for node in range(first, end):
            means[node, _LEAD], means[node, _TAIL] = _between(
                means[node, _LEAD], means[node, _TAIL], values[node, _LEAD], values[node, _TAIL], t, 0.0
            )
            means[node, _WORKING] += t * (values[node, _WORKING] - means[node, _WORKING])
    for node in range(first, end):
        for column in range(3):
            values[node, column] = means[node, column]


@kernel
def _add_over(tree: Floats, first: int, end: int, amount: float) -> None:
    """To a run of places, in a segment tree. A running total would have to take the amount off again."""
    first, end = first + tree.size // 2, end + tree.size // 2
    while first < end:
        tree[first] += amount * (first & 1)
        tree[end - 1] += amount * (end & 1)
        first, end = (first + 1) >> 1, end >> 1


@kernel
def _spread(
    network: Network,
    block: int,
    bottom: int,
    chance: float,
    rest: float,
    values: Floats,
    reach: Floats,
    passing: Floats,
    found: Floats,
) -> None:
    """Takes the reach down through a block. `bottom` is the module's first place, and `found` is local to it."""
    for place in range(network.first_places[block + 1] - 1, network.first_places[block] - 1, -1):
        share = network.shares[place]
        failing, working = share * chance, 1 - share + share * rest
        when_working = birnbaum = 0.0
        for node in range(network.first_nodes[place], network.first_nodes[place + 1]):
            low, high, mass = network.works[node], network.fails[node], reach[node]
            gap = (values[high, _LEAD] - values[low, _LEAD]) + (values[high, _TAIL] - values[low, _TAIL])
            if values[low, _WORKING] < 1e-16:
                gap = values[low, _WORKING] - values[high, _WORKING]
            when_working += mass * values[low, _LEAD]
            birnbaum += mass * max(gap, 0.0)
            for child, onward in ((low, mass * working), (high, mass * failing)):
                if child != WORKS:
                    reach[child] += onward
                    _add_over(
                        passing, max(bottom, network.place[child] + 1), place, onward * values[child, _LEAD]
                    )
        row = network.inputs[place]
        found[row, WHEN_WORKING] += when_working
        found[row, BIRNBAUM] += birnbaum
        found[row, FALL] += failing * birnbaum
        found[row, TOGETHER] += failing * working * birnbaum


@kernel
def _spread_over_rule(
    network: Network,
    block: int,
    bottom: int,
    rule: Floats,
    values: Floats,
    reach: Floats,
    entries: Floats,
    passing: Floats,
    found: Floats,
) -> None:
    """`_spread` at each point. An event also goes together with the system through the other units of its type."""
    places = range(network.first_places[block], network.first_places[block + 1])
    nodes = range(network.first_nodes[places.start], network.first_nodes[places.stop])
    for node in nodes:
        entries[node] = reach[node]
    mean = covariance = 0.0
    for point in range(len(rule)):
        mean += rule[point, WEIGHT] * rule[point, CHANCE]
    for point in range(len(rule)):
        chance, rest = rule[point, CHANCE], rule[point, REST]
        _fill(network, block, chance, rest, values)
        for node in nodes:
            reach[node] = rule[point, WEIGHT] * entries[node]
            covariance += (chance - mean) * reach[node] * values[node, _LEAD]
        _spread(network, block, bottom, chance, rest, values, reach, passing, found)
    for place in places:
        found[network.inputs[place], TOGETHER] += network.shares[place] * covariance


@kernel
def _run(network: Network, points: Floats, spans: Ints, values: Floats, spare: Floats, found: Floats) -> None:
    """`spans` cuts each source's rule from `points`, whose first rows take the modules' probabilities."""
    modules = network.first_blocks.size - 1
    for module in range(modules):
        for block in range(network.first_blocks[module], network.first_blocks[module + 1]):
            first, end = spans[network.sources[block], 0], spans[network.sources[block], 1]
            if end - first == 1:
                _fill(network, block, points[first, CHANCE], points[first, REST], values)
            else:
                _average(network, block, points[first:end], values, spare)
        root = network.first_nodes[network.first_places[network.first_blocks[module + 1]]] - 1
        points[module, CHANCE], points[module, REST] = values[root, _LEAD], values[root, _WORKING]

    reach, entries, passing = np.zeros(len(values)), spare.ravel(), np.zeros(2 * network.inputs.size)
    found[-1, BIRNBAUM] = 1.0
    for module in range(modules - 1, -1, -1):
        blocks = range(network.first_blocks[module], network.first_blocks[module + 1])
        bottom, top = network.first_places[blocks.start], network.first_places[blocks.stop]
        root = network.first_nodes[top] - 1
        reach[root] = 1.0
        _add_over(passing, network.place[root] + 1, top, values[root, _LEAD])
        for block in range(blocks.stop - 1, blocks.start - 1, -1):
            first, end = spans[network.sources[block], 0], spans[network.sources[block], 1]
            if end - first == 1:
                chance, rest = points[first, CHANCE], points[first, REST]
                _spread(network, block, bottom, chance, rest, values, reach, passing, found)
            else:
                _spread_over_rule(
                    network, block, bottom, points[first:end], values, reach, entries, passing, found
                )
        # The system's chance is linear in the module's.
        own = len(found) - modules + module
        for place in range(bottom, top):
            row, branch = network.inputs[place], network.inputs.size + place
            while branch:
                found[row, WHEN_WORKING] += passing[branch]
                branch >>= 1
            for column in range(4):
                found[row, column] *= found[own, BIRNBAUM]
            found[row, WHEN_WORKING] += found[own, WHEN_WORKING]


def run_passes(network: Network, points: Floats, spans: Ints) -> Floats:
    """The four quantities, each by prior and event.

    `spans[prior, type]` is the first row and the end of that type's rule in `points`.
    """
    modules = network.first_blocks.size - 1
    points = np.concatenate([np.ones((modules, 3)), points])
    own = np.broadcast_to(np.arange(modules)[:, None] + [0, 1], (len(spans), modules, 2))
    values, spare = np.empty((2, network.place.size, 3))
    values[WORKS], values[FAILS] = (0, 0, 1), (1, 0, 0)
    # Every input but the whole system has one place.
    found = np.zeros((len(spans), network.inputs.size + 1, 4))
    for cuts, out in zip(np.concatenate([spans + modules, own], axis=1), found, strict=True):
        _run(network, points, cuts, values, spare, out)
    return found[:, :-modules].transpose(2, 0, 1)
