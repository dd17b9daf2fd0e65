"""An exact sequential study as parts: blocks of policies, theta and looks.

A part works through every look before its own, which costs far less than writing them. So theta is cut only
where that is too slow, and otherwise the rows stay in the order of policy, n and theta.
"""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch.blocks import Blocks, even_step
from simcore.batch.work import Tables, Work
from simcore.rules.boundaries import boundary_cost
from simcore.sweeps.fixed.work import PART_POLICIES
from simcore.sweeps.policies import Policies
from simcore.sweeps.sequential.stopping import LookCosts, fill_sequential, look_stride
from simcore.sweeps.tables import PROBABILITIES, cube_table, policy_tables, sweep_schemas, sweep_size

VALUES = (*PROBABILITIES, "expected_tests")
PART_CELLS = 1_000_000
PART_NANOSECONDS = 1e9


class SequentialWork(Work):
    def __init__(self, policies: Policies, n: Ints, theta: Floats) -> None:
        self.policies, self.n, self.theta = policies, n, theta
        sample, every = policies.sample(16), look_stride(n)
        costs = LookCosts(*sample.boundaries(n, slice(None, None, every)), n, theta, every)
        costs.refuse_if_too_large()
        columns = even_step(theta.size, min(PART_CELLS, PART_NANOSECONDS / costs.worst))
        rows = even_step(n.size, PART_CELLS / columns)
        policy_cost = costs.worst * theta.size + boundary_cost(sample.records, n) * n.size
        height = min(PART_CELLS / (n.size * theta.size), PART_NANOSECONDS / policy_cost, PART_POLICIES)
        steps = even_step(policies.count, height), columns, rows
        self.blocks = Blocks((policies.count, theta.size, n.size), steps)
        self.part_count = self.blocks.count
        self.schemas = sweep_schemas(VALUES)
        self.size = sweep_size(policies, n, theta, len(VALUES))

    def compute(self, part: int, seed: int) -> Tables:
        policy_span, theta_span, n_span = self.blocks[part]
        block, so_far = self.policies.block(policy_span), slice(n_span.stop)
        n, theta = self.n[n_span], self.theta[theta_span]
        accept_max, reject_min = block.boundaries(self.n, so_far)
        values = np.empty((len(VALUES), len(block.labels), n.size, theta.size))
        fill_sequential(accept_max, reject_min, self.n[so_far], theta, values)

        named = dict(zip(VALUES, values, strict=True))
        tables = {"cube": cube_table(self.schemas["cube"], block.labels, n, theta, named)}
        if theta_span.start == 0:
            bounds = accept_max[:, n_span], reject_min[:, n_span]
            tables |= policy_tables(block, n, bounds, is_first=n_span.start == 0)
        return tables
