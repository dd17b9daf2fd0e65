"""Whether an exact variance is within reach, told from a binary diagram before any step is written."""

from collections.abc import Sequence

import numpy as np

from simcore.system.structure.binary import FAILS, Binary

MAX_PAIRS = 500_000
# Each node is gone through in Python.
_MOST_NODES = 400_000
_PRIME = 2**31 - 1


def has_few_pairs(binary: Binary, sizes: Sequence[int], uncertain: Sequence[bool]) -> bool:
    """For sources of these sizes, in the order of the levels.

    Two nodes can be paired at a source only if both are reached before it, branch no earlier, and are uncertain.
    Nodes that differ only in which units of a source have failed count once. They are the same polynomial in the
    sources' probabilities, and so have the same value, modulo a prime, at an arbitrary point.
    """
    nodes = binary.level.size
    if not any(uncertain) or len(sizes) * nodes * (nodes + 1) // 2 <= MAX_PAIRS:
        return True
    if nodes > _MOST_NODES:
        return False
    steps = np.repeat(np.arange(len(sizes) + 1), [*sizes, 1])
    values, varies = np.zeros(nodes, np.int64), np.zeros(nodes, np.bool_)
    values[FAILS] = 1
    for level, own in reversed(list(enumerate(binary.spans()))):
        step, works, fails = int(steps[level]), binary.works[own], binary.fails[own]
        point = pow(48271, (step + 1) ** 3, _PRIME)
        values[own] = (values[works] + point * (values[fails] - values[works])) % _PRIME
        varies[own] = varies[works] | varies[fails] | uncertain[step]
    reached, branching = steps[binary.reached()[:-1]], steps[binary.level[:-1]]
    paired = np.flatnonzero(varies[:-1] & (reached < branching))
    paired = paired[np.argsort(reached[paired], kind="stable")]
    paired = paired[np.unique(values[paired], return_index=True)[1]]
    opened, closed = (np.bincount(ends[paired], minlength=len(sizes)) for ends in (reached, branching))
    widths = np.cumsum(opened - closed)
    return bool((widths * (widths + 1) // 2).sum() <= MAX_PAIRS)
