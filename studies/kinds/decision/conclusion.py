"""The sentences that open the summary of an exact decision study, and those that other studies of policies share."""

from collections.abc import Iterator

import numpy as np

from studies.kinds.decision.findings import Findings, bad_theta, chosen_theta
from studies.kinds.decision.last_rows import Row
from studies.kinds.decision.terms import terms_of, tests
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis
from studies.presentation.wording import counted, percent, percent_at_least, percent_at_most
from studies.study_files.axes import complement, expand_axis

_MOST_NAMED = 3


def listed(texts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def never_accepts(results: ResultFolder, found: Findings) -> list[str]:
    count, last = len(found.labels), study_axis(results, "n")[-1]
    who = (
        f"The policy {found.labels[0]} never accepts"
        if count == 1
        else f"None of the {count:,} policies accepts"
    )
    return [
        f"{who} within {tests(last)}, even if no test fails.",
        "No product can pass, so the requirement cannot be demonstrated this way.",
    ]


def meaning_of_reject(results: ResultFolder) -> list[str]:
    """Nothing where every policy asks for evidence against the product before it rejects."""
    levels = (entry.get("reject_level", 1) for entry in results.study["policies"])
    asks = [expand_axis("reject_level", level).values[-1] < 0.5 for level in levels]
    if all(asks):
        return []
    unless = "Unless its policy has a low reject_level, a" if any(asks) else "A"
    return [
        f'{unless} reject means "not demonstrated": it does not show that the product misses the requirement.'
    ]


def _good_product(results: ResultFolder) -> tuple[str, str]:
    """What to call theta_good, and how often it should pass."""
    study = results.study
    return terms_of(results).product(study["theta_good"], "good"), percent(complement(study["producer_risk"]))


def _protection(results: ResultFolder, row: Row) -> str:
    n = study_axis(results, "n")
    risk = (
        f"passes {terms_of(results).marginal} at most {percent_at_most(row['consumer_risk_max'])} of the time"
    )
    if n.size == 1:
        return risk
    return f"{risk}, over the study's {n[0]:,} to {tests(n[-1])} (highest with {row['consumer_risk_max_n']:,.0f})"


def _need(results: ResultFolder, row: Row) -> str:
    """Of a policy that passes theta_good often enough at some n."""
    risk = percent_at_most(row["consumer_risk_at_n_needed"])
    text = f"{tests(row['n_needed'])}, at which a {terms_of(results).noun} at the limit passes {risk} of the time"
    if row["n_stable"] == row["n_needed"]:
        return text
    if row["n_stable"] is None:
        return f"{text}; some larger tests fall short again, as the largest does"
    return f"{text}; some larger tests fall short again, but none from {row['n_stable']:,.0f} on"


def _safer(found: Findings, quickest: Row) -> str:
    """The quickest policy is often quick because it is lax, so the safest is named beside it."""
    (row,) = found.ranked(-found.values["consumer_risk_at_n_needed"])
    if row["consumer_risk_at_n_needed"] > 0.9 * quickest["consumer_risk_at_n_needed"]:
        return ""
    risk = percent_at_most(row["consumer_risk_at_n_needed"])
    return f" With {row['policy']} that takes {tests(row['n_needed'])}, and the risk is {risk}."


def _cost_of_good(results: ResultFolder, found: Findings) -> tuple[str, Row]:
    (good, often), is_one = _good_product(results), len(found.labels) == 1
    for row in found.ranked(-found.values["n_needed"]):
        if study_axis(results, "n").size == 1 and is_one:
            return (
                f"It passes {good} {percent_at_least(row['good_last'])} of the time, where {often} is wanted.",
                row,
            )
        who = "it needs" if is_one else f"the quickest policy is {row['policy']}, with"
        return (
            f"To pass {good} at least {often} of the time, {who} {_need(results, row)}.{_safer(found, row)}",
            row,
        )
    (row,) = found.ranked(found.values["good_best"])
    best = f"{percent_at_least(row['good_best'])}, with {tests(row['good_best_n'])}"
    if is_one:
        return f"It does not pass {good} the wanted {often} of the time: its best is {best}.", row
    return (
        f"No policy passes {good} the wanted {often} of the time: the best is {best} under {row['policy']}.",
        row,
    )


def _listed_product(results: ResultFolder, found: Findings) -> Iterator[str]:
    """Without theta_good, the one product on the axis that meets the requirement."""
    if (theta := chosen_theta(results)) is None:
        return
    (least,), (most,) = (found.ranked(sign * found.values["good_last"]) for sign in (-1, 1))
    terms = terms_of(results)
    low, high = (percent_at_least(row["good_last"]) for row in (least, most))
    span = low if low == high else f"from {low} under {least['policy']} to {high} under {most['policy']}"
    yield (
        f"With {tests(study_axis(results, 'n')[-1])}, the chance of passing the study's {terms.noun} with "
        f"{terms.quality(theta)}{terms.units(theta)}, which meets the requirement, is {span}."
    )


def _riskiest(results: ResultFolder, found: Findings) -> tuple[str, list[Row]]:
    """Names the policies that pass a bad product more often than not, or else the one with the highest risk."""
    terms, bad = terms_of(results), bad_theta(results)
    count = int(np.sum(found.values["bad"] > 0.5))
    if bad is not None and count:
        rows = found.ranked(found.values["bad"], min(count, _MOST_NAMED))
        named = [
            f"{row['policy']} {percent_at_most(row['bad'])} of the time with {tests(row['bad_n'])}"
            for row in rows
        ]
        return (
            f"But {counted(count, 'policy', 'policies')} can pass {terms.product(bad, 'bad')} more often than not"
            f"{', above all ' if count > len(rows) else ': '}{listed(named)}."
        ), rows
    row = found.extremes()[-1]
    return (
        f"The riskiest, {row['policy']}, passes such a {terms.noun} {percent_at_most(row['consumer_risk_max'])} of "
        f"the time with {tests(row['consumer_risk_max_n'])}."
    ), [row]


def _one_policy(results: ResultFolder, row: Row) -> list[str]:
    (first,) = results.records("boundaries", n=row["first_n"])
    allowed = f"at most {counted(first['accept_max'], 'failure')}" if first["accept_max"] else "no failures"
    needs = "takes" if study_axis(results, "n").size == 1 else "needs at least"
    return [
        f"The policy {row['policy']} {_protection(results, row)}, and a worse {terms_of(results).noun} less often.",
        f"It {needs} {tests(first['n'])}, and then accepts on {allowed}.",
    ]


def conclusion(results: ResultFolder, found: Findings) -> tuple[list[str], list[str], list[Row]]:
    """The conclusion, further findings, and the rows of the policies that they name."""
    if not (named := found.extremes()):
        return never_accepts(results, found), [], []
    safest, count = named[0], len(found.labels)
    if count == 1:
        sentences = _one_policy(results, safest)
    else:
        able = int(np.sum(~np.isnan(found.values["first_n"])))
        among = f"Of the {count:,} policies, {f'{able:,} can accept, and of those ' * (able < count)}"
        sentences = [
            f"{among}none is safer than {safest['policy']}: it {_protection(results, safest)}, and it needs at "
            f"least {tests(safest['first_n'])}."
        ]
        if len(named) > 1:
            sentence, rows = _riskiest(results, found)
            sentences, named = [*sentences, sentence], named + rows
        elif able > 1:
            sentences.append("The others that can accept have the same worst risk.")
    if "theta_good" in results.study:
        sentence, row = _cost_of_good(results, found)
        return [*sentences, sentence], [], [*named, row]
    # One plan is not judged by a product that nobody said should pass; but it tells policies apart.
    product = list(_listed_product(results, found))
    hint = "Give theta_good, a product that should pass, to learn how many tests it needs."
    return (sentences, [*product, hint], named) if count == 1 else (sentences + product, [hint], named)
