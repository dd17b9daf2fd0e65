"""Finding the columns that hold outcomes, or counts of tests, failures and passes."""

from collections.abc import Collection
from dataclasses import dataclass

from simcore.outcome_words import NEGATIONS, Said, Sense, named_words, names
from studies.data_files.tables.cells import Cell
from studies.data_files.tables.columns import (
    FAILURES_NAMES,
    LETTER_NAMES,
    RESULT_ROLES,
    TRADE_TESTS_NAMES,
    VERDICT_NAMES,
    could_count,
    holds_counts,
    is_binary,
    is_numeric,
    mostly,
    sample,
)
from studies.data_files.tables.outcomes import sense_of
from studies.data_files.tables.table import Table
from studies.data_files.tables.tests_column import counts_tests, is_timed
from studies.data_files.tables.words import LABELS, folded, is_trade_word, said_by

_NO_EVENT_NAMES = names("no go, nogo, no gos, no fire, no fires, nofire, no response, non responses")
_NO_TEST_NAMES = names("no test, no tests, notest, notests, invalid, void, not tested")
_MOST_COUNTS = 50
_NOT_OUTCOMES = names("cumulative, cum, running, rate, fraction, proportion, probability, mode, code, time")
_NOT_COUNTS = names(
    "cycles, life, hours, to, at, allowed, expected, max, limit, percent, pct, year, date, first, last, consecutive, "
    "load, stress, strength, size, length, location"
)


@dataclass(frozen=True)
class ResultColumns:
    """`passes` is set only beside a count of failures; a lone column of passes is `outcome`."""

    outcome: int
    tests: int | None
    passes: int | None
    no_tests: int | None


def _is_verdict(cell: Cell) -> bool:
    return said_by(cell) in (Said.FAIL, Said.PASS)


def _is_telling(cell: Cell) -> bool:
    """A word that only an outcome would be, unlike a 1 or a yes."""
    return _is_verdict(cell) or is_trade_word(cell) or said_by(cell) in (Said.GO, Said.NO_GO)


def _has_named_failure(table: Table, column: int) -> bool:
    given = named_words(table.options.failure_value)
    return not is_numeric(table, column) and not given.isdisjoint(map(folded, sample(table, column)))


def _fitting(table: Table, free: list[int]) -> list[int]:
    headers = table.headers
    return [c for c in free if headers[c].key not in LABELS and not _NOT_OUTCOMES & set(headers[c].words)]


def _with_sense(table: Table, columns: list[int], sense: Sense) -> list[int]:
    """Counts under a header such as "launch failures"."""
    return [
        column
        for column in _fitting(table, columns)
        if sense_of(header := table.headers[column]) is sense
        and not header.unit
        and not _NOT_COUNTS & set(header.words)
        and holds_counts(table, column)
    ]


def _unnamed_outcomes(table: Table, free: list[int]) -> list[int]:
    """Columns of one outcome a row, under a header that is not among the usual ones."""
    fitting = _fitting(table, free)
    telling = [c for c in fitting if mostly(table, c) and sense_of(table.headers[c]) is not Sense.SILENT]
    telling = telling or [column for column in free if mostly(table, column, _is_telling)]
    if telling:
        return telling
    if len(fitting) == 1 and (len(free) == 1 or table.options.failure_value is not None):
        return fitting
    return [column for column in fitting if _has_named_failure(table, column)]


def _is_another_quantity(table: Table, column: int, free: list[int], is_counted: bool) -> bool:
    """R is also fatigue's stress ratio, which is seldom a count and seldom varies."""
    if table.headers[column].key not in LETTER_NAMES:
        return False
    rivals = [
        other
        for other in free
        if mostly(table, other, _is_telling)
        or _has_named_failure(table, other)
        or (mostly(table, other) and sense_of(table.headers[other]) is not Sense.SILENT)
    ]
    if not rivals or column in rivals or not is_numeric(table, column):
        return False
    if not holds_counts(table, column):
        return True
    # Beside counts, the rival may be the verdict on each lot. It would then vary only if the count did.
    cannot_be_verdict = any(len(set(table.cells(c))) > 1 or mostly(table, c, is_trade_word) for c in rivals)
    return len(set(table.cells(column))) == 1 and (not is_counted or cannot_be_verdict)


