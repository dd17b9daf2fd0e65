"""The one way from boundaries to the rows of an exact cube, whether a run stores them or a reader asks for them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import pyarrow as pa

from simcore.arrays import Floats, Ints
from simcore.sweeps.cautions import Limits
from simcore.sweeps.tables import cube_schema, cube_table

# Some policies, some positions on the n axis, and some values of theta.
Piece = tuple[slice, Ints, Floats]


class CubeKernel(ABC):
    """How tests are drawn and judged. The policies reach it as boundaries alone.

    `limits` are those at each of `n`, and `places` are the rising positions in `n` whose chances are wanted.
    """

    columns: tuple[str, ...]
    # Whether the chances at one n depend on the boundaries at every earlier one.
    is_sequential: bool

    def __init__(self, lot_size: int | None = None) -> None:
        """With a `lot_size`, units are drawn without replacement."""
        self.lot_size = lot_size

    @abstractmethod
    def chances(self, limits: Limits, n: Ints, places: Ints, theta: Floats) -> Floats:
        """Of shape (columns, policies, places, theta), on the calling thread."""

    @abstractmethod
    def pieces(self, limits: Limits, n: Ints, places: Ints, theta_blocks: list[Floats]) -> Iterator[Piece]:
        """Calls of bounded time and memory, whose rows follow in the order of policy, block, n and theta."""

    def rows(self, limits: Limits, n: Ints, places: Ints, theta: Floats) -> pa.Table:
        values = dict(zip(self.columns, self.chances(limits, n, places, theta), strict=True))
        return cube_table(cube_schema(self.columns), limits.labels, n[places], theta, values)
