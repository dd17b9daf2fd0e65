"""The summary of a sequential study."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats, Ints
from simcore.limits import TIE_TOLERANCE
from simcore.sweeps.cautions import Limits, first_risky, unseen_risk, unused_looks
from simcore.sweeps.fixed.probabilities import fill_probabilities
from simcore.sweeps.simulated.rare_histories import too_few_histories
from simcore.sweeps.simulated.truth import Truth
from studies.kinds.decision.all_policies import all_limits, repeated_labels, simulated_sheets
from studies.kinds.decision.last_rows import LastRows, last_rows, theta_of
from studies.kinds.decision.ranking import final_rows, ranking
from studies.kinds.decision.simulated import chance, departures, simulation_notes, with_error
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import shown_policies, study_axis
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, upper_bound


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


def _best_alone(limits: Limits, n: Ints, theta: Floats) -> Iterator[tuple[str, float, float, int]]:
    """Each policy with more than one look: its label, its theta, the highest chance at one look alone, and that n."""
    last = limits.last_looks()
    for value in np.unique(theta[(last > 0) & ~np.isnan(theta)]).tolist():
        places = np.flatnonzero((last > 0) & (theta == value))
        accept_max = np.where(np.arange(n.size) <= last[places, None], limits.accept_max[places], -1)
        chances = np.empty((3, *accept_max.shape, 1))
        fill_probabilities(accept_max, accept_max + 1, n, np.array([value]), *chances)
        for place, alone in zip(places.tolist(), chances[0, :, :, 0], strict=True):
            yield limits.labels[place], value, float(alone.max()), int(n[alone.argmax()])


def _real_risk(
    results: ResultFolder, last: LastRows, final: Iterable[pa.Table]
) -> tuple[list[str], list[TextTable]]:
    """Accepting at any look, against accepting at one alone: for the policies shown, and the worst of all."""
    n, theta = study_axis(results, "n"), study_axis(results, "theta")
    least = "p_accept_low" if "replicates" in results.study else "p_accept"
    overall = {
        (label, value): risk
        for piece in final
        for label, value, risk in zip(
            *(piece[name].to_pylist() for name in ("policy", "theta", least)), strict=True
        )
    }
    judged = {
        label: (value, alone, at)
        for limits, theta_crit in all_limits(results)
        for label, value, alone, at in _best_alone(limits, n, first_risky(theta, theta_crit))
    }
    if not judged:
        return [], []
    excess = {
        label: overall[label, value] - alone * (1 + 1e-4) for label, (value, alone, _) in judged.items()
    }
    worst = max(excess, key=excess.__getitem__)
    labels = [label for label in judged if label in last.limits or label == worst]
    found = results.records("curves", policy=labels, n=last.n, theta=[judged[label][0] for label in labels])
    cells = {(row["policy"], row["theta"]): row for row in found}

    def line(label: str) -> list[str]:
        value, alone, at = judged[label]
        row = cells[label, value]
        return [label, theta_of(row), chance(row, "p_accept"), upper_bound(alone), f"{at:,}"]

    binomial = " under the binomial model" if departures(results) else ""
    table = TextTable(
        f"The real risk of accepting, against that of one look alone{last.selection}"
        + " and the one whose risk grows most" * (worst not in last.limits),
        ["policy", "theta", "over all looks", "highest at one look alone", "at n"],
        [line(label) for label in labels],
        f"One look alone: the exact chance{binomial} if that look's limit were a test of fixed size. "
        "Theta is the study's first at or above theta_crit.",
    )
    _, at_theta, risk, highest, _ = line(worst)
    cause = "With every look and [truth] counted" if binomial else "Every look is another chance to pass"
    sentence = (
        f"{cause}: at theta {at_theta}, {worst} accepts with probability {risk}, "
        f"although no look alone gives more than {highest}{binomial}."
    )
    return [sentence] if excess[worst] > 0 else [], [table]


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
            chance(row, column, upper_bound),
            chance(row, "p_no_decision"),
        ]
        for row in rows
        for whose, point, column in risks
        if row["rule"] == "sprt" and math.isclose(row["theta"], row[point], rel_tol=TIE_TOLERANCE)
    ]
    header = ["policy", "risk", "theta", "nominal", "real", "P(no decision)"]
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
    last, final = last_rows(results), list(final_rows(results))
    ranked, (sentences, tables) = ranking(results, final), _real_risk(results, last, final)
    verdicts = ranked.verdicts(
        f"With {counted(study_axis(results, 'n').size, 'look')}, up to {counted(last.n, 'test')}"
    )
    return Summary(
        [*verdicts, *sentences, *simulation_notes(results)],
        [_last_look(last), *ranked.tables(), *tables, *_wald_risks(results, last)],
        list(_warnings(results)),
    )
