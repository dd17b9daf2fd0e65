"""The table that a technician follows: for each range of n, the failures on which to accept or reject."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from simcore.arrays import Ints
from simcore.batch import columns
from simcore.batch.filters import label_codes
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import shown_policies
from studies.presentation.summary import TextTable

_HEADER = ("Tests", "Accept on at most (failures)", "Reject on at least (failures)", "Otherwise")
_MOST_ROWS = 250
_LAST_ROWS = 10
_UNFOLDED_ROWS = 150
_HEADING_ROWS = 5
# Codes for the two limits that follow n, so that they can span a range of it.
_ANY, _NEVER = -2, -1


def _stretches(results: ResultFolder, labels: list[str]) -> Iterator[tuple[str, Ints]]:
    """Consecutive rows of one policy, as n, accept_max and reject_min."""
    for piece in results.table("boundaries", {"policy": labels}).pieces:
        texts, codes = label_codes(piece["policy"])
        values = np.stack([columns.as_numpy(piece[name]) for name in ("n", "accept_max", "reject_min")])
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(codes)) + 1, codes.size]):
            yield str(texts[codes[start]]), values[:, start:stop]


def _tests(n: Ints) -> str:
    """Never names an n that the study left out, since the limits there may differ."""
    steps = np.unique(np.diff(n))
    if n.size > 1 and steps[-1] == 1:
        return f"{n[0]:,} to {n[-1]:,}"
    if n.size <= 4:
        return " or ".join(f"{value:,}" for value in n)
    which = f"in steps of {steps[0]:,}" if steps.size == 1 else "at the study's values only"
    return f"{n[0]:,} to {n[-1]:,}, {which}"


def _rows(n: Ints, accept_max: Ints, reject_min: Ints, *, sequential: bool) -> tuple[list[list[str]], int]:
    """The rows to show, and how many are left out."""
    accept = np.where((accept_max >= n) & (n > 0), _ANY, accept_max)
    reject = np.where(reject_min > n, _NEVER, reject_min)
    has_gap = reject_min > accept_max + 1
    goes_on = has_gap & (n < n[-1]) & sequential
    changes = np.flatnonzero(np.diff([accept, reject, has_gap, goes_on]).any(axis=0)) + 1
    edges = np.concatenate([[0], changes, [n.size]])

    def row(place: int) -> list[str]:
        first = edges[place]
        return [
            _tests(n[first : edges[place + 1]]),
            {_ANY: "any number", _NEVER: "never"}.get(accept[first], f"{accept[first]:,}"),
            {0: "0 (always)", _NEVER: "never"}.get(reject[first], f"{reject[first]:,}"),
            "keep testing" if goes_on[first] else "no decision" if has_gap[first] else "\u2013",
        ]

    count = edges.size - 1
    if count <= _MOST_ROWS:
        return [row(place) for place in range(count)], 0
    head, tail = range(_MOST_ROWS - _LAST_ROWS), range(count - _LAST_ROWS, count)
    gap = [f"{n[edges[head.stop]]:,} to {n[edges[tail.start] - 1]:,}", *["not shown"] * 3]
    return [*map(row, head), gap, *map(row, tail)], count - _MOST_ROWS


def decision_tables(results: ResultFolder) -> list[TextTable]:
    """A table for each policy that the report names, of a decision or a sequential study."""
    labels = [policy["policy"] for policy in shown_policies(results)]
    count, sequential = results.files.rows("policies"), results.kind == "sequential"
    usage = (
        "At each of these numbers of tests, count all failures so far, and stop at the first decision."
        if sequential
        else "Fix the number of tests beforehand, run them all, then count the failures and judge once."
    )
    tables = []
    for label, stretches in groupby(_stretches(results, labels), key=lambda stretch: stretch[0]):
        rows, left_out = _rows(*np.hstack([values for _, values in stretches]), sequential=sequential)
        notes = [usage]
        if left_out:
            notes.append(f"{left_out:,} rows are not shown.")
        if len(labels) < count:
            notes.append(f"This is one of {len(labels)} evenly spaced policies of the {count:,}.")
        if len(notes) > 1:
            notes.append('"simcore export DIR boundaries" gives every row of every policy.')
        tables.append(TextTable(f"Decision table: {label}", _HEADER, rows, " ".join(notes)))
    folded = len(tables) > 1 and sum(len(table.rows) + _HEADING_ROWS for table in tables) > _UNFOLDED_ROWS
    return [replace(table, folded=folded) for table in tables]
