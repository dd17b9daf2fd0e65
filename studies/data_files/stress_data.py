"""Results against stress: a row per shot, or per level."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints
from simcore.outcome_words import Sense, has_misses, names
from studies.data_files.tables.cells import collector_paused, fault_of, is_error, listed, shown, text_of
from studies.data_files.tables.columns import RESULT_ROLES, TRADE_TESTS_NAMES, is_binary, is_numeric
from studies.data_files.tables.numbers import Numbers
from studies.data_files.tables.options import DataOptions
from studies.data_files.tables.outcomes import sense_of
from studies.data_files.tables.results import read_results
from studies.data_files.tables.table import NoDataError, Table, read_table
from studies.data_files.tables.words import LABELS, UNITS, Header

# The group of every row of a table that has no groups.
ONE_GROUP = "all"

_STRESS_NAMES = names("stress, stresses, stimulus, stress level, stimulus level")
_QUANTITIES = names(
    "level, x, dose, dosage, load, voltage, volts, current, height, energy, velocity, speed, pressure, temperature, "
    "temp, force, concentration, conc, gap, distance, thickness, amplitude, acceleration, shock, power, torque, "
    "strain, impulse, fluence, intensity, stress, stimulus"
)
_SIZES = names("size, length, depth, area, range")
_QUALIFIERS = ("drop", "impact", "applied", "test", "peak", "firing", "log", "log10", "striking", "input")
_GROUP_NAMES = names("group, groups")
_KINDS_OF_GROUP = names(
    "lot, batch, series, configuration, config, material, variant, treatment, design, type"
)
_ROLES = {
    **RESULT_ROLES,
    "stress": _STRESS_NAMES
    | _QUANTITIES
    | {f"{word} {name}" for word in _QUALIFIERS for name in _QUANTITIES},
    "group": _GROUP_NAMES | _KINDS_OF_GROUP,
}


@dataclass(frozen=True, eq=False)
class StressData:
    """An entry for each row that holds tests, in the file's order. `row` is its number in the file.

    `group` holds Python strings. `notes` are sentences on how the file was read, for the user to see.
    """

    stress: Floats
    tests: Ints
    failures: Ints
    group: NDArray[np.object_]
    row: Ints
    stress_name: str
    stress_unit: str | None
    notes: tuple[str, ...]
    # The failures are misses, found by their own word.
    is_detection: bool = False
    warnings: tuple[str, ...] = ()


def _is_a_measure(header: Header) -> bool:
    return header.unit is not None or bool(_SIZES & set(header.words))


def _stress_column(table: Table, taken: list[int | None]) -> int:
    if (named := table.named_column("stress_column")) is not None:
        return named
    known = LABELS.union(*_ROLES.values())
    unknown = [
        c
        for c in table.filled_columns()
        if c not in taken and table.headers[c].text and table.headers[c].key not in known
    ]
    found = (
        table.columns_called(_STRESS_NAMES, taken)
        or sorted(
            table.columns_called(_ROLES["stress"], taken)
            + [column for column in unknown if _QUANTITIES & set(table.headers[column].words)]
        )
        or (unknown if len(unknown) == 1 else [])
    )
    measured = [
        column
        for column in table.filled_columns()
        if column not in taken
        and table.headers[column].key not in known | TRADE_TESTS_NAMES
        and sense_of(table.headers[column]) not in (Sense.FAILURES, Sense.PASSES)
        and is_numeric(table, column)
        and not is_binary(table, column)
    ]
    # The other unknown columns hold words, flags or counts of results.
    if not found and len(measured) == 1 and _is_a_measure(table.headers[measured[0]]):
        found = measured
    measured.sort(key=lambda column: not _is_a_measure(table.headers[column]))
    return table.needed(found, "the stress", "stress", "stress_column", measured)


def _group_column(table: Table, taken: list[int | None]) -> int | None:
    if table.options.group_column is not None:
        return table.named_column("group_column")
    found = table.columns_called(_GROUP_NAMES, taken) or table.columns_called(_KINDS_OF_GROUP, taken)
    found = [column for column in found[:10] if set(table.cells(column)) != {""}]
    varied = [column for column in found if len(set(table.cells(column))) > 1]
    return table.only(varied or found[:1], "the group", "group_column")


def _units_column(table: Table) -> int | None:
    """A column headed "unit" more often names the units under test."""
    for column in table.columns_called(("unit", "units", "stress unit", "stress units"))[:2]:
        texts = {text_of(cell).casefold() for cell in set(table.cells(column))}
        if texts and texts <= UNITS and (len(texts) == 1 or max(map(len, texts)) > 1):
            return column
    return None


def _stresses(
    table: Table, column: int, units_column: int | None, numbers: Numbers
) -> tuple[list[float], str | None]:
    """No unit is converted, so all rows must have the same one."""
    cells, stated = table.shared_cells(column), table.headers[column].unit
    values, units = numbers.read(column, cells)
    if units_column is not None:
        units = [own or text_of(cell) for own, cell in zip(units, table.cells(units_column), strict=True)]
    unit = stated or next((unit for unit in units if unit), None)
    for place, own in enumerate(units):
        if (own or stated) != unit and not math.isnan(values[place]):
            table.complain(
                place,
                f"{table.title(column)} holds {shown(cells[place])} in {own or 'no unit'}, but the column is in "
                f"{unit}; write all stresses in one unit",
            )
    return values, unit


def _groups(table: Table, column: int | None) -> list[str]:
    if column is None:
        return [ONE_GROUP] * len(table.rows)
    cells = table.shared_cells(column)
    groups = table.labels(column)
    labels, distinct = dict(zip(cells, groups, strict=True)), dict.fromkeys(groups)
    faulty = {
        cell for cell in labels if cell == "" or is_error(cell) or (table.sheet.name and fault_of(cell))
    }
    for place, cell in enumerate(cells if faulty else ()):
        if cell in faulty:
            table.complain(place, f"{table.title(column)} {fault_of(cell)}")
    note = f"Groups are from {table.title(column)}: {listed(map(shown, distinct))}."
    if respelled := [shown(cell) for cell, label in labels.items() if label != text_of(cell)]:
        note += f" Letter case and spacing are ignored in {listed(respelled)}."
    if (
        table.options.group_column is None
        and len(distinct) > 1
        and table.headers[column].key not in _GROUP_NAMES
    ):
        note += f" To pool them, say {table.options.spelled('group_column', 'none')}."
    table.notes.append(note)
    return groups


def _has_misses(table: Table, columns: Sequence[int | None]) -> bool:
    cells = {cell for column in columns if column is not None for cell in table.cells(column)}
    headers = [table.headers[column].key for column in columns if column is not None]
    return has_misses([*cells, *headers])


def _set_aside_untested(table: Table, stress: int, group: int | None) -> None:
    """A log's last rows may be numbered, or given their units' serials, ahead of the test."""
    labels = {group, *table.columns_called(LABELS)} - {stress}
    labels -= {table.named_column(option) for option in ("failures_column", "tests_column", "passes_column")}
    stresses, tested = table.shared_cells(stress), len(table.rows)
    while tested and stresses[tested - 1] == "":
        if any(
            cell != "" and column not in labels for column, cell in enumerate(table.rows[tested - 1].cells)
        ):
            break
        tested -= 1
    if not tested:
        table.finish()
        raise NoDataError(f"{table.place}: it holds no tests with a result; add some")
    table.set_aside(range(tested, len(table.rows)), "not yet tested")


@collector_paused()
def read_stress_data(path: str | os.PathLike[str], options: DataOptions | None = None) -> StressData:
    table = read_table(Path(path), options or DataOptions(), _ROLES)
    taken = [
        table.named_column(option)
        for option in ("failures_column", "tests_column", "passes_column", "group_column")
    ]
    stress = _stress_column(table, taken)
    group = _group_column(table, [*taken, stress])
    table.notes.append(f"Stresses are from {table.title(stress)}.")
    _set_aside_untested(table, stress, group)
    results = read_results(table, stress=stress, group=group)
    units = _units_column(table)
    values, unit = _stresses(table, stress, units, results.numbers)
    groups = _groups(table, group)
    table.finish()
    table.note_unused([stress, units, group, *results.columns])

    tests = np.array(results.tests, np.int64)
    kept = tests > 0
    if not kept.any():
        raise NoDataError(f"{table.place}: it holds no tests with a result; add some")
    table.set_aside(set(np.flatnonzero(~kept).tolist()), "holding no tests")
    return StressData(
        stress=np.array(values, np.float64)[kept],
        tests=tests[kept],
        failures=np.array(results.failures, np.int64)[kept],
        group=np.array(groups, object)[kept],
        row=np.array([row.number for row in table.rows], np.int64),
        stress_name=table.headers[stress].name or "stress",
        stress_unit=unit,
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
        is_detection=not table.options.failure_value and _has_misses(table, results.columns),
    )
