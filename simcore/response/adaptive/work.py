"""An adaptive study as parts: blocks of simulated tests, for each design, number of shots and true curve."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.blocks import even_step
from simcore.batch.work import PartReader, Size, Tables, Work
from simcore.errors import InputError
from simcore.response.adaptive.tables import OUTCOMES, SCHEMAS, performance
from simcore.response.adaptive.trials import Levels, Outcomes, Trials, Truth
from simcore.response.claiming import ClaimRequest
from simcore.response.designs.design import Design
from simcore.response.model import Model

MAX_SHOTS = 1000
MAX_REPLICATES = 100_000
MAX_ROWS = 20_000
MAX_OUTCOMES = 10**8
_TESTS_IN_A_PART = 500
_LEAST_MARGINS = 500


class AdaptiveWork(Work):
    """The first parts of each design and number of shots take longer than the rest, since they calibrate."""

    schemas, is_random = SCHEMAS, True

    def __init__(
        self,
        designs: Sequence[Design | Levels],
        shots: Ints,
        mu: Floats,
        sigma: Floats,
        model: Model,
        request: ClaimRequest,
        replicates: int,
        seed: int | None,
    ) -> None:
        self.designs, self.shots, self.mu, self.sigma = designs, shots, mu, sigma
        self.model, self.request, self.probabilities = model, request, request.probabilities
        self.replicates, self.seed = replicates, seed
        self.margins = max(_LEAST_MARGINS, replicates // 4)
        self.shape = len(designs), shots.size, mu.size, sigma.size
        rows = math.prod(self.shape) * self.probabilities.size
        names = ("designs", "shots", "mu", "sigma", "probabilities")
        shape = " x ".join(map("{:,} {}".format, (*self.shape, self.probabilities.size), names))
        if rows > MAX_ROWS or rows * replicates > MAX_OUTCOMES:
            raise InputError(
                f"the study has {rows:,} rows ({shape}) of {replicates:,} replicates each, and the limits are "
                f"{MAX_ROWS:,} rows and {MAX_OUTCOMES:,} replicates in all; shorten an axis, or use fewer replicates"
            )
        self.step = even_step(replicates, _TESTS_IN_A_PART)
        self.blocks = -(-replicates // self.step)
        self.part_count = math.prod(self.shape) * self.blocks
        self.size = Size(rows, shape, rows * (200 + 20 * replicates) + 4000 * self.part_count)
        self._trials: dict[tuple[int, int], Trials] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Each process calibrates for itself, to the same values."""
        return vars(self) | {"_trials": {}}

    def trials(self, design: int, shots: int) -> Trials:
        if (design, shots) not in self._trials:
            made = Trials(self.designs[design], shots, self.model, self.request)
            self._trials.setdefault((design, shots), made)
        return self._trials[design, shots]

    def _cell(self, number: int) -> tuple[int, int, Truth]:
        design, shots, mu, sigma = map(int, np.unravel_index(number, self.shape))
        return design, int(self.shots[shots]), Truth(float(self.mu[mu]), float(self.sigma[sigma]))

    def compute(self, part: int, seed: int) -> Tables:
        cell, block = divmod(part, self.blocks)
        design, shots, truth = self._cell(cell)
        tests = range(self.replicates)[block * self.step : (block + 1) * self.step]
        outcomes = self.trials(design, shots).run(truth, seed, tests, self.margins)
        return {OUTCOMES: columns.table(SCHEMAS[OUTCOMES], outcomes._asdict())}

    def summarise(self, read: PartReader, seed: int) -> Iterator[Tables]:
        pieces, width, rows = (
            (piece for piece in read(OUTCOMES) if piece.num_rows),
            self.probabilities.size,
            [],
        )
        for cell in range(math.prod(self.shape)):
            design, shots, truth = self._cell(cell)
            own = list(islice(pieces, self.blocks))
            flat = (
                np.concatenate([columns.as_numpy(piece[name]) for piece in own]) for name in Outcomes._fields
            )
            outcomes = Outcomes._make(values.reshape(-1, width) for values in flat)
            labels = {
                "design": np.full(width, self.designs[design].name, object),
                "shots": np.full(width, shots),
            }
            rows.append(labels | performance(outcomes, self.model, truth, self.probabilities))
        joined = {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}
        yield {"performance": columns.table(SCHEMAS["performance"], joined)}
