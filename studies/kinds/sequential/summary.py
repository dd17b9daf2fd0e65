"""The summary of a sequential study."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from simcore.limits import TIE_TOLERANCE
from simcore.sweeps.cautions import unseen_risk, unused_looks
from simcore.sweeps.simulated.rare_histories import too_few_histories
from simcore.sweeps.simulated.truth import Truth
from studies.kinds.decision.all_policies import all_limits, repeated_labels, simulated_sheets
from studies.kinds.decision.conclusion import meaning_of_reject
from studies.kinds.decision.findings import findings
from studies.kinds.decision.last_rows import LastRows, Row, last_rows
from studies.kinds.decision.simulated import chance, simulation_notes, with_error
from studies.kinds.decision.simulated_summary import against_binomial, simulated_conclusion
from studies.kinds.decision.summary import Columns, risk_table, whole
from studies.kinds.decision.terms import Terms, lot_notes, terms_of
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import shown_policies, study_axis
from studies.kinds.sequential.conclusion import conclusion
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import number, percent_at_least, percent_at_most, upper_bound


def _tests(row: Mapping[str, Any]) -> str:
    mean, error = row["expected_tests"], row.get("expected_tests_se")
    return with_error(mean, error) if error else f"{mean:,.1f}"


def _last_look(last: LastRows, terms: Terms) -> TextTable:
    return TextTable(
        f"By the last look, at n = {last.n:,}{last.selection}",
        ["policy", terms.name, "P(accept)", "P(reject)", "P(no decision)", "expected tests"],
        [
            [
                row["policy"],
                terms.value(row["theta"], row["theta_crit"]),
                *(chance(row, name) for name in ("p_accept", "p_reject", "p_no_decision")),
                _tests(row),
            ]
            for row in last.rows()
        ],
        "Testing stops at the first look that decides.",
    )


def _real_risk(results: ResultFolder, named: list[Row]) -> TextTable:
    mean = "{:,.1f}".format
    shown: Columns = {
        "first n": ("first_n", whole),
        "over all looks": ("consumer_risk_max", percent_at_most),
        "highest at one look alone": ("alone", percent_at_most),
        "at n": ("alone_n", whole),
        "expected tests": ("marginal_tests", mean),
    }
    if "theta_good" in results.study:
        shown = {
            **shown,
            "good passes": ("good_last", percent_at_least),
            "tests if good": ("good_tests", mean),
        }
    note = (
        "First n is the first look that can accept. One look alone is the chance if that look's limit were a test "
        "of fixed size."
    )
    return risk_table(results, f"The real risk of passing {terms_of(results).marginal}", named, shown, note)


def _wald_risks(results: ResultFolder, last: LastRows, terms: Terms) -> list[TextTable]:
    """The risks that each sprt policy was designed for, beside those that it has, where theta has its points."""
    policies = [policy for policy in shown_policies(results) if policy["rule"] == "sprt"]
    risks = (("producer", "theta_good", "p_reject"), ("consumer", "theta_bad", "p_accept"))
    thetas = [policy[point] for policy in policies for _, point, _ in risks]
    rows = results.records("curves", policy=last.labels, n=last.n, theta=thetas) if policies else []
    lines = [
        [
            row["policy"],
            f"{whose}'s",
            terms.value(row["theta"], row["theta_crit"]),
            number(row[f"{whose}_risk"]),
            chance(row, column, upper_bound),
            chance(row, "p_no_decision"),
        ]
        for row in rows
        for whose, point, column in risks
        if row["rule"] == "sprt" and math.isclose(row["theta"], row[point], rel_tol=TIE_TOLERANCE)
    ]
    header = ["policy", "risk", terms.name, "nominal", "real", "P(no decision)"]
    note = "The producer's risk is of rejecting at theta_good, and the consumer's of accepting at theta_bad."
    return (
        [TextTable(f"Wald's risks, by the last look{last.selection}", header, lines, note, text_columns=2)]
        if lines
        else []
    )


def _warnings(results: ResultFolder) -> Iterator[str]:
    n, study = study_axis(results, "n"), results.study
    yield from repeated_labels(results)
    yield from unused_looks((limits for limits, _ in all_limits(results)), n)
    yield from unseen_risk(study_axis(results, "theta"), study_axis(results, "theta_crit"))
    if "replicates" in study:
        yield from too_few_histories(
            simulated_sheets(results), n, Truth(**study["truth"]), study["replicates"]
        )


def summary(results: ResultFolder) -> Summary:
    last, found, terms = last_rows(results), findings(results), terms_of(results)
    if "replicates" in results.study:
        sentences, risks = simulated_conclusion(results, found, last)
        further, tables = (
            simulation_notes(results),
            [*risks, against_binomial(results, last), _real_risk(results, [])],
        )
    else:
        sentences, named = conclusion(results, found)
        further, tables = [], [_real_risk(results, named)]
    return Summary(
        [*further, *lot_notes(results), *meaning_of_reject(results)],
        [*tables, _last_look(last, terms), *_wald_risks(results, last, terms)],
        list(_warnings(results)),
        conclusion=sentences,
    )
