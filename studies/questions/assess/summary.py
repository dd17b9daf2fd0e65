"""How an assessment is shown. The first method leads the conclusion, which names any that disagree."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from simcore.distributions.posterior import posterior
from simcore.estimation.assessment.life import factor_of
from simcore.estimation.assessment.results import (
    DEMONSTRATED,
    NOT_DEMONSTRATED,
    SHOWN_TO_MISS,
    Assessment,
    Finding,
)
from simcore.limits import MAX_TESTS
from simcore.rules.extended_life import theta_in_test
from simcore.rules.finite_lot import units_reaching
from simcore.rules.verdicts import meets_requirement
from studies.presentation.summary import Summary
from studies.presentation.wording import counted, percent_about
from studies.questions.assess import setting
from studies.questions.assess.groups import group_conclusion, group_tables
from studies.questions.assess.tables import finding_words, method_labels, method_tables
from studies.questions.assess.verdicts import (
    basis,
    claim,
    dissent,
    is_only_approximate,
    listed,
    required,
    verdict,
)
from studies.questions.requirement import Terms, caveat, requirement_words

NO_REQUIREMENT = "No requirement was given, so nothing is accepted or rejected."
BY_CONVENTION = "but by convention a demonstration must rule out a lot exactly at the limit"


def _is_worth_testing_on(judged: Assessment, found: Finding) -> bool:
    """A long run without failure is not to be expected of a product that has been failing too often."""
    if judged.theta_crit is None or found.finding != NOT_DEMONSTRATED or judged.tests == judged.lot_size:
        return False
    share = judged.failures / max(judged.tests, 1)
    return bool(meets_requirement(share, theta_in_test(judged.theta_crit, factor_of(judged))))


def _more_tests(found: Finding) -> str:
    if found.more_tests is None:
        return f"Even {MAX_TESTS:,} tests with no further failure would not demonstrate it."
    return f"It would take {counted(found.more_tests, 'more failure-free test')} to demonstrate it."


def is_at_the_limit(judged: Assessment, theta_crit: float) -> bool:
    """Whether a lot's exact bound meets the requirement, although it does not demonstrate it."""
    lead, size = judged.results[0], judged.lot_size or 0
    is_first_too_many = round(lead.upper_bound_high * size) == units_reaching(theta_crit, size)
    return bool(size and is_first_too_many and meets_requirement(lead.upper_bound_high, theta_crit))


def _evidence(judged: Assessment, theta_crit: float) -> str:
    lead = judged.results[0]
    held = theta_crit if lead.finding == DEMONSTRATED else None
    bound = Terms.of(judged._asked).bound(lead.upper_bound_high, held) + setting.bad_units(judged)
    seen = f"The result, {setting.seen(judged)},"
    if lead.finding == DEMONSTRATED:
        return f"{seen} supports {bound}."
    if lead.finding == SHOWN_TO_MISS:
        return f"{seen} leaves the evidence against the product, and not merely too thin to decide."
    if is_at_the_limit(judged, theta_crit):
        return f"{seen} supports {bound}, {BY_CONVENTION}."
    supports = "supports no claim" if lead.upper_bound_high == 1 else f"supports only {bound}"
    return f"{seen} {supports}, but does not show that the requirement is missed."


def _conclusion(judged: Assessment) -> list[str]:
    lead, theta_crit = judged.results[0], judged.theta_crit
    if theta_crit is None:
        supports = "no claim" if lead.upper_bound_high == 1 else claim(judged) + setting.bad_units(judged)
        return [f"The result, {setting.seen(judged)}, supports {supports}.", f"That is at {basis(judged)}."]
    census = setting.census_at_the_limit(judged)
    if census and lead.approach == "classical" and lead.finding == NOT_DEMONSTRATED:
        return [
            *census,
            f"So it meets the requirement as written, {BY_CONVENTION}.",
            f"For that reason alone the requirement {verdict(judged, lead)} by the exact (hypergeometric) bound, "
            "which is how simcore plan counts such a lot too.",
            *dissent(judged),
        ]
    outlook = []
    if _is_worth_testing_on(judged, lead):
        outlook = [_more_tests(lead)]
    elif lead.finding == NOT_DEMONSTRATED:
        outlook = [
            "Units have failed more often than it allows, so do not count on more tests to demonstrate it."
        ]
    opening = f"{required(judged, theta_crit)} {verdict(judged, lead)} at {basis(judged)}."
    return [*census, opening, _evidence(judged, theta_crit), *(dissent(judged) or outlook)]


