"""A response study's results as NumPy columns, with the words for its conventions."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pyarrow as pa

from simcore.batch import columns
from simcore.response.claiming import Claim, claims_of
from simcore.response.model import Model
from simcore.response.printing import to_scale
from simcore.response.procedure import FIXED
from simcore.response.quoting import Evidence
from simcore.response.samples import Sample, split
from simcore.response.shot_order import is_in_doubt
from simcore.response.tables import OUTLINE, Columns
from simcore.rounding import rounded_down, rounded_up
from studies.kinds.folder import ResultFolder, View
from studies.presentation.wording import percent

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


@dataclass(frozen=True, eq=False)
class ResponseResults:
    """`outline` has the curves at the default stresses. `is_asked` says that the user chose those in `tables`.

    `doubts_design` says that the order of the shots does not bear out `design`.
    """

    model: Model
    samples: Sequence[Sample]
    tables: Mapping[str, Columns]
    outline: Columns
    is_asked: bool
    stress_name: str
    unit: str = ""
    design: str = FIXED
    doubts_design: bool = False

    @staticmethod
    def stored_in(results: ResultFolder) -> "ResponseResults":
        study, data = results.study, results.study["data"]
        model = Model.checked(*(study.get(field.name) for field in fields(Model)))
        samples = split(model, data["stress"], data["failures"], data["tests"], data["group"])[0]
        tables = {name: _as_columns(results.files.parts(name)) for name in results.tables}
        has_own = OUTLINE in results.manifest.tables
        outline = _as_columns(results.files.parts(OUTLINE)) if has_own else tables["curves"]
        names = data["stress_name"], data.get("stress_unit", "")
        design = study.get("design", FIXED), is_in_doubt(results.manifest.warnings)
        return ResponseResults(model, samples, tables, outline, "stresses" in study, *names, *design)

    @cached_property
    def groups(self) -> list[Evidence]:
        known = {"is_asked": self.is_asked, "is_adaptive": self.is_adaptive}
        return [Evidence(sample, self.model, self.tables, **known) for sample in self.samples]

    @cached_property
    def claims(self) -> list[list[Claim]]:
        """For each probability and side, every group's claim."""
        return [list(same) for same in zip(*map(claims_of, self.groups), strict=True)]

    @property
    def is_adaptive(self) -> bool:
        return self.design != FIXED

    @property
    def is_nominal(self) -> bool:
        """Whether the stresses may have followed the outcomes, so that only a claim can hold its level."""
        return self.is_adaptive or self.doubts_design

    @property
    def level_words(self) -> str:
        return "nominal " * self.is_nominal + percent(self.model.level)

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
        level, doubt = self.model.level, "nominally " * self.is_nominal
        return f"{doubt}two-sided {percent(level)} (each alone is one-sided {percent((1 + level) / 2)})"

    def of(self, group: Evidence) -> str:
        return f" for {group.sample.label}" if len(self.groups) > 1 else ""

    def label(self, group: Evidence) -> str:
        return f"{group.sample.label}: " if len(self.groups) > 1 else ""

    def with_unit(self, stress: str) -> str:
        return f"{self.stress_name} {stress} {self.unit}".strip()

    def stresses_shown(self, group: Evidence, best: float, *limits: float) -> list[str]:
        """A fit, then pairs of limits rounded outwards, with digits enough to tell each pair apart.

        The second pair, if any, is Bayesian.
        """
        is_log, tested = self.model.is_log, group.sample.stress
        widths = [high - low for low, high in zip(limits[::2], limits[1::2], strict=True)]
        scale = min((width for width in (*widths, np.ptp(tested)) if 0 < width < math.inf), default=math.nan)

        def shown(place: int, value: float) -> str:
            is_high, is_bayesian = place % 2 == 1, place in (2, 3)
            # A limit can be unbounded only on its own side, and a Bayesian one never: others have left a float's range.
            can_end = place >= 0 and not is_bayesian
            if value == math.inf:
                return "unbounded" if can_end and is_high else "> 1e308" if is_log else "far above"
            if value == self.model.least_stress:
                return "unbounded" if can_end and not is_high else "< 1e-308" if is_log else "far below"
            if math.isnan(value):
                return "none"
            rounding = None if place < 0 else rounded_up if is_high else rounded_down
            if value in tested and float(typed := f"{value:.14g}") == value:
                return typed
            # A limit far from the tests needs no more digits than tell it from them.
            away = max(tested[0] - value, value - tested[-1])
            return to_scale(value, max(scale, away) if scale > 0 else abs(away), rounding=rounding)

        return [shown(place, value) for place, value in enumerate((best, *limits), -1)]


VIEWS: Mapping[str, View] = {}
