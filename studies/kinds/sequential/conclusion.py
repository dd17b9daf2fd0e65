"""The sentences that open the summary of an exact sequential study."""

from studies.kinds.decision.conclusion import never_accepts
from studies.kinds.decision.findings import Findings
from studies.kinds.decision.last_rows import Row
from studies.kinds.decision.terms import terms_of, tests
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis
from studies.presentation.wording import percent, percent_at_least, percent_at_most
from studies.study_files.axes import complement

# Less than this, relatively, would not show in the digits printed.
_VISIBLE_GROWTH = 0.01
_UNDECIDED_WORTH_TELLING = 0.005


def _protection_and_cost(results: ResultFolder, row: Row, product: str) -> str:
    study, last = results.study, study_axis(results, "n")[-1]
    text = (
        f"passes {product} {percent_at_most(row['consumer_risk_max'])} of the time, and on average uses "
        f"{row['marginal_tests']:,.1f} of the {tests(last)} on it"
    )
    if row["undecided"] >= _UNDECIDED_WORTH_TELLING:
        text += f", ending undecided {percent_at_most(row['undecided'])} of the time"
    if "theta_good" in study:
        short = f" (short of the wanted {percent(complement(study['producer_risk']))})" * (
            row["n_needed"] is None
        )
        text += (
            f"; it passes {terms_of(results).product(study['theta_good'], 'good')} "
            f"{percent_at_least(row['good_last'])} of the time{short}, using {row['good_tests']:,.1f} on average"
        )
    return text


def conclusion(results: ResultFolder, found: Findings) -> tuple[list[str], list[Row]]:
    """The conclusion, and the rows of the policies that it names."""
    if not (named := found.extremes()):
        return never_accepts(results, found), []
    count, riskiest = len(found.labels), named[-1]
    who = (
        f"Of the {count:,} policies, the riskiest, {riskiest['policy']}," if count > 1 else riskiest["policy"]
    )
    finding = _protection_and_cost(results, riskiest, terms_of(results).marginal)
    sentences = [f"{'The policy ' * (count == 1)}{who} {finding}."]
    if len(named) > 1:
        finding = _protection_and_cost(results, named[0], f"a {terms_of(results).noun} at the limit")
        sentences.append(f"The safest that can accept, {named[0]['policy']}, {finding}.")
    (row,) = found.ranked(found.values["consumer_risk_max"] - found.values["alone"] * (1 + _VISIBLE_GROWTH))
    if row["consumer_risk_max"] > row["alone"] * (1 + _VISIBLE_GROWTH):
        sentences.append(
            f"Every look is another chance to pass: the real risk of {row['policy']} is "
            f"{percent_at_most(row['consumer_risk_max'])}, although no look alone gives more than "
            f"{percent_at_most(row['alone'])}."
        )
        return sentences, [*named, row]
    return [*sentences, f"A worse {terms_of(results).noun} passes less often."], named
