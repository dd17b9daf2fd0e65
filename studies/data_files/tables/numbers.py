"""Numbers as people write them. A mark that could part either decimals or thousands is never guessed at."""

import math
import re
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from simcore.limits import MAX_TESTS
from studies.data_files.tables.cells import Cell, fault_of, shown
from studies.data_files.tables.table import Table
from studies.data_files.tables.words import PERCENT

_SPELLINGS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-")
    | dict.fromkeys("\u2009\u202f\u2007'\u2019", " ")
    | {0xFF01 + place: chr(0x21 + place) for place in range(0x5E)}  # full-width forms
)
_NUMBER = re.compile(
    r" ?([-+]?) ?([0-9.,][0-9., ]*?)(?: ?(?:[eE]|[x\u00d7*] ?10\^)([-+]?[0-9]{1,4}))? ?((?:[%\u00b0\"]|[^\W\d_]).*)?"
)
_DIGITS = {
    mark: re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[{other} ][0-9]{{3}})+)(?:[{mark}]([0-9]*))?")
    for mark, other in (".,", ",.")
}
_WHOLE = re.compile(r"-?[0-9]{1,30}")
_ONE_MARK = re.compile(r"-?[0-9]{1,30}[.,][0-9]{1,30}")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_UNIT = re.compile(r"[^\s\d]+(?: [^\s\d]+)?|[^\s\d]*[a-z]\^?-?[123]")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}\b.*|\d{1,2}[-. ]+(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)\b.*",
    re.I,
)
_LONGEST = 100
_MARK_NAMES = {".": "point", ",": "comma"}


