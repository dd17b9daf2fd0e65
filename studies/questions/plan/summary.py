"""How a plan is shown. `asked` holds the arguments that `plan` was given."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from simcore.planning.mtbf import MtbfPlan
from simcore.planning.request import DEFAULT_LEVEL, consumers_limit
from simcore.planning.result import Alternative, Plan
from simcore.rules.arguments import Asked, complement, requirement
from studies.presentation.safe_digits import at_least, at_most
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, percent, percent_at_least
from studies.questions.plan.belief import belief_findings
from studies.questions.plan.curve import with_curve_shown
from studies.questions.plan.life import as_printed, with_life_shown
from studies.questions.plan.mtbf import mtbf_summary
from studies.questions.plan.protection import protection_summary
from studies.questions.plan.steps import fixed_instruction
from studies.questions.requirement import Terms, caveat, percent_within, prior_name, requirement_words

# Ties are judged on a bound, whose tolerance grows on its way to the risk.
_TIE = 1e-9
_EASILY_PASSED = 0.8


def _product(theta: float, asked: Asked) -> str:
    size = int(asked.get("lot_size", 0))
    if size:
        return f"a lot with {counted(round(theta * size), 'bad unit')}"
    return f"a failure probability of {number(theta)}"


def _question(found: Plan, asked: Asked) -> str:
    lot = f" The lot has {counted(int(asked['lot_size']), 'unit')}." if "lot_size" in asked else ""
    if "theta_bad" in asked:
        return (
            f"To pass {_product(found.theta_good, asked)} with a producer's risk of at most "
            f"{number(asked['producer_risk'])}, and fail {_product(found.theta_bad, asked)} with a consumer's risk "
            f"of at most {number(asked['consumer_risk'])}.{lot}"
        )
    level = percent(asked.get("level", DEFAULT_LEVEL))
    exact = "hypergeometric" if lot else asked.get("interval", "clopper-pearson")
    method = (
        f"{level} posterior probability (one-sided), from the prior {prior_name(asked['prior'])}"
        if "prior" in asked
        else f"{level} confidence (one-sided, {exact}){', which this plan misses' * _is_missed(found, asked)}"
    )
    limit = requirement(asked.get("theta_crit"), asked.get("reliability"))
    return f"Requirement: {requirement_words(limit)}. To be shown with {method}.{lot}"


def _risk(value: float, limit: float | None) -> str:
    """A risk that ties with its limit holds it."""
    if limit is None:
        return at_most(value)
    is_tie = math.isclose(value, limit, rel_tol=_TIE)
    return at_most(min(value, limit) if is_tie else value, lambda risk: risk <= limit)


def _is_missed(found: Plan, asked: Asked) -> bool:
    return found.consumer_risk > consumers_limit(asked) * (1 + _TIE)


def _row(row: Alternative, found: Plan, asked: Asked) -> list[str]:
    is_plan, size = row.max_failures == found.max_failures, asked.get("lot_size")
    most_failures = min(row.n, round(found.theta_good * size)) if size else row.n
    wanted = complement(asked.get("producer_risk", 1))
    good = max(row.p_accept_good, wanted) if is_plan else row.p_accept_good
    cells = [
        "*" * is_plan,
        f"{row.max_failures:,}",
        f"{row.n:,}",
        at_least(good, lambda value: value >= wanted, is_certain=row.max_failures >= most_failures),
        _risk(row.p_accept_bad, consumers_limit(asked)),
    ]
    return (
        cells
        if row.assurance is None
        else [*cells, at_least(row.assurance, is_certain=row.max_failures == row.n)]
    )


def _alternatives(found: Plan, asked: Asked) -> TextTable:
    has_assurance = found.assurance is not None
    rows = [_row(row, found, asked) for row in found.alternatives]
    is_two_point = "theta_bad" in asked
    header = [
        "",
        "failures allowed",
        "tests",
        "P(good passes)",
        f"P({'bad' if is_two_point else 'marginal'} passes)",
    ]
    note = (
        f"* is the plan. Good: {_product(found.theta_good, asked)}"
        f"{'' if 'theta_good' in asked else ' (set it with --theta-good)'}.\n"
        f"{'Bad' if is_two_point else 'Marginal'}: {_product(found.theta_bad, asked)}."
    )
    title = "The fewest tests that hold the consumer's risk" if is_two_point else "Alternatives"
    return TextTable(title, header + ["assurance"] * has_assurance, rows, note)


def _subject(theta: float, asked: Asked) -> str:
    return (
        _product(theta, asked) if "lot_size" in asked else f"a product with {Terms.of(asked).exactly(theta)}"
    )


def _protection(found: Plan, asked: Asked) -> str:
    is_missed = _is_missed(found, asked)
    risk = percent_within(found.consumer_risk, None if is_missed else consumers_limit(asked))
    passes = f"passes at most {risk} of the time".replace("at most under", "under")
    if "theta_bad" in asked:
        return f"The bad case, {_subject(found.theta_bad, asked)} or more, {passes}."
    required = Terms.of(asked).required(requirement(asked.get("theta_crit"), asked.get("reliability")))
    level = percent(asked.get("level", DEFAULT_LEVEL))
    worse = f"a {'lot' if 'lot_size' in asked else 'product'} that misses the requirement {passes}"
    if "prior" in asked:
        return (
            f"Given the prior {prior_name(asked['prior'])}, a pass demonstrates {required} with {level} "
            f"probability; whatever the prior, {worse}."
        )
    if is_missed:
        return f"This falls short of showing {required} at {level} confidence, because {worse}."
    return f"A pass demonstrates {required} at {level} confidence: {worse}."


def _cost(found: Plan, asked: Asked) -> str:
    good = _subject(found.theta_good, asked)
    if found.producer_risk is not None:
        risk = percent_within(found.producer_risk, asked.get("producer_risk"))
        return f"The good case, {good}, is rejected at most {risk} of the time.".replace(
            "at most under", "under"
        )
    # The user named no good product, so this one is an illustration and no risk of the plan's.
    chosen = next(row for row in found.alternatives if row.max_failures == found.max_failures)
    chance = percent_at_least(chosen.p_accept_good)
    if chosen.p_accept_good >= _EASILY_PASSED:
        return f"For comparison, {good} passes {chance} of the time."
    return (
        f"A better product can still fail this test: {good}, for example, passes only {chance} of the time."
    )


def _answer(found: Plan, asked: Asked) -> Iterator[str]:
    yield _question(found, asked)
    if found.producer_risk is not None:
        producers = _risk(found.producer_risk, asked.get("producer_risk"))
        yield f"Producer's risk: {producers} of failing {_product(found.theta_good, asked)}."
    consumers = _risk(found.consumer_risk, consumers_limit(asked))
    yield f"Consumer's risk: {consumers} of passing {_product(found.theta_bad, asked)}."
    if found.n_stable == found.n:
        yield "Every larger number of tests has a plan that holds both risks too."
    elif found.n_stable is not None:
        yield f"Some larger numbers of tests have no plan that holds both risks; from {found.n_stable:,} on, all do."
    yield from belief_findings(found)


def _by_prior_alone(asked: Asked) -> list[str]:
    required = Terms.of(asked).required(requirement(asked.get("theta_crit"), asked.get("reliability")))
    return [
        f"The prior alone already meets the requirement: before any test, {prior_name(asked['prior'])} gives "
        f"{required} a probability of {percent(asked.get('level', DEFAULT_LEVEL))} or more.",
        "So this method asks for no test, and nothing would catch a product that the prior does not describe.",
    ]


def _plan_summary(found: Plan) -> Summary:
    if found.looks is not None:
        from studies.questions.plan.searched import searched_summary

        return searched_summary(found)
    if found._is_given:
        return protection_summary(found)
    asked = found._asked
    conclusion = (
        _by_prior_alone(asked)
        if found.n == 0 and "prior" in asked
        else [
            fixed_instruction(found.n, found.max_failures),
            _protection(found, asked),
            _cost(found, asked),
        ]
    )
    return Summary(list(_answer(found, asked)), [_alternatives(found, asked)], conclusion=conclusion)


def summary(found: Plan | MtbfPlan) -> Summary:
    if isinstance(found, MtbfPlan):
        return mtbf_summary(found)
    found = as_printed(found)
    shown = with_curve_shown(with_life_shown(_plan_summary(found), found), found)
    return replace(shown, conclusion=[*shown.conclusion, *caveat(found.warnings)], warnings=found.warnings)


def _without_nulls(row: object) -> dict[str, Any]:
    return {key: value for key, value in vars(row).items() if value is not None and key[0] != "_"}


def json_content(found: Plan | MtbfPlan) -> dict[str, Any]:
    content = _without_nulls(found)
    if "assurance" in content:  # null: the decision that the risk follows cannot happen
        content |= {
            key: getattr(found, key) for key in ("posterior_producer_risk", "posterior_consumer_risk")
        }
    tables = content.keys() & {"alternatives", "other_shapes"}
    return content | {key: list(map(_without_nulls, content[key])) for key in tables}
