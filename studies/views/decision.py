"""Views and the summary of a decision study."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simcore.batch import columns
from simcore.batch.filters import label_codes
from simcore.decision.verdicts import meets_requirement
from studies.views.curves import curves
from studies.views.folder import ResultFolder, View
from studies.views.selection import either_side, some_policies, study_axis
from studies.views.summary import Summary, TextTable
from studies.wording import counted, number, probability

VIEWS: Mapping[str, View] = {"curves": curves}

_ALL_POLICIES_UP_TO = 24
_POLICIES_OTHERWISE = 8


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
    low, high = (probability(pick(row["p_correct"] for row in at_theta)) for pick in (min, max))
    chance = f"is {low}" if low == high else f"runs from {low} to {high}"
    wrong = probability(max(row["p_wrong"] for row in at_theta))
    at_most = "at most " if len(at_theta) > 1 else ""
    return f"If theta is {number(theta)}, the chance of {correct} {chance}, and of a wrong decision {at_most}{wrong}."


def summary(results: ResultFolder) -> Summary:
    count = results.files.rows("policies")
    policies = some_policies(results, count if count <= _ALL_POLICIES_UP_TO else _POLICIES_OTHERWISE)
    labels = [policy["policy"] for policy in policies]
    n = int(study_axis(results, "n")[-1])
    thetas = either_side(study_axis(results, "theta"), float(np.median(study_axis(results, "theta_crit"))))

    rows = results.records("curves", policy=labels, n=n, theta=thetas)
    cells = {(row["policy"], row["theta"]): row for row in rows}
    limits = {row["policy"]: row for row in results.records("boundaries", policy=labels, n=n)}
    fewest = _fewest_tests(results, labels)

    def line(label: str) -> list[str]:
        accept_max, reject_min = limits[label]["accept_max"], limits[label]["reject_min"]
        return [
            label,
            f"{fewest[label]:,}" if label in fewest else "none",
            f"{accept_max:,}" if accept_max >= 0 else "never",
            f"{reject_min:,}" if reject_min <= n else "never",
            *(probability(cells[label, theta]["p_accept"]) for theta in thetas),
        ]

    shown = "" if len(labels) == count else f", for {len(labels)} evenly spaced policies of the {count:,}"
    table = TextTable(
        f"At n = {n:,}{shown}",
        ["policy", "first n", "accept on <=", "reject on >=", *(f"P(accept) at {number(t)}" for t in thetas)],
        [line(label) for label in labels],
        "First n: the fewest tests in the study with which the policy can accept. The limits count failures.",
    )
    return Summary(
        [f"After {counted(n, 'test')}{shown}:", *(_verdict(rows, theta) for theta in thetas)], [table]
    )
