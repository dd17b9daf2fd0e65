"""The summary of an estimation study, and the choice of what it and the figures show."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from simcore.batch import columns
from simcore.batch.filters import label_codes
from simcore.sweeps.cautions import some_of
from studies.kinds.folder import ResultFolder, View
from studies.kinds.selection import evenly, study_axis
from studies.presentation.ranges import column_span
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import (
    counted,
    lower_bound,
    number,
    percent,
    probability,
    rounded,
    upper_bound,
)

VIEWS: Mapping[str, View] = {}

_MOST_ESTIMATORS = 14
# A coverage this close to the level is not called short of it.
_COVERAGE_SLACK = 1e-9

Row = dict[str, Any]


@dataclass(frozen=True)
class Shown:
    """Evenly spaced estimators, at the level nearest 0.95 and the middle theta_crit."""

    estimators: list[Row]
    level: float
    theta_crit: float | None
    remark: str

    @property
    def labels(self) -> list[str]:
        return [row["estimator"] for row in self.estimators]

    def wanted(self, table: str) -> dict[str, object]:
        has_limit = table == "trajectories" and self.theta_crit is not None
        return {"estimator": self.labels, "level": self.level} | (
            {"theta_crit": self.theta_crit} if has_limit else {}
        )


def shown(results: ResultFolder) -> Shown:
    count, intervals = results.files.rows("estimators"), len(results.study["interval"])
    places = np.concatenate(
        [np.arange(intervals), intervals + evenly(count - intervals, _MOST_ESTIMATORS - intervals)]
    )
    rows: list[Row] = []
    for piece in results.table("estimators", {}).pieces:
        rows += piece.take(
            columns.numbers(places[(places >= 0) & (places < piece.num_rows)], columns.COUNT)
        ).to_pylist()
        places = places - piece.num_rows
    levels = study_axis(results, "level")
    limits = study_axis(results, "theta_crit") if "theta_crit" in results.study else None
    level = float(levels[np.abs(levels - 0.95).argmin()])
    choices = [f"{len(rows)} evenly spaced estimators of the {count:,}"] * (len(rows) < count)
    choices += [f"the level {number(level)}, of the study's {levels.size:,}"] * (levels.size > 1)
    remark = f"Shown: {' and '.join(choices)}." if choices else ""
    return Shown(rows, level, None if limits is None else float(limits[limits.size // 2]), remark)


Lowest = dict[str, tuple[float, int, float]]


def _lowest_coverage(results: ResultFolder) -> dict[float, Lowest]:
    """At each level, for every estimator: its lowest over all n and theta, with where that is."""
    lowest: dict[float, Lowest] = {}
    for piece in results.table("risk", {}).pieces:
        texts, codes = label_codes(piece["estimator"])
        coverage, level, n, theta = (
            columns.as_numpy(piece[name]) for name in ("coverage_high", "level", "n", "theta")
        )
        changes = np.flatnonzero((np.diff(codes) != 0) | (np.diff(level) != 0)) + 1
        for start, stop in pairwise([0, *changes.tolist(), codes.size]):
            row = start + coverage[start:stop].argmin()
            here = float(coverage[row]), int(n[row]), float(theta[row])
            found, label = lowest.setdefault(float(level[row]), {}), str(texts[codes[row]])
            found[label] = min(here, found.get(label, here))
    return lowest


def _short_of(level: float, lowest: Lowest) -> dict[str, None]:
    """Worst first."""
    ranked = sorted(lowest, key=lambda label: lowest[label][0])
    return dict.fromkeys(label for label in ranked if lowest[label][0] < level - _COVERAGE_SLACK)


def _least_error(results: ResultFolder, level: float, n: int, theta: float) -> Row | None:
    """Of all estimators. With no tests, only a prior has an estimate."""
    rows = results.table("risk", {"level": level, "n": n, "theta": theta}).collect()
    errors = columns.as_numpy(rows["mse_high"])
    return None if np.isnan(errors).all() else rows.slice(np.nanargmin(errors), 1).to_pylist()[0]


def _names(labels: Iterable[str]) -> str:
    return some_of(list(labels), _MOST_ESTIMATORS, "; ")


def _signed(value: float) -> str:
    return ("-" if value < 0 else "") + probability(abs(value), 3 if abs(value) >= 1e-3 else 4)


def _root(value: float) -> str:
    return probability(value**0.5)


def focus(results: ResultFolder, chosen: Shown) -> tuple[int, float]:
    """The largest n, and the theta nearest the requirement or else in the middle."""
    theta = study_axis(results, "theta")
    place = theta.size // 2 if chosen.theta_crit is None else np.abs(theta - chosen.theta_crit).argmin()
    return int(study_axis(results, "n")[-1]), float(theta[place])


def _answer(best: Row | None, by_level: dict[float, Lowest], chosen: Shown) -> Iterator[str]:
    if best:
        is_proportion = any(e["estimator"] == best["estimator"] and e["interval"] for e in chosen.estimators)
        yield (
            f"After {counted(best['n'], 'test')} at a true failure probability of {rounded(best['theta'])}, the "
            f"estimate with the least error is {'the sample proportion' if is_proportion else best['estimator']} "
            f"(root mean square {_root(best['mse_high'])})."
        )
    bound = f"one-sided {percent(chosen.level)} upper bound on the failure probability"
    short = _short_of(chosen.level, by_level[chosen.level])
    if holding := [label for label in by_level[chosen.level] if label not in short]:
        yield f"The {bound} holds its level at every n and theta of the study for: {_names(holding)}."
    if short:
        yield f"{'It' if holding else f'The {bound}'} falls short somewhere for: {_names(short)}."
    ever_short = {label for level, lowest in by_level.items() for label in _short_of(level, lowest)}
    if elsewhere := [label for label in holding if label in ever_short]:
        yield f"At another of the study's levels, the bound also falls short for: {_names(elsewhere)}."
    if chosen.remark:
        yield f"{chosen.remark} The findings above cover every estimator."


def summary(results: ResultFolder) -> Summary:
    chosen = shown(results)
    n, theta = focus(results, chosen)
    best, by_level = _least_error(results, chosen.level, n, theta), _lowest_coverage(results)
    lowest = by_level[chosen.level]
    # Each table also has the estimator that the answer singles out.
    with_best = [*chosen.labels, best and best["estimator"]]
    with_worst = dict.fromkeys([*chosen.labels, min(lowest, key=lambda label: lowest[label][0])])
    rows = results.records("risk", estimator=with_best, level=chosen.level, n=n, theta=theta)
    level = percent(chosen.level)
    at_focus = TextTable(
        f"At n = {n:,} and theta = {rounded(theta)}",
        ["estimator", "bias", "RMS error", "coverage", "expected bound"],
        [
            [
                row["estimator"],
                column_span(row, "bias", _signed),
                column_span(row, "mse", _root),
                column_span(row, "coverage", lower_bound),
                column_span(row, "expected_upper_bound", upper_bound),
            ]
            for row in rows
        ],
        f"Coverage: the chance that the one-sided {level} upper bound on the failure probability is at least theta.",
    )
    worst = TextTable(
        f"Lowest coverage of the one-sided {level} upper bound in the study",
        ["estimator", "coverage", "at n", "at theta"],
        [
            [name, lower_bound(lowest[name][0]), f"{lowest[name][1]:,}", rounded(lowest[name][2])]
            for name in with_worst
        ],
        "A set of priors is judged by its highest bound." * any(map(is_set, chosen.estimators)),
    )
    return Summary(list(_answer(best, by_level, chosen)), [at_focus, worst])


def is_set(estimator: Row) -> bool:
    return any(estimator[f"{key}_low"] != estimator[f"{key}_high"] for key in ("mean", "strength"))
