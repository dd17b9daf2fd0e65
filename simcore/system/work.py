"""A system study as parts: what is known now, each plan's outcomes, the search and the simulation."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate, groupby
from typing import Any

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.work import PartReader, Size, Tables, Work
from simcore.system import tables
from simcore.system.distribution.histogram import SUMS, Histogram
from simcore.system.distribution.simulation import Piece, Simulation
from simcore.system.evidence import PART_COLUMNS, Evidence
from simcore.system.importance.cut_sets import cut_sets
from simcore.system.importance.measures import importance
from simcore.system.model import PART_NANOSECONDS, big
from simcore.system.plans.dispersion import (
    SPREAD_COLUMNS,
    Disperser,
    Hulls,
    PlanOutcomes,
    joint_spread,
    outcome_probabilities,
)
from simcore.system.plans.hulls import convex_hull
from simcore.system.plans.search import Found, Search
from simcore.system.ranges.sampled import SampledSpread
from simcore.system.ranges.variance import ExpectedVariance, index_nanoseconds, indices

_BEFORE_TESTS = -1
# From a piece's number and the seed to its rows.
_Section = Callable[[int, int], Tables]


def _matrix(table: pa.Table, names: Sequence[str]) -> Floats:
    return np.column_stack([columns.as_numpy(table[name]) for name in names])


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _one_hull(vertices: Floats) -> Hulls:
    return Hulls(vertices, np.array([len(vertices)]))


class SystemWork(Work):
    def __init__(
        self,
        disperser: Disperser,
        plans: Mapping[str, PlanOutcomes],
        search: Search | None,
        simulation: Simulation | None,
        evidence: Evidence | None = None,
    ) -> None:
        self.disperser, self.search, self.simulation = disperser, search, simulation
        self.model = model = disperser.model
        self.labels, self.plans = list(plans), list(plans.values())
        self.evidence = evidence or Evidence(model)
        self._sampled = None if model.has_exact_variance else SampledSpread(model)
        self.schemas = tables.schemas(
            model.testable_names,
            plans=bool(plans),
            objective=search.objective if search else None,
            distribution=bool(simulation),
        )
        self.samples_outcomes = any(plan.replicates for plan in self.plans)
        self.samples_priors = disperser.samples_priors if plans else disperser.samples_now
        self.is_random = bool(simulation or self.samples_outcomes or self.samples_priors)
        # The simulation may have a seed of its own beside the study's.
        self.simulation_seed: int | None = None
        self._components_per_part = int(max(1, PART_NANOSECONDS // index_nanoseconds(model)))
        if model.is_precise:
            self._components_per_part = len(model.type_of)
        index_parts = -(-len(model.type_of) // self._components_per_part)
        sections: list[tuple[int, _Section]] = [
            *(
                [(self._sampled.part_count, self._sampled_spread)]
                if self._sampled
                else [(1, self._hull_now), (index_parts, self._sensitivity)]
            ),
            (1, self._importance),
            (self.evidence.part_count, self._evidence),
            (search.part_count if search else 0, self._searched),
            (simulation.part_count if simulation else 0, self._simulated),
            *((plan.pieces, partial(self._outcomes, number)) for number, plan in enumerate(self.plans)),
        ]
        self._sections = [section for _, section in sections]
        *self._firsts, self.part_count = accumulate((count for count, _ in sections), initial=0)
        self.size = self._size()

    def _size(self) -> Size:
        model = self.model
        outcomes = sum(plan.count for plan in self.plans)
        counts = {
            "outcome": outcomes,
            "allocation": self.search.numbering.count if self.search and self.search.numbering else 0,
            "draw": self.simulation.samples * self.simulation.replicates if self.simulation else 0,
        }
        shape = _counted(len(model.type_of), "component")
        if not model.is_precise:
            shape += f" with {big(model.prior_count)} grid priors"
        shape += ", the prior" + "".join(
            f" + {_counted(count, noun)}" for noun, count in counts.items() if count
        )
        disk_bytes = outcomes * (60 + 2 * len(model.types) + 40 * self.disperser.vertices)
        if self.simulation:
            most_bins = max(self.simulation.samples, self.simulation.part_count) * 60_000
            disk_bytes += 22 * min(self.simulation.samples * self.simulation.replicates, most_bins)
        return Size(
            1 + sum(counts.values()), shape, disk_bytes + self.part_count * (12_000 + 1000 * len(model.types))
        )

    def _table(self, name: str, values: Mapping[str, Any]) -> dict[str, pa.Table]:
        return {name: columns.table(self.schemas[name], values)}

    def _per_component(self, prefix: str, rows: Ints) -> dict[str, Ints]:
        return dict(zip(tables.named(prefix, self.model.testable_names), rows, strict=True))

    def _points(self, plan: int, vertices: Floats, is_thinned: bool) -> dict[str, pa.Table]:
        points = dict(zip(tables.POINT_COLUMNS, vertices.T, strict=True))
        count = len(vertices)
        return self._table(
            tables.POINTS, {"plan": [plan] * count, **points, "is_thinned": [is_thinned] * count}
        )

    def _hull_now(self, piece: int, seed: int) -> Tables:
        now = self.disperser.now(seed)
        return self._points(_BEFORE_TESTS, now.vertices, now.is_thinned)

    def _sensitivity(self, piece: int, seed: int) -> Tables:
        model, step = self.model, self._components_per_part
        names = list(model.type_of)[piece * step : (piece + 1) * step]
        rows = indices(model, [model.type_of[name] for name in names])
        return self._table("sensitivity", tables.sensitivity_columns(model, names, rows))

    def _sampled_spread(self, piece: int, seed: int) -> Tables:
        assert self._sampled
        return self._table(tables.DRAWS, {"value": self._sampled.compute(piece)})

    def _importance(self, piece: int, seed: int) -> Tables:
        measures, sets = importance(self.model), cut_sets(self.model)
        bounds = [measures.bound] * len(measures.columns["component"])
        names = list(map(tables.listed, sets.columns["components"]))
        return (
            self._table("importance", {**measures.columns, "bound": bounds})
            | self._table("cut_sets", {**sets.columns, "components": names})
            | self._table(tables.FACTS, {"cut_set_count": [sets.count]})
        )

    def _evidence(self, piece: int, seed: int) -> Tables:
        rows = self.evidence.compute(piece)
        return self._table(tables.EVIDENCE, dict(zip(PART_COLUMNS, rows.T, strict=True)))

    def _outcomes(self, number: int, piece: int, seed: int) -> Tables:
        model, outcomes = self.model, self.plans[number]
        failures = outcomes.failures(piece, seed)
        hulls = self.disperser.hulls(outcomes.plan, failures, seed)
        low, high = outcome_probabilities(model, outcomes.plan, failures)
        span = outcomes.span(piece)

        def keys(numbers: Ints) -> dict[str, Any]:
            label = columns.coded_labels(
                columns.labels([self.labels[number]]), np.zeros(numbers.size, np.int32)
            )
            return {"plan": label, "outcome": numbers}

        numbers = np.arange(span.start, span.stop)
        rows = keys(numbers) | self._per_component("failures", failures[model.testable])
        rows |= {"probability_low": low, "probability_high": high, **tables.moment_ranges(hulls)}
        expected = [np.nan, np.nan]
        if piece == 0:
            expected = [extreme.value for extreme in ExpectedVariance(model).over_priors(outcomes.plan)]
        spread = zip((*SPREAD_COLUMNS, *tables.EXPECTED_COLUMNS), (*hulls.spread(), *expected), strict=True)
        return (
            self._table("outcomes", rows)
            | self._table("hulls", keys(np.repeat(numbers, hulls.sizes)) | tables.vertex_columns(hulls))
            | self._table(tables.SPREADS, {"plan": [number], **{name: [value] for name, value in spread}})
            | self._points(number, convex_hull(hulls.vertices), hulls.is_thinned)
        )

    def _found_columns(self, found: list[Found], flags: list[bool]) -> dict[str, Any]:
        return {
            **self._per_component("tests", np.array([plan.tests for plan in found]).T),
            "cost": [plan.cost for plan in found],
            "objective": [plan.objective for plan in found],
            "proven_optimal": flags,
            "objective_se": [plan.error for plan in found],
        }

    def _searched(self, piece: int, seed: int) -> Tables:
        assert self.search
        found = self.search.compute(piece)
        return self._table(tables.FOUND, self._found_columns(found, [plan.is_sure for plan in found]))

    def _simulated(self, piece: int, seed: int) -> Tables:
        assert self.simulation
        pieces = self.simulation.compute(piece, self._seed_of_simulation(seed))
        histograms = [vars(piece.histogram) for piece in pieces]
        bins = {name: np.concatenate([each[name] for each in histograms]) for name in histograms[0]}
        totals = {
            "sample": [piece.sample for piece in pieces],
            "bins": [piece.histogram.keys.size for piece in pieces],
            **dict(zip(SUMS, np.array([piece.sums for piece in pieces]).T, strict=True)),
        }
        return self._table(tables.BINS, bins) | self._table(tables.TOTALS, totals)

    def _seed_of_simulation(self, seed: int) -> int:
        return seed if self.simulation_seed is None else self.simulation_seed

    def compute(self, part: int, seed: int) -> Tables:
        section = bisect_right(self._firsts, part) - 1
        return self._sections[section](part - self._firsts[section], seed)

    def _plan_rows(self, read: PartReader) -> Tables:
        spreads, expected = [], []
        for _, group in groupby(read(tables.SPREADS), lambda table: table["plan"][0].as_py()):
            rows = np.concatenate(
                [_matrix(table, (*SPREAD_COLUMNS, *tables.EXPECTED_COLUMNS)) for table in group]
            )
            spreads.append(joint_spread(rows[:, :-2]))
            expected.append(rows[0, -2:])
        plans = np.array([outcomes.plan for outcomes in self.plans])
        return self._table(
            "plans",
            {
                "plan": self.labels,
                **self._per_component("tests", plans.T[self.model.testable]),
                "cost": list(map(self.model.cost, plans)),
                **dict(zip(SPREAD_COLUMNS, np.array(spreads).T, strict=True)),
                **dict(zip(tables.EXPECTED_COLUMNS, np.array(expected).T, strict=True)),
            },
        )

    def _search_rows(self, read: PartReader, search: Search) -> Tables:
        names, best = tables.named("tests", self.model.testable_names), list[Found]()
        for table in read(tables.FOUND):
            best += [
                Found(
                    row["objective"],
                    row["cost"],
                    tuple(row[name] for name in names),
                    row["proven_optimal"],
                    row.get("objective_se", 0.0),
                )
                for row in table.to_pylist()
            ]
        best = search.ranked(best)
        rows = self._found_columns(best, list(map(search.is_proven, best)))
        return self._table("search", {"rank": np.arange(1, len(best) + 1), **rows})

    @staticmethod
    def _pieces(read: PartReader) -> Iterator[Piece]:
        for bins, totals in zip(read(tables.BINS), read(tables.TOTALS), strict=True):
            cuts = np.cumsum(columns.as_numpy(totals["bins"]))[:-1]
            parts = [np.split(columns.as_numpy(column), cuts) for column in bins.columns]
            for sample, sums, *histogram in zip(
                totals["sample"].to_pylist(), _matrix(totals, SUMS), *parts, strict=True
            ):
                yield Piece(sample, Histogram(*histogram), sums)

    def _shown(self, read: PartReader, moments: Mapping[str, Any]) -> dict[str, list[Any]]:
        rows = [np.empty((0, len(PART_COLUMNS))), *(_matrix(t, PART_COLUMNS) for t in read(tables.EVIDENCE))]
        ends = [float(moments[name][0]) for name in tables.MOMENT_COLUMNS]
        shown = self.evidence.columns(np.concatenate(rows), (ends[0], ends[1]), (ends[2], ends[3]))
        return {name: [value] for name, value in shown.items()}

    def summarise(self, read: PartReader, seed: int) -> Iterator[Tables]:
        (facts,) = (row for table in read(tables.FACTS) for row in table.to_pylist())
        summary: dict[str, Any] = {name: [None] for name in tables.VARIANCE_ERRORS}
        is_thinned = False
        if self._sampled:
            spread = self._sampled.estimates(columns.as_numpy(t["value"]) for t in read(tables.DRAWS))
            names = (*tables.MOMENT_COLUMNS, *tables.VARIANCE_ERRORS)
            summary |= {name: [value] for name, value in zip(names, spread.moments, strict=True)}
            rows = spread.indices[list(self.model.type_of.values())]
            yield self._table("prior_hull", tables.vertex_columns(_one_hull(convex_hull(spread.points))))
            yield self._table(
                "sensitivity", tables.sensitivity_columns(self.model, list(self.model.type_of), rows)
            )
        for number, group in groupby(read(tables.POINTS), lambda table: table["plan"][0].as_py()):
            vertices = np.empty((0, 3))
            for table in group:
                is_thinned |= table["is_thinned"][0].as_py()
                vertices = convex_hull(np.concatenate([vertices, _matrix(table, tables.POINT_COLUMNS)]))
            hull = _one_hull(vertices)
            if number == _BEFORE_TESTS:
                summary |= tables.moment_ranges(hull)
                yield self._table("prior_hull", tables.vertex_columns(hull))
            else:
                label = [self.labels[number]] * len(vertices)
                yield self._table("plan_hulls", {"plan": label, **tables.vertex_columns(hull)})
        bounds = tables.bounds(self.model, samples_priors=self.samples_priors, is_thinned=is_thinned)
        summary |= self._shown(read, summary) | {"cut_set_count": [facts["cut_set_count"]]}
        if self.plans:
            bounds["outcomes"] = "sampled" if self.samples_outcomes else "exact"
            yield self._plan_rows(read)
        if self.search:
            yield self._search_rows(read, self.search)
        if self.simulation:
            estimates = self.simulation.estimates(self._pieces(read), self._seed_of_simulation(seed))
            summary |= {name: [value] for name, value in estimates.statistics.items()}
            bounds["distribution"] = "sampled"
            yield self._table("distribution", estimates.quantiles) | self._table("p_box", estimates.box)
        ranges = {"quantity": list(bounds), "bound": list(bounds.values())}
        yield self._table("summary", summary) | self._table("ranges", ranges)
