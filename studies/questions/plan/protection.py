"""What a given plan protects."""

from simcore.planning.curve import landmarks, with_curve
from simcore.planning.result import Plan
from simcore.rules.arguments import complement
from studies.presentation.safe_digits import at_least, at_most
from studies.presentation.summary import Summary
from studies.presentation.wording import counted, number, percent, percent_at_least
from studies.questions.plan.belief import belief_findings
from studies.questions.plan.curve import curve_table
from studies.questions.plan.steps import allowed_words
from studies.questions.requirement import Terms


def _claims(found: Plan) -> list[str]:
    asked, size = found._asked, found._lot_size
    passing = f"Passing {counted(found.n, 'test')} with {allowed_words(found.max_failures)}"
    level, seldom = percent(complement(asked["consumer_risk"])), percent(asked["consumer_risk"])
    often = f"To pass at least {percent(complement(asked['producer_risk']))} of the time"
    if size:
        good, bad = round(found.theta_good * size), round(found.theta_bad * size)
        return [
            f"{passing} demonstrates, at {level} confidence, that the lot of {size:,} holds "
            f"{'fewer than ' + counted(bad, 'bad unit') if bad > 1 else 'no bad unit'}: "
            f"a lot with {bad:,} or more passes at most {seldom} of the time.",
            f"{often}, a lot must hold {'at most ' + counted(good, 'bad unit') if good else 'no bad unit'}.",
        ]
    shown = (Terms(is_reliability).bound(found.theta_bad) for is_reliability in (False, True))
    return [
        f"{passing} demonstrates {' ('.join(shown)}) at {level} confidence: "
        f"a worse product passes at most {seldom} of the time.",
        f"{often}, a product needs a failure probability of at most {percent_at_least(found.theta_good)}.",
    ]


def protection_summary(found: Plan) -> Summary:
    asked = found._asked
    good, bad = (
        (number(found.theta_good), number(found.theta_bad))
        if found._lot_size
        else (at_least(found.theta_good), at_most(found.theta_bad))
    )
    answer = [
        f"Good: a failure probability of up to {good}, at a producer's risk of {number(asked['producer_risk'])} "
        "(set it with --producer-risk).",
        f"Bad: a failure probability of {bad} or more, at a consumer's risk of {number(asked['consumer_risk'])} "
        "(set it with --consumer-risk or --level).",
        "Between the two, the plan holds neither risk: such a product may well pass, and may well fail.",
        *belief_findings(found),
    ]
    tables = [] if found.theta else [curve_table(with_curve(found, landmarks(found)), "The acceptance curve")]
    return Summary(answer, tables, conclusion=_claims(found))
