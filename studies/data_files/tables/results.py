"""Tests and failures in each row of a table: one outcome a row, or counts."""

from dataclasses import astuple, dataclass
from itertools import accumulate

from simcore.outcome_words import Sense, is_no_test, names
from studies.data_files.tables.cells import cell_at, text_of
from studies.data_files.tables.columns import (
    FREQUENCY_NAMES,
    VERDICT_NAMES,
    is_binary,
    is_numeric,
    plain_count,
)
from studies.data_files.tables.numbers import Numbers
from studies.data_files.tables.outcomes import read_outcomes, sense_of
from studies.data_files.tables.result_columns import ResultColumns, find_result_columns
from studies.data_files.tables.table import Table
from studies.data_files.tables.words import folded, parse_header, starts_as_number

_SUMMARY_LABELS = names(
    "tests, failures, fails, passes, failed, passed, count, n, mean, pass rate, failure rate, reliability, yield"
)
_POOLED_LABELS = ("", "all", "overall", "combined", "pooled", "all lots")


@dataclass(frozen=True)
class Results:
    """A count for each of the table's remaining rows, which may still hold noted mistakes."""

    tests: list[int]
    failures: list[int]
    no_tests: int
    numbers: Numbers
    columns: tuple[int | None, ...]
    # False where all the tests of a row share one outcome.
    are_counts: bool


