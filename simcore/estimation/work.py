"""An estimation study as parts: blocks of estimators, levels, n and theta, at one theta_crit each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.blocks import Blocks
from simcore.batch.work import Size, Tables, Work
from simcore.distributions.prior import BOX_KEYS
from simcore.estimation.api import (
    RISK_COLUMNS,
    TRAJECTORY_COLUMNS,
    Source,
    cell_cost,
    interval_label,
    method_of,
)
from simcore.estimation.risk import fill_risk, fill_trajectories
from simcore.estimation.tables import _CELL, SCHEMAS
from simcore.sweeps.prior_families import MixtureFamily, PriorList, mixture_text, with_mixture_column

PART_CELLS = 300_000
PART_NANOSECONDS = 0.7e9
# Calling the kernels for one estimator and level, however few its cells.
_CALL_NANOSECONDS = 4e4


@dataclass(frozen=True)
class Estimators:
    """The sample proportion with each interval, and then each prior."""

    intervals: Sequence[str]
    priors: PriorList

    @property
    def count(self) -> int:
        return len(self.intervals) + self.priors.size

    @property
    def is_kinked(self) -> bool:
        return any(
            isinstance(family, MixtureFamily)
            or (
                "strength_low" in family.axes
                and family.axes["strength_low"][0] < family.axes["strength_high"][-1]
            )
            for family in self.priors.families
        )

    def block(self, span: slice) -> dict[str, Source]:
        """Each label's interval, box of priors or mixture."""
        taken = {family.name for family in self.priors.families}
        block: dict[str, Source] = {interval_label(name, taken): name for name in self.intervals[span]}
        index = np.arange(max(span.start, len(self.intervals)), span.stop) - len(self.intervals)
        if index.size:
            names, boxes, mixtures = self.priors.members(index)
            parts = iter(mixtures)
            for name, box in zip(names, boxes.tolist(), strict=True):
                block[name] = next(parts) if math.isnan(box[0]) else tuple(box)
        return block


def _described(block: Mapping[str, Source]) -> dict[str, Any]:
    boxes = np.array([source if isinstance(source, tuple) else (np.nan,) * 4 for source in block.values()])
    return {
        "estimator": list(block),
        "interval": [source if isinstance(source, str) else None for source in block.values()],
        "prior": [None if isinstance(source, str) else label for label, source in block.items()],
        "mixture": [
            mixture_text(source) if isinstance(source, np.ndarray) else None for source in block.values()
        ],
        **dict(zip(BOX_KEYS, boxes.T, strict=True)),
    }


def _grid(
    labels: Sequence[str], axes: Mapping[str, Any], names: Sequence[str], values: Floats
) -> dict[str, Any]:
    codes, *keys = np.meshgrid(np.arange(len(labels), dtype=np.int32), *axes.values(), indexing="ij")
    return {
        "estimator": columns.coded_labels(columns.labels(labels), codes),
        **dict(zip(axes, keys, strict=True)),
        **{name: values[..., place] for place, name in enumerate(names)},
    }


class EstimationWork(Work):
    """`theta_crit` is one NaN where the study states no requirement."""

    def __init__(
        self, estimators: Estimators, theta_crit: Floats, level: Floats, n: Ints, theta: Floats
    ) -> None:
        self.estimators = estimators
        self.axes: dict[str, Any] = {"theta_crit": theta_crit, "level": level, "n": n, "theta": theta}
        shape = (estimators.count, theta_crit.size, level.size, n.size, theta.size)
        self.cell_cost = cell_cost(estimators.is_kinked, int(n[-1]), theta)
        self.cell_cost += _CALL_NANOSECONDS / (n.size * theta.size)
        self.blocks = Blocks.of_at_most(shape, min(PART_CELLS, PART_NANOSECONDS / self.cell_cost), PART_CELLS)
        self.part_count = self.blocks.count
        self.schemas = SCHEMAS | {
            "estimators": with_mixture_column(SCHEMAS["estimators"], estimators.priors.has_mixtures)
        }
        cells = estimators.count * theta_crit.size * level.size * n.size * theta.size
        sizes = [f"{axis.size:,} {key}" for key, axis in self.axes.items() if axis.size > 1 or key in _CELL]
        first = f"{estimators.count:,} estimator{'s' * (estimators.count > 1)}"
        disk_bytes = cells * (75 + 85 / theta_crit.size) + 150 * estimators.count + 10_000 * self.part_count
        self.size = Size(cells, " x ".join([first, *sizes]), int(disk_bytes))

    def compute(self, part: int, seed: int) -> Tables:
        estimator_span, *spans = self.blocks[part]
        block = self.estimators.block(estimator_span)
        axes = {key: axis[span] for (key, axis), span in zip(self.axes.items(), spans, strict=True)}
        limits, levels, n, theta = axes.values()
        has_risk = spans[0].start == 0

        risk = np.empty((len(block), levels.size, n.size, theta.size, len(RISK_COLUMNS)))
        paths = np.empty((len(block), limits.size, levels.size, n.size, theta.size, len(TRAJECTORY_COLUMNS)))
        for (row, source), (place, level) in product(enumerate(block.values()), enumerate(levels.tolist())):
            method = method_of(source, level)
            if has_risk:
                fill_risk(method, n, theta, risk[row, place])
            for limit, out in zip(limits.tolist(), paths[row], strict=True):
                fill_trajectories(method, limit, n, theta, out[place])

        contents = {"trajectories": _grid(list(block), axes, TRAJECTORY_COLUMNS, paths)}
        contents["trajectories"]["failures"] = (
            contents["trajectories"]["n"] * contents["trajectories"]["theta"]
        )
        if has_risk:
            contents["risk"] = _grid(
                list(block), {"level": levels, "n": n, "theta": theta}, RISK_COLUMNS, risk
            )
        if all(span.start == 0 for span in spans):
            contents["estimators"] = _described(block)
        return {name: columns.table(self.schemas[name], content) for name, content in contents.items()}
