"""A log of pass, fail and no-test results, or rows of counts."""

import os
from dataclasses import dataclass
from pathlib import Path

from simcore.limits import MAX_TESTS
from studies.data_files.tables.cells import collector_paused
from studies.data_files.tables.options import DataOptions
from studies.data_files.tables.result_columns import RESULT_ROLES
from studies.data_files.tables.results import read_results
from studies.data_files.tables.table import read_table


@dataclass(frozen=True)
class TestLog:
    """`tests` leaves out the no-tests. `notes` are sentences on how the file was read, for the user to see."""

    __test__ = False  # not a class for pytest to collect

    tests: int
    failures: int
    no_tests: int
    notes: tuple[str, ...]


@collector_paused()
def read_test_log(path: str | os.PathLike[str], options: DataOptions | None = None) -> TestLog:
    table = read_table(Path(path), options or DataOptions(), RESULT_ROLES)
    results = read_results(table)
    table.raise_any()
    if (tests := sum(results.tests)) > MAX_TESTS:
        table.refuse(f"it holds {tests:,} tests, and the limit is {MAX_TESTS:,}")
    table.note_unused(results.columns)
    return TestLog(tests, sum(results.failures), results.no_tests, tuple(table.notes))
