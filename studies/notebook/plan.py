"""The presenter of a plan."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from simcore.planning.result import Plan
from studies.questions.plan.summary import summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["plot", "summary", "to_frame"]


def to_frame(result: Plan) -> "pd.DataFrame":
    """A row for each alternative; `chosen` marks the plan. A plan that was searched for has a row for each look."""
    import pandas as pd

    if result.looks is not None:
        return pd.DataFrame(
            {"n": result.looks, "accept_max": result.accept_max, "reject_min": result.reject_min}
        )
    frame = pd.DataFrame(map(asdict, result.alternatives)).dropna(axis="columns", how="all")
    return frame.assign(chosen=frame["max_failures"] == result.max_failures)


def plot(result: Plan) -> "Figure":
    from studies.questions.plan.figure import picture

    return picture(result).figure
