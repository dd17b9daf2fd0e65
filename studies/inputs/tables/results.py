"""Tests and failures in each row of a table: one outcome a row, or counts."""

from collections.abc import Collection
from dataclasses import dataclass

from studies.inputs.tables.layout import cell_at
from studies.inputs.tables.numbers import Numbers
from studies.inputs.tables.outcomes import EVENT_WORDS, Sense, read_outcomes, sense_of
from studies.inputs.tables.table import Table
from studies.inputs.tables.words import (
    FAILURE_WORDS,
    PASS_WORDS,
    Said,
    folded,
    names,
    said_by,
    starts_as_number,
)

_VERDICT_NAMES = names(
    "result, results, outcome, outcomes, status, verdict, disposition, test result, test outcome, test status, "
    "pass fail, passfail, pass or fail, fail pass, p f, pf, go no go, go nogo, gonogo, ok nok"
)
_RESPONSE_NAMES = (
    names("response, responses, responded, responders, event, events, affected, y, r") | EVENT_WORDS
)
_FREQUENCY_NAMES = names("count, frequency, freq, qty, quantity")
_NO_TEST_NAMES = names("no test, no tests, notest, notests, invalid, void, not tested")
_TESTS_NAMES = names(
    "tests, n, trials, shots, tested, units tested, units, samples, sample size, specimens, total, attempts, "
    "exposed, demands, runs, tests run, inspected"
)


def _with_subjects(words: frozenset[str]) -> frozenset[str]:
    subjects = ("is", "has", "test", "tests", "unit", "units")
    return words | {f"{a} {b}" for s in subjects for word in words for a, b in ((s, word), (word, s))}


RESULT_ROLES = {
    "tests": _TESTS_NAMES | _FREQUENCY_NAMES,
    "failures": _with_subjects(FAILURE_WORDS) | _VERDICT_NAMES | _RESPONSE_NAMES,
    "passes": _with_subjects(PASS_WORDS),
}


@dataclass(frozen=True)
class _Columns:
    outcome: int
    tests: int | None
    passes: int | None
    no_tests: int | None


@dataclass(frozen=True)
class Results:
    """A count for each of the table's remaining rows, which may still hold noted mistakes."""

    tests: list[int]
    failures: list[int]
    no_tests: int
    numbers: Numbers
    columns: list[int | None]


def _mostly(table: Table, column: int, kinds: Collection[Said]) -> bool:
    cells = [cell for row in table.rows[:200] if (cell := cell_at(row, column)) != ""]
    return 2 * sum(said_by(cell) in kinds for cell in cells) > len(cells)


def _is_numeric(table: Table, column: int) -> bool:
    cells = [cell_at(row, column) for row in table.rows[:200]]
    return sum(map(starts_as_number, cells)) > sum(
        not starts_as_number(cell) and said_by(cell) not in (None, Said.NO_TEST) for cell in cells
    )


def _tests_column(table: Table, taken: Collection[int | None]) -> int | None:
    if table.options.tests_column is not None:
        return table.named_column("tests_column")
    found = [
        column for column in table.columns_called(RESULT_ROLES["tests"], taken) if _is_numeric(table, column)
    ]
    return table.only(found, "the number of tests", "tests_column")


def _outcome_column(table: Table, taken: Collection[int | None], is_counted: bool) -> int:
    free = [column for column in table.filled_columns() if column not in taken]
    found = table.columns_called(RESULT_ROLES["failures"] | RESULT_ROLES["passes"], taken)
    worded = [column for column in free if _mostly(table, column, (Said.FAIL, Said.PASS))]
    if len(found) > 1:
        readable = [
            c for c in found if _mostly(table, c, list(Said)) or (is_counted and _is_numeric(table, c))
        ]
        found = [column for column in found if column in worded] or readable or found
    elif found and worded and not _mostly(table, found[0], list(Said)) and not is_counted:
        # The "result" is a measurement, and the verdict is beside it.
        found = worded
    column = table.only(
        found or worded or (free if len(free) == 1 else []), "the outcomes", "failures_column"
    )
    if column is None:
        table.refuse(
            f"found no column of outcomes or of failures ({table.describe_columns()}); "
            f"head it result or failures, or name it with {table.options.spelled('failures_column')}"
        )
    return column


