"""Draws from a fixed distribution on 0 to 255 by Walker's alias method: one word each, and no branch.

Each outcome has a slot. A draw picks a slot evenly, and keeps it or takes its alias by the slot's threshold.
"""

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats
from simcore.distributions.streams import Stream, word
from simcore.jit import inline_kernel, kernel

OUTCOMES = 256
# A slot holds its threshold in the upper 56 bits, and its alias in the lower 8.
AliasTable = NDArray[np.uint64]


@kernel
def alias_table(masses: Floats) -> AliasTable:
    """From the probabilities of all the outcomes, by Vose's construction."""
    table, shares, order = np.empty(OUTCOMES, np.uint64), np.empty(OUTCOMES), np.empty(OUTCOMES, np.int64)
    # `order` stacks the outcomes that underfill a slot from its start, and the others from its end.
    small, large = 0, OUTCOMES
    for outcome in range(OUTCOMES):
        table[outcome], shares[outcome] = outcome, OUTCOMES * masses[outcome]
        if shares[outcome] < 1:
            order[small], small = outcome, small + 1
        else:
            order[large - 1], large = outcome, large - 1
    while small > 0 and large < OUTCOMES:
        slot, donor = order[small - 1], order[large]
        table[slot] = np.uint64(shares[slot] * 2.0**56) << np.uint64(8) | np.uint64(donor)
        shares[donor] = (shares[donor] + shares[slot]) - 1
        if shares[donor] < 1:
            order[small - 1], large = donor, large + 1
        else:
            small -= 1
    return table


@inline_kernel
def by_alias(state: Stream, table: AliasTable) -> int:
    bits = word(state)
    entry = table[bits & np.uint64(OUTCOMES - 1)]
    # All ones below the threshold. Written as a choice, this would be compiled to a branch that often misses.
    keeps = (np.int64(bits >> np.uint64(8)) - np.int64(entry >> np.uint64(8))) >> 63
    return int((np.int64(entry) ^ (keeps & np.int64(bits ^ entry))) & (OUTCOMES - 1))
