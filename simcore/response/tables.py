"""The tables of a response study."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simcore.batch import columns
from simcore.batch.columns import COUNT, FLAG, LABEL, NUMBER
from simcore.batch.work import WORKING

Columns = dict[str, NDArray[Any]]
Table = Mapping[str, NDArray[Any]]

# The curves at the default stresses, kept for figures and warnings where a study chooses its own.
OUTLINE = WORKING + "outline"
COUNTS = WORKING + "counts"
OTHER_LINKS = "other_links"
DIXON_MOOD = ("dixon_mood_mu", "dixon_mood_sigma")
# The columns that need a maximum.
ESTIMATES = ("mu", "sigma", "mu_se", "sigma_se", "intercept", "slope", "intercept_se", "slope_se", "deviance")


def rows_of(table: Table, label: str) -> Table:
    chosen = table["group"] == label
    return {name: column[chosen] for name, column in table.items()}


def joined(table: str, pieces: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in SCHEMAS[table].names}


def records(table: Table) -> Iterator[dict[str, Any]]:
    for row in zip(*(column.tolist() for column in table.values()), strict=True):
        yield dict(zip(table, row, strict=True))


def _numbers(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, NUMBER)


def _limits(*names: str) -> dict[str, Any]:
    return _numbers(*(f"{name}_{end}" for name in names for end in ("low", "high")))


_FLAGS = {"extrapolated": FLAG, "box_sensitive": FLAG}
_CURVES = columns.schema(
    {"group": LABEL}
    | _numbers("stress", "p_fit")
    | _limits("lr", "lr_band", "bayes", "bayes_band")
    | {"predictive": NUMBER, **_limits("lr_extreme"), **_FLAGS},
    keys=["group", "stress"],
    nullable=["p_fit"],
)
_CLAIM = _numbers("probability", "confidence", "stress") | {
    "side": LABEL,
    "method": LABEL,
    "extrapolated": FLAG,
}
SCHEMAS = {
    "fits": columns.schema(
        {"group": LABEL, "verdict": LABEL}
        | _numbers("mu", "sigma", "log_likelihood")
        | {"tests": COUNT, "failures": COUNT, "levels": COUNT}
        | _numbers(*ESTIMATES)
        | _limits("mu_range", "sigma_range")
        | _numbers(*DIXON_MOOD),
        keys=["group"],
        nullable=ESTIMATES + DIXON_MOOD,
    ),
    "curves": _CURVES,
    "quantiles": columns.schema(
        {"group": LABEL, **_numbers("probability", "stress_fit"), **_limits("lr", "bayes"), **_FLAGS},
        keys=["group", "probability"],
        nullable=["stress_fit"],
    ),
    "comparison": columns.schema(
        {"group": LABEL, "other_group": LABEL, "statistic": NUMBER, "degrees_of_freedom": COUNT}
        | {"p_value": NUMBER, "both_fitted": FLAG},
        keys=["group", "other_group"],
        nullable=["p_value"],
    ),
    "coverage": columns.schema(
        {"group": LABEL, "method": LABEL}
        | _numbers("stress", "p_true", "coverage", "coverage_se", "coverage_low", "coverage_high")
        | {"whole_curve": NUMBER, "whole_curve_se": NUMBER, "replicates": COUNT, "no_fit": COUNT},
        keys=["group", "method", "stress"],
        nullable=["whole_curve", "whole_curve_se"],
    ),
    "claims": columns.schema({"group": LABEL} | _CLAIM, keys=["group", "probability", "side"]),
    OTHER_LINKS: columns.schema(
        {"group": LABEL, "link": LABEL} | _CLAIM, keys=["group", "link", "probability", "side"]
    ),
    OUTLINE: _CURVES,
    COUNTS: columns.schema({"count": COUNT}),
}
