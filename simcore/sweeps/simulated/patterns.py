"""Histories without lots, drawn eight tests at a time as the pattern of their failures.

Twelve random bits pick a cell in the group's table. Each pattern owns as many whole cells as its probability fills.
The few cells left over take another word, which chooses a pattern by what remains of those probabilities.
"""

import numpy as np
from numpy.typing import NDArray

from simcore.distributions.alias import AliasTable, by_alias, fill_alias_table
from simcore.distributions.streams import Held, Stream, held, next_word, put_back
from simcore.jit import borrowing_kernel, kernel
from simcore.sweeps.simulated.histories import Counts, Model, arrive, recorded

GROUP = 8
PATTERNS = 2**GROUP
_CELL_BITS = 12
_CELLS = 2**_CELL_BITS
# One random word serves a stretch of tests.
_GROUPS_IN_STRETCH = 64 // _CELL_BITS
STRETCH = GROUP * _GROUPS_IN_STRETCH
# Under drift every group has its own tables, which is 4 MB in all at this size.
MAX_DRIFTING_TESTS = 4000
# Marks a cell that is left over. So the pattern of this number, eight failures, owns no cell.
LEFT_OVER = PATTERNS - 1
_FAILURES_IN = np.array([pattern.bit_count() for pattern in range(PATTERNS)], np.uint8)
# De Bruijn's sequence: times a single bit, its top six bits tell which.
_SEQUENCE = np.uint64(0x03F79D71B4CB0A89)
_PLACE_OF = np.argsort([(int(_SEQUENCE) << place) % 2**64 >> 58 for place in range(64)])
_ONE = np.uint64(1)

# The groups' cells, one group after another. Each holds a pattern, in which the first test is the lowest bit.
Cells = NDArray[np.uint8]


@kernel
def pattern_tables(model: Model) -> tuple[AliasTable, Cells]:
    """The stacked tables of what remains, and the cells. Without drift, those of one stretch serve all."""
    groups = _GROUPS_IN_STRETCH * ((model.tests + STRETCH - 1) // STRETCH if model.slope else 1)
    remains, cells = np.empty((groups * PATTERNS, 2), np.int64), np.empty(groups * _CELLS, np.uint8)
    shares, labels = np.empty(PATTERNS), np.arange(PATTERNS)
    for group in range(groups):
        shares[0] = _CELLS
        for place in range(GROUP):
            p = recorded(model, 1.0, group * GROUP + place)
            for pattern in range(1 << place):
                shares[pattern + (1 << place)] = shares[pattern] * p
                shares[pattern] *= 1 - p
        free, stop = group * _CELLS, (group + 1) * _CELLS
        for pattern in range(LEFT_OVER):
            # At least one cell is left over, so that what remains is a distribution.
            owned = min(int(shares[pattern]), stop - free - 1)
            cells[free : free + owned] = pattern
            shares[pattern] -= owned
            free += owned
        cells[free:stop] = LEFT_OVER
        for pattern in range(PATTERNS):
            shares[pattern] /= stop - free
        fill_alias_table(remains[group * PATTERNS :], shares, labels)
    return remains, cells


@borrowing_kernel
def _pattern(
    bits: np.uint64, source: Held, remains: AliasTable, cells: Cells, first_group: int, group: int
) -> tuple[np.uint64, Held]:
    """Of one group in a stretch, from the stretch's word."""
    cell = (bits >> np.uint64(group * _CELL_BITS)) & np.uint64(_CELLS - 1)
    pattern = np.uint64(cells[np.uint64((first_group + group) * _CELLS) + cell])
    if pattern == LEFT_OVER:
        more, source = next_word(source)
        pattern = np.uint64(by_alias(more, remains, (first_group + group) * PATTERNS, PATTERNS))
    return pattern, source


@borrowing_kernel
def _first_group(model: Model, first: int) -> int:
    return first // GROUP if model.slope else 0


@borrowing_kernel
def packed_history(
    state: Stream,
    model: Model,
    remains: AliasTable,
    cells: Cells,
    look_of: Counts,
    horizon: int,
    arrivals: Counts,
) -> None:
    """As `hop_history`, for any model without lots."""
    m, source = 0, held(state)
    for first in range(0, horizon, STRETCH):
        bits, source = next_word(source)
        failed = np.uint64(0)
        for group in range(_GROUPS_IN_STRETCH):
            pattern, source = _pattern(bits, source, remains, cells, _first_group(model, first), group)
            failed |= pattern << np.uint64(group * GROUP)
        failed &= (_ONE << np.uint64(min(horizon - first, STRETCH))) - _ONE
        while failed:
            rest = failed & (failed - _ONE)
            place = _PLACE_OF[((failed ^ rest) * _SEQUENCE) >> np.uint64(58)]
            m, failed = arrive(arrivals, look_of, m, first + place, 1), rest


@kernel
def no_patterns(rows: int) -> Counts:
    """For one stretch, a count for each number of failures before a group, each group and each pattern."""
    return np.zeros((rows + STRETCH, _GROUPS_IN_STRETCH, PATTERNS), np.int32)


@borrowing_kernel
def count_patterns(
    states: Stream,
    failures: Counts,
    model: Model,
    remains: AliasTable,
    cells: Cells,
    first: int,
    counts: Counts,
) -> tuple[int, int]:
    """Take histories through the stretch that starts at this test, as `packed_history` would.

    Each has a row of `states`, and its failures so far. Gives the range of the rows of `counts` that were added to.
    """
    first_group, most = _first_group(model, first), np.uint64(len(counts) - STRETCH - 1)
    lowest, highest = most, np.uint64(0)
    for history in range(len(states)):
        bits, source = next_word(held(states[history]))
        m = np.uint64(failures[history])
        lowest = min(lowest, m)
        for group in range(_GROUPS_IN_STRETCH):
            pattern, source = _pattern(bits, source, remains, cells, first_group, group)
            counts[m, group, pattern] += 1
            m += _FAILURES_IN[pattern]
        put_back(states[history], source)
        highest, failures[history] = max(highest, m), min(m, most)
    return int(np.int64(lowest)), int(np.int64(highest)) + 1


@borrowing_kernel
def spread_patterns(counts: Counts, before: int, first: int, look_of: Counts, arrivals: Counts) -> None:
    """Empty one row of a stretch's counts into `arrivals`."""
    for group in range(_GROUPS_IN_STRETCH):
        seen = counts[before, group]
        # From the last test back: a pattern that ends in a failure is then counted as the one without it.
        for place in range(GROUP - 1, -1, -1):
            test = first + group * GROUP + place
            for earlier in range(1 << place):
                histories, seen[earlier + (1 << place)] = seen[earlier + (1 << place)], 0
                if histories and test < len(look_of):
                    arrive(arrivals, look_of, before + _FAILURES_IN[earlier], test, histories)
                seen[earlier] += histories
        seen[0] = 0
