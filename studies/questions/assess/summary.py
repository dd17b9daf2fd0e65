"""How an assessment is shown. The first method leads the conclusion, which names any that disagree."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from simcore.estimation.assessment import (
    DEMONSTRATED,
    NOT_DEMONSTRATED,
    SHOWN_TO_MISS,
    Assessment,
    Finding,
    classical_finding,
)
from simcore.estimation.counts import UNLIKE_GROUPS, p_words
from simcore.limits import MAX_TESTS
from simcore.rules.definitions import Classical
from simcore.rules.real_risk import result_words
from simcore.rules.verdicts import meets_requirement
from studies.presentation.summary import Summary
from studies.presentation.wording import counted, percent, percent_about
from studies.questions.assess.tables import finding_words, group_table, method_labels, method_tables
from studies.questions.requirement import Terms, caveat, requirement_words

_MOST_NAMED = 4
VERDICTS = {
    DEMONSTRATED: "is demonstrated",
    NOT_DEMONSTRATED: "is not demonstrated",
    SHOWN_TO_MISS: "is shown to be missed",
}


def _listed(names: Sequence[str]) -> str:
    shown = (
        list(names)
        if len(names) <= _MOST_NAMED
        else [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    )
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _method(found: Finding, label: str) -> str:
    if found.approach == "classical":
        return f"the {found.method} bound"
    if not label.startswith(found.method):  # numbered
        return label
    return f"the prior {label}" if "=" in label else f"the {found.method} prior"


def _basis(assessment: Assessment) -> str:
    lead = assessment.results[0]
    kind = "confidence" if lead.approach == "classical" else "posterior probability"
    return f"{percent(assessment.level)} {kind}, by {_method(lead, method_labels(assessment)[0])}"


def _is_only_approximate(assessment: Assessment, found: Finding) -> bool:
    """Whether an approximate bound claims something that the exact one does not."""
    if found.approach != "classical" or found.finding == NOT_DEMONSTRATED:
        return False
    exact = Classical(theta_crit=assessment.theta_crit, level=assessment.level)
    return classical_finding(exact, assessment.tests, assessment.failures) != found.finding


def _verdict(assessment: Assessment, found: Finding) -> str:
    if _is_only_approximate(assessment, found):
        return f"appears {'met' if found.finding == DEMONSTRATED else 'missed'} only by approximation"
    return VERDICTS[found.finding]


def _is_worth_testing_on(assessment: Assessment, found: Finding) -> bool:
    """A long run without failure is not to be expected of a product that has been failing too often."""
    share = assessment.failures / max(assessment.tests, 1)
    return found.finding == NOT_DEMONSTRATED and bool(meets_requirement(share, assessment.theta_crit))


def _more_tests(found: Finding) -> str:
    if found.more_tests is None:
        return f"Even {MAX_TESTS:,} tests with no further failure would not demonstrate it."
    return f"It would take {counted(found.more_tests, 'more failure-free test')} to demonstrate it."


def _evidence(assessment: Assessment) -> str:
    lead, n, m = assessment.results[0], assessment.tests, assessment.failures
    held = assessment.theta_crit if lead.finding == DEMONSTRATED else None
    bound = Terms.of(assessment._asked).bound(lead.upper_bound_high, held)
    seen = f"The result, {result_words(m, n)}" + (f" ({percent_about(m / n)})," if m else ",")
    if lead.finding == DEMONSTRATED:
        return f"{seen} supports {bound}."
    if lead.finding == SHOWN_TO_MISS:
        return f"{seen} leaves the evidence against the product, and not merely too thin to decide."
    supports = "supports no claim" if lead.upper_bound_high == 1 else f"supports only {bound}"
    return f"{seen} {supports}, but does not show that the requirement is missed."


def _dissent(assessment: Assessment) -> list[str]:
    others: dict[str, list[str]] = {}
    for label, found in zip(method_labels(assessment), assessment.results, strict=True):
        if found.finding != assessment.results[0].finding:
            others.setdefault(_verdict(assessment, found), []).append(_method(found, label))
    clauses = [f"by {_listed(names)} it {verdict}" for verdict, names in others.items()]
    return [f"The finding depends on the method: {'; '.join(clauses)}."] * bool(clauses)


def _required(assessment: Assessment) -> str:
    return f"The requirement, {Terms.of(assessment._asked).required(assessment.theta_crit)},"


def _conclusion(assessment: Assessment) -> list[str]:
    lead = assessment.results[0]
    outlook = []
    if _is_worth_testing_on(assessment, lead):
        outlook = [_more_tests(lead)]
    elif lead.finding == NOT_DEMONSTRATED:
        outlook = [
            "Units have failed more often than it allows, so do not count on more tests to demonstrate it."
        ]
    opening = f"{_required(assessment)} {_verdict(assessment, lead)} at {_basis(assessment)}."
    return [opening, _evidence(assessment), *(_dissent(assessment) or outlook)]


def _by_method(assessment: Assessment) -> Iterator[str]:
    """Each method's own finding, unless the conclusion has said it all."""
    hopeful = [found for found in assessment.results if _is_worth_testing_on(assessment, found)]
    if len(assessment.results) > 1 and (hopeful or _dissent(assessment)):
        for label, found in zip(method_labels(assessment), assessment.results, strict=True):
            is_approximate = _is_only_approximate(assessment, found)
            words = _verdict(assessment, found) if is_approximate else finding_words(found)
            yield f"{label}: {words}." + (f" {_more_tests(found)}" if found in hopeful else "")
    elif len(assessment.results) > 1:
        yield f"Every method gives this finding: {_listed(method_labels(assessment))}."
    if any(found.approach == "classical" for found in hopeful):
        yield "Adding tests after seeing a result lowers the real confidence; a sequential study says how far."


