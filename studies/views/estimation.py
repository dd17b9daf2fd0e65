"""The summary of an estimation study, and the choice of what it and the figures show."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.batch import columns
from simcore.batch.filters import label_codes
from studies.views.folder import ResultFolder, View
from studies.views.ranges import column_span
from studies.views.selection import evenly, study_axis
from studies.views.summary import Summary, TextTable
from studies.wording import counted, number, percent, probability, rounded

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


def _lowest_coverage(results: ResultFolder, chosen: Shown) -> dict[str | None, tuple[float, int, float]]:
    """Over all n and theta, with where it is."""
    lowest: dict[str | None, tuple[float, int, float]] = {}
    for piece in results.table("risk", chosen.wanted("risk")).pieces:
        texts, codes = label_codes(piece["estimator"])
        coverage, n, theta = (columns.as_numpy(piece[name]) for name in ("coverage_high", "n", "theta"))
        for code in np.flatnonzero(np.bincount(codes)):
            row = np.where(codes == code, coverage, np.inf).argmin()
            here = float(coverage[row]), int(n[row]), float(theta[row])
            lowest[texts[code]] = min(here, lowest.get(texts[code], here))
    return lowest


def _signed(value: float) -> str:
    return ("-" if value < 0 else "") + probability(abs(value), 3 if abs(value) >= 1e-3 else 4)


def _root(value: float) -> str:
    return probability(value**0.5)


def focus(results: ResultFolder, chosen: Shown) -> tuple[int, float]:
    """The largest n, and the theta nearest the requirement or else in the middle."""
    theta = study_axis(results, "theta")
    place = theta.size // 2 if chosen.theta_crit is None else np.abs(theta - chosen.theta_crit).argmin()
    return int(study_axis(results, "n")[-1]), float(theta[place])


def _answer(rows: list[Row], short: list[str], chosen: Shown) -> Iterator[str]:
    if measured := [row for row in rows if row["mse_high"] is not None]:
        best = min(measured, key=lambda row: row["mse_high"])
        is_proportion = any(e["estimator"] == best["estimator"] and e["interval"] for e in chosen.estimators)
        yield (
            f"After {counted(best['n'], 'test')} at a true failure probability of {rounded(best['theta'])}, the "
            f"estimate with the least error is {'the sample proportion' if is_proportion else best['estimator']} "
            f"(root mean square {_root(best['mse_high'])})."
        )
    bound = f"one-sided {percent(chosen.level)} upper bound on the failure probability"
    if holding := [label for label in chosen.labels if label not in short]:
        yield f"The {bound} holds its level at every n and theta of the study for: {'; '.join(holding)}."
    if short:
        yield f"{'It' if holding else f'The {bound}'} falls short somewhere for: {'; '.join(short)}."
    if chosen.remark:
        yield chosen.remark


def summary(results: ResultFolder) -> Summary:
    chosen = shown(results)
    n, theta = focus(results, chosen)
    rows = results.records("risk", **chosen.wanted("risk"), n=n, theta=theta)
    lowest = _lowest_coverage(results, chosen)
    short = [label for label in chosen.labels if lowest[label][0] < chosen.level - _COVERAGE_SLACK]
    level = percent(chosen.level)
    at_focus = TextTable(
        f"At n = {n:,} and theta = {rounded(theta)}",
        ["estimator", "bias", "RMS error", "coverage", "expected bound"],
        [
            [
                row["estimator"],
                column_span(row, "bias", _signed),
                column_span(row, "mse", _root),
                column_span(row, "coverage"),
                column_span(row, "expected_upper_bound"),
            ]
            for row in rows
        ],
        f"Coverage: the chance that the one-sided {level} upper bound on the failure probability is at least theta.",
    )
    worst = TextTable(
        f"Lowest coverage of the one-sided {level} upper bound in the study",
        ["estimator", "coverage", "at n", "at theta"],
        [
            [name, probability(lowest[name][0]), f"{lowest[name][1]:,}", rounded(lowest[name][2])]
            for name in chosen.labels
        ],
        "A set of priors is judged by its highest bound." * any(map(is_set, chosen.estimators)),
    )
    return Summary(list(_answer(rows, short, chosen)), [at_focus, worst])


def is_set(estimator: Row) -> bool:
    return any(estimator[f"{key}_low"] != estimator[f"{key}_high"] for key in ("mean", "strength"))
