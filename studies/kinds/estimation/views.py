"""The rows of an estimation study that its summary and figures show."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from simcore.batch import columns
from studies.kinds.folder import ResultFolder, View
from studies.kinds.selection import evenly, study_axis
from studies.presentation.wording import (
    number,
)

VIEWS: Mapping[str, View] = {}


_MOST_ESTIMATORS = 14
FEWEST_FOR_A_CURVE = 8


Row = dict[str, Any]
# Each estimator's lowest coverage, with the n and the theta at which it has it.
Lowest = dict[str, tuple[float, int, float]]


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


def focus(results: ResultFolder, chosen: Shown) -> tuple[int, float]:
    """The largest n, and the theta nearest the requirement or else in the middle."""
    theta = study_axis(results, "theta")
    place = theta.size // 2 if chosen.theta_crit is None else np.abs(theta - chosen.theta_crit).argmin()
    return int(study_axis(results, "n")[-1]), float(theta[place])


def is_by_theta(results: ResultFolder) -> bool:
    """Whether curves run along theta, and not along n."""
    return bool(study_axis(results, "theta").size >= min(study_axis(results, "n").size, FEWEST_FOR_A_CURVE))


def counts_failures(results: ResultFolder) -> bool:
    """Whether the study is a table of results: one n, with a whole number of failures at each of several theta."""
    n, theta = study_axis(results, "n"), study_axis(results, "theta")
    failures = n[-1] * theta
    return bool(n.size == 1 and n[0] and theta.size > 1 and np.abs(failures - failures.round()).max() < 1e-9)


def is_set(estimator: Row) -> bool:
    return any(estimator[f"{key}_low"] != estimator[f"{key}_high"] for key in ("mean", "strength"))
