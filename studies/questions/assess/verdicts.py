"""A method's name and its verdict, as a sentence gives them."""

from collections.abc import Sequence

from simcore.estimation.assessment.life import factor_of
from simcore.estimation.assessment.process import classical_finding
from simcore.estimation.assessment.results import (
    DEMONSTRATED,
    NOT_DEMONSTRATED,
    SHOWN_TO_MISS,
    Assessment,
    Finding,
)
from simcore.rules.definitions import Classical
from simcore.rules.extended_life import theta_in_test
from studies.presentation.wording import percent
from studies.questions.assess.setting import scope
from studies.questions.assess.tables import method_labels
from studies.questions.requirement import Terms

_MOST_NAMED = 4
VERDICTS: dict[str | None, str] = {
    DEMONSTRATED: "is demonstrated",
    NOT_DEMONSTRATED: "is not demonstrated",
    SHOWN_TO_MISS: "is shown to be missed",
}


def listed(names: Sequence[str]) -> str:
    shown = (
        list(names)
        if len(names) <= _MOST_NAMED
        else [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    )
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _method(judged: Assessment, found: Finding, label: str) -> str:
    if found.approach == "classical":
        return "the exact (hypergeometric) bound" if judged.lot_size else f"the {found.method} bound"
    if not label.startswith(found.method):
        return "the mixture prior" if label == "mixture" else label
    return f"the prior {label}" if "=" in label else f"the {found.method} prior"


def basis(judged: Assessment) -> str:
    lead = judged.results[0]
    kind = "confidence" if lead.approach == "classical" else "posterior probability"
    return f"{percent(judged.level)} {kind}, by {_method(judged, lead, method_labels(judged)[0])}"


def is_only_approximate(judged: Assessment, found: Finding) -> bool:
    """Whether an approximate bound claims something that the exact one does not."""
    is_approximate = found.approach == "classical" and found.method != "clopper-pearson"
    if not is_approximate or judged.theta_crit is None or found.finding == NOT_DEMONSTRATED:
        return False
    exact = Classical(theta_crit=theta_in_test(judged.theta_crit, factor_of(judged)), level=judged.level)
    return classical_finding(exact, judged.tests, judged.failures) != found.finding


def verdict(judged: Assessment, found: Finding) -> str:
    if is_only_approximate(judged, found):
        return f"appears {'met' if found.finding == DEMONSTRATED else 'missed'} only by approximation"
    return VERDICTS[found.finding]


def dissent(judged: Assessment) -> list[str]:
    others: dict[str, list[str]] = {}
    for label, found in zip(method_labels(judged), judged.results, strict=True):
        if found.finding != judged.results[0].finding:
            others.setdefault(verdict(judged, found), []).append(_method(judged, found, label))
    clauses = [f"by {listed(names)} it {words}" for words, names in others.items()]
    return [f"The finding depends on the method: {'; '.join(clauses)}."] * bool(clauses)


def required(judged: Assessment, theta_crit: float) -> str:
    return f"The requirement, {Terms.of(judged._asked).required(theta_crit)}{scope(judged)},"


def claim(judged: Assessment) -> str:
    """With no requirement to show which terms the user prefers, in both."""
    upper = judged.results[0].upper_bound_high
    return f"{Terms(True).bound(upper)}{scope(judged)}, which is {Terms(False).bound(upper)}"
