"""The tables of a system study, and what kind of bound each of their ranges is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats
from simcore.batch import columns
from simcore.batch.columns import COUNT, FLAG, LABEL, NUMBER
from simcore.batch.work import WORKING
from simcore.system.distribution.histogram import SUMS
from simcore.system.distribution.simulation import QUANTILE_COLUMNS, STATISTIC_COLUMNS
from simcore.system.evidence import EVIDENCE_NUMBERS, EVIDENCE_TEXTS, PART_COLUMNS
from simcore.system.importance.measures import IMPORTANCE_COLUMNS
from simcore.system.model import Model
from simcore.system.moments.program import MEAN, VARIANCE
from simcore.system.plans.dispersion import SPREAD_COLUMNS, Hulls
from simcore.system.ranges.variance import INDEX_COLUMNS, INDEX_ERRORS

MOMENT_COLUMNS = ("mean_low", "mean_high", "variance_low", "variance_high")
VARIANCE_ERRORS = ("variance_low_se", "variance_high_se")
EXPECTED_COLUMNS = ("expected_variance_low", "expected_variance_high")
POINT_COLUMNS = ("mean", "rest", "variance")

CUT_SET_COLUMNS = {"rank": COUNT, "size": COUNT, "components": LABEL, "probability": NUMBER}

SPREADS, POINTS, FOUND, BINS, TOTALS, DRAWS, EVIDENCE, FACTS = (
    WORKING + name for name in ("spreads", "points", "found", "bins", "totals", "draws", "evidence", "facts")
)


def moment_ranges(hulls: Hulls) -> dict[str, Floats]:
    low, high = hulls.ranges()
    return dict(zip(MOMENT_COLUMNS, (low[MEAN], high[MEAN], low[VARIANCE], high[VARIANCE]), strict=True))


def named(prefix: str, names: Sequence[str]) -> list[str]:
    return [f"{prefix}_{name}" for name in names]


def _numbers(*names: str) -> dict[str, pa.DataType]:
    return dict.fromkeys(names, NUMBER)


def schemas(
    names: Sequence[str], *, plans: bool, objective: str | None, distribution: bool
) -> dict[str, pa.Schema]:
    """`names` are the components that can be tested. `objective` is the search's, if there is one."""
    tests, failures = (dict.fromkeys(named(prefix, names), COUNT) for prefix in ("tests", "failures"))
    statistics = STATISTIC_COLUMNS if distribution else ()
    optional = _numbers(*statistics, *VARIANCE_ERRORS, "cut_set_count", *EVIDENCE_NUMBERS)
    optional |= dict.fromkeys(EVIDENCE_TEXTS, LABEL)
    vertex = {"vertex": COUNT, **_numbers("mean", "variance")}
    outcome = {"plan": LABEL, "outcome": COUNT}
    found = {
        "summary": columns.schema(_numbers(*MOMENT_COLUMNS) | optional, nullable=list(optional)),
        "sensitivity": columns.schema(
            {
                "component": LABEL,
                **_numbers(*INDEX_COLUMNS),
                "same_type_as": LABEL,
                **_numbers(*INDEX_ERRORS),
            },
            nullable=[*INDEX_COLUMNS, "same_type_as", *INDEX_ERRORS],
        ),
        "prior_hull": columns.schema(vertex),
        "ranges": columns.schema({"quantity": LABEL, "bound": LABEL}),
        "importance": columns.schema(
            {"component": LABEL, **_numbers(*IMPORTANCE_COLUMNS), "bound": LABEL}, nullable=IMPORTANCE_COLUMNS
        ),
        "cut_sets": columns.schema(CUT_SET_COLUMNS),
        POINTS: columns.schema({"plan": COUNT, **_numbers(*POINT_COLUMNS), "is_thinned": FLAG}),
        DRAWS: columns.schema(_numbers("value"), nullable=["value"]),
        EVIDENCE: columns.schema(_numbers(*PART_COLUMNS), nullable=PART_COLUMNS),
        FACTS: columns.schema({"cut_set_count": NUMBER}, nullable=["cut_set_count"]),
    }
    if plans:
        probabilities = _numbers("probability_low", "probability_high")
        spread = _numbers(*SPREAD_COLUMNS, *EXPECTED_COLUMNS)
        found |= {
            "plans": columns.schema({"plan": LABEL, **tests, "cost": NUMBER, **spread}),
            "outcomes": columns.schema(
                {**outcome, **failures, **probabilities, **_numbers(*MOMENT_COLUMNS)}, keys=list(outcome)
            ),
            "hulls": columns.schema({**outcome, **vertex}, keys=list(outcome)),
            "plan_hulls": columns.schema({"plan": LABEL, **vertex}, keys=["plan"]),
            SPREADS: columns.schema({"plan": COUNT, **spread}, nullable=EXPECTED_COLUMNS),
        }
    if objective:
        result = {**tests, **_numbers("cost", "objective"), "proven_optimal": FLAG}
        result |= _numbers("objective_se") if objective == "assurance" else {}
        found |= {"search": columns.schema({"rank": COUNT, **result}), FOUND: columns.schema(result)}
    if distribution:
        quantiles = columns.schema(_numbers(*QUANTILE_COLUMNS), nullable=QUANTILE_COLUMNS[3:])
        bins = {"keys": COUNT, "counts": COUNT, **_numbers("least", "greatest")}
        found |= {
            "distribution": quantiles,
            "p_box": quantiles,
            BINS: columns.schema(bins),
            TOTALS: columns.schema({"sample": COUNT, "bins": COUNT, **_numbers(*SUMS)}, nullable=SUMS),
        }
    return found


def vertex_columns(hulls: Hulls) -> dict[str, object]:
    return {
        "vertex": np.arange(len(hulls.vertices)) - np.repeat(hulls.starts, hulls.sizes),
        "mean": hulls.vertices[:, MEAN],
        "variance": hulls.vertices[:, VARIANCE],
    }


def bounds(model: Model, *, samples_priors: bool = False, is_thinned: bool = False) -> dict[str, str]:
    """How each range over the set of priors was found. Any but `exact` may be narrower than the truth."""
    on_grid = "exact" if model.is_precise else "grid"
    variance = "sampled" if samples_priors else on_grid
    searched = on_grid if model.is_enumerated else "searched"
    found = {
        "mean": "exact" if model.has_monotone_mean else variance,
        "variance": "thinned" if is_thinned else variance,
        "sensitivity": searched,
        "expected_variance": searched,
        "probability": on_grid,
    }
    if not model.has_exact_variance:
        found |= {"variance": "simulated", "sensitivity": "simulated"}
        found["mean"] = "exact" if model.has_monotone_mean else searched
    return found


def sensitivity_columns(model: Model, names: Sequence[str], rows: Floats) -> dict[str, Any]:
    """`rows` has the indices of each of these components, and then their errors if they were sampled."""
    kinds = [model.types[model.type_of[name]].name for name in names]
    return {
        "component": names,
        **dict.fromkeys(INDEX_ERRORS, np.full(len(names), np.nan)),
        **dict(zip((*INDEX_COLUMNS, *INDEX_ERRORS), rows.T, strict=False)),
        "same_type_as": [None if kind == name else kind for name, kind in zip(names, kinds, strict=True)],
    }


def listed(names: Sequence[str]) -> str:
    """A cut set's names, quoted as a structure's are where they would be misread."""
    quoted = ('"' + name.replace('"', '""') + '"' if {*name} & {*',"'} else name for name in names)
    return ", ".join(quoted)
