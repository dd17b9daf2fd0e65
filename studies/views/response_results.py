"""A response study's results as NumPy columns, with the words for its conventions."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Any

import numpy as np
import pyarrow as pa

from simcore.batch import columns
from simcore.response.cautions import Table
from simcore.response.model import Model
from simcore.response.samples import split
from simcore.response.tables import OUTLINE, Columns
from studies.views.folder import ResultFolder
from studies.wording import percent

_SCALES = {
    "log": "the natural logarithm of {}",
    "log10": "the base-10 logarithm of {}",
    "none": "{} as it is",
}


def _as_columns(parts: Iterable[pa.Table]) -> Columns:
    table = pa.concat_tables(parts)
    return {
        name: np.array(column.to_pylist(), object)
        if column.type == columns.LABEL
        else columns.as_numpy(column)
        for name, column in zip(table.column_names, table.columns, strict=True)
    }


def records(table: Table) -> Iterator[dict[str, Any]]:
    for row in zip(*(column.tolist() for column in table.values()), strict=True):
        yield dict(zip(table, row, strict=True))


class ResponseResults:
    def __init__(self, results: ResultFolder) -> None:
        self.study = study = results.study
        self.model = Model.checked(*(study.get(field.name) for field in fields(Model)))
        data = study["data"]
        self.samples = split(self.model, data["stress"], data["failures"], data["tests"], data["group"])[0]
        self.stress_name: str = data["stress_name"]
        self.unit: str = data.get("stress_unit", "")
        self.tables = {name: _as_columns(results.files.parts(name)) for name in results.tables}
        has_own = OUTLINE in results.manifest.tables
        self.outline = _as_columns(results.files.parts(OUTLINE)) if has_own else self.tables["curves"]

    @property
    def stress_title(self) -> str:
        return f"{self.stress_name} ({self.unit})" if self.unit else self.stress_name

    @property
    def scale(self) -> str:
        return _SCALES[self.model.transform].format(self.stress_title)

    @property
    def curve_words(self) -> str:
        return f"{self.model.direction} {self.model.link} curve in {self.scale}"

    @property
    def limit_words(self) -> str:
        level = self.model.level
        return f"two-sided {percent(level)} (each alone is one-sided {percent((1 + level) / 2)})"

    def stresses_shown(self, *values: float) -> list[str]:
        """A fit, then likelihood-ratio and any Bayesian limits, with digits enough to tell each pair apart."""
        gaps = [
            (high - low) / max(abs(low), abs(high))
            for low, high in zip(values[1::2], values[2::2], strict=True)
            if 0 < high - low < math.inf
        ]
        digits = min(12, max(4, 2 - math.floor(math.log10(min(gaps, default=1)))))

        def shown(place: int, value: float) -> str:
            is_low, is_high = place == 1, place == 2
            # Only a likelihood-ratio limit can be unbounded, on its own side. Others have left the range of a float.
            if value == math.inf:
                return "unbounded" if is_high else "> 1e308" if self.model.is_log else "far above"
            if value == (0 if self.model.is_log else -math.inf):
                return "unbounded" if is_low else "< 1e-308" if self.model.is_log else "far below"
            return "none" if math.isnan(value) else f"{value:.{digits + (1e4 <= abs(value) < 1e6) * 2}g}"

        return [shown(place, value) for place, value in enumerate(values)]
