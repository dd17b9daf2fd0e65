"""What exact decision and sequential studies share as parts. They store their cube, or only what gives it."""

from dataclasses import replace

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch.blocks import Blocks
from simcore.batch.files import readable_size
from simcore.batch.work import Tables, Work
from simcore.rules.boundaries import boundary_cost
from simcore.sweeps.cautions import Limits
from simcore.sweeps.cube_kernel import CubeKernel
from simcore.sweeps.policies import Policies
from simcore.sweeps.tables import (
    COMPACT_BOUNDARIES_SCHEMA,
    compact_bytes,
    policy_tables,
    sweep_schemas,
    sweep_size,
)

# The most that a part with no cube holds, and takes.
PART_BOUNDARIES, _PART_POLICIES, _PART_NANOSECONDS = 2**20, 20_000, 0.4e9


class ExactWork(Work):
    """`cube_blocks` cuts the cube along policies, n and theta."""

    def __init__(
        self,
        kernel: CubeKernel,
        axes: tuple[Policies, Ints, Floats],
        cube_blocks: Blocks,
        *,
        stores_cube: bool,
    ) -> None:
        self.kernel, self.stores_cube = kernel, stores_cube
        self.policies, self.n, self.theta = policies, n, theta = axes
        size = sweep_size(policies, n, theta, len(kernel.columns))
        compact = min(compact_bytes(policies, n), size.disk_bytes)
        if stores_cube:
            self.blocks, self.schemas = cube_blocks, sweep_schemas(policies, kernel.columns)
            advice = (
                f'With store = "boundaries" the study needs up to about {readable_size(compact)}: it then keeps '
                "no cube, and computes the rows that you ask for."
            )
            self.size = replace(size, advice=advice)
        else:
            rows = min(PART_BOUNDARIES, _PART_NANOSECONDS / boundary_cost(policies.sample().records, n))
            self.blocks = Blocks.of_at_most((policies.count, n.size, 1), rows, _PART_POLICIES)
            self.schemas = {"boundaries": COMPACT_BOUNDARIES_SCHEMA, "policies": policies.schema}
            self.size = replace(size, disk_bytes=compact)
            # Recorded, so that the rows come in the order in which this release would have stored them.
            theta_block = cube_blocks.steps[2] if kernel.is_sequential else theta.size
            self.computed_tables = {"cube": {"theta_block": theta_block}}
        self.part_count = self.blocks.count

    def compute(self, part: int, seed: int) -> Tables:
        policy_span, n_span, theta_span = self.blocks[part]
        block = self.policies.block(policy_span)
        first = 0 if self.stores_cube and self.kernel.is_sequential else n_span.start
        needed, own = slice(first, n_span.stop), slice(n_span.start - first, None)
        accept_max, reject_min = block.boundaries(self.n, needed)
        tables = {}
        if self.stores_cube:
            limits, n = (
                Limits(block.labels, (), accept_max, reject_min, block.records["theta_crit"]),
                self.n[needed],
            )
            tables["cube"] = self.kernel.rows(limits, n, np.arange(n.size)[own], self.theta[theta_span])
        if theta_span.start == 0:
            bounds = accept_max[:, own], reject_min[:, own]
            tables |= policy_tables(block, self.n[n_span], bounds, self.schemas, is_first=n_span.start == 0)
        return tables
