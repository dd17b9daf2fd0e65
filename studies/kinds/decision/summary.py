"""The summary of a decision study."""

from collections.abc import Mapping

import numpy as np

from simcore.batch import columns
from simcore.batch.filters import label_codes
from simcore.distributions.binomial import binomial_tails
from studies.kinds.decision.all_policies import repeated_labels
from studies.kinds.decision.last_rows import LastRows, last_rows, theta_of
from studies.kinds.decision.ranking import final_rows, ranking
from studies.kinds.decision.simulated import chance, departures, safely, simulation_notes
from studies.kinds.folder import ResultFolder
from studies.presentation.ranges import NOT_APPLICABLE
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted


def _fewest_tests(results: ResultFolder, labels: list[str]) -> dict[str | None, int]:
    """The first n at which each policy can accept at all."""
    fewest: dict[str | None, int] = {}
    for piece in results.table("boundaries", {"policy": labels}).pieces:
        texts, codes = label_codes(piece["policy"])
        can_accept = columns.as_numpy(piece["accept_max"]) >= 0
        n = columns.as_numpy(piece["n"])[can_accept]
        for code, first in zip(*np.unique(codes[can_accept], return_index=True), strict=True):
            fewest.setdefault(texts[code], int(n[first]))
    return fewest


def _chances(last: LastRows) -> dict[str, list[str]]:
    """Columns by their titles. With several limits, each policy has values of theta of its own."""
    found = {}
    for place, product in enumerate(("good", "marginal", "bad")):
        rows = [last.cells.get((label, last.products[limit][place])) for label, limit in last.limits.items()]
        if (first := next(filter(None, rows), None)) is None:
            continue
        title = f"P(accept) at {theta_of(first)}"
        if len(last.products) > 1 and product == "marginal":
            title = "P(accept) at the limit"
        elif len(last.products) > 1:
            found[f"{product} theta"] = [theta_of(row) if row else NOT_APPLICABLE for row in rows]
            title = f"P(accept) if {product}"
        found[title] = [chance(row, "p_accept") if row else NOT_APPLICABLE for row in rows]
    return found


def _against_binomial(last: LastRows, accept_max: Mapping[str, int]) -> TextTable:
    return TextTable(
        f"What [truth] does to the chance of accepting at n = {last.n:,}{last.selection}",
        ["policy", "theta", "if binomial", "under [truth]"],
        [
            [
                row["policy"],
                theta_of(row),
                safely(row, "p_accept")(binomial_tails(accept_max[row["policy"]], last.n, row["theta"])[0]),
                chance(row, "p_accept"),
            ]
            for row in last.rows()
        ],
        "If binomial: exact, for tests that are independent, alike and rightly recorded.",
    )


def summary(results: ResultFolder) -> Summary:
    last, ranked = last_rows(results), ranking(results, final_rows(results))
    limits = {row["policy"]: row for row in results.records("boundaries", policy=last.labels, n=last.n)}
    fewest = _fewest_tests(results, last.labels)

    def line(label: str) -> list[str]:
        accept_max, reject_min = limits[label]["accept_max"], limits[label]["reject_min"]
        return [
            label,
            f"{fewest[label]:,}" if label in fewest else "none",
            f"{accept_max:,}" if accept_max >= 0 else "never",
            f"{reject_min:,}" if reject_min <= last.n else "never",
        ]

    chances = _chances(last)
    tables = [
        TextTable(
            f"At n = {last.n:,}{last.selection}",
            ["policy", "first n", "accept on <=", "reject on >=", *chances],
            [line(label) + cells for label, *cells in zip(last.labels, *chances.values(), strict=True)],
            "First n: the fewest tests in the study with which the policy can accept. The limits count failures.",
        )
    ]
    if departures(results):
        tables.append(_against_binomial(last, {label: row["accept_max"] for label, row in limits.items()}))
    return Summary(
        [*ranked.verdicts(f"After {counted(last.n, 'test')}"), *simulation_notes(results)],
        [*tables, *ranked.tables()],
        repeated_labels(results),
    )
