"""The presenter of an assessment."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from simcore.estimation.assessment import Assessment
from simcore.estimation.by_plan import PlanAssessment
from studies.presentation.summary import Summary
from studies.questions.assess import by_plan
from studies.questions.assess import summary as plain

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def summary(result: Assessment) -> Summary:
    return by_plan.summary(result) if isinstance(result, PlanAssessment) else plain.summary(result)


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
    from studies.questions.assess import by_plan_figure, figure

    if isinstance(result, PlanAssessment):
        return by_plan_figure.picture(result).figure
    return figure.picture(result).figure
