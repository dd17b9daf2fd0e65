"""Views and the summary of a decision study."""

from collections.abc import Mapping
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np

from simcore.batch import columns
from simcore.batch.filters import label_codes
from simcore.decision.verdicts import meets_requirement
from simcore.distributions.binomial import binomial_tails
from studies.views.curves import curves
from studies.views.folder import ResultFolder, View
from studies.views.selection import either_side, shown_policies, study_axis
from studies.views.simulated import chance, departures, simulation_notes
from studies.views.summary import Summary, TextTable
from studies.wording import counted, number, probability

VIEWS: Mapping[str, View] = {"curves": curves}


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


def _verdict(rows: list[dict[str, Any]], theta: float) -> str:
    at_theta = [row for row in rows if row["theta"] == theta]
    sides = {bool(meets_requirement(theta, row["theta_crit"])) for row in at_theta}
    correct = (
        "a correct decision"
        if len(sides) > 1
        else "rightly accepting"
        if True in sides
        else "rightly rejecting"
    )
    low, high = (chance(pick(at_theta, key=itemgetter("p_correct")), "p_correct") for pick in (min, max))
    span = f"is {low}" if low == high else f"runs from {low} to {high}"
    wrong = chance(max(at_theta, key=itemgetter("p_wrong")), "p_wrong")
    at_most = "at most " if len(at_theta) > 1 and wrong[0].isdigit() else ""
    return f"If theta is {number(theta)}, the chance of {correct} {span}, and of a wrong decision {at_most}{wrong}."


@dataclass(frozen=True)
class LastRows:
    """What a summary shows: some policies at the largest n, for a good and a bad product."""

    labels: list[str]
    n: int
    thetas: list[float]
    cells: dict[tuple[str, float], dict[str, Any]]
    # Words to add to a heading, if some policies are left out.
    selection: str

    def verdicts(self, when: str) -> list[str]:
        rows = list(self.cells.values())
        return [f"{when}{self.selection}:", *(_verdict(rows, theta) for theta in self.thetas)]


def last_rows(results: ResultFolder) -> LastRows:
    count, labels = results.files.rows("policies"), [policy["policy"] for policy in shown_policies(results)]
    n = int(study_axis(results, "n")[-1])
    thetas = either_side(study_axis(results, "theta"), float(np.median(study_axis(results, "theta_crit"))))
    rows = results.records("curves", policy=labels, n=n, theta=thetas)
    shown = "" if len(labels) == count else f", for {len(labels)} evenly spaced policies of the {count:,}"
    return LastRows(labels, n, thetas, {(row["policy"], row["theta"]): row for row in rows}, shown)


def _against_binomial(last: LastRows, accept_max: Mapping[str, int]) -> TextTable:
    return TextTable(
        f"What [truth] does to the chance of accepting at n = {last.n:,}",
        ["policy", "theta", "if binomial", "under [truth]"],
        [
            [
                label,
                number(theta),
                probability(binomial_tails(accept_max[label], last.n, theta)[0]),
                chance(last.cells[label, theta], "p_accept"),
            ]
            for label in last.labels
            for theta in last.thetas
        ],
        "If binomial: exact, for tests that are independent, alike and rightly recorded.",
    )


def summary(results: ResultFolder) -> Summary:
    last, notes = last_rows(results), simulation_notes(results)
    limits = {row["policy"]: row for row in results.records("boundaries", policy=last.labels, n=last.n)}
    fewest = _fewest_tests(results, last.labels)

    def line(label: str) -> list[str]:
        accept_max, reject_min = limits[label]["accept_max"], limits[label]["reject_min"]
        return [
            label,
            f"{fewest[label]:,}" if label in fewest else "none",
            f"{accept_max:,}" if accept_max >= 0 else "never",
            f"{reject_min:,}" if reject_min <= last.n else "never",
            *(chance(last.cells[label, theta], "p_accept") for theta in last.thetas),
        ]

    chances = [f"P(accept) at {number(theta)}" for theta in last.thetas]
    tables = [
        TextTable(
            f"At n = {last.n:,}{last.selection}",
            ["policy", "first n", "accept on <=", "reject on >=", *chances],
            [line(label) for label in last.labels],
            "First n: the fewest tests in the study with which the policy can accept. The limits count failures.",
        )
    ]
    if departures(results):
        tables.append(_against_binomial(last, {label: row["accept_max"] for label, row in limits.items()}))
    return Summary([*last.verdicts(f"After {counted(last.n, 'test')}"), *notes], tables)
