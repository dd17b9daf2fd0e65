"""What a column's cells are like, and the usual headers of results."""

from collections.abc import Callable

from simcore.outcome_words import EVENT_WORDS, FAILURE_WORDS, PASS_WORDS, Said, names
from studies.data_files.tables.cells import Cell, cell_at
from studies.data_files.tables.table import Table
from studies.data_files.tables.words import folded, said_by, starts_as_number


def _with_subjects(words: frozenset[str]) -> frozenset[str]:
    subjects = ("is", "has", "test", "tests", "unit", "units")
    return words | {f"{a} {b}" for s in subjects for word in words for a, b in ((s, word), (word, s))}


VERDICT_NAMES = names(
    "result, results, outcome, outcomes, status, verdict, disposition, test result, test outcome, test status, "
    "pass fail, passfail, pass or fail, fail pass, p f, pf, go no go, go nogo, gonogo, ok nok"
)
FREQUENCY_NAMES = names("count, frequency, freq")
FAILURES_NAMES = (
    _with_subjects(FAILURE_WORDS)
    | EVENT_WORDS
    | names("response, responses, responded, event, events, affected")
)
LETTER_NAMES = names("y, r")
_TESTS_NAMES = names(
    "tests, n, trials, shots, tested, units tested, units, samples, sample size, specimens, total, attempts, "
    "exposed, demands, runs, tests run, inspected, pieces, qty, quantity"
)
# These count tests only beside counts. Beside one outcome a row they are a unit's life, or its stress.
TRADE_TESTS_NAMES = names(
    "launches, flights, missions, firings, rounds, drops, starts, inspections, opportunities"
)
RESULT_ROLES = {
    "tests": _TESTS_NAMES | FREQUENCY_NAMES,
    "failures": FAILURES_NAMES | VERDICT_NAMES | LETTER_NAMES,
    "passes": _with_subjects(PASS_WORDS),
}
_ROWS_SAMPLED = 200


def plain_count(cell: Cell) -> int | None:
    text = folded(cell)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 12 else None


def sample(table: Table, column: int) -> list[Cell]:
    return [cell for row in table.rows[:_ROWS_SAMPLED] if (cell := cell_at(row, column)) != ""]


def mostly(table: Table, column: int, holds: Callable[[Cell], object] = said_by) -> bool:
    cells = sample(table, column)
    return 2 * sum(bool(holds(cell)) for cell in cells) > len(cells)


def is_numeric(table: Table, column: int) -> bool:
    cells = [cell for cell in sample(table, column) if said_by(cell) is not Said.NO_TEST]
    return 2 * sum(map(starts_as_number, cells)) >= len(cells) > 0


def is_binary(table: Table, column: int) -> bool:
    return all(said_by(cell) or not starts_as_number(cell) for cell in set(table.cells(column)))


def holds_counts(table: Table, column: int) -> bool:
    return mostly(table, column, lambda cell: plain_count(cell) is not None)


def could_count(table: Table, outcome: int) -> bool:
    """Whether the header is one that counts have: "failures", or the r and y of textbooks."""
    header = table.headers[outcome]
    is_plural = any(
        word.endswith("s") and not word.endswith(("ss", "us", "is", "as")) for word in header.words
    )
    says_count = len(header.words) > len(header.key.split()) or header.key in ("r", "y")
    return (is_plural or says_count) and header.key not in VERDICT_NAMES and is_numeric(table, outcome)
