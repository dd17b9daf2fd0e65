"""Reading the boundaries in a result folder, and computing from them the rows of a cube that was not stored."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.encoding import ROW_GROUP_ROWS
from simcore.batch.filters import Filter, select
from simcore.batch.reading import PartFiles
from simcore.batch.streaming import map_ahead
from simcore.sweeps.cautions import Limits
from simcore.sweeps.cube_kernel import CubeKernel
from simcore.sweeps.tables import cube_schema

BLOCK_BOUNDARIES = 2**17
_BLOCK_POLICIES = 4096
# One policy can take long to follow through its looks, and every core should have some.
_SEQUENTIAL_BLOCK_POLICIES = 64

_BOUNDS = ["accept_max", "reject_min"]
_SETTINGS = ["policy", "rule", "theta_crit"]


def block_height(kernel: CubeKernel, looks: int) -> int:
    """Policies to take at once. The files do not decide it, so either store gives the same last digits."""
    most = _SEQUENTIAL_BLOCK_POLICIES if kernel.is_sequential else _BLOCK_POLICIES
    return max(1, min(most, BLOCK_BOUNDARIES // looks))


def stored_limits(
    files: PartFiles, looks: int, height: int | None, of_labels: Sequence[Filter] = ()
) -> Iterator[tuple[Limits, Floats]]:
    """Whole policies in the study's order, with their theta_crit: `height` at a time, or as the files hold them."""
    policies = (
        row
        for piece in files.scan("policies", of_labels, _SETTINGS)
        for row in zip(*(piece[name].to_pylist() for name in _SETTINGS), strict=True)
    )

    def block(bounds: Ints) -> tuple[Limits, Floats]:
        labels, rules, theta_crit = zip(*islice(policies, bounds.shape[1] // looks), strict=True)
        (accept_max, reject_min), limit = bounds.reshape(2, -1, looks), np.array(theta_crit)
        return Limits(labels, rules, accept_max, reject_min, limit), limit

    held: list[Ints] = []
    rows = 0
    for piece in files.scan("boundaries", of_labels, _BOUNDS):
        held.append(np.stack([columns.as_numpy(piece[name]) for name in _BOUNDS]))
        rows += piece.num_rows
        step = looks * (height or max(1, rows // looks))
        if rows >= step:
            *whole, rest = np.hsplit(np.hstack(held), range(step, rows + 1, step))
            held, rows = [rest], rest.shape[1]
            yield from map(block, whole)
    if rows:
        yield block(np.hstack(held))


def _on(name: str, filters: Sequence[Filter]) -> list[Filter]:
    return [wanted for wanted in filters if wanted.column == name]


@dataclass(frozen=True)
class ComputedCube:
    """Each policy's rows take theta in blocks of `theta_block` values, as those of a stored cube would."""

    files: PartFiles
    kernel: CubeKernel
    n: Ints
    theta: Floats
    theta_block: int

    @property
    def schema(self) -> pa.Schema:
        return cube_schema(self.kernel.columns).remove_metadata()

    def _places(self, name: str, filters: Sequence[Filter]) -> Ints:
        axis = columns.numbers(getattr(self, name), self.schema.field(name).type)
        kept = np.ones(len(axis), np.bool_)
        for wanted in _on(name, filters):
            kept &= wanted.matches(axis)
        return np.flatnonzero(kept)

    def _on_chances(self, filters: Sequence[Filter]) -> list[Filter]:
        return [wanted for wanted in filters if wanted.column in self.kernel.columns]

    def least_rows(self, filters: Sequence[Filter]) -> int:
        """How many rows are sure to match, without computing any."""
        if self._on_chances(filters):
            return 0
        policies = sum(map(len, self.files.scan("policies", _on("policy", filters), ["policy"])))
        return policies * self._places("n", filters).size * self._places("theta", filters).size

    def scan(self, filters: Sequence[Filter], jobs: int | None) -> Iterator[pa.Table]:
        """Matching rows, with labels coded. Only the policies, n and theta that match are computed."""
        places, thetas = self._places("n", filters), self._places("theta", filters)
        if not (places.size and thetas.size):
            return
        theta_blocks = np.split(self.theta[thetas], np.flatnonzero(np.diff(thetas // self.theta_block)) + 1)
        height = block_height(self.kernel, self.n.size)
        tasks = (
            (limits.span(policies), some_places, theta)
            for limits, _ in stored_limits(self.files, self.n.size, height, _on("policy", filters))
            for policies, some_places, theta in self.kernel.pieces(limits, self.n, places, theta_blocks)
        )

        def matching(task: tuple[Limits, Ints, Floats]) -> pa.Table:
            limits, some_places, theta = task
            return select(self.kernel.rows(limits, self.n, some_places, theta), self._on_chances(filters))

        for rows in map_ahead(matching, tasks, jobs):
            for first in range(0, rows.num_rows, ROW_GROUP_ROWS):
                yield rows.slice(first, ROW_GROUP_ROWS)
