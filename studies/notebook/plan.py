"""The presenter of a plan."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from simcore.planning.api import Plan
from studies.questions.plan import summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["plot", "summary", "to_frame"]


def to_frame(result: Plan) -> "pd.DataFrame":
    """A row for each alternative; `chosen` marks the plan."""
    import pandas as pd

    frame = pd.DataFrame(map(asdict, result.alternatives)).dropna(axis="columns", how="all")
    return frame.assign(chosen=frame["max_failures"] == result.max_failures)


def plot(result: Plan) -> "Figure":
    from studies.questions.plan_figure import picture

    return picture(result).figure
