"""Draws from a fixed distribution on 2, 4, ... or 256 outcomes by Walker's alias method.

A draw takes one word and no branch. Each outcome has a slot. A draw picks a slot evenly, and keeps it or
takes its alias by the slot's threshold.
"""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import inline_kernel, kernel

# A row for each slot: a label for its alias in the low half of a word and for its own outcome in the high half, and
# its threshold out of 2^56. So one visit to memory serves a draw.
AliasTable = Ints
LABELS, THRESHOLD = range(2)


@kernel
def fill_alias_table(table: AliasTable, masses: Floats, labels: Ints) -> None:
    """Its first rows, from the outcomes' probabilities and labels (0 to below 2^31), by Vose's construction."""
    outcomes = len(masses)
    shares, order = np.empty(outcomes), np.empty(outcomes, np.int64)
    # `order` stacks the outcomes that underfill a slot from its start, and the others from its end.
    small, large = 0, outcomes
    for outcome in range(outcomes):
        table[outcome, LABELS] = (labels[outcome] << 32) | labels[outcome]
        table[outcome, THRESHOLD] = 0
        shares[outcome] = outcomes * masses[outcome]
        if shares[outcome] < 1:
            order[small], small = outcome, small + 1
        else:
            order[large - 1], large = outcome, large - 1
    while small > 0 and large < outcomes:
        slot, donor = order[small - 1], order[large]
        table[slot, LABELS] = (labels[slot] << 32) | labels[donor]
        table[slot, THRESHOLD] = int(shares[slot] * 2.0**56)
        shares[donor] = (shares[donor] + shares[slot]) - 1
        if shares[donor] < 1:
            order[small - 1], large = donor, large + 1
        else:
            small -= 1


@inline_kernel
def by_alias(bits: np.uint64, table: AliasTable, first: int, outcomes: int) -> int:
    """The label for these random bits. Tables may be stacked, and this one starts at the row `first`."""
    slot = np.uint64(first) + (bits & np.uint64(outcomes - 1))
    # A shift, because a choice would be compiled to a branch that often misses.
    shift = ((np.int64(bits >> np.uint64(8)) - table[slot, THRESHOLD]) >> 58) & 32
    return int((table[slot, LABELS] >> shift) & 0xFFFFFFFF)
