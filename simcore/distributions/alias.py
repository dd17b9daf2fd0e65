"""Draws from a fixed distribution on 0 to 255 by Walker's alias method: one word each, and no branch.

Each outcome has a slot. A draw picks a slot evenly, and keeps it or takes its alias by the slot's threshold.
"""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import Stream, word
from simcore.jit import inline_kernel, kernel

OUTCOMES = 256
# A row for each slot. Its threshold is out of 2^56.
AliasTable = Ints
ALIAS, OWN, THRESHOLD = range(3)


@kernel
def alias_table(masses: Floats) -> AliasTable:
    """From the probabilities of all the outcomes, by Vose's construction."""
    table = np.zeros((OUTCOMES, 3), np.int64)
    shares, order = np.empty(OUTCOMES), np.empty(OUTCOMES, np.int64)
    # `order` stacks the outcomes that underfill a slot from its start, and the others from its end.
    small, large = 0, OUTCOMES
    for outcome in range(OUTCOMES):
        table[outcome, ALIAS] = table[outcome, OWN] = outcome
        shares[outcome] = OUTCOMES * masses[outcome]
        if shares[outcome] < 1:
            order[small], small = outcome, small + 1
        else:
            order[large - 1], large = outcome, large - 1
    while small > 0 and large < OUTCOMES:
        slot, donor = order[small - 1], order[large]
        table[slot, THRESHOLD], table[slot, ALIAS] = int(shares[slot] * 2.0**56), donor
        shares[donor] = (shares[donor] + shares[slot]) - 1
        if shares[donor] < 1:
            order[small - 1], large = donor, large + 1
        else:
            small -= 1
    return table


@inline_kernel
def by_alias(state: Stream, table: AliasTable) -> int:
    bits = word(state)
    slot = bits & np.uint64(OUTCOMES - 1)
    # An index, because a choice would be compiled to a branch that often misses.
    return int(table[slot, np.uint64(np.int64(bits >> np.uint64(8)) < table[slot, THRESHOLD])])
