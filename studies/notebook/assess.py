"""The presenter of an assessment."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from simcore.estimation.assessment.mtbf import MtbfAssessment
from studies.presentation.summary import Summary
from studies.questions.assess import answers

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def summary(result: answers.Judged) -> Summary:
    return answers.summary(result)


def _rows(judged: answers.Judged, **labels: Any) -> list[dict[str, Any]]:
    rows = [{**labels, "failures": judged.failures, **asdict(found)} for found in judged.results]
    for row in rows:
        row["two_sided_low"], row["two_sided_high"] = row.pop("two_sided")
    return rows


def to_frame(result: answers.Judged) -> "pd.DataFrame":
    """A row for each method; with groups, for each group and method."""
    import pandas as pd

    if isinstance(result, MtbfAssessment):
        return pd.DataFrame(_rows(result, test_time=result.test_time))
    grouped = [row for one in result.groups for row in _rows(one, group=one.group, tests=one.tests)]
    return pd.DataFrame(grouped or _rows(result, tests=result.tests))


def plot(result: answers.Judged) -> "Figure":
    return answers.picture(result).figure
