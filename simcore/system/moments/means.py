"""Writing the steps for a large binary diagram's mean, a whole level of nodes at a time.

The units of a source are exchangeable. So within a source a node has a mean for each number j of failures among
the r units that remain, and the next unit is one of those failures with chance j / r.
"""

from collections.abc import Sequence

import numpy as np

from simcore.arrays import Ints
from simcore.system.moments.tape import ONE, ZERO, Source, Tape
from simcore.system.structure.binary import FAILS, WORKS, Binary, too_entangled

MAX_MEAN_STEPS = 20_000_000
# Above this the chance of working is taken as 1 - mean, which halves the steps and costs the mean no digit.
_MOST_NODES_WITH_RESTS = 20_000


def _write_shared(
    tape: Tape, binary: Binary, values: Ints, source: Source, first: int, entries: Ints
) -> Ints:
    """`entries` are the nodes at which paths come into the source, whose first level is `first`."""
    size = len(source.chances) - 1
    nodes, onward, cells = entries, [], 0
    for unit in range(size):
        cells += nodes.size * (size - unit + 1) * len(values)
        if len(tape) + 2 * cells > MAX_MEAN_STEPS:
            raise too_entangled(len(binary.units))
        nodes, places = np.unique(binary.sides(nodes, first + unit).ravel(), return_inverse=True)
        onward.append(places.reshape(2, -1))
    given = values[:, nodes, None]
    for left, (works, fails) in enumerate(reversed(onward), 1):
        shares = np.array([tape.constant(failures / left) for failures in range(1, left)], np.int64)
        low, high = given[:, works, 1:], given[:, fails, :-1]
        differ = low != high
        mixed = tape.times_each(
            shares * differ, high, tape.times_each(np.where(differ, shares[::-1], ONE), low)
        )
        given = np.concatenate([given[:, works, :1], mixed, given[:, fails, -1:]], axis=2)
    total = np.full(given.shape[:2], ZERO)
    for failures, chance in enumerate(source.chances):
        total = tape.times_each(chance, given[..., failures], total)
    return total


def write_mean(tape: Tape, binary: Binary, sources: Sequence[Source]) -> Source:
    """The diagram's root, as a source for a larger one. `sources` are in the order of the levels."""
    start, has_rests = len(tape), binary.level.size <= _MOST_NODES_WITH_RESTS
    # Registers, with a row for the means and perhaps one for the rests.
    values = np.zeros((1 + has_rests, binary.level.size), np.int64)
    values[0, FAILS] = values[1:, WORKS] = ONE
    first, spans = len(binary.units), binary.spans()
    reached = binary.reached() if any(source.is_shared for source in sources) else binary.level
    for source in reversed(sources):
        end, first = first, first - (len(source.chances) - 1)
        if source.is_shared:
            nodes = np.arange(spans[end - 1].start, spans[first].stop)
            entries = nodes[reached[nodes] < first]
            values[:, entries] = _write_shared(tape, binary, values, source, first, entries)
        else:
            own, (rest, mean) = spans[first], source.chances
            failing = tape.times_each(mean, values[:, binary.fails[own]])
            values[:, own] = tape.times_each(rest, values[:, binary.works[own]], failing)
    mean = int(values[0, -1])
    rest = int(values[1, -1]) if has_rests else tape.times(mean, tape.constant(-1.0), ONE)
    tape.mean_steps.append(range(start, len(tape)))
    return Source((rest, mean))