def _outcome_columns(table: Table, free: list[int], is_counted: bool) -> list[int]:
    usual = table.columns_called(RESULT_ROLES["failures"] | RESULT_ROLES["passes"])
    found = [c for c in usual if c in free and not _is_another_quantity(table, c, free, is_counted)]
    worded = [column for column in free if mostly(table, column, _is_verdict)]
    if len(found) > 1:
        # Beside counts, a word is the verdict on a whole lot.
        counts = [column for column in found if is_counted and is_numeric(table, column)]
        readable = [column for column in found if mostly(table, column)]
        found = counts or [column for column in found if column in worded] or readable or found
    elif found and not mostly(table, found[0]) and not is_counted:
        # The "result" is a measurement, and the verdict is beside it.
        is_measured = is_numeric(table, found[0])
        found = worded or [c for c in free if is_measured and mostly(table, c, _is_telling)] or found
    if found or worded:
        return found or worded
    counts = _with_sense(table, free, Sense.FAILURES) or _with_sense(table, free, Sense.PASSES)
    if is_counted:
        return counts or [c for c in free if mostly(table, c, _is_telling) or _has_named_failure(table, c)]
    return _unnamed_outcomes(table, free) or [column for column in counts if not is_binary(table, column)]


def _outcome_column(table: Table, free: list[int], is_counted: bool) -> int:
    fitting = _fitting(table, free)
    likely = [column for column in fitting if mostly(table, column)]
    likely += [c for c in fitting if not is_numeric(table, c) and len(set(sample(table, c))) == 2]
    counts = [column for column in fitting if holds_counts(table, column)]
    also = ""
    if not likely and len(counts) > 1 and not is_counted:
        spelled = table.options.spelled
        also = f"; for counts, add {spelled('tests_column')} or {spelled('passes_column')}"
    found = _outcome_columns(table, free, is_counted)
    return table.needed(found, "the outcomes", "result or failures", "failures_column", likely, also)


def _negates(table: Table, column: int, other: int) -> bool:
    """As "undamaged" and "not damaged" do "damaged"."""
    own, its = (table.headers[each].key.replace(" ", "") for each in (column, other))
    return any(own == prefix + its for prefix in (*NEGATIONS, "un"))


def _counted_passes(table: Table, outcome: int, free: list[int]) -> list[int]:
    """Under a header that is not among the usual ones. Two columns of 0 and 1 may be flags, and so are not paired."""
    counts = [column for column in free if column != outcome and holds_counts(table, column)]
    opposed = [column for column in counts if _negates(table, column, outcome)]
    if not opposed and _with_sense(table, [outcome], Sense.FAILURES):
        sound = _with_sense(table, counts, Sense.PASSES)
        opposed = [column for column in sound if could_count(table, column) or not is_binary(table, column)]
        if table.headers[outcome].key in ("miss", "misses", "missed"):
            opposed += [
                column
                for column in counts
                if table.headers[column].key in ("hit", "hits", "detected", "found")
            ]
    if not is_binary(table, outcome):
        return opposed
    # A lone "runout" may be a shaft's, in microns.
    return [
        c for c in opposed if not is_binary(table, c) and table.headers[c].key.replace(" ", "") != "runout"
    ]


def _unusual_pair(table: Table, free: list[int]) -> int | None:
    """The column of failures in a pair of counts such as damaged and undamaged."""
    if any(mostly(table, c, _is_telling) or table.headers[c].key in VERDICT_NAMES for c in free):
        return None
    counts = [column for column in free if holds_counts(table, column)][:_MOST_COUNTS]
    paired = [column for column in counts if len(_counted_passes(table, column, counts)) == 1]
    return paired[0] if len(paired) == 1 else None


