"""A system study's rows, as its summary and figures read them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from studies.kinds.folder import ResultFolder, View

VIEWS: Mapping[str, View] = {}


Row = Mapping[str, Any]

_LISTED_NAME = re.compile(r'(?:^|, )(?:"((?:[^"]|"")*)"|([^,]+))')


# The measures by which plans are ranked; less is better.
MEASURES = {
    "expected_variance_high": "expected variance",
    "variance_max": "largest variance",
    "mean_imprecision_max": "largest imprecision of the mean",
    "variance_imprecision_max": "largest imprecision of the variance",
}


def bounds_of(results: ResultFolder) -> dict[str, str]:
    return {row["quantity"]: row["bound"] for row in results.records("ranges")}


def is_precise(results: ResultFolder) -> bool:
    return bounds_of(results)["probability"] == "exact"


def is_plain(results: ResultFolder) -> bool:
    """Whether every probability is known, as in an ordinary fault tree."""
    return all(
        "probability" in keys or "same_type_as" in keys for keys in results.study["components"].values()
    )


def is_tested(results: ResultFolder) -> bool:
    return any(keys.get("tests") for keys in results.study["components"].values())


def is_planning(results: ResultFolder) -> bool:
    return "plans" in results.tables or "search" in results.tables


def level_of(results: ResultFolder) -> float:
    return float(summary_row(results)["level"])


def summary_row(results: ResultFolder) -> Row:
    """Older folders lack the columns on what is shown, and were judged at 95%."""
    return {"level": 0.95, "system_tests": None} | results.records("summary")[0]


def requirement_of(results: ResultFolder) -> float | None:
    limits = (results.study.get(table, {}).get("theta_crit") for table in ("distribution", "search"))
    return next((limit for limit in limits if limit is not None), None)


def before_tests(now: Row) -> dict[str, float]:
    """Each of `MEASURES` for the plan of no tests, from the row of `summary`."""
    widths = (now[f"{name}_high"] - now[f"{name}_low"] for name in ("mean", "variance"))
    return dict(zip(MEASURES, (now["variance_high"], now["variance_high"], *widths), strict=True))


def standard_error(row: Row, name: str) -> float | None:
    """The larger of those at a range's two ends. None for a value that is not sampled."""
    errors = row.get(f"{name}_low_se"), row.get(f"{name}_high_se")
    return max((error for error in errors if error is not None), default=None)


def _event(results: ResultFolder, name: str) -> str:
    return f"{name} (common cause)" if name in results.study.get("common_cause", ()) else name


def importance_of(results: ResultFolder) -> list[Row]:
    """Its label tells a common cause from a component. Older folders have no rows."""
    rows = results.records("importance") if "importance" in results.tables else []
    return [row | {"label": _event(results, row["component"])} for row in rows]


def _names_in(listed: str) -> list[str]:
    return [plain or quoted.replace('""', '"') for quoted, plain in _LISTED_NAME.findall(listed)]


def cut_sets_of(results: ResultFolder) -> list[Row]:
    rows = results.records("cut_sets") if "cut_sets" in results.tables else []
    return [
        row | {"components": [_event(results, name) for name in _names_in(row["components"])]} for row in rows
    ]


def measures_of(results: ResultFolder) -> dict[str, str]:
    return dict(list(MEASURES.items())[: 2 if is_precise(results) else None])


def by_influence(results: ResultFolder) -> list[dict[str, Any]]:
    """A row of `sensitivity` for each type, the most influential first. Its label counts its units."""
    rows = results.records("sensitivity")
    types = {row["component"]: dict(row, units=1) for row in rows if row["same_type_as"] is None}
    for row in rows:
        if row["same_type_as"] is not None:
            types[row["same_type_as"]]["units"] += 1
    for name, row in types.items():
        row["label"] = f"{name} ({row['units']:,} units)" if row["units"] > 1 else name
    return sorted(types.values(), key=lambda row: -((row["total_low"] or 0) + (row["total_high"] or 0)))


def main_sources(results: ResultFolder) -> list[str]:
    """The types that may have the largest share of the variance; none if there is no variance."""
    rows = by_influence(results)
    if rows[0]["total_high"] is None:
        return []
    margins = [2 * (standard_error(row, "total") or 0) for row in rows]
    to_beat = max(row["total_low"] - margin for row, margin in zip(rows, margins, strict=True)) * (1 - 1e-9)
    return [
        row["component"]
        for row, margin in zip(rows, margins, strict=True)
        if row["total_high"] + margin > to_beat
    ]


def tests_of(plan: Row) -> dict[str, int]:
    """From a row of `plans` or `search`."""
    return {key.removeprefix("tests_"): count for key, count in plan.items() if key.startswith("tests_")}


def best_first(plans: Sequence[Row], most: int) -> Sequence[Row]:
    """All in the study's order, or if there are too many, those with the least expected variance."""
    return (
        plans if len(plans) <= most else sorted(plans, key=lambda row: row["expected_variance_high"])[:most]
    )
