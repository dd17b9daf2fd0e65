"""How a test of an MTBF is shown. Times are rounded up, and every figure in print is that of the rounded time."""

from decimal import Decimal

from simcore.limits import TIE_TOLERANCE
from simcore.planning.mtbf import MtbfPlan, TimedAlternative
from simcore.rounding import rounded_up
from simcore.rules.mtbf import poisson_tails
from studies.presentation.safe_digits import at_least, at_most
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import percent, percent_about, percent_at_least, probability
from studies.questions.plan.curve import CURVE_TITLE, MOST_SPOKEN
from studies.questions.plan.steps import allowed_words
from studies.questions.requirement import caveat, percent_within


def time_words(time: float) -> str:
    return f"{Decimal(repr(time)).normalize():,f}" if 1e-6 < time < 1e15 else repr(time)


def printed_time(found: MtbfPlan, row: MtbfPlan | TimedAlternative) -> float:
    """In five digits, or in as many as keep the plan within its producer's risk."""
    limit = found._asked.get("producer_risk", 1) if row.max_failures == found.max_failures else 1
    for digits in range(5, 16):
        time = rounded_up(row.test_time, digits)
        if poisson_tails(row.max_failures, time / found.mtbf_good)[1] <= limit * (1 + TIE_TOLERANCE):
            return time
    return row.test_time


def _at_most(risk: float, limit: float | None) -> str:
    return f"at most {percent_within(risk, limit)} of the time".replace("at most under", "under")


def _alternatives(found: MtbfPlan) -> TextTable:
    def cells(row: TimedAlternative) -> list[str]:
        c, time = row.max_failures, printed_time(found, row)
        good, bad = (poisson_tails(c, time / mtbf)[0] for mtbf in (found.mtbf_good, found.mtbf))
        risk = at_most(min(bad, found.consumer_risk))
        return ["*" * (c == found.max_failures), f"{c:,}", time_words(time), at_least(good), risk]

    header = ["", "failures allowed", "test time", "P(good passes)", "P(marginal passes)"]
    note = (
        f"* is the plan. Good: an MTBF of {time_words(found.mtbf_good)}"
        f"{' (set it with --mtbf-good)' * ('mtbf_good' not in found._asked)}. "
        f"Marginal: an MTBF of {time_words(found.mtbf)}."
    )
    return TextTable("Alternatives", header, list(map(cells, found.alternatives)), note)


def _cost(found: MtbfPlan, time: float) -> str:
    passes, fails = poisson_tails(found.max_failures, time / found.mtbf_good)
    good = f"a product with an MTBF of {time_words(found.mtbf_good)}"
    if found.producer_risk is None:
        return f"A better product can still fail: {good}, for example, passes {percent_at_least(passes)} of the time."
    return f"The good case, {good}, is rejected {_at_most(fails, found._asked.get('producer_risk'))}."


def mtbf_summary(found: MtbfPlan) -> Summary:
    time, c = printed_time(found, found), found.max_failures
    conclusion = [
        f"Test for a total time of {time_words(time)}, and accept on {allowed_words(c)}.",
        f"A pass demonstrates an MTBF of at least {time_words(found.mtbf)} at {percent(found._asked['level'])} "
        f"confidence: a product with a shorter one passes at most {percent(found.consumer_risk)} of the time.",
        _cost(found, time),
    ]
    answer = [
        "The time is in the unit of the MTBF, and is summed over all units on test: ten units take a tenth of it each. "
        "Repair or replace a unit that fails, or run the others for longer.",
        "This assumes a constant failure rate, so it shows nothing about wear at ages that no unit reaches.",
    ]
    tables = [_alternatives(found)]
    if found.true_mtbf:
        curve = [(time_words(mtbf), poisson_tails(c, time / mtbf)[0]) for mtbf in found.true_mtbf]
        rows = [[mtbf, probability(chance)] for mtbf, chance in curve]
        tables.insert(0, TextTable(CURVE_TITLE, ["true MTBF", "P(pass)"], rows, text_columns=0))
        if len(curve) <= MOST_SPOKEN:
            conclusion += [
                f"A product with an MTBF of {mtbf} passes {percent_about(chance)} of the time."
                for mtbf, chance in curve
            ]
    return Summary(answer, tables, found.warnings, conclusion=conclusion + caveat(found.warnings))
