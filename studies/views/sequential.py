"""Views and the summary of a sequential study."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.distributions.binomial import binomial_tails
from simcore.limits import TIE_TOLERANCE
from studies.views.curves import curves
from studies.views.folder import ResultFolder, View
from studies.views.last_rows import LastRows, last_rows, theta_of
from studies.views.selection import evenly, shown_policies, study_axis
from studies.views.simulated import chance, departures, simulation_notes, with_error
from studies.views.summary import Summary, TextTable
from studies.wording import counted, number, probability

VIEWS: Mapping[str, View] = {"curves": curves}

_MOST_LOOKS_ALONE = 20_000


@dataclass(frozen=True)
class Course:
    """One policy's looks, up to the first that always decides. `theta` is where its risk is judged."""

    label: str
    rule: str
    n: Ints
    accept_max: Ints
    reject_min: Ints
    theta: float | None

    def alone(self, looks: Ints) -> Floats:
        """The binomial chance of accepting at each of these looks, if it were the only one."""
        pairs = zip(self.accept_max[looks].tolist(), self.n[looks].tolist(), strict=True)
        return np.array([binomial_tails(m, n, self.theta or 0.0)[0] for m, n in pairs])


@lru_cache(maxsize=1)
def courses(results: ResultFolder) -> list[Course]:
    """Of the policies shown. Risk is judged at the study's first theta that is not below theta_crit."""
    theta, found = study_axis(results, "theta"), []
    for policy in shown_policies(results):
        rows = results.table("boundaries", {"policy": policy["policy"]}).pieces
        n, accept_max, reject_min = np.hstack(
            [[columns.as_numpy(piece[name]) for name in ("n", "accept_max", "reject_min")] for piece in rows]
        )
        closed = np.flatnonzero(reject_min <= accept_max + 1)
        used = slice(closed[0] + 1 if closed.size else None)
        risky = theta[theta >= policy["theta_crit"] * (1 - TIE_TOLERANCE)]
        judged_at = float(risky[0]) if risky.size else None
        found.append(
            Course(policy["policy"], policy["rule"], n[used], accept_max[used], reject_min[used], judged_at)
        )
    return found


def _tests(row: Mapping[str, Any]) -> str:
    mean, error = row["expected_tests"], row.get("expected_tests_se")
    return with_error(mean, error) if error else f"{mean:,.1f}"


def _last_look(last: LastRows) -> TextTable:
    return TextTable(
        f"By the last look, at n = {last.n:,}{last.selection}",
        ["policy", "theta", "P(accept)", "P(reject)", "P(no decision)", "expected tests"],
        [
            [
                row["policy"],
                theta_of(row),
                *(chance(row, name) for name in ("p_accept", "p_reject", "p_no_decision")),
                _tests(row),
            ]
            for row in last.rows()
        ],
        "Testing stops at the first look that decides.",
    )


def _best_alone(course: Course) -> tuple[float, int]:
    """The highest chance of accepting at one look alone, and its n."""
    # More tests with no more failures allowed can only lower the chance.
    rises = np.flatnonzero(np.diff(course.accept_max, prepend=-2) > 0)
    rises = rises[evenly(rises.size, _MOST_LOOKS_ALONE)]
    alone = course.alone(rises)
    return float(alone.max()), int(course.n[rises[alone.argmax()]])


def _real_risk(results: ResultFolder, last: LastRows) -> tuple[list[str], list[TextTable]]:
    """Accepting at any look, against accepting at one alone."""
    judged = [course for course in courses(results) if course.theta is not None and course.n.size > 1]
    if not judged:
        return [], []
    found = results.records("curves", policy=last.labels, n=last.n, theta=[course.theta for course in judged])
    cells = {(row["policy"], row["theta"]): row for row in found}
    lines, excesses = [], []
    for course in judged:
        row, (alone, n) = cells[course.label, course.theta], _best_alone(course)
        lines.append([course.label, theta_of(row), chance(row, "p_accept"), probability(alone), f"{n:,}"])
        excesses.append(row.get("p_accept_low", row["p_accept"]) - alone * (1 + 1e-4))

    binomial = " under the binomial model" if departures(results) else ""
    table = TextTable(
        "The real risk of accepting, against that of one look alone",
        ["policy", "theta", "over all looks", "highest at one look alone", "at n"],
        lines,
        f"One look alone: the exact chance{binomial} if that look's limit were a test of fixed size. "
        "Theta is the study's first at or above theta_crit.",
    )
    label, theta, overall, highest, _ = lines[int(np.argmax(excesses))]
    cause = "With every look and [truth] counted" if binomial else "Every look is another chance to pass"
    sentence = (
        f"{cause}: at theta {theta}, {label} accepts with probability {overall}, "
        f"although no look alone gives more than {highest}{binomial}."
    )
    return [sentence] if max(excesses) > 0 else [], [table]


def _wald_risks(results: ResultFolder, last: LastRows) -> list[TextTable]:
    """The risks that each sprt policy was designed for, beside those that it has, where theta has its points."""
    policies = [policy for policy in shown_policies(results) if policy["rule"] == "sprt"]
    risks = (("producer", "theta_good", "p_reject"), ("consumer", "theta_bad", "p_accept"))
    thetas = [policy[point] for policy in policies for _, point, _ in risks]
    rows = results.records("curves", policy=last.labels, n=last.n, theta=thetas) if policies else []
    lines = [
        [
            row["policy"],
            f"{whose}'s",
            theta_of(row),
            number(row[f"{whose}_risk"]),
            chance(row, column),
            chance(row, "p_no_decision"),
        ]
        for row in rows
        for whose, point, column in risks
        if row["rule"] == "sprt" and math.isclose(row["theta"], row[point], rel_tol=TIE_TOLERANCE)
    ]
    header = ["policy", "risk", "theta", "nominal", "real", "P(no decision)"]
    note = "The producer's risk is of rejecting at theta_good, and the consumer's of accepting at theta_bad."
    return [TextTable("Wald's risks, by the last look", header, lines, note, text_columns=2)] if lines else []


def _unused_looks(results: ResultFolder, last: LastRows) -> list[str]:
    early = [course for course in courses(results) if course.n[-1] < last.n]
    if not early:
        return []
    others = f" (the same goes for {len(early) - 1} more of the policies shown)" if len(early) > 1 else ""
    mend = (
        'Only "no decision" keeps testing: give it a reject_level below its level, such as 1 - level.'
        if early[0].rule in ("classical", "bayes")
        else 'Only "no decision" keeps testing, which needs a gap between the limits to accept and to reject.'
    )
    return [
        f"{early[0].label} always decides by n = {early[0].n[-1]:,}, so later looks go unused{others}. {mend}"
    ]


def _unseen_risk(last: LastRows) -> list[str]:
    """The chance of accepting falls steeply past the limit, so the next theta can understate the risk tenfold."""
    missing = [number(limit) for limit in sorted(last.products) if last.products[limit].marginal is None]
    if not missing:
        return []
    return [
        f"theta does not include theta_crit ({', '.join(missing)}), where the risk of accepting a bad product is "
        "highest. The risks shown are lower than that; add it to theta."
    ]


def summary(results: ResultFolder) -> Summary:
    last = last_rows(results)
    sentences, tables = _real_risk(results, last)
    verdicts = last.verdicts(
        f"With {counted(study_axis(results, 'n').size, 'look')}, up to {counted(last.n, 'test')}"
    )
    return Summary(
        [*verdicts, *sentences, *simulation_notes(results)],
        [_last_look(last), *tables, *_wald_risks(results, last)],
        [*_unused_looks(results, last), *_unseen_risk(last)],
    )
