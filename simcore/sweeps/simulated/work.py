"""A simulated decision or sequential study as parts.

The cube is cut into *sheets*, blocks of policies and theta with every n, small enough to hold in memory.
A part tallies some replicates at some theta of one sheet, and `summarise` adds each sheet's tallies up.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simcore.batch import columns
from simcore.batch.blocks import Blocks
from simcore.batch.work import WORKING, PartReader, Tables, Work
from simcore.rules.boundaries import boundary_cost
from simcore.sweeps.fixed.work import PART_POLICIES
from simcore.sweeps.policies import Policies
from simcore.sweeps.simulated.tallies import Experiment
from simcore.sweeps.tables import PROBABILITIES, cube_table, policy_tables, sweep_schemas, sweep_size

SHEET_CELLS = 2_000_000
PART_NANOSECONDS = 0.7e9

TALLIES = WORKING + "tallies"
# A row for each count above 0. `place` is its position in the sheet's flattened tallies.
TALLIES_SCHEMA = columns.schema(dict.fromkeys(("sheet", "place", "count"), columns.COUNT), keys=["sheet"])


class SimulationWork(Work):
    is_random = True

    def __init__(self, policies: Policies, experiment: Experiment, seed: int | None) -> None:
        self.policies, self.experiment, self.seed = policies, experiment, seed
        n, theta = experiment.n, experiment.theta
        experiment.refuse_if_too_large(policies.count)
        # Every part finds its sheet's boundaries again.
        affordable = PART_NANOSECONDS / 3 / (boundary_cost(policies.sample().records, n) * n.size)
        most = int(min(affordable, PART_POLICIES))
        self.sheets = Blocks.of_at_most((policies.count, theta.size), SHEET_CELLS / n.size, most)
        height, width = self.sheets.steps
        whole = experiment.tasks(height, PART_NANOSECONDS)
        self.tasks = Blocks((width, experiment.replicates), whole.steps)
        self.part_count = self.sheets.count * self.tasks.count

        self.values = PROBABILITIES + ("expected_tests", "expected_tests_se") * experiment.is_sequential
        self.schemas = {**sweep_schemas(policies, self.values), TALLIES: TALLIES_SCHEMA}
        size = sweep_size(policies, n, theta, len(self.values))
        tallies = 2 * size.cells * -(-experiment.replicates // whole.steps[1])
        if experiment.is_sequential:
            tallies = min(tallies, policies.count * theta.size * experiment.replicates)
        self.size = replace(
            size,
            shape=f"{size.shape}, {experiment.replicates:,} replicate{'s' * (experiment.replicates > 1)}",
            disk_bytes=size.disk_bytes + 11 * tallies + 2000 * self.part_count,
        )

    def compute(self, part: int, seed: int) -> Tables:
        sheet, task = divmod(part, self.tasks.count)
        (policy_span, theta_span), (within, replicates) = self.sheets[sheet], self.tasks[task]
        thetas = slice(theta_span.start + within.start, min(theta_span.start + within.stop, theta_span.stop))
        block = self.policies.block(policy_span)
        bounds = block.boundaries(self.experiment.n)
        counts = self.experiment.tally(bounds, seed, thetas, replicates).ravel()

        places = np.flatnonzero(counts)
        rows = {
            "sheet": np.full(places.size, sheet),
            "place": places + within.start * 2 * bounds[0].size,
            "count": counts[places],
        }
        tables = {TALLIES: columns.table(TALLIES_SCHEMA, rows)}
        if task == 0 and theta_span.start == 0:
            tables |= policy_tables(block, self.experiment.n, bounds, self.schemas)
        return tables

    def summarise(self, read: PartReader, seed: int) -> Iterator[Tables]:
        n, pieces = self.experiment.n, (piece for piece in read(TALLIES) if piece.num_rows)
        piece = next(pieces, None)
        for sheet in range(self.sheets.count):
            policy_span, theta_span = self.sheets[sheet]
            labels, theta = self.policies.block(policy_span).labels, self.experiment.theta[theta_span]
            counts = np.zeros((theta.size, 2, len(labels), n.size), np.int64)
            while piece is not None and columns.as_numpy(piece["sheet"])[0] == sheet:
                counts.ravel()[columns.as_numpy(piece["place"])] += columns.as_numpy(piece["count"])
                piece = next(pieces, None)
            values = dict(zip(self.values, self.experiment.estimates(counts), strict=True))
            yield {"cube": cube_table(self.schemas["cube"], labels, n, theta, values)}