def _find_columns(table: Table, taken: list[int | None]) -> _Columns:
    outcome = table.named_column("failures_column")
    tests = _tests_column(table, [*taken, outcome])
    named = [column for column in (*taken, outcome, tests) if column is not None]
    if len(set(named)) < len(named):
        table.refuse(
            f"{table.title(max(named, key=named.count))} is named for two purposes; give each its own column"
        )
    failing, passing, void = (
        [column for column in table.columns_called(keys, named) if _is_numeric(table, column)]
        for keys in (_with_subjects(FAILURE_WORDS) | _RESPONSE_NAMES, RESULT_ROLES["passes"], _NO_TEST_NAMES)
    )
    if outcome is None and len(failing) == len(passing) == 1:
        outcome = failing[0]
    if outcome is None:
        outcome, passing = _outcome_column(table, [*named, *void], tests is not None), []
    is_paired = (
        len(passing) == 1
        and _is_numeric(table, outcome)
        and sense_of(table.headers[outcome]) is not Sense.PASSES
    )
    if tests is not None and table.options.tests_column is None and _numbers_the_rows(table, tests, outcome):
        table.notes.append(
            f"Each row is one test: {table.title(tests)} just numbers them. If it counts tests, say "
            f"{table.options.spelled('tests_column', table.handle(tests))}."
        )
        tests = None
    return _Columns(outcome, tests, passing[0] if is_paired else None, void[0] if void else None)


def _numbers_the_rows(table: Table, tests: int, outcome: int) -> bool:
    """Whether an "n" runs 1, 2, 3... beside single outcomes. A row may be missing here and there."""
    values = [folded(cell) for cell in table.cells(tests)]
    if len(values) < 3 or not all(
        value.isascii() and value.isdigit() and len(value) < 10 for value in values
    ):
        return False
    steps = sum(int(after) - int(before) == 1 for before, after in zip(values, values[1:], strict=False))  # noqa: RUF007
    return steps >= 0.7 * (len(values) - 1) and (
        not _is_numeric(table, outcome) or _is_binary(table, outcome)
    )


def _is_binary(table: Table, column: int) -> bool:
    return all(said_by(cell) or not starts_as_number(cell) for cell in set(table.cells(column)))


def _set_aside_no_tests(table: Table, columns: _Columns) -> int:
    cells = table.cells(columns.outcome)
    words = {cell for cell in set(cells) if said_by(cell) is Said.NO_TEST}
    places = {place for place, cell in enumerate(cells) if cell in words}
    if columns.no_tests is not None and columns.tests is None and columns.passes is None:
        places |= {place for place, cell in enumerate(table.cells(columns.no_tests)) if folded(cell) == "1"}
    weights = (
        [folded(cell) for cell in table.cells(columns.tests)] if places and columns.tests is not None else []
    )
    table.set_aside(places, "no-tests")
    is_count = [weight.isascii() and weight.isdigit() and len(weight) < 10 for weight in weights]
    return sum(int(weights[place]) if weights and is_count[place] else 1 for place in places)


def _holds_outcomes(table: Table, columns: _Columns, tests: list[int]) -> bool:
    """Whether, beside a count of tests, the column has an outcome that they all share and not a count."""
    assert columns.tests is not None
    options, column = table.options, columns.outcome
    if not _is_numeric(table, column) or (set(tests) <= {1} and _is_binary(table, column)):
        return True
    is_tally = (
        table.headers[column].key in _VERDICT_NAMES or table.headers[columns.tests].key in _FREQUENCY_NAMES
    )
    if not is_tally or not _is_binary(table, column):
        return False
    if options.failure_value is None and options.failures_column is None:
        table.refuse(
            f"a 1 in {table.title(column)} could be one failure, or the outcome of all the row's tests; say "
            f"{options.spelled('failures_column', table.handle(column))} if it counts failures, or "
            f"{options.spelled('failure_value', 1)} if they all failed"
        )
    return options.failure_value is not None


def _counts_passes(table: Table, column: int, events_fail: bool) -> bool:
    options, sense = table.options, sense_of(table.headers[column])
    given = None if options.failure_value is None else folded(str(options.failure_value))
    if given in ("0", "1"):
        return given == "0"
    is_named = options.failures_column is not None
    is_unclear = sense is Sense.UNCLEAR or (sense is Sense.EVENTS and not events_fail)
    if given is not None or (sense is Sense.PASSES if is_named else is_unclear):
        table.refuse(
            f"it is unclear what {table.title(column)} counts; say {options.spelled('failure_value', 1)} "
            f"if it counts failures, or {options.spelled('failure_value', 0)} if it counts passes"
        )
    return sense is Sense.PASSES


