"""Finding the columns that hold outcomes, or counts of tests, failures and passes."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from simcore.outcome_words import FAILURE_WORDS, PASS_WORDS, Said, Sense, names
from studies.data_files.tables.cells import Cell, cell_at
from studies.data_files.tables.outcomes import EVENT_WORDS, sense_of
from studies.data_files.tables.table import Table
from studies.data_files.tables.words import LABELS, folded, said_by, starts_as_number


def _with_subjects(words: frozenset[str]) -> frozenset[str]:
    subjects = ("is", "has", "test", "tests", "unit", "units")
    return words | {f"{a} {b}" for s in subjects for word in words for a, b in ((s, word), (word, s))}


VERDICT_NAMES = names(
    "result, results, outcome, outcomes, status, verdict, disposition, test result, test outcome, test status, "
    "pass fail, passfail, pass or fail, fail pass, p f, pf, go no go, go nogo, gonogo, ok nok"
)
FREQUENCY_NAMES = names("count, frequency, freq")
_FAILURES_NAMES = (
    _with_subjects(FAILURE_WORDS)
    | EVENT_WORDS
    | names("response, responses, responded, event, events, affected")
)
_NO_EVENT_NAMES = names("no go, nogo, no gos, no fire, no fires, nofire, no response, non responses")
_NO_TEST_NAMES = names("no test, no tests, notest, notests, invalid, void, not tested")
_TESTS_NAMES = names(
    "tests, n, trials, shots, tested, units tested, units, samples, sample size, specimens, total, attempts, "
    "exposed, demands, runs, tests run, inspected, pieces, qty, quantity"
)
RESULT_ROLES = {
    "tests": _TESTS_NAMES | FREQUENCY_NAMES,
    "failures": _FAILURES_NAMES | VERDICT_NAMES | names("y, r"),
    "passes": _with_subjects(PASS_WORDS),
}
_NOT_OUTCOMES = names("cumulative, cum, running, rate, fraction, proportion, probability, mode, code, time")
_ROWS_SAMPLED = 200
_SURE_RUN = 5


@dataclass(frozen=True)
class ResultColumns:
    """`passes` is set only beside a count of failures; a lone column of passes is `outcome`."""

    outcome: int
    tests: int | None
    passes: int | None
    no_tests: int | None


def plain_count(cell: Cell) -> int | None:
    text = folded(cell)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 12 else None


def _sample(table: Table, column: int) -> list[Cell]:
    return [cell for row in table.rows[:_ROWS_SAMPLED] if (cell := cell_at(row, column)) != ""]


def _mostly(table: Table, column: int, kinds: Collection[Said] = tuple(Said)) -> bool:
    cells = _sample(table, column)
    return 2 * sum(said_by(cell) in kinds for cell in cells) > len(cells)


def is_numeric(table: Table, column: int) -> bool:
    cells = [cell for cell in _sample(table, column) if said_by(cell) is not Said.NO_TEST]
    return 2 * sum(map(starts_as_number, cells)) >= len(cells) > 0


def is_binary(table: Table, column: int) -> bool:
    return all(said_by(cell) or not starts_as_number(cell) for cell in set(table.cells(column)))


def _unnamed_outcomes(table: Table, free: list[int]) -> list[int]:
    """Columns of one outcome a row, under a header that is not among the usual ones."""
    headers = table.headers
    fitting = [c for c in free if headers[c].key not in LABELS and not _NOT_OUTCOMES & set(headers[c].words)]
    readable = [column for column in fitting if _mostly(table, column)]
    telling = [column for column in readable if sense_of(headers[column]) is not Sense.SILENT]
    if telling or len(fitting) != 1:
        return telling
    return fitting if len(free) == 1 or table.options.failure_value is not None else []


def _outcome_column(table: Table, taken: Collection[int | None], is_counted: bool) -> int:
    free = [column for column in table.filled_columns() if column not in taken]
    found = table.columns_called(RESULT_ROLES["failures"] | RESULT_ROLES["passes"], taken)
    worded = [column for column in free if _mostly(table, column, (Said.FAIL, Said.PASS))]
    if len(found) > 1:
        # Beside counts, a word is the verdict on a whole lot.
        counts = [column for column in found if is_counted and is_numeric(table, column)]
        readable = [column for column in found if _mostly(table, column)]
        found = counts or [column for column in found if column in worded] or readable or found
    elif found and worded and not _mostly(table, found[0]) and not is_counted:
        # The "result" is a measurement, and the verdict is beside it.
        found = worded
    found = found or worded or ([] if is_counted else _unnamed_outcomes(table, free))
    return table.needed(found, "the outcomes", "result or failures", "failures_column")


def _numbers_the_rows(table: Table, tests: int, outcome: int) -> bool:
    """Whether an "n" beside single outcomes runs 1, 2, 3..., perhaps with gaps or sorted by something else."""
    counts = [count for count in map(plain_count, table.cells(tests)) if count is not None]
    if len(counts) < 3 or table.headers[tests].key in FREQUENCY_NAMES or not is_binary(table, outcome):
        return False
    orders = [counts, sorted(counts)] if len(counts) >= _SURE_RUN else [counts]
    steps = max(sum(after - before == 1 for before, after in pairwise(order)) for order in orders)
    if steps < 0.7 * (len(counts) - 1):
        return False
    counting = table.options.spelled("tests_column", table.handle(tests))
    is_plural = table.headers[outcome].key.endswith("s") and table.headers[outcome].key not in VERDICT_NAMES
    if is_numeric(table, outcome) and (len(counts) < _SURE_RUN or is_plural):
        table.refuse(
            f"{table.title(tests)} could count tests or just number the rows; say {counting} if it counts, "
            f"or {table.options.spelled('tests_column', 'none')} if each row is one test"
        )
    table.notes.append(
        f"The rows are just numbered by {table.title(tests)}. If it counts tests, say {counting}."
    )
    return True


def find_result_columns(table: Table, taken: list[int | None]) -> ResultColumns:
    def counting(keys: Collection[str], *others: int | None) -> list[int]:
        return [c for c in table.columns_called(keys, [*taken, *others]) if is_numeric(table, c)]

    outcome, tests = table.named_column("failures_column"), table.named_column("tests_column")
    if table.options.tests_column is None:
        tests = table.only(counting(RESULT_ROLES["tests"], outcome), "the number of tests", "tests_column")
    named = [column for column in (*taken, outcome, tests) if column is not None]
    if len(set(named)) < len(named):
        table.refuse(f"{table.title(max(named, key=named.count))} is named for two purposes; name another")

    failing, passing, void = (
        counting(keys, tests) for keys in (_FAILURES_NAMES, RESULT_ROLES["passes"], _NO_TEST_NAMES)
    )
    passing = passing or counting(_NO_EVENT_NAMES, tests)
    if outcome is None and len(failing) == len(passing) == 1:
        outcome = failing[0]
    if outcome is None:
        outcome = _outcome_column(table, [*named, *void], tests is not None)
    if tests is not None and table.options.tests_column is None and _numbers_the_rows(table, tests, outcome):
        tests = None
    is_paired = (
        len(passing) == 1
        and is_numeric(table, outcome)
        and (outcome in failing or sense_of(table.headers[outcome]) is Sense.FAILURES)
    )
    no_tests = next((column for column in void if column != outcome), None)
    return ResultColumns(outcome, tests, passing[0] if is_paired else None, no_tests)
