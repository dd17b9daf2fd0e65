"""An exact decision study as parts: blocks of policies, n and theta."""

from collections.abc import Iterator

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch.blocks import Blocks
from simcore.rules.boundaries import boundary_cost
from simcore.sweeps.cautions import Limits
from simcore.sweeps.cube_kernel import CubeKernel, Piece
from simcore.sweeps.exact_work import ExactWork
from simcore.sweeps.fixed.probabilities import cell_cost, fill_probabilities
from simcore.sweeps.lots import fill_drawn
from simcore.sweeps.policies import Policies
from simcore.sweeps.tables import PROBABILITIES

PART_CELLS = 1_250_000
PART_POLICIES = 20_000
PART_NANOSECONDS = 0.4e9
PIECE_CELLS = 2**18


class FixedKernel(CubeKernel):
    columns = PROBABILITIES
    is_sequential = False

    def chances(self, limits: Limits, n: Ints, places: Ints, theta: Floats) -> Floats:
        used = places if places.size < n.size else slice(None)
        values = np.empty((len(self.columns), len(limits.labels), places.size, theta.size))
        bounds = limits.accept_max[:, used], limits.reject_min[:, used]
        fill_drawn(fill_probabilities, bounds, (n[used], theta), values, limits.theta_crit, self.lot_size)
        return values

    def pieces(self, limits: Limits, n: Ints, places: Ints, theta_blocks: list[Floats]) -> Iterator[Piece]:
        (theta,) = theta_blocks
        blocks = Blocks.of_at_most((len(limits.labels), places.size, theta.size), PIECE_CELLS, PIECE_CELLS)
        for policies, rows, columns in blocks:
            yield policies, places[rows], theta[columns]


class DecisionWork(ExactWork):
    def __init__(
        self,
        policies: Policies,
        n: Ints,
        theta: Floats,
        *,
        stores_cube: bool = True,
        lot_size: int | None = None,
    ) -> None:
        cost = cell_cost(n, lot_size) + boundary_cost(policies.sample().records, n) / theta.size
        cells = min(PART_CELLS, PART_NANOSECONDS / cost)
        blocks = Blocks.of_at_most((policies.count, n.size, theta.size), cells, PART_POLICIES)
        super().__init__(FixedKernel(lot_size), (policies, n, theta), blocks, stores_cube=stores_cube)