class _Written(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma."""

    with_point: float | None
    with_comma: float | None
    unit: str = ""


def _parse(cell: Cell) -> _Written | None:
    if not isinstance(cell, str):
        return _Written(cell, cell) if math.isfinite(cell) else None
    # The usual spellings first, for speed.
    if _WHOLE.fullmatch(cell):
        return _Written(float(cell), float(cell))
    if _ONE_MARK.fullmatch(cell):
        value, either = float(cell.replace(",", ".")), _THOUSANDS.fullmatch(cell)
        other = float(cell.replace(",", "").replace(".", "")) if either else None
        return _Written(other, value) if "," in cell else _Written(value, other)
    match = _NUMBER.fullmatch(cell.translate(_SPELLINGS)) if len(cell) <= _LONGEST else None
    if not match or _DATE.fullmatch(cell) or (match[4] and not _UNIT.fullmatch(match[4])):
        return None
    sign, digits, exponent, unit = match.groups("")
    values = []
    for pattern in _DIGITS.values():
        parts = pattern.fullmatch(digits)
        whole = re.sub("[., ]", "", parts[1]) if parts else ""
        # Nobody groups the thousands of a percentage, or before an exponent.
        if parts and (whole or parts[2]) and not (whole != parts[1] and (exponent or unit == "%")):
            value = float(f"{sign}{whole}.{parts[2] or ''}e{exponent or 0}")
            values.append(value if math.isfinite(value) else None)
        else:
            values.append(None)
    if unit == "%":
        values = [values[1] if values[0] is None else values[0]] * 2
    return _Written(values[0], values[1], unit) if values != [None, None] else None


def from_percent(value: float) -> float:
    """The float nearest to the typed decimal over 100, which dividing does not always give."""
    return float(Decimal(repr(value)).scaleb(-2))


class Numbers:
    """The numeric columns of a table, which are taken together as evidence of its decimal mark."""

    def __init__(self, table: Table, columns: Collection[int | None]) -> None:
        self.table = table
        cells = {cell for column in columns if column is not None for cell in table.cells(column)}
        self._written = {cell: _parse(cell) for cell in cells}
        self._given = table.options.decimal_mark()
        self._seen = {
            "." if written.with_comma is None else ","
            for written in self._written.values()
            if written and (written.with_point is None or written.with_comma is None)
        }
        self._noted = False

    def _mark(self, cell: str, is_count: bool) -> str | None:
        """For a cell such as 1,000 or 1.000."""
        if self._given or self._seen:
            return self._given or (min(self._seen) if len(self._seen) == 1 else None)
        # Where the decimal mark is a comma, spreadsheets part cells by semicolons.
        delimiter = self.table.sheet.delimiter
        return "." if "." in cell and (delimiter == "," or (delimiter != ";" and not is_count)) else None

    def _value(self, cell: Cell, written: _Written, is_count: bool) -> float | str:
        """The number, or else what is wrong."""
        point, comma, _ = written
        spelled = self.table.options.spelled
        if point is None or comma is None:
            if self._given == ("." if point is None else ","):
                option = spelled("decimal", _MARK_NAMES[self._given])
                return f"holds {shown(cell)}, which is no number with {option}; mend it"
            return point or comma or 0.0
        if point == comma:
            return point
        mark = self._mark(str(cell), is_count)
        if mark is None:
            return (
                f"holds {shown(cell)}, which is ambiguous; say {spelled('decimal', 'point')} if it is {point:.15g}, "
                f"or {spelled('decimal', 'comma')} if it is {comma:.15g}"
            )
        value = point if mark == "." else comma
        is_usual = mark == "." and "," not in str(cell) and (self._seen or self.table.sheet.delimiter == ",")
        if not (self._noted or self._given or is_usual):
            self._noted = True
            self.table.notes.append(
                f"The decimal mark is taken to be a {_MARK_NAMES[mark]}: {shown(cell)} is {value:.15g}."
            )
        return value

    def roughly(self, cell: Cell) -> float:
        """The likeliest value of a cell of these columns, or 0."""
        point, comma, _ = self._written.get(cell) or _Written(0, 0)
        return (comma if "," in (self._given, *self._seen) else point) or point or comma or 0.0

    def read(
        self, column: int, cells: list[Cell], *, optional: bool = False, is_count: bool = False
    ) -> tuple[list[float], list[str]]:
        """Values, and the units written after them. NaN stands for an empty cell or a noted mistake."""
        known: dict[Cell, tuple[float, str]] = {"": (math.nan, "")} if optional else {}
        title, asked = self.table.title(column), False
        for place, cell in enumerate(cells):
            if cell in known:
                continue
            written = self._written.get(cell) or _parse(cell)
            value = self._value(cell, written, is_count) if written else _not_a_number(cell)
            if not isinstance(value, str):
                known[cell] = value + 0.0, written.unit if written else ""
            elif not written or None in written:
                self.table.complain(place, f"{title} {value}")
            elif not asked:
                asked = True
                self.table.complain(place, f"{title} {value}", skippable=False)
        found = [known.get(cell, (math.nan, "")) for cell in cells]
        return [value for value, _ in found], [unit for _, unit in found]

    def counts(self, column: int, blanks: Collection[int] = ()) -> list[int]:
        """In the rows `blanks`, an empty cell counts as 1."""
        cells, title, header = self.table.cells(column), self.table.title(column), self.table.headers[column]
        if "%" in header.text or header.unit in PERCENT or PERCENT & set(header.words):
            self.table.refuse(f"{title} holds percentages, which do not give exact counts; give the counts")
        for place in blanks:
            cells[place] = "1" if cells[place] == "" else cells[place]
        values, units = self.read(column, cells, is_count=True)
        for place, (value, unit) in enumerate(zip(values, units, strict=True)):
            if not math.isnan(value) and (unit or not value.is_integer() or not 0 <= value <= MAX_TESTS):
                self.table.complain(
                    place, f"{title} holds {shown(cells[place])}; give a whole number from 0 to {MAX_TESTS:,}"
                )
        return [0 if math.isnan(value) else int(value) for value in values]


def _not_a_number(cell: Cell) -> str:
    if isinstance(cell, str) and _DATE.fullmatch(cell[:_LONGEST]):
        return f"holds the date {shown(cell)}, which a spreadsheet may have made of a number; type the number again"
    return fault_of(cell) or f"holds {shown(cell)}, which is not a number; mend it"
