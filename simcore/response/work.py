"""A response study as parts: fits, blocks of each group's rows, comparisons, claims and blocks of replicates."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.blocks import even_step
from simcore.batch.columns import COUNT, FLAG, LABEL, NUMBER
from simcore.batch.work import PartReader, Size, Tables, Work
from simcore.distributions.streams import stream
from simcore.errors import InputError
from simcore.response.claiming import ClaimRequest
from simcore.response.claims.limit import claims
from simcore.response.comparison import compare
from simcore.response.coverage.simulation import Coverage
from simcore.response.fit.condensing import MOST_POINTS
from simcore.response.fit.links import LINKS
from simcore.response.grid import DEFAULT_STRESSES, default_stresses
from simcore.response.group import Group
from simcore.response.model import DEFAULT_PROBABILITIES, Model
from simcore.response.procedure import FIXED_STRESSES, Procedure
from simcore.response.samples import Sample
from simcore.response.tables import COUNTS, DIXON_MOOD, OTHER_LINKS, OUTLINE, SCHEMAS, Columns, joined

MAX_RESULT_ROWS = 10**6
MAX_PARTS = 10**5
_PART_SECONDS = 0.8


class Part(NamedTuple):
    """`span` is of the table's own axis: stresses, probabilities, pairs of groups or replicates.

    Claims have a part for each `link`, since its probabilities share one simulation.
    """

    table: str
    group: int
    span: slice
    link: str = ""


def _cut(table: str, group: int, size: int, seconds_each: float) -> Iterator[Part]:
    step = even_step(size, _PART_SECONDS / seconds_each) if size else 1
    if size > step * MAX_PARTS:
        raise InputError(
            f"the study would have more than {MAX_PARTS:,} parts of a second; use fewer replicates"
        )
    return (
        Part(table, group, slice(start, min(start + step, size))) for start in range(0, max(size, 1), step)
    )


def _stacked(table: str, rows: Sequence[Mapping[str, Any]]) -> Columns:
    kinds = {LABEL: object, COUNT: np.int64, NUMBER: np.float64, FLAG: np.bool_}
    return {
        field.name: np.array([row[field.name] for row in rows], kinds[field.type]) for field in SCHEMAS[table]
    }


def default_curves(samples: Sequence[Sample], model: Model) -> Columns:
    """Every group's rows of `curves`, had no stresses been chosen."""
    groups = [Group(sample, model) for sample in samples]
    stresses = default_stresses(groups)
    return joined("curves", [group.curves(stresses) for group in groups])