def _ask_about_partial_failures(table: Table, outcome: int, free: list[int]) -> None:
    for column in _with_sense(table, free, Sense.FAILURES):
        is_partial = column != outcome and "partial" in table.headers[column].words
        if is_partial and any(folded(cell) not in ("", "0") for cell in table.cells(column)):
            spelled = table.options.spelled
            table.ask(
                f"{table.title(column)} counts failures too; to count them, name the passes with "
                f"{spelled('passes_column')} and the tests with {spelled('tests_column')}, or leave them out with "
                f"{spelled('failures_column', table.handle(outcome))}"
            )


def find_result_columns(table: Table, stress: int | None, group: int | None) -> ResultColumns:
    options = table.options
    outcome, tests, passes = map(table.named_column, ("failures_column", "tests_column", "passes_column"))
    named = [column for column in (stress, group, outcome, tests, passes) if column is not None]
    if len(set(named)) < len(named):
        table.refuse(f"{table.title(max(named, key=named.count))} is named for two purposes; name another")

    def counting(keys: Collection[str]) -> list[int]:
        return [column for column in table.columns_called(keys, [*named, tests]) if is_numeric(table, column)]

    if options.tests_column is None:
        found = counting(RESULT_ROLES["tests"])
        found = [column for column in found if not is_timed(table.headers[column])] or found[:1]
        tests = table.only(found, "the number of tests", "tests_column")
    void, failing = counting(_NO_TEST_NAMES), counting(FAILURES_NAMES)
    free = [column for column in table.filled_columns() if column not in (*named, tests, *void)]
    passing = counting(RESULT_ROLES["passes"]) or counting(_NO_EVENT_NAMES)
    if options.passes_column is not None:
        passing = [] if passes is None else [passes]

    is_named = outcome is not None
    if outcome is None and passes is not None:
        failing = failing or _with_sense(table, free, Sense.FAILURES)
        if tests is None and not failing and not is_binary(table, passes):
            failing = [_outcome_column(table, free, is_counted=True)]
        # With the tests, the passes say it all.
        outcome = (
            table.only(failing, "the failures", "failures_column") if tests is None and failing else passes
        )
    elif outcome is None and len(failing) == len(passing) == 1:
        outcome = failing[0]
    elif outcome is None and tests is None and options.passes_column is None:
        outcome = _unusual_pair(table, free)
    if outcome is None:
        outcome = _outcome_column(table, free, tests is not None)
    if not is_named and passes is None:
        _ask_about_partial_failures(table, outcome, free)

    is_failures = (
        outcome in failing or sense_of(table.headers[outcome]) is Sense.FAILURES or passes is not None
    )
    if not is_failures or outcome == passes or not is_numeric(table, outcome):
        passing = []
    if not passing and tests is None and options.passes_column is None and is_numeric(table, outcome):
        passing = _counted_passes(table, outcome, free)
    passes = passing[0] if len(passing) == 1 else None

    if options.tests_column is None and tests is None and passes is None:
        tests = _trade_tests(table, outcome, counting(TRADE_TESTS_NAMES))
    elif (
        options.tests_column is None
        and tests is not None
        and (passes is None or is_binary(table, passes))
        and not counts_tests(table, tests, outcome, has_stress=stress is not None)
    ):
        tests = None
        if not is_named and table.headers[outcome].key in LETTER_NAMES:
            outcome = _outcome_column(table, free, is_counted=False)
    return ResultColumns(outcome, tests, passes, next((column for column in void if column != outcome), None))


def _trade_tests(table: Table, outcome: int, found: list[int]) -> int | None:
    is_counted = is_numeric(table, outcome) and (could_count(table, outcome) or not is_binary(table, outcome))
    return table.only(found, "the number of tests", "tests_column") if is_counted else None
