"""The report on a decision study."""

from studies.figures.decision import against_n
from studies.reports.content import Report
from studies.reports.decision_table import decision_tables
from studies.views.folder import ResultFolder


def report(results: ResultFolder) -> Report:
    return Report(
        "How likely is each policy to decide rightly, wrongly or not at all?",
        [against_n(results)],
        decision_tables(results),
    )
