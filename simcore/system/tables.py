"""The tables of a system study, and what kind of bound each of their ranges is."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats
from simcore.batch import columns
from simcore.batch.columns import COUNT, FLAG, LABEL, NUMBER
from simcore.batch.work import WORKING
from simcore.system.distribution.histogram import SUMS
from simcore.system.distribution.simulation import QUANTILE_COLUMNS, STATISTIC_COLUMNS
from simcore.system.model import Model
from simcore.system.moments.program import MEAN, VARIANCE
from simcore.system.plans.dispersion import SPREAD_COLUMNS, Hulls
from simcore.system.ranges.variance import INDEX_COLUMNS

MOMENT_COLUMNS = ("mean_low", "mean_high", "variance_low", "variance_high")
EXPECTED_COLUMNS = ("expected_variance_low", "expected_variance_high")
POINT_COLUMNS = ("mean", "rest", "variance")

SPREADS, POINTS, FOUND, BINS, TOTALS = (
    WORKING + name for name in ("spreads", "points", "found", "bins", "totals")
)


def moment_ranges(hulls: Hulls) -> dict[str, Floats]:
    low, high = hulls.ranges()
    return dict(zip(MOMENT_COLUMNS, (low[MEAN], high[MEAN], low[VARIANCE], high[VARIANCE]), strict=True))


def named(prefix: str, names: Sequence[str]) -> list[str]:
    return [f"{prefix}_{name}" for name in names]


def _numbers(*names: str) -> dict[str, pa.DataType]:
    return dict.fromkeys(names, NUMBER)


def schemas(names: Sequence[str], *, plans: bool, search: bool, distribution: bool) -> dict[str, pa.Schema]:
    """`names` are the components that can be tested."""
    tests, failures = (dict.fromkeys(named(prefix, names), COUNT) for prefix in ("tests", "failures"))
    statistics = STATISTIC_COLUMNS if distribution else ()
    vertex = {"vertex": COUNT, **_numbers("mean", "variance")}
    outcome = {"plan": LABEL, "outcome": COUNT}
    found = {
        "summary": columns.schema(_numbers(*MOMENT_COLUMNS, *statistics), nullable=statistics),
        "sensitivity": columns.schema(
            {"component": LABEL, **_numbers(*INDEX_COLUMNS), "same_type_as": LABEL},
            nullable=[*INDEX_COLUMNS, "same_type_as"],
        ),
        "prior_hull": columns.schema(vertex),
        "ranges": columns.schema({"quantity": LABEL, "bound": LABEL}),
        POINTS: columns.schema({"plan": COUNT, **_numbers(*POINT_COLUMNS), "is_thinned": FLAG}),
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
    if search:
        result = {**tests, **_numbers("cost", "objective"), "proven_optimal": FLAG}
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
    return {
        "mean": "exact" if model.has_monotone_mean else variance,
        "variance": "thinned" if is_thinned else variance,
        "sensitivity": searched,
        "expected_variance": searched,
        "probability": on_grid,
    }
