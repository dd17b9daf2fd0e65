"""The report on a decision study."""

from collections.abc import Iterator, Mapping
from typing import Any

from studies.kinds.decision.decision_table import decision_tables
from studies.kinds.decision.figures import cube_pictures
from studies.kinds.decision.risk_figures import consumer_risk
from studies.kinds.decision.terms import terms_of
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis
from studies.presentation.wording import counted, number
from studies.report.content import Report

_RULES = {
    "classical": "A classical policy accepts when its one-sided upper confidence bound on theta is at most "
    "theta_crit. Otherwise it rejects; but with a reject_level, only when its lower bound is above theta_crit.",
    "bayes": "A bayes policy accepts when the posterior probability that theta is at most theta_crit reaches its "
    "level, and rejects when that probability is below its reject_level (by default, the same level).",
    "mean": "A mean policy accepts when the posterior mean of theta is at most theta_crit, and rejects when above.",
    "fixed": "A fixed policy accepts on at most max_failures failures, and otherwise rejects.",
    "sprt": "An sprt policy decides when the failures reach one of Wald's two lines. Its nominal risks are "
    "approximate, and suppose a look after every test with no last one; the chances here are the real ones.",
    "table": "A table policy follows the limits written in the study.",
}
_PRIORS = (
    "With a set of priors, a policy decides only when every prior in the set agrees. A prior shapes the rule "
    "alone: each chance here is for the stated theta, and is not averaged over the prior."
)


def _span(results: ResultFolder, key: str) -> str:
    axis, terms = study_axis(results, key), terms_of(results)
    ends = [f"{value:,}" if key == "n" else terms.value(value) for value in axis[[0, -1]].tolist()]
    if key != "n" and terms.is_reliability:
        ends.reverse()
    return ends[0] if axis.size == 1 else (" or " if axis.size == 2 else " to ").join(ends)


def requirement(results: ResultFolder) -> str:
    limits = _span(results, "theta_crit")
    if terms_of(results).is_reliability:
        return f"The requirement is a reliability of at least {limits}."
    return f"The requirement is a failure probability (theta) of at most {limits} (theta_crit)."


def _departures(truth: Mapping[str, Any]) -> Iterator[str]:
    if truth.get("drift", 1) != 1:
        yield f"The failure probability moves linearly from theta to {number(truth['drift'])} x theta at the largest n."
    if truth.get("lot_correlation") and truth.get("lot_size", 1) > 1:
        yield (
            f"Units come in lots of {truth['lot_size']:,}. Each lot draws its own failure probability from a beta "
            f"distribution, so that units of one lot have a correlation of {number(truth['lot_correlation'])}."
        )
    if truth.get("missed_failure"):
        yield f"A failure is recorded as a pass with probability {number(truth['missed_failure'])}."
    if truth.get("false_alarm"):
        yield f"A pass is recorded as a failure with probability {number(truth['false_alarm'])}."


def cube_assumptions(results: ResultFolder) -> list[str]:
    """What decision and sequential studies both assume: the tests, the rules and the method."""
    study = results.study
    departures = list(_departures(study.get("truth") or {}))
    if departures:
        tests = [
            *departures,
            "The policies still take tests to be independent, alike and rightly recorded. A decision is judged "
            "correct or wrong by the stated theta.",
        ]
    elif "finite_lot" in study:
        tests = [
            f"Every unit of the lot of {study['finite_lot']:,} is either good or bad, is as likely to be drawn as any "
            "other, and is recorded rightly. A decision is judged by the lot's share of bad units, after rounding."
        ]
    else:
        tests = [
            "Tests are independent, each fails with the same probability theta, and each is recorded rightly."
        ]
    rules = dict.fromkeys(policy["rule"] for policy in study["policies"])
    method = (
        f"Each chance is estimated from {counted(study['replicates'], 'simulated test campaign')}. Its 95% limits "
        "cover the error of simulation alone, one value at a time."
        if study.get("method") == "monte-carlo"
        else "The chances are computed exactly, apart from rounding; nothing is simulated."
    )
    return [
        *["Below, theta is 1 less the reliability, and theta_crit is 1 less the required reliability."]
        * ("reliability" in study),
        *tests,
        "Accepting is correct when theta is at most theta_crit, and rejecting otherwise. No decision is neither.",
        *(_RULES[rule] for rule in rules if rule in _RULES),
        *([_PRIORS] if "bayes" in rules or "mean" in rules else []),
        method,
    ]


def report(results: ResultFolder) -> Report:
    count = results.files.rows("policies")
    question = (
        f"{requirement(results)} If the true {terms_of(results).name} is {_span(results, 'theta')}, and the number "
        f"of tests (n) is {_span(results, 'n')}, how likely is "
        f"{'the policy' if count == 1 else f'each of {count:,} policies'} to accept, to reject or to leave it open?"
    )
    judged_once = (
        "The number of tests is fixed beforehand, and the result is judged once. Stopping as soon as a result "
        "looks good changes the risks; a sequential study gives those."
    )
    pictures = [consumer_risk(results), *cube_pictures(results)]
    return Report(question, pictures, decision_tables(results), [judged_once, *cube_assumptions(results)])