def _from_both_counts(
    table: Table, columns: _Columns, numbers: Numbers, events_fail: bool
) -> tuple[list[int], list[int], int]:
    assert columns.passes is not None
    sides = [columns.outcome, columns.passes][
        :: -1 if _counts_passes(table, columns.outcome, events_fail) else 1
    ]
    failures, passes = map(numbers.counts, sides)
    tests = [failed + passed for failed, passed in zip(failures, passes, strict=True)]
    void = [0] * len(tests) if columns.no_tests is None else numbers.counts(columns.no_tests)
    stated = tests if columns.tests is None else numbers.counts(columns.tests)
    table.raise_any()
    for place, count in enumerate(stated):
        if count not in (tests[place], tests[place] + void[place]):
            table.complain(
                place, f"passes and failures add up to {tests[place]:,}, not to its {count:,} tests; mend it"
            )
    table.notes.append(
        f"Failures are counted in {table.title(sides[0])}, and passes in {table.title(sides[1])}."
    )
    return tests, failures, sum(void)


def _from_counts(
    table: Table, columns: _Columns, numbers: Numbers, events_fail: bool
) -> tuple[list[int], list[int], int]:
    assert columns.tests is not None
    tests, title = numbers.counts(columns.tests), table.title(columns.tests)
    void = 0 if columns.no_tests is None else sum(numbers.counts(columns.no_tests))
    if void and table.options.tests_column is None:
        table.refuse(
            f"it is unclear whether {title} includes the no-tests; count both passes and failures, or say "
            f"{table.options.spelled('tests_column', table.handle(columns.tests))} if it leaves them out"
        )
    if _holds_outcomes(table, columns, tests):
        fails = read_outcomes(table, columns.outcome, events_fail=events_fail)
        if set(tests) - {1}:
            table.notes.append(f"Each row stands for as many tests as {title} says.")
        return tests, [count * failed for count, failed in zip(tests, fails, strict=True)], void
    are_passes, counts = _counts_passes(table, columns.outcome, events_fail), numbers.counts(columns.outcome)
    noun = "passes" if are_passes else "failures"
    table.raise_any()
    for place, (total, count) in enumerate(zip(tests, counts, strict=True)):
        if count > total:
            table.complain(place, f"it has more {noun} ({count:,}) than tests ({total:,}); mend it")
    table.notes.append(f"Tests are counted in {title}, and {noun} in {table.title(columns.outcome)}.")
    return (
        tests,
        [total - count for total, count in zip(tests, counts, strict=True)] if are_passes else counts,
        void,
    )


def _set_aside_bare_total(table: Table, columns: _Columns) -> None:
    """A last row of sums whose label was left empty."""
    counted = [column for column in (columns.outcome, columns.tests, columns.passes) if column is not None]
    if len(counted) < 2 or len(table.rows) < 3:
        return
    for column in counted:
        texts = [folded(cell) for cell in table.cells(column)]
        if not all(text.isascii() and text.isdigit() and len(text) < 12 for text in texts):
            return
        if sum(map(int, texts[:-1])) != int(texts[-1]):
            return
    before, last = table.rows[-2:]
    labels = [
        place
        for place, cell in enumerate(before.cells)
        if cell != "" and place not in (*counted, columns.no_tests)
    ]
    if labels and all(cell_at(last, place) == "" for place in labels):
        table.set_aside({len(table.rows) - 1}, "totals")
    else:
        table.notes.append(
            f"Row {last.number} is the sum of the rows above it, and was counted. If it is their total, say "
            f"{table.options.spelled('skip_rows', last.number)}."
        )


def read_results(table: Table, *, stress: int | None = None, group: int | None = None) -> Results:
    """Sets the no-tests aside. Beside a stress, a reaction such as "fired" is the failure that is modelled."""
    events_fail = stress is not None
    columns = _find_columns(table, [stress, group])
    _set_aside_bare_total(table, columns)
    no_tests = _set_aside_no_tests(table, columns)
    used = [columns.outcome, columns.tests, columns.passes, columns.no_tests]
    is_counted = columns.tests is not None or columns.passes is not None
    numbers = Numbers(table, [stress, *used] if is_counted else [stress])
    if not table.rows:
        return Results([], [], no_tests, numbers, used)
    if not is_counted:
        fails = read_outcomes(table, columns.outcome, events_fail=events_fail)
        return Results([1] * len(fails), list(map(int, fails)), no_tests, numbers, used)
    reading = _from_counts if columns.passes is None else _from_both_counts
    tests, failures, void = reading(table, columns, numbers, events_fail)
    return Results(tests, failures, no_tests + void, numbers, used)
