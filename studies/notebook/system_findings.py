"""The presenter of a `System`'s importance, cut sets and bounds, in the words and figures of a study's report."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from simcore.errors import InputError
from simcore.system.results import CutSets, Importance, SystemBounds
from simcore.system.tables import listed
from studies.kinds.system import claim, drivers
from studies.kinds.system.views import Row
from studies.presentation.summary import Summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Finding = Importance | CutSets | SystemBounds


def _columns(result: Finding) -> dict[str, Any]:
    return {name: values for name, values in vars(result).items() if name not in ("count", "warnings")}


def _rows(result: Importance | CutSets) -> list[dict[str, Any]]:
    """As a result folder gives them, with None for null."""
    columns = {name: values for name, values in _columns(result).items() if name != "bound"}
    return [
        {name: value if value == value else None for name, value in zip(columns, row, strict=True)}
        for row in zip(*columns.values(), strict=True)
    ]


def _ranked(result: Importance) -> list[Row]:
    return drivers.by_criticality([row | {"label": row["component"]} for row in _rows(result)])


def to_frame(result: Finding) -> "pd.DataFrame":
    import pandas as pd

    columns = _columns(result)
    if isinstance(result, CutSets):
        columns["components"] = list(map(listed, result.components))
    if isinstance(result, SystemBounds):
        columns = {
            name: [math.nan if value is None and name != "prior" else value]
            for name, value in columns.items()
        }
    return pd.DataFrame(columns)


def plot(result: Finding) -> "Figure":
    from studies.kinds.system.figures import known

    if isinstance(result, Importance) and (ranked := _ranked(result)):
        picture = known.importance(ranked)
    elif isinstance(result, CutSets) and result.components:
        picture = known.cut_sets(_rows(result))
    elif isinstance(result, SystemBounds) and (bounds := claim.bounds(asdict(result), None)):
        picture = known.shown_bounds(bounds, result.level, None)
    else:
        raise InputError(f"there is nothing to draw. {' '.join(summary(result).answer)}")
    figure: Figure = picture.figure
    return figure


def _importance(result: Importance) -> Summary:
    if not (ranked := _ranked(result)):
        return Summary(["The system cannot fail, so no component can be ranked."])
    advice = drivers.improvement(ranked)
    inner = "The ranges are inner bounds, so the true ones may be wider." * (result.bound != "exact")
    return Summary(list(filter(None, [advice, inner])), [drivers.importance_table(ranked, len(ranked))])


def _cut_sets(result: CutSets) -> Summary:
    rows = _rows(result)
    if not (likeliest := drivers.likeliest_cut_set(rows, result.count)):
        return Summary([drivers.why_no_cut_sets(result.count)])
    return Summary([likeliest], [drivers.cut_set_table(rows, result.count, len(rows), precise=False)])


def _bounds(result: SystemBounds) -> Summary:
    # A system with no variance has neither an error nor a prior.
    now = asdict(result) | {"variance_high": result.upper_bound_se != 0 or result.prior is not None}
    answer = claim.claims(now, None) or [result.classical_note]
    tables = [claim.bounds_table(now, None)] if claim.bounds(now, None) else []
    return Summary([" ".join(answer), *claim.next_step(now, None)], tables, result.warnings)


def summary(result: Finding) -> Summary:
    match result:
        case Importance():
            return _importance(result)
        case CutSets():
            return _cut_sets(result)
        case SystemBounds():
            return _bounds(result)
