"""A log of pass, fail and no-test results, or rows of counts."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from simcore.limits import MAX_TESTS
from studies.data_files.splits import Groups, groups_of, split_warnings
from studies.data_files.tables.cells import collector_paused
from studies.data_files.tables.columns import RESULT_ROLES
from studies.data_files.tables.options import DataOptions
from studies.data_files.tables.results import read_results
from studies.data_files.tables.table import read_table


@dataclass(frozen=True)
class TestLog:
    """`tests` leaves out the no-tests. `notes` are sentences on how the file was read, for the user to see.

    `warnings` say where pooling misleads. `groups` has the tests and failures for each label of the column
    whose header is `by`, and `rows` for each row in the file's order.
    """

    __test__ = False  # not a class for pytest to collect

    tests: int
    failures: int
    no_tests: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    groups: Groups = field(default_factory=dict)
    rows: Sequence[tuple[int, int]] = field(default=(), repr=False, compare=False)
    by: str | None = None


@collector_paused()
def read_test_log(
    path: str | os.PathLike[str], options: DataOptions | None = None, by: str | int | None = None
) -> TestLog:
    """`by` is a column's header or number, or "row" for a group of each row."""
    table = read_table(Path(path), options or DataOptions(), RESULT_ROLES)
    is_by_row = str(by).casefold() == "row" and not table.columns_called({"row"})
    column = None if by is None or is_by_row else table.column_named(by, "by")
    results = read_results(table, group=column)
    table.finish()
    if (tests := sum(results.tests)) > MAX_TESTS:
        table.refuse(f"it holds {tests:,} tests, and the limit is {MAX_TESTS:,}")
    table.note_unused([column, *results.columns])
    warnings = [*table.warnings, *(split_warnings(table, results) if by is None else [])]
    groups = {} if by is None else groups_of(table, column, results)
    rows = list(zip(results.tests, results.failures, strict=True))
    header = "row" if is_by_row else None if column is None else table.headers[column].text or None
    return TestLog(
        tests,
        sum(results.failures),
        results.no_tests,
        tuple(table.notes),
        tuple(warnings),
        groups,
        rows,
        header,
    )
