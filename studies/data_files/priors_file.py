"""Priors from a table: a `name` column, and the keys of `[priors]` as the other columns."""

import math
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import combinations
from pathlib import Path

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.prior import PRIOR_KEYS, Prior
from simcore.errors import InputError
from simcore.outcome_words import names
from studies.data_files.tables.cells import cell_at, collector_paused, fault_of, is_error, shown, text_of
from studies.data_files.tables.numbers import Numbers, from_percent
from studies.data_files.tables.options import DataOptions
from studies.data_files.tables.table import Table, read_table
from studies.data_files.tables.words import PERCENT, TOTAL

_ROLES = {
    "name": names("name, prior, prior name"),
    **{key: {key.replace("_", " "), key.replace("_", "")} for key in PRIOR_KEYS},
}
_ROLES["alpha"] |= {"\u03b1"}
_ROLES["beta"] |= {"\u03b2"}


@dataclass(frozen=True)
class TabledPriors:
    """`priors` has the keys that each row gives, by name and in the file's order."""

    priors: dict[str, dict[str, float]]
    notes: list[str]


def _columns(table: Table) -> dict[str, int]:
    columns = {}
    for key, spellings in _ROLES.items():
        found = table.columns_called({key}) or table.columns_called(spellings)
        if len(found) > 1:
            table.refuse(f"columns {found[0] + 1} and {found[1] + 1} both give {key}; remove or rename one")
        if found:
            columns[key] = found[0]
    if "name" not in columns or len(columns) == 1:
        table.refuse(
            "it needs a header with a name column, and alpha and beta or mean and strength "
            f"({table.describe_columns()})"
        )
    for column, header in enumerate(table.headers):
        near = get_close_matches(header.key.replace(" ", "_"), PRIOR_KEYS, n=1, cutoff=0.8)
        if near and column not in columns.values():
            table.refuse(
                f"{table.title(column)} is no key of a prior; did you mean {near[0]!r}? If not, rename it"
            )
    return columns


def _values(table: Table, key: str, column: int, numbers: Numbers) -> list[float]:
    # A dash is how a table shows that a key does not apply, and R writes NA.
    cells = [
        "" if cell in ("-", "\u2013", "\u2014", "NA", "N/A", "n/a") else cell
        for cell in table.shared_cells(column)
    ]
    values, units = numbers.read(column, cells, optional=True)
    in_percent = table.headers[column].unit in PERCENT
    if in_percent and not key.startswith("mean"):
        table.refuse(f"{table.title(column)} cannot be a percentage; only a mean can")
    if (table.headers[column].unit or "").casefold() in ("ppm", "\u2030", "reliability"):
        table.refuse(f"{table.title(column)} is not a failure probability; give one, as a fraction or in %")
    for place, unit in enumerate(units if in_percent or any(units) else ()):
        if unit and not (unit == "%" and key.startswith("mean")):
            table.complain(place, f"{table.title(column)} holds {shown(cells[place])}; give a plain number")
        elif (unit or in_percent) and not math.isnan(values[place]):
            values[place] = from_percent(values[place])
    return values


def _set_aside_total(table: Table, name_column: int, numbers: Numbers, columns: list[int]) -> None:
    """A prior may well be called "total", so the row must also hold a sum."""
    if len(table.rows) > 2 and TOTAL.fullmatch(text_of(cell_at(table.rows[-1], name_column))):
        for column in columns:
            *values, total = map(numbers.roughly, table.cells(column))
            if total and math.isclose(sum(values), total, rel_tol=1e-6):
                table.set_aside({len(table.rows) - 1}, "totals")
                return


def _extreme_rows(values: Floats) -> set[int]:
    """Each demand on a prior bounds a key, or the sum or difference of two: if these rows pass, all do."""
    forms = np.isfinite(values) @ (1 << np.arange(values.shape[1]))
    extremes = set()
    for form in np.unique(forms):
        rows = np.flatnonzero(forms == form)
        keys = values[rows].T[np.isfinite(values[rows[0]])]
        # Halved, so that no sum overflows.
        halves = [(one / 2, other / 2) for one, other in combinations(keys, 2)]
        measures = [rows, *keys, *(a + b for a, b in halves), *(a - b for a, b in halves)]
        extremes |= {int(rows[end(measure)]) for measure in measures for end in (np.argmin, np.argmax)}
    return extremes


def _mistake(keys: dict[str, float]) -> str | None:
    try:
        Prior(**keys)
    except InputError as error:
        return str(error)
    return None


def _check_names(table: Table, labels: list[str]) -> None:
    first_rows: dict[str, int] = {}
    for place, (name, row) in enumerate(zip(labels, table.rows, strict=True)):
        if not name or is_error(name) or (table.sheet.name and name[0] == "="):
            table.complain(place, f"its name {fault_of(name)}")
        elif (first := first_rows.setdefault(name, row.number)) != row.number:
            table.complain(place, f"the name {shown(name)} is in row {first} too; rename one")


@collector_paused()
def read_priors_file(path: Path, options: DataOptions) -> TabledPriors:
    table = read_table(path, options, _ROLES, has_totals=False)
    columns = _columns(table)
    table.note_unused(columns.values())
    name_column = columns.pop("name")
    numbers = Numbers(table, columns.values())
    _set_aside_total(table, name_column, numbers, list(columns.values()))
    labels = list(map(text_of, table.cells(name_column)))
    _check_names(table, labels)

    values = [_values(table, key, column, numbers) for key, column in columns.items()]
    priors: list[dict[str, float]] = [{} for _ in labels]
    for key, given in zip(columns, values, strict=True):
        for keys, value in zip(priors, given, strict=True):
            if not math.isnan(value):
                keys[key] = value
    if any(_mistake(priors[place]) for place in _extreme_rows(np.array(values).T)):
        faulty = table.faulty_rows()
        for place, keys in enumerate(priors):
            if table.rows[place].number not in faulty and (mistake := _mistake(keys)):
                table.complain(place, f"prior {shown(labels[place])}: {mistake}", skippable=False)
    table.raise_any()
    return TabledPriors(
        dict(zip(labels, priors, strict=True)), [f"{table.place}: {note}" for note in table.notes]
    )
