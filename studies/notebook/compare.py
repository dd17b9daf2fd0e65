"""The presenter of a comparison of two groups."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from simcore.estimation.comparison.api import GroupComparison
from studies.questions.compare.summary import summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["plot", "summary", "to_frame"]


def to_frame(result: GroupComparison) -> "pd.DataFrame":
    """A row for each prior, with the figures that need none beside it."""
    import pandas as pd

    shared = ("margin", "p_value", "p_value_at_margin", "improvement", "improvement_low", "improvement_high")
    return pd.DataFrame(
        [asdict(found) | {key: getattr(result, key) for key in shared} for found in result.results]
    )


def plot(result: GroupComparison) -> "Figure":
    from studies.questions.compare.figure import picture

    return picture(result).figure
