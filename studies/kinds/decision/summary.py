"""The summary of a decision study, and the tables that a sequential one shares."""

from collections.abc import Callable, Mapping

from studies.kinds.decision.all_policies import repeated_labels, shown_limits
from studies.kinds.decision.conclusion import conclusion, meaning_of_reject
from studies.kinds.decision.findings import findings
from studies.kinds.decision.last_rows import LastRows, Row, last_rows
from studies.kinds.decision.simulated import chance, simulation_notes
from studies.kinds.decision.simulated_summary import against_binomial, simulated_conclusion
from studies.kinds.decision.terms import Terms, lot_notes, terms_of
from studies.kinds.folder import ResultFolder
from studies.presentation.ranges import NOT_APPLICABLE
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import percent_at_most

# A column of the findings, by its title, with how to write it.
Columns = Mapping[str, tuple[str, Callable[[float], str]]]

whole = "{:,.0f}".format


def risk_table(results: ResultFolder, title: str, named: list[Row], shown: Columns, note: str) -> TextTable:
    """Some of the findings, for the policies that every table shows and those in `named`."""
    found = findings(results)
    rows = found.shown(results, named)
    if "replicates" in results.study:
        title += ", under the plain binomial"
    if len(rows) < len(found.labels):
        note += f' These are {len(rows)} of the {len(found.labels):,} policies; "simcore export DIR risks" lists all.'
    lines = [
        [
            row["policy"],
            *("none" if row[name] is None else write(row[name]) for name, write in shown.values()),
        ]
        for row in rows
    ]
    return TextTable(title, ["policy", *shown], lines, note)


def _over_all_n(results: ResultFolder, named: list[Row]) -> TextTable:
    shown: Columns = {
        "first n": ("first_n", whole),
        "worst risk": ("consumer_risk_max", percent_at_most),
        "at n": ("consumer_risk_max_n", whole),
    }
    note = (
        "First n is the fewest tests with which the policy can accept. The risk is the consumer's: the chance of "
        f"passing {terms_of(results).marginal}."
    )
    if "theta_good" in results.study:
        shown = {
            **shown,
            "n needed": ("n_needed", whole),
            "risk there": ("consumer_risk_at_n_needed", percent_at_most),
            "n stable": ("n_stable", whole),
        }
        note += " The good product first passes often enough at n needed, and always does from n stable on."
    return risk_table(results, "Over all numbers of tests", named, shown, note)


def _chances(last: LastRows, terms: Terms) -> dict[str, list[str]]:
    """Columns by their titles. With several limits, each policy has values of theta of its own."""
    found = {}
    for place, side in enumerate(("better", "", "worse")):
        rows = [last.cells.get((label, last.products[limit][place])) for label, limit in last.limits.items()]
        values = [terms.value(row["theta"], row["theta_crit"]) if row else NOT_APPLICABLE for row in rows]
        if not any(rows):
            continue
        title = f"P(accept) at {values[0]}"
        if len(last.products) > 1 and side:
            found[f"{side} {terms.name}"] = values
            title = f"P(accept) if {side}"
        elif len(last.products) > 1:
            title = "P(accept) at the limit"
        found[title] = [chance(row, "p_accept") if row else NOT_APPLICABLE for row in rows]
    return found


def _at_last_n(results: ResultFolder, last: LastRows) -> TextTable:
    def line(label: str) -> list[str]:
        limits = shown_limits(results)[label]
        accept_max, reject_min = limits.accept_max[0, -1], limits.reject_min[0, -1]
        return [
            label,
            f"{accept_max:,}" if accept_max >= 0 else "never",
            f"{reject_min:,}" if reject_min <= last.n else "never",
        ]

    chances = _chances(last, terms_of(results))
    return TextTable(
        f"At n = {last.n:,}{last.selection}",
        ["policy", "accept on <=", "reject on >=", *chances],
        [line(label) + cells for label, *cells in zip(last.labels, *chances.values(), strict=True)],
        "The limits count failures.",
    )


def summary(results: ResultFolder) -> Summary:
    last, found = last_rows(results), findings(results)
    if "replicates" in results.study:
        sentences, risks = simulated_conclusion(results, found, last)
        further, tables = simulation_notes(results), [*risks, against_binomial(results, last)]
        tables += [_over_all_n(results, [])] * ("theta_good" in results.study)
    else:
        sentences, further, named = conclusion(results, found)
        tables = [_over_all_n(results, named)]
    return Summary(
        [*further, *lot_notes(results), *meaning_of_reject(results)],
        [*tables, _at_last_n(results, last)],
        repeated_labels(results),
        conclusion=sentences,
    )
