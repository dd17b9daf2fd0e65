"""An exact sequential study as parts: blocks of policies, theta and looks.

A part works through every look before its own, which costs far less than writing them. So theta is cut only
where that is too slow, and otherwise the rows stay in the order of policy, n and theta.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch.blocks import Blocks, even_step
from simcore.rules.boundaries import boundary_cost
from simcore.sweeps.cautions import Limits
from simcore.sweeps.cube_kernel import CubeKernel, Piece
from simcore.sweeps.exact_work import ExactWork
from simcore.sweeps.fixed.work import PART_POLICIES
from simcore.sweeps.lots import fill_drawn
from simcore.sweeps.policies import Policies
from simcore.sweeps.sequential.stopping import LookCosts, fill_sequential, look_stride
from simcore.sweeps.tables import PROBABILITIES

VALUES = (*PROBABILITIES, "expected_tests")
PART_CELLS = 1_000_000
PART_NANOSECONDS = 1e9
PIECE_NANOSECONDS = 1e8


class SequentialKernel(CubeKernel):
    columns = VALUES
    is_sequential = True

    def chances(self, limits: Limits, n: Ints, places: Ints, theta: Floats) -> Floats:
        first, stop = places[0], places[-1] + 1
        values = np.empty((len(self.columns), len(limits.labels), stop - first, theta.size))
        bounds = limits.accept_max[:, :stop], limits.reject_min[:, :stop]
        fill_drawn(fill_sequential, bounds, (n[:stop], theta), values, limits.theta_crit, self.lot_size)
        return values if places.size == stop - first else values.take(places - first, axis=2)

    def pieces(self, limits: Limits, n: Ints, places: Ints, theta_blocks: list[Floats]) -> Iterator[Piece]:
        # The looks between those that are wanted take room too.
        widest, reach = max(theta.size for theta in theta_blocks), places - places[0]
        runs = np.split(places, np.flatnonzero(np.diff(reach // max(1, PART_CELLS // widest))) + 1)
        height = 1
        if len(theta_blocks) == len(runs) == 1:
            every = look_stride(n)
            bounds = limits.accept_max[:, ::every], limits.reject_min[:, ::every]
            cost = LookCosts(*bounds, n, theta_blocks[0], every, self.lot_size).worst
            most = min(PART_CELLS / (reach[-1] + 1), PIECE_NANOSECONDS / cost) / widest
            height = even_step(len(limits.labels), most)
        for first, theta, run in product(range(0, len(limits.labels), height), theta_blocks, runs):
            yield slice(first, first + height), run, theta


class _ThetaBeforeN(Blocks):
    """Blocks of policies, n and theta, in which n changes fastest."""

    def __getitem__(self, number: int) -> list[slice]:
        shape, steps = ((sizes[0], sizes[2], sizes[1]) for sizes in (self.shape, self.steps))
        policies, theta, n = Blocks(shape, steps)[number]
        return [policies, n, theta]


class SequentialWork(ExactWork):
    def __init__(
        self,
        policies: Policies,
        n: Ints,
        theta: Floats,
        *,
        stores_cube: bool = True,
        lot_size: int | None = None,
    ) -> None:
        sample, every = policies.sample(16), look_stride(n)
        costs = LookCosts(*sample.boundaries(n, slice(None, None, every)), n, theta, every, lot_size)
        costs.refuse_if_too_large()
        columns = even_step(theta.size, min(PART_CELLS, PART_NANOSECONDS / costs.worst))
        rows = even_step(n.size, PART_CELLS / columns)
        policy_cost = costs.worst * theta.size + boundary_cost(sample.records, n) * n.size
        height = min(PART_CELLS / (n.size * theta.size), PART_NANOSECONDS / policy_cost, PART_POLICIES)
        steps = even_step(policies.count, height), rows, columns
        blocks = _ThetaBeforeN((policies.count, n.size, theta.size), steps)
        super().__init__(SequentialKernel(lot_size), (policies, n, theta), blocks, stores_cube=stores_cube)
