"""An exact decision study as parts: blocks of policies, n and theta."""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch.blocks import Blocks
from simcore.batch.work import Tables, Work
from simcore.rules.boundaries import boundary_cost
from simcore.sweeps.fixed.probabilities import cell_cost, fill_probabilities
from simcore.sweeps.policies import Policies
from simcore.sweeps.tables import PROBABILITIES, cube_table, policy_tables, sweep_schemas, sweep_size

PART_CELLS = 1_250_000
PART_POLICIES = 20_000
PART_NANOSECONDS = 0.4e9


class DecisionWork(Work):
    def __init__(self, policies: Policies, n: Ints, theta: Floats) -> None:
        self.policies, self.n, self.theta = policies, n, theta
        cost = cell_cost(n) + boundary_cost(policies.sample().records, n) / theta.size
        cells = min(PART_CELLS, PART_NANOSECONDS / cost)
        self.blocks = Blocks.of_at_most((policies.count, n.size, theta.size), cells, PART_POLICIES)
        self.part_count = self.blocks.count
        self.schemas = sweep_schemas(PROBABILITIES)
        self.size = sweep_size(policies, n, theta, len(PROBABILITIES))

    def compute(self, part: int, seed: int) -> Tables:
        policy_span, n_span, theta_span = self.blocks[part]
        block = self.policies.block(policy_span)
        n, theta = self.n[n_span], self.theta[theta_span]
        accept_max, reject_min = block.boundaries(self.n, n_span)
        values = np.empty((len(PROBABILITIES), *accept_max.shape, theta.size))
        fill_probabilities(accept_max, reject_min, n, theta, *values)

        probabilities = dict(zip(PROBABILITIES, values, strict=True))
        tables = {"cube": cube_table(self.schemas["cube"], block.labels, n, theta, probabilities)}
        if theta_span.start == 0:
            tables |= policy_tables(block, n, (accept_max, reject_min), is_first=n_span.start == 0)
        return tables
