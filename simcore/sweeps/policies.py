"""A study's policies: the products of its entries' axes, expanded a block at a time.

Policies are numbered in the order of the entries, and within one with the last axis changing fastest.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints, Records
from simcore.batch import columns
from simcore.distributions.prior import BOX_KEYS
from simcore.rules.boundaries import boundaries, has_mixture, table_boundaries
from simcore.rules.definitions import INTERVALS, RULES, SPRT_KEYS, TABLE, Table, blank_records
from simcore.sweeps.prior_families import (
    PriorList,
    member_labels,
    mixture_text,
    settings_at,
    with_mixture_column,
)

_NUMBER_COLUMNS = ("level", "reject_level", "theta_crit", *BOX_KEYS)
_OPTIONAL_COLUMNS = {
    "interval": columns.LABEL,
    "prior": columns.LABEL,
    **dict.fromkeys(_NUMBER_COLUMNS, columns.NUMBER),
    "max_failures": columns.COUNT,
    **dict.fromkeys(SPRT_KEYS, columns.NUMBER),
    **dict.fromkeys(("accept_max", "reject_min"), pa.list_(columns.COUNT)),
}
_SCHEMA = columns.schema(
    {"policy": columns.LABEL, "rule": columns.LABEL, **_OPTIONAL_COLUMNS},
    keys=["policy"],
    nullable=list(_OPTIONAL_COLUMNS),
)


@dataclass(frozen=True)
class PolicyEntry:
    """One rule over axes of its keys. `axes` are named as in a rule record, and include theta_crit."""

    rule: str
    name: str | None
    axes: Mapping[str, NDArray[Any]]
    priors: PriorList = field(default_factory=lambda: PriorList(()))
    table: Table | None = None

    @property
    def _sizes(self) -> list[int]:
        return [max(self.priors.size, 1), *(axis.size for axis in self.axes.values())]

    @property
    def size(self) -> int:
        return math.prod(self._sizes)

    def shares_a_label(self, other: "PolicyEntry") -> bool:
        """Labels are equal where their stems are, and the same keys are shown with the same values."""
        keys = self._label_keys()
        if (self.name or self.rule, keys) != (other.name or other.rule, other._label_keys()):
            return False
        ours, theirs = ({family.name for family in entry.priors.families} for entry in (self, other))
        return all(
            ours & theirs if key == "prior" else np.isin(self.axes[key], other.axes[key]).any()
            for key in keys
        )

    def _label_keys(self) -> list[str]:
        """A name stands for whatever does not vary. Without one, the label spells the rule out."""
        sizes = {"prior": self.priors.size, **{key: axis.size for key, axis in self.axes.items()}}
        return [
            key
            for key, size in sizes.items()
            if size > 1 or (size and self.name is None and key != "theta_crit")
        ]

    def members(self, index: Ints) -> "PolicyBlock":
        prior_places, *places = np.unravel_index(index, self._sizes)
        shown = self._label_keys()
        records = blank_records(index.size)
        records["rule"] = RULES.index(self.rule)
        priors: Sequence[str | None] = [None] * index.size
        settings = []
        mixtures: list[Floats] = []
        if self.priors.size:
            priors, boxes, mixtures = self.priors.members(prior_places)
            for key, values in zip(BOX_KEYS, boxes.T, strict=True):
                records[key] = values
            if "prior" in shown:
                settings.append([f"prior={name}" for name in priors])
        for (key, axis), place in zip(self.axes.items(), places, strict=True):
            records[key] = axis[place]
            if key in shown:
                settings.append(settings_at(key, axis, place))
        if self.rule == "bayes" and "reject_level" not in self.axes:
            records["reject_level"] = records["level"]
        labels = member_labels(self.name or self.rule, settings, index.size)
        return PolicyBlock(labels, list(priors), records, [self.table] * index.size, mixtures)


@dataclass(frozen=True)
class PolicyBlock:
    labels: list[str]
    priors: list[str | None]
    records: Records
    tables: list[Table | None]
    mixtures: list[Floats]

    def boundaries(self, n: Ints, span: slice = slice(None)) -> tuple[Ints, Ints]:
        """At `n[span]`. The whole axis is needed because a table's lists go by position in it."""
        written = self.records["rule"] == TABLE
        if not written.any():
            return boundaries(self.records, n[span], self.mixtures)
        accept_max, reject_min = (np.empty((len(self.labels), n[span].size), np.int64) for _ in range(2))
        accept_max[~written], reject_min[~written] = boundaries(
            self.records[~written], n[span], self.mixtures
        )
        for row, table in enumerate(self.tables):
            if table is not None:
                piece = Table(accept_max=table.accept_max[span], reject_min=table.reject_min[span])
                accept_max[row], reject_min[row] = table_boundaries(piece, n[span])
        return accept_max, reject_min

    def as_table(self, schema: pa.Schema) -> pa.Table:
        records = self.records
        mixtures = np.full(len(records), None, object)
        mixtures[has_mixture(records)] = [mixture_text(parts) for parts in self.mixtures]
        return columns.table(
            schema,
            {
                "policy": self.labels,
                "rule": columns.coded_labels(columns.labels(RULES), records["rule"]),
                "interval": [None if code < 0 else INTERVALS[code] for code in records["interval"].tolist()],
                "prior": self.priors,
                "mixture": mixtures,
                **{key: records[key] for key in (*_NUMBER_COLUMNS, *SPRT_KEYS)},
                "max_failures": np.where(records["max_failures"] < 0, np.nan, records["max_failures"]),
                "accept_max": columns.count_lists(
                    [table.accept_max if table else None for table in self.tables]
                ),
                "reject_min": columns.count_lists(
                    [table.reject_min if table else None for table in self.tables]
                ),
            },
        )


def _joined(blocks: Sequence[PolicyBlock]) -> PolicyBlock:
    return PolicyBlock(
        [label for block in blocks for label in block.labels],
        [prior for block in blocks for prior in block.priors],
        np.concatenate([block.records for block in blocks]),
        [table for block in blocks for table in block.tables],
        [parts for block in blocks for parts in block.mixtures],
    )


class Policies:
    def __init__(self, entries: Sequence[PolicyEntry]) -> None:
        self.entries = entries
        self.count = sum(entry.size for entry in entries)
        self.schema = with_mixture_column(_SCHEMA, any(entry.priors.has_mixtures for entry in entries))

    def block(self, span: slice) -> PolicyBlock:
        first, stop, _ = span.indices(self.count)
        blocks, start = [], 0
        for entry in self.entries:
            size = entry.size
            if start < stop and first < start + size:
                blocks.append(entry.members(np.arange(max(first - start, 0), min(stop - start, size))))
            start += size
        return _joined(blocks)

    def sample(self, each: int = 64) -> PolicyBlock:
        """Evenly spaced policies of every entry, from which to judge cost and size."""
        blocks = [
            entry.members(np.unique(np.linspace(0, entry.size - 1, each).astype(np.int64)))
            for entry in self.entries
        ]
        return _joined(blocks)
