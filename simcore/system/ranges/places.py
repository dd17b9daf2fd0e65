"""Random places in grids."""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import Stream, uniform
from simcore.jit import kernel


@kernel
def _fill_uniform(state: Stream, out: Floats) -> None:
    for place in range(out.size):
        out[place] = uniform(state)


def random_places(state: Stream, sizes: Ints, count: int) -> Ints:
    """`count` columns, each with a place below each of `sizes`."""
    shares = np.empty(sizes.size * count)
    _fill_uniform(state, shares)
    return (shares.reshape(sizes.size, count) * sizes[:, None]).astype(np.int64)