def _group_conclusion(assessment: Assessment, p_value: float) -> list[str]:
    names: dict[str, list[str]] = {}
    for one in assessment.groups:
        names.setdefault(_verdict(one, one.results[0]), []).append(str(one.group))
    clauses = "; it ".join(f"{verdict} for {_listed(some)}" for verdict, some in names.items())
    sentences = [f"{_required(assessment)} {clauses} (at {_basis(assessment)})."]
    fisher = f"Fisher's test, {p_words(p_value)}"
    if p_value < UNLIKE_GROUPS:
        sentences.append(f"The groups differ by more than chance ({fisher}), so do not pool them.")
    elif len(assessment.groups) > 1:
        sentences.append(
            f"The groups show no difference beyond chance ({fisher}), which does not prove them alike"
        )
        # A pooled pass would be quoted over a group that has failures and did not pass.
        is_doubtful = any(one.failures and one.results[0].decision != "accept" for one in assessment.groups)
        if is_doubtful and assessment.results[0].decision == "accept":
            sentences[-1] += ". Pool them only if you know them to be the same product."
        else:
            sentences[-1] += (
                f"; pooled, with {result_words(assessment.failures, assessment.tests)}, the requirement "
                f"{_verdict(assessment, assessment.results[0])}."
            )
    if disputed := [str(one.group) for one in assessment.groups if _dissent(one)]:
        sentences.append(f"For {_listed(disputed)}, the finding depends on the method.")
    # That the groups differ is a warning too, and has been said.
    has_more = len(assessment.warnings) > (p_value < UNLIKE_GROUPS)
    return sentences + caveat(assessment.warnings) * has_more


def closing_notes(assessment: Assessment, notes: Sequence[str]) -> list[str]:
    """`notes` say how a data file was read."""
    if assessment.no_tests and not notes:
        notes = [
            f"Set aside: {counted(assessment.no_tests, 'no-test or missing value', 'no-tests or missing values')}."
        ]
    return [f"Requirement: {requirement_words(assessment.theta_crit)}.", *notes]


def summary(assessment: Assessment, notes: Sequence[str] = ()) -> Summary:
    if assessment.groups and assessment.p_value is not None:
        conclusion = _group_conclusion(assessment, assessment.p_value)
        answer, tables = [], [group_table(assessment)]
    else:
        conclusion = _conclusion(assessment) + caveat(assessment.warnings)
        answer, tables = list(_by_method(assessment)), method_tables(assessment)
    return Summary(
        [*answer, *closing_notes(assessment, notes)],
        tables,
        assessment.warnings,
        conclusion=conclusion,
    )


def json_content(assessment: Assessment) -> dict[str, Any]:
    content = {key: getattr(assessment, key) for key in ("tests", "failures", "theta_crit", "level")}
    content |= {"results": list(map(asdict, assessment.results)), "warnings": assessment.warnings}
    if assessment.p_value is not None:
        groups = [{"group": one.group, **json_content(one)} for one in assessment.groups]
        content |= {"groups": groups, "p_value": assessment.p_value}
    return content
