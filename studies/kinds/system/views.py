"""A system study's rows, as its summary and figures read them."""

from collections.abc import Mapping, Sequence
from typing import Any

from studies.kinds.folder import ResultFolder, View

VIEWS: Mapping[str, View] = {}


Row = Mapping[str, Any]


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
    return bounds_of(results)["variance"] == "exact"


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
    to_beat = max(row["total_low"] for row in rows) * (1 - 1e-9)
    return [row["component"] for row in rows if row["total_high"] > to_beat]


def tests_of(plan: Row) -> dict[str, int]:
    """From a row of `plans` or `search`."""
    return {key.removeprefix("tests_"): count for key, count in plan.items() if key.startswith("tests_")}


def best_first(plans: Sequence[Row], most: int) -> Sequence[Row]:
    """All in the study's order, or if there are too many, those with the least expected variance."""
    return (
        plans if len(plans) <= most else sorted(plans, key=lambda row: row["expected_variance_high"])[:most]
    )
