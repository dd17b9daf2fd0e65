"""The report on a sequential study."""

from studies.kinds.decision.decision_table import decision_tables
from studies.kinds.decision.figures import cube_pictures
from studies.kinds.decision.report import cube_assumptions, requirement
from studies.kinds.decision.risk_figures import consumer_risk
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis
from studies.kinds.sequential.figures import chart, expected_tests
from studies.presentation.wording import counted
from studies.report.content import Report

_STOPPING = (
    "The failures so far are judged at each look and nowhere between, and testing stops at the first look that "
    "decides. Every chance is cumulative up to its look. What is undecided at the last look stays undecided."
)


def report(results: ResultFolder) -> Report:
    count, n = results.files.rows("policies"), study_axis(results, "n")
    question = (
        f"{requirement(results)} With {counted(n.size, 'look')}, the "
        f"last after {counted(int(n[-1]), 'test')}, and a stop at the first that decides, what are the real risks "
        f"of {'the policy' if count == 1 else f'each of {count:,} policies'}, and how many tests does it take?"
    )
    pictures = [consumer_risk(results), chart(results), expected_tests(results), *cube_pictures(results)]
    return Report(question, pictures, decision_tables(results), [_STOPPING, *cube_assumptions(results)])
