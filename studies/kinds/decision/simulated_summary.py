"""A simulated study beside the plain binomial, and whether each rule still protects."""

from collections.abc import Iterator

import numpy as np

from simcore.arrays import Floats
from simcore.batch import columns
from simcore.batch.filters import label_codes
from simcore.distributions.binomial import binomial_tails
from simcore.distributions.streams import probability_error
from simcore.limits import TIE_TOLERANCE
from simcore.sweeps.cautions import first_risky
from studies.kinds.decision.all_policies import binomial_chances
from studies.kinds.decision.conclusion import listed, never_accepts
from studies.kinds.decision.findings import Findings
from studies.kinds.decision.last_rows import LastRows, Row
from studies.kinds.decision.simulated import chance, departures, safely
from studies.kinds.decision.terms import terms_of, tests
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis
from studies.presentation.ranges import NOT_APPLICABLE
from studies.presentation.summary import TextTable
from studies.presentation.wording import number, percent, percent_about, percent_at_most

# The chance that noise alone has some policy called unsafe.
_FALSE_ALARM = 0.025


def against_binomial(results: ResultFolder, last: LastRows) -> TextTable:
    terms, sequential, lines = terms_of(results), results.kind == "sequential", []
    for row in last.rows():
        exact = binomial_chances(results, row["policy"], np.array([last.n]), np.array([row["theta"]])).ravel()
        plain = (
            [safely(row, "p_accept")(exact[0]), f"{exact[-1]:,.1f}"]
            if exact[0] >= 0
            else [NOT_APPLICABLE] * 2
        )
        cells = [
            row["policy"],
            terms.value(row["theta"], row["theta_crit"]),
            chance(row, "p_accept"),
            plain[0],
        ]
        lines.append([*cells, f"{row['expected_tests']:,.1f}", plain[1]] if sequential else cells)
    return TextTable(
        f"The chance of accepting {'by' if sequential else 'at'} n = {last.n:,}{last.selection}",
        [
            "policy",
            terms.name,
            "simulated",
            "plain binomial",
            *["mean tests", "tests if binomial"] * sequential,
        ],
        lines,
        "The plain binomial is exact, for tests that are independent, alike and rightly recorded.",
    )


def _worst_simulated(results: ResultFolder, labels: list[str], theta: Floats) -> tuple[Floats, Floats]:
    """Each policy's highest chance of accepting at its own theta, and the first n that has it."""
    place_of: dict[str | None, int] = {label: place for place, label in enumerate(labels)}
    highest, highest_n = np.full((2, len(labels)), np.nan)
    for piece in results.table("cube", {"theta": np.unique(theta[~np.isnan(theta)])}).pieces:
        texts, codes = label_codes(piece["policy"])
        places = np.array([place_of.get(text, 0) for text in texts])[codes]
        n, found, accept = (columns.as_numpy(piece[name]) for name in ("n", "theta", "p_accept"))
        rows = np.flatnonzero(found == theta[places])
        rows = rows[np.argsort(-accept[rows], kind="stable")]
        rows = rows[np.unique(places[rows], return_index=True)[1]]
        rows = rows[~(accept[rows] <= highest[places[rows]])]
        highest[places[rows]], highest_n[places[rows]] = accept[rows], n[rows]
    return highest, highest_n


def _promised(results: ResultFolder) -> Floats:
    """The risk that each policy states: only a classical rule's level is a promise about it."""
    return np.concatenate(
        [
            np.where(
                np.array(piece["rule"].to_pylist()) == "classical",
                1 - columns.as_numpy(piece["level"]),
                np.nan,
            )
            for piece in results.table("policies", {}).pieces
        ]
    )


def _judged(results: ResultFolder, found: Findings) -> Findings:
    """Adds each policy's worst simulated risk, and whether it `fails` or `holds` against the risk `allowed`."""
    replicates, theta_crit = results.study["replicates"], found.values["theta_crit"]
    theta = first_risky(study_axis(results, "theta"), theta_crit)
    risk, risk_n = _worst_simulated(results, found.labels, theta)
    promised = _promised(results)
    allowed = np.where(np.isnan(promised), found.values["consumer_risk_max"], promised)
    error, _, high = probability_error(np.nan_to_num(risk), replicates)
    # The worst of many noisy estimates is too high by chance, so the test is shared out among them all.
    threshold = _FALSE_ALARM / (risk.size * study_axis(results, "n").size)
    fails = np.zeros(risk.size)
    for place in np.flatnonzero(risk > allowed):
        fails[place] = (
            binomial_tails(round(risk[place] * replicates) - 1, replicates, allowed[place])[1] < threshold
        )
    is_marginal = theta <= theta_crit * (1 + TIE_TOLERANCE)
    added = {
        "theta": theta,
        "is_marginal": is_marginal,
        "p_accept": risk,
        "p_accept_se": error,
        "p_accept_high": high,
        "n": risk_n,
        "promised": promised,
        "allowed": allowed,
        "fails": fails,
        "holds": is_marginal & ((high <= allowed) | np.isnan(found.values["first_n"])),
    }
    return Findings(found.labels, found.values | added)


