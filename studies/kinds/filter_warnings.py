"""What to say when a filter asks for values that a study lacks, in `simcore export` and in Python alike."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from simcore.limits import TIE_TOLERANCE
from simcore.sweeps.cautions import some_of
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis
from studies.presentation.wording import counted

_MOST_NAMED = 10

Filters = Mapping[str, Sequence[Any]]


def _nearest(results: ResultFolder, wanted: Filters) -> Iterator[str]:
    """For values that are not on the study's axes, such as those that a summary has rounded."""
    for key in ("n", "theta", "theta_crit"):
        if key in wanted and key in results.study:
            axis = study_axis(results, key).astype(float)
            for value in (value for value in wanted[key] if value is not None):
                aim = min(float(value), axis[-1])
                place = int(axis.searchsorted(aim))
                around = axis[max(place - 1, 0) : place + 1]
                nearest = around[abs(around - aim).argmin()].item()
                if not math.isclose(nearest, float(value), rel_tol=TIE_TOLERANCE):
                    shown = int(nearest) if key == "n" else nearest
                    yield f"the study has no {key}={value}; the nearest is {key}={shown!r}"


def filter_warnings(results: ResultFolder, wanted: Filters, rows_found: int) -> list[str]:
    """`wanted` has passed as filters already, and has None for a missing value."""
    warnings = []
    if wanted and not rows_found:
        conditions = [
            f"{key}={'' if value is None else value}"
            for key, values in wanted.items()
            for value in values or ["[]"]
        ]
        warnings.append(f"no row has {some_of(conditions, _MOST_NAMED, ' and ')}")
    lacking = list(_nearest(results, wanted))
    warnings += lacking[:_MOST_NAMED]
    if more := len(lacking[_MOST_NAMED:]):
        warnings.append(f"the study also lacks {counted(more, 'more value')} that the filters ask for")
    return warnings
