"""How a result is shown that was judged by its plan. The plan's decision and the bound's finding stay apart."""

from collections.abc import Iterator, Sequence
from typing import Any

from simcore.estimation.assessment.results import DEMONSTRATED, SHOWN_TO_MISS
from simcore.estimation.by_plan import PlanAssessment
from simcore.rules.finite_lot import units_reaching
from simcore.rules.real_risk import result_words
from studies.presentation.ranges import NOT_APPLICABLE
from studies.presentation.safe_digits import outwards
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, percent, percent_at_most, probability
from studies.questions.assess import summary as plain
from studies.questions.assess.setting import (
    bad_units,
    census_at_the_limit,
    scope,
    shape_sentences,
    shape_tables,
)
from studies.questions.assess.tables import finding_words, found_bounds
from studies.questions.assess.verdicts import VERDICTS
from studies.questions.requirement import Terms, caveat

_KEYS = ("consumer_risk", "stopped", "stopped_early", "reject_failures", "reject_by")


def _going_on(judged: PlanAssessment) -> list[str]:
    n, m, more = judged.tests, judged.failures, judged.results[0].more_tests
    sentences = [
        f"Go on testing: after {result_words(m, n)} the plan has not decided, so there is no finding yet.",
        "The plan cannot accept any more, and may end without a decision."
        if more is None
        else f"With no further failure, it accepts at test {n + more:,}, after {counted(more, 'more test')}.",
    ]
    if (
        more is not None
        and m + more <= judged._plan.accept_max[judged._plan.looks == n + more][0]
        and (judged.reject_failures is None or judged.reject_failures > m + more)
    ):
        return [sentences[0], f"It will accept at test {n + more:,}, whatever the tests until then show."]
    if judged.reject_failures is not None:
        sentences.append(
            f"Unless it has accepted first, {counted(judged.reject_failures - m, 'more failure')} by test "
            f"{judged.reject_by:,} would reject."
        )
    return sentences


def _with_prior(judged: PlanAssessment, sentences: list[str]) -> list[str]:
    """Says that the decision rests on the plan's prior, and the finding does not."""
    if judged._plan.prior is None:
        return sentences
    (prior, level), (opening, *classical) = judged._plan.prior, sentences
    flags = [
        f"--tests {judged.tests} --failures {judged.failures} --theta-crit {number(judged.theta_crit)}",
        *[f"--level {level}"] * (level is not None),
        *[f"--lot-size {judged.lot_size}"] * bool(judged.lot_size),
        f'--prior "{prior}"',
    ]
    verb = "accepts" if judged.results[0].decision == "accept" else "decides"
    return [
        opening,
        f"The plan {verb} by its prior, {prior}. The classical bound that follows uses no prior, so it shows what "
        "the tests alone support.",
        *classical,
        f"For the Bayesian finding, on which the plan rests, run: simcore assess {' '.join(flags)}",
    ]


def _stopped(judged: PlanAssessment) -> list[str]:
    found, terms = judged.results[0], Terms.of(judged._asked)
    seen = result_words(judged.failures, judged.tests)
    opening = {
        "accept": f"Stop and accept: the plan accepts on {seen}.",
        "reject": f"Stop and reject: after {seen} the plan can only reject, whatever further tests show."
        if judged.stopped_early
        else f"Stop and reject: the plan rejects on {seen}.",
        "no-decision": f"Stop: the plan ends without a decision on {seen}.",
    }[str(found.decision)]
    is_shown = found.finding == DEMONSTRATED
    is_at_odds = found.decision != "no-decision" and is_shown != (found.decision == "accept")
    start = "Without the prior, the" if judged._plan.prior else "Even so, the" if is_at_odds else "The"
    finding = (
        f"{start} requirement, {terms.required(judged.theta_crit)}{scope(judged)}, "
        f"{VERDICTS[found.finding]} at {percent(judged.level)} confidence, by the stage-wise bound."
    )
    bound = terms.bound(found.upper_bound_high, judged.theta_crit if is_shown else None) + bad_units(judged)
    supports = "supports no claim" if found.upper_bound_high == 1 else f"supports only {bound}"
    if judged.lot_size and plain.is_at_the_limit(judged, judged.theta_crit):
        return [opening, finding, f"The result supports {bound}, {plain.BY_CONVENTION}."]
    evidence = {
        DEMONSTRATED: f"Allowing for the plan's chances to stop, the result supports {bound}.",
        SHOWN_TO_MISS: "The evidence is against the product, and not merely too thin to decide.",
    }.get(str(found.finding), f"The result {supports}, but does not show that the requirement is missed.")
    return [opening, finding, evidence, *shape_sentences(judged)]


def _marginal(judged: PlanAssessment) -> float:
    size = judged.lot_size
    return units_reaching(judged.theta_crit, size) / size if size else judged.theta_crit


def _further(judged: PlanAssessment) -> Iterator[str]:
    risk = (
        f"The plan accepts a product with {Terms.of(judged._asked).exactly(_marginal(judged))}{scope(judged)} at most "
        f"{percent_at_most(judged.consumer_risk)} of the time"
    )
    is_own = "level" not in judged._asked and judged.level <= 1 - judged.consumer_risk * (1 - 1e-9)
    yield risk + f", so its own confidence is {percent(judged.level)}" * is_own + "."
    if not judged._is_order_checked:
        yield "In another order these results would have stopped the plan sooner. Give a log of each test to check."
    if judged.stopped_early and judged.results[0].estimate_high is not None:
        yield "The estimate takes it that testing stopped at the deciding failure."


def _table(judged: PlanAssessment) -> TextTable:
    found, level = judged.results[0], percent(judged.level)
    estimate = NOT_APPLICABLE if found.estimate_high is None else probability(found.estimate_high)
    return TextTable(
        f"After stopping, with one-sided {level} bounds",
        [
            "decision",
            "finding",
            "failure prob. <=",
            "reliability >=",
            "estimate",
            f"two-sided {level} interval",
        ],
        [
            [
                str(found.decision),
                finding_words(found),
                *found_bounds(found, judged.theta_crit),
                estimate,
                outwards(*found.two_sided),
            ]
        ],
        "The interval is of the failure probability."
        if found.estimate_high is None
        else "The estimate and interval are of the failure probability. The estimate allows for stopping, so it\n"
        "may differ from the share that failed. Quote it with its bounds, since a pass and a fail can share one.",
        text_columns=2,
    )


def summary(judged: PlanAssessment, notes: Sequence[str] = ()) -> Summary:
    conclusion = (
        census_at_the_limit(judged) + _with_prior(judged, _stopped(judged))
        if judged.stopped
        else _going_on(judged)
    )
    return Summary(
        [*_further(judged), *plain.closing_notes(judged, notes)],
        [_table(judged), *shape_tables(judged)] if judged.stopped else [],
        judged.warnings,
        conclusion=conclusion + caveat(judged.warnings),
    )


def json_content(judged: PlanAssessment) -> dict[str, Any]:
    return plain.json_content(judged) | {key: getattr(judged, key) for key in _KEYS}
