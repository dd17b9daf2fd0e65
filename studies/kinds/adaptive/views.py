"""An adaptive study's rows, and each design at its worst over the true curves."""

import math
from collections.abc import Mapping
from typing import Any

from studies.kinds.folder import ResultFolder, View
from studies.presentation.wording import percent

Row = dict[str, Any]

VIEWS: Mapping[str, View] = {}


class Performance:
    """`probabilities` starts with the one that the answer is about: the design's aim, or else the farthest out."""

    def __init__(self, results: ResultFolder) -> None:
        self.study, self.rows = results.study, results.records("performance")
        self.confidence: float = self.study["confidence"]
        self._cells: dict[tuple[str, int, float], list[Row]] = {}
        for row in self.rows:
            row["error_in_sigmas"] = row["median_error"] / row["sigma"]
            self._cells.setdefault((row["design"], row["shots"], row["probability"]), []).append(row)
        self.designs, self.shots, probabilities = (
            list(dict.fromkeys(row[name] for row in self.rows)) for name in ("design", "shots", "probability")
        )
        self.truths = list(dict.fromkeys((row["mu"], row["sigma"]) for row in self.rows))
        aim = self.study.get("probability")
        self.probabilities = sorted(probabilities, key=lambda p: (p != aim, float(f"{min(p, 1 - p):.6g}"), p))

    def over_truths(self, design: str, shots: int, probability: float) -> list[Row]:
        return self._cells[design, shots, probability]

    def worst(self, design: str, shots: int, probability: float, column: str = "margin") -> Row:
        """The row of the true curve that is least favourable by this column."""
        pick = min if column.endswith("coverage") else max
        return pick(self.over_truths(design, shots, probability), key=lambda row: row[column])

    def ranked(self, shots: int, probability: float) -> list[Row]:
        """Each design's row with the widest margin, the tightest design first."""
        rows = (self.worst(design, shots, probability) for design in self.designs)
        return sorted(rows, key=lambda row: row["margin"])

    def falls_short(self, row: Row) -> bool:
        """By three standard errors, since many rows are looked at."""
        level = self.confidence
        return bool(row["coverage"] < level - 3 * math.sqrt(level * (1 - level) / row["replicates"]))

    @property
    def at_worst(self) -> str:
        """To end a phrase."""
        return f", at the worst of the {len(self.truths):,} true curves" * (len(self.truths) > 1)


def point(probability: float) -> str:
    return f"the stress at which {percent(probability)} fail"


def sigmas(distance: float) -> str:
    return "unbounded" if distance == math.inf else f"{distance:,.{2 if distance < 10 else 1}f}"
