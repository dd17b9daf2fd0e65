"""The presenter of an assessment."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from simcore.estimation.assessment import Assessment
from studies.questions.assess import summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["plot", "summary", "to_frame"]


def to_frame(result: Assessment) -> "pd.DataFrame":
    """A row for each method; with groups, for each group and method."""
    import pandas as pd

    rows = []
    for one in result.groups or [result]:
        for found in one.results:
            row: dict[str, Any] = {} if one.group is None else {"group": one.group}
            row |= {"tests": one.tests, "failures": one.failures, **asdict(found)}
            row["two_sided_low"], row["two_sided_high"] = row.pop("two_sided")
            rows.append(row)
    return pd.DataFrame(rows)


def plot(result: Assessment) -> "Figure":
    from studies.questions.assess_figure import picture

    return picture(result).figure