class _Reading:
    def __init__(self, table: Table, columns: ResultColumns, stress: int | None) -> None:
        self.table, self.options, self.columns = table, table.options, columns
        # Beside a stress, a reaction such as "fired" is the failure that is modelled.
        self.events_fail = stress is not None
        self.is_counted = columns.tests is not None or columns.passes is not None
        self.are_counts = self.is_counted
        if self.is_counted:
            self._check_total()
            self._set_aside_bare_total()
        else:
            self._set_aside_summary()
        self.numbers = Numbers(table, [stress, *astuple(columns)] if self.is_counted else [stress])
        self.no_tests = self._set_aside_no_tests()

    def _set_aside_summary(self) -> None:
        """Closing rows such as "Failures, 1", which would pass for one more failure."""
        table, places = self.table, set()
        for place in range(len(table.rows) - 1, 0, -1):
            row = table.rows[place]
            label = parse_header(next(text_of(cell) for cell in row.cells if cell != ""))
            is_word = len(label.key) > 1 and label.key in _SUMMARY_LABELS
            if not is_word or not starts_as_number(cell_at(row, self.columns.outcome)):
                break
            places.add(place)
        # If the rows above have such labels too, they are data.
        if len(places) < len(table.rows) - 1:
            table.set_aside(places, "totals")

    def _check_total(self) -> None:
        """If the last total is not the sum of any run of rows just above it, a row is lost or the total is data."""
        table = self.table
        total = next((row for row in reversed(table.sheet.rows) if row.number in table.totals[-1:]), None)
        if total is None or any(folded(cell).startswith("average") for cell in total.cells):
            return
        for column in (column for column in astuple(self.columns) if column is not None):
            stated = plain_count(cell_at(total, column))
            above = [cell_at(row, column) for row in reversed(table.rows) if row.number < total.number]
            counts = [0 if cell == "" else plain_count(cell) for cell in above]
            sums = [] if None in counts else list(accumulate(count or 0 for count in counts))
            if stated is not None and sums and stated not in sums:
                table.notes.append(
                    f"Row {total.number} gives a total of {stated:,} in {table.title(column)}, but the rows above it "
                    f"add up to {sums[-1]:,}. Check for a missing row; if it is data, give it another label."
                )

    def _set_aside_bare_total(self) -> None:
        """A last row of sums that is not labelled as one."""
        table, counted = self.table, [column for column in astuple(self.columns) if column is not None]
        if len(table.rows) < 3:
            return
        for column in counted:
            *counts, total = map(plain_count, table.cells(column))
            if total != sum(count or 0 for count in counts):
                return
        before, last = table.rows[-2:]
        labels = [
            text_of(cell_at(last, column)).casefold()
            for column, cell in enumerate(before.cells)
            if cell != "" and column not in counted
        ]
        if labels and all(label in _POOLED_LABELS for label in labels):
            table.set_aside({len(table.rows) - 1}, "totals")
        else:
            table.notes.append(
                f"Row {last.number} is the sum of the rows above it, and was counted. If it is their total, "
                f"say {self.options.spelled('skip_rows', last.number)}."
            )

    def _set_aside_no_tests(self) -> int:
        table, columns = self.table, self.columns
        cells = table.cells(columns.outcome)
        named = self.options.failure_value, self.options.pass_value
        words = {cell for cell in set(cells) if is_no_test(text_of(cell), *named)}
        places = {place for place, cell in enumerate(cells) if cell in words}
        if columns.no_tests is not None and not self.is_counted:
            if not is_binary(table, columns.no_tests):
                table.refuse(
                    f"{table.title(columns.no_tests)} holds counts, but no column counts the tests; "
                    f"name one with {self.options.spelled('tests_column')}"
                )
            places |= {
                place for place, cell in enumerate(table.cells(columns.no_tests)) if folded(cell) == "1"
            }
        weights = (
            self.numbers.counts(columns.tests, blanks=places) if places and columns.tests is not None else []
        )
        table.raise_any()
        table.set_aside(places, "no-tests")
        return sum(weights[place] if weights else 1 for place in places)

    def _holds_outcomes(self, tests_column: int, tests: list[int]) -> bool:
        """Whether, beside a count of tests, the column has an outcome that they all share and not a count."""
        table, options, column = self.table, self.options, self.columns.outcome
        if set(tests) <= {1} and is_binary(table, column):
            return True
        is_tally = table.headers[tests_column].key in FREQUENCY_NAMES
        if not is_numeric(table, column):
            if not is_tally and options.tests_column is None and len(table.filled_columns()) > 2:
                table.ask(
                    f"{table.title(column)} gives one outcome for several tests; count the failures, or say "
                    f"{options.spelled('tests_column', table.handle(tests_column))} if they all had that outcome, "
                    f"or {options.spelled('tests_column', 'none')} if each row is one test"
                )
            return True
        if not (is_tally or table.headers[column].key in VERDICT_NAMES) or not is_binary(table, column):
            return False
        if (
            options.failure_value is None
            and options.failures_column is None
            and options.passes_column is None
        ):
            table.ask(
                f"a 1 in {table.title(column)} could be a count, or the outcome of all the row's tests; say "
                f"{options.spelled('failures_column', table.handle(column))} if it counts failures, or "
                f"{options.spelled('failure_value', 1)} if they all failed"
            )
        return options.failure_value is not None

    def _counts_passes(self) -> bool:
        options, column = self.options, self.columns.outcome
        sense, given = sense_of(self.table.headers[column]), self.table.failure_word
        if (named := self.table.named_column("passes_column")) is not None:
            if given is not None:
                self.table.refuse(
                    f"{options.spelled('passes_column')} says what is counted; "
                    f"leave out {options.spelled('failure_value')}"
                )
            return named == column
        if given in ("0", "1"):
            return given == "0"
        is_unclear = sense is Sense.UNCLEAR or (sense is Sense.EVENTS and not self.events_fail)
        if given is not None or (is_unclear if options.failures_column is None else sense is Sense.PASSES):
            self.table.ask(
                f"it is unclear what {self.table.title(column)} counts; say {options.spelled('failure_value', 1)} "
                f"if it counts failures, or {options.spelled('failure_value', 0)} if it counts passes"
            )
        return sense is Sense.PASSES

    def _from_both_counts(self, passes_column: int) -> tuple[list[int], list[int]]:
        table, columns = self.table, self.columns
        sides = (
            (passes_column, columns.outcome) if self._counts_passes() else (columns.outcome, passes_column)
        )
        failures, passes = map(self.numbers.counts, sides)
        tests = [failed + passed for failed, passed in zip(failures, passes, strict=True)]
        void = [0] * len(tests) if columns.no_tests is None else self.numbers.counts(columns.no_tests)
        stated = tests if columns.tests is None else self.numbers.counts(columns.tests)
        table.raise_any()
        for place, count in enumerate(stated):
            if count not in (tests[place], tests[place] + void[place]):
                table.complain(
                    place, f"passes and failures add up to {tests[place]:,}, not {count:,}; mend it"
                )
        table.notes.append(
            f"Failures are counted in {table.title(sides[0])}, and passes in {table.title(sides[1])}."
        )
        self.no_tests += sum(void)
        return tests, failures

    def _from_counts(self, tests_column: int) -> tuple[list[int], list[int]]:
        table, columns = self.table, self.columns
        tests, title = self.numbers.counts(tests_column), table.title(tests_column)
        void = 0 if columns.no_tests is None else sum(self.numbers.counts(columns.no_tests))
        if void and self.options.tests_column is None:
            table.ask(
                f"it is unclear whether {title} includes the no-tests; count both passes and failures, or say "
                f"{self.options.spelled('tests_column', table.handle(tests_column))} if it leaves them out"
            )
        self.no_tests += void
        if self._holds_outcomes(tests_column, tests):
            self.are_counts = False
            fails = read_outcomes(table, columns.outcome, events_fail=self.events_fail)
            table.notes.append(f"Tests are counted in {title}.")
            return tests, [count * failed for count, failed in zip(tests, fails, strict=True)]
        are_passes, counts = self._counts_passes(), self.numbers.counts(columns.outcome)
        noun, faulty = "passes" if are_passes else "failures", table.faulty_rows()
        for place, (total, count) in enumerate(zip(tests, counts, strict=True)):
            if count > total and table.rows[place].number not in faulty:
                table.complain(place, f"it has more {noun} ({count:,}) than tests ({total:,}); mend it")
        table.notes.append(f"Tests are counted in {title}, and {noun} in {table.title(columns.outcome)}.")
        return tests, [
            total - count for total, count in zip(tests, counts, strict=True)
        ] if are_passes else counts

    def counts(self) -> tuple[list[int], list[int]]:
        if not self.table.rows:
            return [], []
        if self.columns.passes is not None:
            return self._from_both_counts(self.columns.passes)
        if self.columns.tests is not None:
            return self._from_counts(self.columns.tests)
        fails = read_outcomes(self.table, self.columns.outcome, events_fail=self.events_fail)
        return [1] * len(fails), list(map(int, fails))


def read_results(table: Table, *, stress: int | None = None, group: int | None = None) -> Results:
    """Sets no-tests and totals aside, so read the table's other columns afterwards."""
    reading = _Reading(table, find_result_columns(table, stress, group), stress)
    tests, failures = reading.counts()
    return Results(
        tests, failures, reading.no_tests, reading.numbers, astuple(reading.columns), reading.are_counts
    )
