"""A test result as it is given in Python: two numbers, two columns of counts, or a column of outcomes."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from simcore.errors import InputError
from simcore.estimation.alike import p_alike
from simcore.outcome_words import EVENT_WORDS, PASS_WORDS, TRADE_PASSES, Said, failures_of, said_by
from simcore.rounding import rounded_up
from simcore.rules.arguments import outcome

# Groups that were asked for differ below the first. Rows that were not take more to be worth a warning.
UNLIKE_GROUPS, _UNLIKE_ROWS = 0.05, 0.01
_BLANK = "(blank)"


@dataclass(frozen=True)
class Counts:
    """`groups` has the tests and failures for each label of the column `by`, and `p_value` is that of their being
    alike. `rows` has the tests and failures for each row as it was given, if there are no groups.
    """

    tests: int
    failures: int
    no_tests: int = 0
    groups: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    p_value: float | None = None
    warnings: tuple[str, ...] = ()
    rows: Sequence[tuple[int, int]] = ()
    by: str | None = None


class Labels(list[str]):
    """A column that has a name, as one from pandas does."""

    def __init__(self, name: str | None, labels: Iterable[str]) -> None:
        super().__init__(labels)
        self.name = name


def group_name(by: str | None, label: str) -> str:
    """In a sentence a bare label, such as 3, would not say what it is."""
    column = by or "group"
    return (
        label if re.match(rf"{re.escape(column)}(?![^\W\d_])", label, re.IGNORECASE) else f"{column} {label}"
    )


def _is_column(value: object) -> bool:
    is_other = isinstance(value, str | bytes | Mapping | set)
    return isinstance(value, Iterable) and not is_other and getattr(value, "ndim", 1) == 1


def _entries(**columns: Any) -> list[list[Any]]:
    """Columns are paired by position, so they must be of the same rows."""
    for name, column in columns.items():
        if not _is_column(column):
            is_file = name == "data" and isinstance(column, str | os.PathLike)
            mend = "; read the file with pandas, and give its column of outcomes" * is_file
            raise InputError(f"{name} must be a list or one column, not a {type(column).__name__}{mend}")
    entries = [list(column) for column in columns.values()]
    indexes = [column.index for column in columns.values() if hasattr(column, "iloc")]
    if len(set(map(len, entries))) > 1 or not all(index.equals(indexes[0]) for index in indexes):
        found = ", ".join(f"{name} has {len(some):,}" for name, some in zip(columns, entries, strict=True))
        raise InputError(f"the columns must have the same rows in the same order ({found})")
    return entries


def _outcome_rows(values: list[Any], header: str, failure_value: object) -> list[tuple[int, int]]:
    marks_passes = (PASS_WORDS | TRADE_PASSES | EVENT_WORDS) & set(re.findall(r"[a-z]+", header.casefold()))
    if failure_value is None and marks_passes and {said_by(str(v)) for v in values} & {Said.ONE, Said.ZERO}:
        raise InputError(
            f"the column {header!r} may mark passes, where 1 or True is taken for a failure; "
            "give failure_value=0 if it does, or failure_value=1 if it does not"
        )
    failed = failures_of(values, failure_value).tolist()
    return [(0, 0) if math.isnan(one) else (1, int(one)) for one in failed]


def _count_rows(tests: list[Any], failures: list[Any]) -> list[tuple[int, int]]:
    rows = []
    for place, pair in enumerate(zip(tests, failures, strict=True)):
        try:
            rows.append(outcome(*pair))
        except InputError as error:
            raise InputError(*(f"at position {place}: {problem}" for problem in error.problems)) from None
    return rows


def _grouped(labels: list[Any], rows: list[tuple[int, int]]) -> dict[str, tuple[int, int]]:
    groups: dict[str, tuple[int, int]] = {}
    for label, (n, m) in zip(labels, rows, strict=True):
        is_missing = not isinstance(label, str) and str(label) in ("None", "nan", "<NA>", "NaT")
        name = _BLANK if is_missing else str(label).strip() or _BLANK
        tests, failures = groups.get(name, (0, 0))
        groups[name] = tests + n, failures + m
    return groups


def _p_value(rows: Iterable[tuple[int, int]]) -> float:
    pairs = list(rows)
    return p_alike([n for n, _ in pairs], [m for _, m in pairs])


def p_words(p_value: float) -> str:
    return f"p = {rounded_up(max(p_value, 1e-300), 2):.2g}"


def _unlike(what: str, p_value: float, limit: float, mend: str) -> tuple[str, ...]:
    warning = (
        f"The {what} differ by more than chance explains ({p_words(p_value)}), so the "
        f"pooled result may describe none of them. {mend}"
    )
    return (warning,) if p_value < limit else ()


def counts_of(tests: Any, failures: Any, data: Any, by: Any, failure_value: object) -> Counts:
    """From the arguments of `assess`."""
    if data is not None and (tests is not None or failures is not None):
        raise InputError("data gives the counts; leave out tests and failures")
    if data is None and (failures is None or (tests is None and not _is_column(failures))):
        raise InputError("give both tests and failures, or a column of outcomes as data")
    if tests is not None and failure_value is not None:
        raise InputError(
            "failure_value names an outcome, but beside tests the failures are counts; leave one out"
        )
    if tests is not None and not _is_column(tests):
        if _is_column(failures):
            raise InputError(
                "for a column of outcomes leave out tests; for a column of counts give a column of tests"
            )
        if by is not None:
            raise InputError("by needs columns to split: give data, or columns of tests and failures")
        pair = outcome(tests, failures)
        return Counts(*pair, rows=[pair])

    given = {"tests": tests, "failures": failures, "data": data, "by": by}
    entries = _entries(**{name: column for name, column in given.items() if column is not None})
    if tests is None:
        header = getattr(failures if data is None else data, "name", "")
        rows = _outcome_rows(entries[0], str(header), failure_value)
    else:
        rows = _count_rows(entries[0], entries[1])
    n, m = outcome(sum(n for n, _ in rows), sum(m for _, m in rows))
    no_tests = len(rows) - n if tests is None else 0
    if by is None:
        mend = "Give by, a column of labels, to judge each on its own."
        warnings = () if tests is None else _unlike("rows", _p_value(rows), _UNLIKE_ROWS, mend)
        return Counts(n, m, no_tests, warnings=warnings, rows=rows)
    groups = _grouped(entries[-1], rows)
    p_value = _p_value(groups.values())
    warnings = _unlike("groups", p_value, UNLIKE_GROUPS, "Rely on each group's own finding.")
    name = getattr(by, "name", None)
    return Counts(
        n, m, no_tests, groups, p_value, warnings, by=name.strip() or None if isinstance(name, str) else None
    )
