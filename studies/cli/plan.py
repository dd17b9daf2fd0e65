"""`simcore plan`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from studies.cli import options as questions
from studies.cli.terminal import warn
from studies.presentation.safe_digits import at_least, at_most
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, percent

if TYPE_CHECKING:
    from simcore.planning.api import Alternative, Plan

Asked = Mapping[str, Any]

# Ties are judged on a bound, whose tolerance grows on its way to the risk.
_TIE = 1e-9


def _product(theta: float, asked: Asked) -> str:
    size = int(asked.get("lot_size", 0))
    if size:
        return f"a lot with {counted(round(theta * size), 'bad unit')}"
    return f"a failure probability of {number(theta)}"


def _question(found: "Plan", asked: Asked) -> str:
    from simcore.planning.api import DEFAULT_LEVEL
    from simcore.rules.arguments import requirement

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
    return f"Requirement: {questions.requirement_words(limit)}.\nTo be shown with {method}.{lot}"


def _risk(value: float, limit: float | None) -> str:
    """A risk that ties with its limit holds it."""
    if limit is None:
        return at_most(value)
    is_tie = math.isclose(value, limit, rel_tol=_TIE)
    return at_most(min(value, limit) if is_tie else value, lambda risk: risk <= limit)


def _consumers_limit(asked: Asked) -> float:
    from simcore.planning.api import DEFAULT_LEVEL
    from simcore.rules.arguments import complement

    return float(asked.get("consumer_risk") or complement(asked.get("level", DEFAULT_LEVEL)))


def _row(row: "Alternative", found: "Plan", asked: Asked) -> list[str]:
    from simcore.rules.arguments import complement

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


def _alternatives(found: "Plan", asked: Asked) -> TextTable:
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


def _answer(found: "Plan", asked: Asked, is_design_set: bool) -> Iterator[str]:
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


@click.command("plan")
@questions.requirement_options
@questions.number_option("--failures", "K", "Failures to allow in the demonstration.  [default: 0]")
@click.option("--prior", metavar="P", help=f"Demonstrate with a prior: {questions.PRIOR_HELP}")
@click.option("--interval", metavar="I", help="Demonstrate with this bound.  [default: clopper-pearson]")
@questions.number_option("--theta-good", "A", "The failure probability of a product that should pass.")
@questions.number_option("--theta-bad", "B", "The failure probability of a product that should not.")
@questions.number_option("--producer-risk", "X", "The greatest chance of rejecting the good product.")
@questions.number_option("--consumer-risk", "Y", "The greatest chance of accepting the bad product.")
@questions.number_option("--lot-size", "N", "Sample without replacement from a lot of this many units.")
@click.option(
    "--design-prior", metavar="P", help="What you believe of the product, for assurance and posterior risks."
)
@questions.json_option
def command(*, as_json: bool, **options: Any) -> None:
    """Find the fewest tests that demonstrate a requirement, or that hold two risks.

    \b
    Examples:
      simcore plan --reliability 0.95 --level 0.9 --failures 1
      simcore plan --theta-good 0.02 --theta-bad 0.08 --producer-risk 0.05 --consumer-risk 0.1
    """
    from simcore.planning.api import plan
    from simcore.rules.arguments import Mistakes

    asked, mistakes = questions.given(options), Mistakes()
    priors = {
        key: mistakes.check(questions.parse_prior, f"--{key.replace('_', '-')}", asked[key])
        for key in ("prior", "design_prior")
        if key in asked
    }
    found = mistakes.check(questions.naming_flags()(plan), **(asked | priors))
    mistakes.raise_any()

    if as_json:
        warn(found.warnings)
        content = questions.given(asdict(found))
        if found.assurance is not None:  # null: the decision that the risk follows cannot happen
            content |= {
                key: getattr(found, key) for key in ("posterior_producer_risk", "posterior_consumer_risk")
            }
        alternatives = [questions.given(asdict(row)) for row in found.alternatives]
        questions.show_json({**content, "alternatives": alternatives})
        return
    answer = list(_answer(found, asked, "design_prior" in priors and not priors["design_prior"].is_precise))
    questions.show_answer(
        [_question(found, asked)], Summary(answer, [_alternatives(found, asked)], found.warnings)
    )
