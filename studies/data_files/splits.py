"""The groups of a test log, and whether its results differ between them by more than chance."""

from collections.abc import Iterator

from simcore.outcome_words import Sense, names
from studies.data_files.tables.cells import text_of
from studies.data_files.tables.columns import VERDICT_NAMES
from studies.data_files.tables.outcomes import sense_of
from studies.data_files.tables.results import Results
from studies.data_files.tables.table import Table

Groups = dict[str, tuple[int, int]]

# The chance of any warning about a log whose tests are all alike. The splits that are tried share it.
FALSE_ALARMS = 0.01
_MOST_GROUPS, _MOST_COLUMNS = 1000, 20
_BLANK = "(blank)"
# Such columns are filled in once the result is known, so of course they go with it.
_AFTER_THE_FACT = names(
    "comment, comments, note, notes, remark, remarks, cause, reason, action, symptom, error, fault, finding, "
    "observation, observations, cycles, life, result, outcome, status, verdict, rework, retest"
)


def _pooled(labels: list[str], results: Results) -> Groups:
    groups: Groups = {}
    for label, tests, failures in zip(labels, results.tests, results.failures, strict=True):
        if tests:
            before = groups.get(label, (0, 0))
            groups[label] = before[0] + tests, before[1] + failures
    return groups


def groups_of(table: Table, column: int | None, results: Results) -> Groups:
    """By the labels in `column`, in the file's order. With no column, each row is a group."""
    if column is None:
        return _pooled([f"row {row.number}" for row in table.rows], results)
    return _pooled([label or _BLANK for label in table.labels(column)], results)


def _splits(table: Table, results: Results) -> Iterator[tuple[int | None, Groups]]:
    rows, has_rows = len(table.rows), False
    for column in table.filled_columns():
        header = table.headers[column]
        is_after = _AFTER_THE_FACT & {*header.words, header.unit} or header.key in VERDICT_NAMES
        if column in results.columns or is_after or sense_of(header) in (Sense.FAILURES, Sense.PASSES):
            continue
        cells = set(map(text_of, set(table.cells(column))))
        is_a_rate = header.unit == "%" or {"rate", "yield", "reliability"} & set(header.words)
        if not is_a_rate and len(cells) <= min(_MOST_GROUPS, rows if results.are_counts else rows // 2):
            groups = groups_of(table, column, results)
            has_rows |= len(groups) == rows
            yield column, groups
    if results.are_counts and not has_rows and rows <= _MOST_GROUPS:
        yield None, groups_of(table, None, results)


def split_warnings(table: Table, results: Results) -> list[str]:
    """One sentence on the split that is least likely by chance, if any is beyond it."""
    tests, failures = sum(results.tests), sum(results.failures)
    if not 0 < failures < tests:
        return []
    splits = [split for split in _splits(table, results) if len(split[1]) > 1][:_MOST_COLUMNS]
    if not splits:
        return []
    from simcore.estimation.alike import p_alike

    chances = [p_alike(*map(list, zip(*groups.values(), strict=True))) for _, groups in splits]
    beyond = [place for place, chance in enumerate(chances) if chance * len(splits) <= FALSE_ALARMS]
    if not beyond:
        return []
    # A column's labels explain more than the rows' numbers do.
    column, groups = splits[min(beyond, key=lambda place: (splits[place][0] is None, chances[place]))]
    rate = failures / tests
    # The group that stands out most, which a lone failed test in a group of one does not.
    worst = max(
        groups, key=lambda label: (groups[label][1] - rate * groups[label][0]) / groups[label][0] ** 0.5
    )
    its_tests, its_failures = groups[worst]
    where, by = (
        ("its rows", "row")
        if column is None
        else (f"the groups in {table.title(column)}", table.handle(column))
    )
    return [
        f"The results in {table.place} differ between {where} by more than chance: {its_failures:,} of "
        f"{its_tests:,} failed in {worst if column is None else repr(worst)}, against {failures - its_failures:,} of "
        f"{tests - its_tests:,} in the rest. The pooled answer may hold for none of them; assess each with "
        f"{table.options.spelled('by', by)}."
    ]