def _by_method(judged: Assessment) -> Iterator[str]:
    """Each method's own finding, unless the conclusion has said it all."""
    if judged.theta_crit is None:
        return
    if (lead := judged.results[0]).confidence is not None and not setting.census_at_the_limit(judged):
        reached = setting.confidence_words(lead.confidence, lead.finding, judged.level)
        yield f"The confidence that this result gives in the requirement is {reached}."
    hopeful = [found for found in judged.results if _is_worth_testing_on(judged, found)]
    if len(judged.results) > 1 and (hopeful or dissent(judged)):
        for label, found in zip(method_labels(judged), judged.results, strict=True):
            words = verdict(judged, found) if is_only_approximate(judged, found) else finding_words(found)
            yield f"{label}: {words}." + (f" {_more_tests(found)}" if found in hopeful else "")
    elif len(judged.results) > 1:
        yield f"Every method gives this finding: {listed(method_labels(judged))}."
    if any(found.approach == "classical" for found in hopeful):
        yield "Adding tests after seeing a result lowers the real confidence; a sequential study says how far."


def _mixtures(judged: Assessment) -> Iterator[str]:
    for label, found in zip(method_labels(judged), judged.results, strict=True):
        if found.weights and len(found.weights) > 1:
            before, after = (
                " / ".join(map(percent_about, weights))
                for weights in (posterior(judged._asked["prior"][found.method]).weights, found.weights)
            )
            yield f"{label}: the tests moved the weights of its components from {before} to {after}."


def closing_notes(judged: Assessment, notes: Sequence[str]) -> list[str]:
    """`notes` say how a data file was read."""
    if judged.no_tests and not notes:
        notes = [
            f"Set aside: {counted(judged.no_tests, 'no-test or missing value', 'no-tests or missing values')}."
        ]
    limit = judged.theta_crit
    stated = NO_REQUIREMENT if limit is None else f"Requirement: {requirement_words(limit)}."
    return [*setting.setting_notes(judged), stated, *notes]


def summary(judged: Assessment, notes: Sequence[str] = ()) -> Summary:
    if judged.groups and judged.p_value is not None:
        conclusion = group_conclusion(judged, judged.p_value)
        answer, tables = [], group_tables(judged)
    else:
        conclusion = _conclusion(judged) + setting.shape_sentences(judged) + caveat(judged.warnings)
        answer = [*_by_method(judged), *_mixtures(judged)]
        tables = method_tables(judged) + setting.shape_tables(judged)
    return Summary([*answer, *closing_notes(judged, notes)], tables, judged.warnings, conclusion=conclusion)


def json_content(judged: Assessment) -> dict[str, Any]:
    content = {key: getattr(judged, key) for key in ("tests", "failures", "theta_crit", "level")}
    content |= {"results": list(map(asdict, judged.results)), "warnings": judged.warnings}
    if judged.lot_size:
        content["lot_size"] = judged.lot_size
    if judged.lifetimes:
        content |= {"lifetimes": judged.lifetimes, "weibull_shape": judged.weibull_shape}
        content["other_shapes"] = list(map(asdict, judged.other_shapes))
    if judged.p_value is not None:
        groups = [{"group": one.group, **json_content(one)} for one in judged.groups]
        content |= {"by": judged.by, "groups": groups, "p_value": judged.p_value}
    return content
