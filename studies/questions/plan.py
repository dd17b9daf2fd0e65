"""How a plan is shown. `asked` holds the arguments that `plan` was given, with priors as they were typed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from simcore.planning.api import DEFAULT_LEVEL, Alternative, Plan
from simcore.rules.arguments import complement, requirement
from studies.presentation.safe_digits import at_least, at_most
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, percent
from studies.questions.requirement import requirement_words

Asked = Mapping[str, Any]


# Ties are judged on a bound, whose tolerance grows on its way to the risk.
_TIE = 1e-9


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
            f"{number(asked['producer_risk'])},\nand fail {_product(found.theta_bad, asked)} with a consumer's risk "
            f"of at most {number(asked['consumer_risk'])}.{lot}"
        )
    level = percent(asked.get("level", DEFAULT_LEVEL))
    exact = "hypergeometric" if lot else asked.get("interval", "clopper-pearson")
    is_missed = found.consumer_risk > _consumers_limit(asked) * (1 + _TIE)
    method = (
        f"{level} posterior probability (one-sided), from the prior {asked['prior']}"
        if "prior" in asked
        else f"{level} confidence (one-sided, {exact}){', which this plan misses' * is_missed}"
    )
    limit = requirement(asked.get("theta_crit"), asked.get("reliability"))
    return f"Requirement: {requirement_words(limit)}.\nTo be shown with {method}.{lot}"


def _risk(value: float, limit: float | None) -> str:
    """A risk that ties with its limit holds it."""
    if limit is None:
        return at_most(value)
    is_tie = math.isclose(value, limit, rel_tol=_TIE)
    return at_most(min(value, limit) if is_tie else value, lambda risk: risk <= limit)


def _consumers_limit(asked: Asked) -> float:
    return float(asked.get("consumer_risk") or complement(asked.get("level", DEFAULT_LEVEL)))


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
        _risk(row.p_accept_bad, _consumers_limit(asked)),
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


def _answer(found: Plan, asked: Asked, is_design_set: bool) -> Iterator[str]:
    allowed = f"at most {counted(found.max_failures, 'failure')}" if found.max_failures else "no failures"
    yield f"Run {counted(found.n, 'test')}, and accept on {allowed}."
    if found.producer_risk is not None:
        producers = _risk(found.producer_risk, asked.get("producer_risk"))
        yield f"Producer's risk: {producers} of failing {_product(found.theta_good, asked)}."
    consumers = _risk(found.consumer_risk, _consumers_limit(asked))
    yield f"Consumer's risk: {consumers} of passing {_product(found.theta_bad, asked)}."
    if found.n_stable == found.n:
        yield "Every larger number of tests has a plan that holds both risks too."
    elif found.n_stable is not None:
        yield f"Some larger numbers of tests have no plan that holds both risks; from {found.n_stable:,} on, all do."
    if found.assurance is None:
        return
    least, most = ("at least ", "at most ") if is_design_set else ("", "")
    assurance = at_least(found.assurance, is_certain=found.max_failures == found.n)
    yield f"Assurance: under the design prior, the chance of passing is {least}{assurance}."
    bad = asked.get("theta_bad") or asked.get("theta_crit") or 1 - asked["reliability"]
    good = asked["theta_good"] if "theta_bad" in asked else bad
    for whose, risk, decision, wrongly in (
        ("consumer", found.posterior_consumer_risk, "pass", f"above {bad:.9g}"),
        ("producer", found.posterior_producer_risk, "rejection", f"at most {good:.9g}"),
    ):
        yield f"Posterior {whose}'s risk: " + (
            f"undefined, since a {decision} cannot happen."
            if risk is None
            else f"after a {decision}, P(failure probability {wrongly}) is {most}{at_most(risk)}."
        )


def summary(found: Plan, asked: Asked, *, is_design_set: bool = False) -> Summary:
    answer = list(_answer(found, asked, is_design_set))
    return Summary(answer, [_alternatives(found, asked)], found.warnings, [_question(found, asked)])


def _without_nulls(row: Plan | Alternative) -> dict[str, Any]:
    return {key: value for key, value in asdict(row).items() if value is not None}


def json_content(found: Plan) -> dict[str, Any]:
    content = _without_nulls(found)
    if found.assurance is not None:  # null: the decision that the risk follows cannot happen
        content |= {
            key: getattr(found, key) for key in ("posterior_producer_risk", "posterior_consumer_risk")
        }
    return {**content, "alternatives": list(map(_without_nulls, found.alternatives))}
