"""The presenter of a built prior."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from simcore.estimation.priors.api import BuiltPrior
from studies.questions.prior.summary import summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["plot", "summary", "to_frame"]


def to_frame(result: BuiltPrior) -> "pd.DataFrame":
    """A row for each weight; `chosen` marks the prior."""
    import pandas as pd

    frame = pd.DataFrame(map(asdict, result.sensitivity)).dropna(axis="columns", how="all")
    low, high = zip(*frame.pop("limits"), strict=True)
    return frame.assign(limits_low=low, limits_high=high, chosen=frame["weight"] == result.weight)


def plot(result: BuiltPrior) -> "Figure":
    from studies.questions.prior.figure import picture

    return picture(result).figure