def _conditions(results: ResultFolder) -> str:
    truth = results.study["truth"]
    last = int(study_axis(results, "n").max())
    causes = [
        *[f"theta drifting to {number(truth['drift'])} times its first value by test {last:,}"]
        * (truth["drift"] != 1),
        *([f"lots of {truth['lot_size']:,} that differ"] if truth.get("lot_correlation") else []),
        *[f"{percent(truth['missed_failure'])} of failures missed"] * bool(truth["missed_failure"]),
        *[f"{percent(truth['false_alarm'])} of passes recorded as failures"] * bool(truth["false_alarm"]),
    ]
    return f"With {listed(causes)}" if causes else "In the simulation"


def _verdict(results: ResultFolder, judged: Findings, row: Row) -> str:
    """`row` is the policy that fares worst."""
    count, failing = len(judged.labels), int(judged.values["fails"].sum())
    if row["allowed"] is None:
        return (
            "The test is too wide to follow exactly, so there is no plain binomial risk to hold this against."
        )
    allowed = (
        f"the {percent_at_most(row['allowed'])} that it has under the plain binomial"
        if row["promised"] is None
        else f"the {percent_about(row['allowed'])} that its confidence level allows"
    )
    if row["fails"]:
        others = f", and the same goes for {failing - 1:,} more of the {count:,} policies" * (failing > 1)
        return f"So the rule does not protect as it should: its risk is above {allowed}{others}."
    if not row["is_marginal"]:
        return "To learn whether the rule still protects, add the limit itself to theta: the risk is highest there."
    if row["holds"]:
        others = f", and so do the other policies ({count - 1:,})" * (count > 1)
        return f"So the rule still protects{others}: its risk is within {allowed}."
    more = "; more replicates would tell whether the rule still protects" * bool(departures(results))
    return f"The simulation cannot tell that risk from {allowed}{more}."


def _cost(results: ResultFolder, last: LastRows, row: Row) -> Iterator[str]:
    good = results.study.get("theta_good")
    cells = results.records("curves", policy=row["policy"], n=last.n, theta=good) if good else []
    if cells and row["good_last"] is not None:
        yield (
            f"Given {tests(last.n)}, it passes {terms_of(results).product(cells[0]['theta'], 'good')} about "
            f"{percent_about(cells[0]['p_accept'])} of the time, against {percent_about(row['good_last'])}."
        )
    elif row["first_n"] is not None:
        yield f"It needs at least {tests(row['first_n'])} to accept."


def _risk(row: Row) -> str:
    if row["p_accept"] == 0:
        return f"less than {percent_at_most(row['p_accept_high'])}"
    return f"about {percent_about(row['p_accept'])}"


def _risk_table(results: ResultFolder, rows: list[Row]) -> TextTable:
    terms = terms_of(results)
    lines = [
        [
            row["policy"],
            "no" if row["fails"] else "yes" if row["holds"] else "not known",
            terms.value(row["theta"], row["theta_crit"]),
            _risk(row),
            f"{row['n']:,.0f}",
            *(
                NOT_APPLICABLE if row[name] is None else write(row[name])
                for name, write in (("consumer_risk_max", percent_at_most), ("promised", percent_about))
            ),
        ]
        for row in rows
        if row["theta"] is not None
    ]
    header = ["policy", "still protects", terms.name, "simulated", "at n", "plain binomial", "level allows"]
    note = (
        "The plain binomial's risk is at the limit itself. A classical rule still protects if its risk is within "
        "what its level allows, and any other if its risk is within the plain binomial's."
    )
    return TextTable(
        "The worst chance of passing a product at or just past the limit", header, lines, note, 2
    )


def simulated_conclusion(
    results: ResultFolder, found: Findings, last: LastRows
) -> tuple[list[str], list[TextTable]]:
    if np.isnan(found.values["first_n"]).all():
        return never_accepts(results, found), []
    judged, terms = _judged(results, found), terms_of(results)
    values = judged.values
    # Those that fail come first, then those in doubt; each by how far its risk is above what is allowed.
    excess = values["p_accept"] - np.nan_to_num(values["allowed"])
    ranked = judged.ranked(excess + 4 * values["fails"] - 2 * values["holds"])
    if not ranked:
        return [
            "The simulation cannot say whether any rule still protects, since all its products meet the requirement.",
            f"Add {terms.marginal} to theta, and run the study again.",
        ], []
    (row,) = ranked
    product = terms.marginal if row["is_marginal"] else terms.product(row["theta"], "bad")
    worst = f" at worst (with {tests(row['n'])})" * (
        results.kind == "decision" and study_axis(results, "n").size > 1
    )
    finding = f"{_conditions(results)}, {row['policy']} passes {product} {_risk(row)} of the time{worst}"
    if row["consumer_risk_max"] is not None:
        finding += (
            f", against at most {percent_at_most(row['consumer_risk_max'])}"
            f"{' at the limit itself' * (not row['is_marginal'])} under the plain binomial"
        )
    sentences = [f"{finding}.", _verdict(results, judged, row), *_cost(results, last, row)]
    return sentences, [_risk_table(results, judged.shown(results, ranked))]
