"""Components from a table: a `name` column, and the keys of `[components]` as the other columns."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from simcore.distributions.prior import BUILT_IN_PRIORS, PRIOR_KEYS
from simcore.limits import MAX_TESTS
from simcore.outcome_words import names
from studies.data_files.priors_file import _check_names, _set_aside_total, _values
from studies.data_files.tables.cells import Cell, collector_paused, shown, text_of
from studies.data_files.tables.numbers import Numbers
from studies.data_files.tables.options import DataOptions
from studies.data_files.tables.table import Table, read_table

_COUNTS = ("tests", "failures")
_WORDS = ("prior", "same_type_as")
_BELIEFS = (*PRIOR_KEYS, "probability", *_WORDS)
_OTHER_NAMES = {
    "name": names("component, component name, event, event name, basic event"),
    "alpha": {"\u03b1"},
    "beta": {"\u03b2"},
    "probability": names("failure probability, probability failure"),
    "tests": names("trials, demands, tested"),
    "failures": names("failed, fails"),
    "cost": names("test cost, cost per test"),
}
_ROLES = {
    key: {key.replace("_", " "), key.replace("_", ""), *_OTHER_NAMES.get(key, ())}
    for key in ("name", *_BELIEFS, *_COUNTS, "cost")
}
_OPPOSITES = re.compile("reliab|probability.*(success|surviv)|(success|surviv).*probability")
_BLANKS = ("-", "\u2013", "\u2014", "NA", "N/A", "n/a")


@dataclass(frozen=True)
class TabledComponents:
    """`components` has the keys that each row gives, and `places` the row, by name and in the file's order."""

    components: dict[str, dict[str, float | str]]
    places: dict[str, str]
    notes: list[str]


def _columns(table: Table) -> dict[str, int]:
    found = {key: table.columns_called({key}) or table.columns_called(_ROLES[key]) for key in _ROLES}
    columns = {key: own[0] for key, own in found.items() if own}
    for key, own in found.items():
        if len(own) > 1:
            table.refuse(f"{' and '.join(map(table.title, own[:2]))} both give {key}; remove or rename one")
    absent = [key for key in _ROLES if key not in columns]
    for column, header in enumerate(table.headers):
        if _OPPOSITES.search(header.key) and not columns.keys() & _BELIEFS:
            table.refuse(f"{table.title(column)} is not a failure probability; give 1 less it, headed mean")
        near = get_close_matches(header.key.replace(" ", "_"), absent, n=1, cutoff=0.8)
        if near and column not in columns.values():
            table.refuse(
                f"{table.title(column)} is no key of a component; did you mean {near[0]!r}? If not, rename it"
            )
    if "name" not in columns or len(columns) == 1:
        table.refuse(
            "it needs a header with a name column, and others such as probability, mean, strength, tests and "
            f"failures ({table.describe_columns()})"
        )
    return columns


def _drop_currency(table: Table, column: int) -> None:
    """Costs are only compared, so one currency sign means nothing. Several are left, to be refused."""
    written = "".join(cell for cell in table.cells(column) if isinstance(cell, str))
    signs = {sign for sign in written if unicodedata.category(sign) == "Sc"}
    for place, cell in enumerate(table.cells(column) if len(signs) == 1 else ()):
        if isinstance(cell, str) and (bare := cell.strip(min(signs)).strip()):
            cells = table.rows[place].cells
            table.rows[place] = table.rows[place]._replace(
                cells=[*cells[:column], bare, *cells[column + 1 :]]
            )


def _counts(table: Table, column: int, numbers: Numbers) -> list[float]:
    cells: list[Cell] = ["" if cell in _BLANKS else cell for cell in table.cells(column)]
    if table.headers[column].unit is not None and table.headers[column].unit != "n":
        table.refuse(f"{table.title(column)} must hold plain counts; give those, with no unit in the header")
    values, units = numbers.read(column, cells, optional=True, is_count=True)
    for place, (value, unit) in enumerate(zip(values, units, strict=True)):
        if not math.isnan(value) and (unit or not value.is_integer() or not 0 <= value <= MAX_TESTS):
            table.complain(place, f"{table.title(column)} holds {shown(cells[place])}; give a whole number")
    return values


def _words(table: Table, key: str, column: int) -> list[str]:
    words = ["" if cell in _BLANKS else text_of(cell) for cell in table.shared_cells(column)]
    if key == "same_type_as":
        return words
    for place, word in enumerate(words):
        if word and word.lower() not in BUILT_IN_PRIORS:
            table.complain(
                place, f"{table.title(column)} holds {shown(word)}; give {', '.join(BUILT_IN_PRIORS)}"
            )
    return [word.lower() for word in words]


def _column(table: Table, key: str, column: int, numbers: Numbers) -> Sequence[float | str]:
    if key in _WORDS:
        return _words(table, key, column)
    if key in _COUNTS:
        return _counts(table, column, numbers)
    return _values(table, "mean" if key == "probability" else key, column, numbers)


@collector_paused()
def read_components_file(path: Path, options: DataOptions) -> TabledComponents:
    """A row need not be whole, since it may add to what a model says."""
    table = read_table(path, options, _ROLES, has_totals=False)
    columns = _columns(table)
    table.note_unused(columns.values())
    name_column = columns.pop("name")
    if "cost" in columns:
        _drop_currency(table, columns["cost"])
    numeric = [column for key, column in columns.items() if key not in _WORDS]
    numbers = Numbers(table, numeric)
    _set_aside_total(table, name_column, numbers, numeric)
    labels = list(map(text_of, table.cells(name_column)))
    _check_names(table, labels)

    rows: list[dict[str, float | str]] = [{} for _ in labels]
    for key, column in columns.items():
        for keys, value in zip(rows, _column(table, key, column, numbers), strict=True):
            if value if isinstance(value, str) else not math.isnan(value):
                keys[key] = value
    table.raise_any()
    return TabledComponents(
        dict(zip(labels, rows, strict=True)),
        {label: f"{table.place}: row {row.number}" for label, row in zip(labels, table.rows, strict=True)},
        [f"{table.place}: {note}" for note in table.notes],
    )