class ResponseWork(Work):
    def __init__(
        self,
        samples: Sequence[Sample],
        model: Model,
        stresses: Floats | None,
        probabilities: Floats | None,
        coverage: Coverage | None,
        procedure: Procedure = FIXED_STRESSES,
        request: ClaimRequest | None = None,
    ) -> None:
        if stresses is not None and model.is_log and stresses.min() < 0:
            raise InputError(
                f"stresses has {stresses.min():.12g}, which has no logarithm; drop it, or use transform none"
            )
        self.samples, self.model, self.chosen, self.coverage = samples, model, stresses, coverage
        self.procedure, self.request = procedure, request
        self.probabilities = np.array(DEFAULT_PROBABILITIES) if probabilities is None else probabilities
        self.pairs = list(combinations(range(len(samples)), 2))
        count = DEFAULT_STRESSES if stresses is None else stresses.size
        rows = len(samples) * (count + self.probabilities.size)
        if rows > MAX_RESULT_ROWS:
            raise InputError(
                f"the study has {rows:,} rows of results, and the limit is {MAX_RESULT_ROWS:,}; "
                "use fewer stresses or probabilities"
            )
        self.parts = list(self._parts(count))
        self.part_count = len(self.parts)
        made = {part.table for part in self.parts} | ({"coverage"} if coverage else set())
        self.schemas = {name: schema for name, schema in SCHEMAS.items() if name in made}
        # Claims carry their own seed, so the run's is that of the coverage, if there is any.
        self.is_random = bool(coverage or request)
        self.seed = coverage.seed if coverage else request.seed if request else None
        groups = f"{len(samples):,} group{'s' * (len(samples) > 1)}"
        shape = f"{groups} x ({count:,} stresses + {self.probabilities.size:,} probabilities)"
        self.size = Size(rows, shape, 200 * rows + (20_000 + 40 * count * bool(coverage)) * self.part_count)

    def __getstate__(self) -> dict[str, Any]:
        """Groups are made again where they are used, since a link does not pickle."""
        return {name: value for name, value in vars(self).items() if name != "groups"}

    def _parts(self, stresses: int) -> Iterator[Part]:
        yield Part("fits", 0, slice(0))
        yield from _cut("comparison", 0, len(self.pairs), 3e-4 + 1e-6 * max(g.t.size for g in self.groups))
        for number, group in enumerate(self.groups):
            points = int(np.minimum(group.tests, 2).sum())
            row_seconds = 2e-3 + 6e-5 * min(points, MOST_POINTS)
            yield from _cut("curves", number, stresses, row_seconds)
            yield from _cut("quantiles", number, self.probabilities.size, row_seconds)
            if self.chosen is not None:
                yield from _cut(OUTLINE, number, DEFAULT_STRESSES, row_seconds)
            if self.coverage:
                self.coverage.check_against(group, stresses)
                seconds = 5e-4 + 8e-6 * stresses + points * (3e-5 + 2e-8 * stresses)
                yield from _cut(COUNTS, number, self.coverage.replicates, seconds)
            for link in LINKS if self.request else ():
                yield Part("claims" if link == self.model.link else OTHER_LINKS, number, slice(0), link)

    @cached_property
    def groups(self) -> list[Group]:
        return [Group(sample, self.model) for sample in self.samples]

    @cached_property
    def default_stresses(self) -> Floats:
        return default_stresses(self.groups)

    @property
    def stresses(self) -> Floats:
        return self.default_stresses if self.chosen is None else self.chosen

    def _fit_row(self, group: Group) -> dict[str, Any]:
        return group.fit_row() | dict(zip(DIXON_MOOD, self.procedure.dixon_mood(group.sample), strict=True))

    def _claims(self, sample: Sample, link: str) -> Columns:
        assert self.request
        group, design = (
            Group(sample, replace(self.model, link=link)),
            self.procedure.designs.get(sample.label),
        )
        rows = claims(group, design, self.request.probabilities, self.request.confidence, self.request.seed)
        return rows | {"link": np.full(rows["stress"].size, link, object)}

    def columns(self, number: int, seed: int) -> Columns:
        table, place, span, link = self.parts[number]
        groups, group = self.groups, self.groups[place]
        if table == "fits":
            return _stacked(table, list(map(self._fit_row, groups)))
        if link:
            return joined(table, [self._claims(group.sample, link)])
        if table == "comparison":
            return _stacked(table, [compare(groups[a], groups[b]) for a, b in self.pairs[span]])
        if table == "quantiles":
            return group.quantiles(self.probabilities[span])
        if table == COUNTS and self.coverage:
            state = stream(seed, place, span.start)
            return {"count": self.coverage.count(group, self.stresses, span.stop - span.start, state)}
        return group.curves((self.default_stresses if table == OUTLINE else self.stresses)[span])

    def coverage_rows(self, counts: Iterable[Ints]) -> Iterator[Columns]:
        """From the counts of every block of replicates, in the order of the parts."""
        totals: dict[int, Any] = {}
        for part, block in zip((part for part in self.parts if part.table == COUNTS), counts, strict=True):
            totals[part.group] = totals.get(part.group, 0) + block
        for place, total in totals.items():
            assert self.coverage
            yield self.coverage.rows(self.groups[place], self.stresses, total)

    def compute(self, part: int, seed: int) -> Tables:
        table = self.parts[part].table
        return {table: columns.table(SCHEMAS[table], self.columns(part, seed))}

    def summarise(self, read: PartReader, seed: int) -> Iterator[Tables]:
        if self.coverage:
            counts = (columns.as_numpy(piece["count"]) for piece in read(COUNTS) if piece.num_rows)
            for rows in self.coverage_rows(counts):
                yield {"coverage": columns.table(SCHEMAS["coverage"], rows)}
