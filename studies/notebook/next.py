"""The presenter of the stress for the next shot."""

from typing import TYPE_CHECKING

import numpy as np

from simcore.response.advice.api import NextStress
from studies.questions.next.summary import summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["plot", "summary", "to_frame"]


def to_frame(result: NextStress) -> "pd.DataFrame":
    """A row for each shot, and a last one, with no stress or outcome, for the next."""
    import pandas as pd

    course, shots = result._course, np.arange(1, result.tests + 2)
    advice = pd.DataFrame({"phase": course.phases, "advised": course.advised})
    if not course.is_ordered:
        advice.iloc[:-1] = None
    outcomes = pd.array([*course.failed.tolist(), None], dtype="boolean")
    return pd.DataFrame({"shot": shots, **advice, "stress": [*course.stress, np.nan], "failed": outcomes})


def plot(result: NextStress) -> "Figure":
    from studies.questions.next.figure import picture

    return picture(result).figure
