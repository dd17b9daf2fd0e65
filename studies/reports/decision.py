"""The report on a decision study."""

from studies.figures.decision import against_n
from studies.reports.content import Report
from studies.views.folder import ResultFolder


def report(results: ResultFolder) -> Report:
    return Report("How likely is each policy to decide rightly, wrongly or not at all?", [against_n(results)])
