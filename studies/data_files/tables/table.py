"""From a file to a header and rows of data, with a note of all that was set aside."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from simcore.errors import InputError
from studies.data_files.tables import layout
from studies.data_files.tables.cells import (
    MAX_BYTES,
    Cell,
    Row,
    Sheet,
    cell_at,
    listed,
    row_list,
    shown,
    text_of,
    tidy,
)
from studies.data_files.tables.delimited import Recognise, read_delimited
from studies.data_files.tables.options import DataOptions
from studies.data_files.tables.words import Header, folded, parse_header
from studies.data_files.tables.workbook import read_workbook
from studies.data_files.text import decode, is_legacy, read_bytes

_MOST_PROBLEMS = 20
_COLUMN_OPTIONS = ("stress_column", "failures_column", "tests_column", "passes_column", "group_column")
_OPTIONAL_COLUMNS = ("tests_column", "passes_column", "group_column")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1": "a Parquet file",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
    b"{\\rtf": "rich text",
}


class NoDataError(InputError):
    """The file has no results in it, as is right for the log of a test that has not begun."""


def _failure_word(options: DataOptions) -> str | None:
    return None if options.failure_value is None else folded(tidy(str(options.failure_value)))


@dataclass
class Table:
    """Gathers the mistakes in its rows, so that they are told together."""

    place: str
    options: DataOptions
    sheet: Sheet
    headers: list[Header]
    has_header: bool
    rows: list[Row]
    notes: list[str]
    # The numbers of the rows that were set aside because they are labelled as totals.
    totals: Sequence[int] = ()
    warnings: list[str] = field(default_factory=list)
    _problems: list[tuple[int, str]] = field(default_factory=list)
    _questions: list[str] = field(default_factory=list)

    @property
    def failure_word(self) -> str | None:
        return _failure_word(self.options)

    def title(self, column: int) -> str:
        text = self.headers[column].text
        return f"column {shown(text)}" if text else f"column {column + 1}"

    def handle(self, column: int) -> str | int:
        """What an option would call the column."""
        text = self.headers[column].text
        is_unique = sum(header.text.casefold() == text.casefold() for header in self.headers) == 1
        return text if text and is_unique else column + 1

    def cells(self, column: int) -> list[Cell]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def shared_cells(self, column: int) -> list[Cell]:
        """As `cells`, with a merged cell's value in every row that it spans. Wrong for counts."""
        cells, spans = self.cells(column), sorted(self.sheet.merged.get(column, ()))
        tops = {row.number: cell_at(row, column) for row in self.sheet.rows} if spans else {}
        for place, row in enumerate(self.rows if spans else ()):
            first, last = spans[bisect_left(spans, (row.number, 0)) - 1]
            if first < row.number <= last:
                cells[place] = tops.get(first, "")
        return cells

    def labels(self, column: int) -> list[str]:
        """Labels that differ only in letter case or spacing take the first one's spelling."""
        cells, labels = self.shared_cells(column), {}
        first_spelling: dict[str, str] = {}
        for cell in dict.fromkeys(cells):
            text = " ".join(text_of(cell).split())
            labels[cell] = first_spelling.setdefault(text.casefold(), text)
        return [labels[cell] for cell in cells]

    def ask(self, question: str) -> None:
        """Notes that an option is needed. Reading goes on with a likely answer, only to find the other questions."""
        self._questions.append(f"{self.place}: {question}")

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(*self._questions, f"{self.place}: {problem}")

    def complain(self, place: int, problem: str, *, skippable: bool = True) -> None:
        """Notes a mistake in `rows[place]`. Stops the reading once there are plenty."""
        number = self.rows[place].number
        way_out = f", or leave the row out with {self.options.spelled('skip_rows', number)}" * skippable
        self._problems.append((number, f"{self.place}: row {number}: {problem}{way_out}"))
        if len(self._problems) >= _MOST_PROBLEMS:
            self.raise_any(f"{self.place}: stopped after {_MOST_PROBLEMS} mistakes; there may be more")

    def faulty_rows(self) -> set[int]:
        return {number for number, _ in self._problems}

    def raise_any(self, *last: str) -> None:
        if self._problems:
            raise InputError(*self._questions, *(problem for _, problem in sorted(self._problems)), *last)

    def finish(self) -> None:
        """Nothing that was read may be used until this has passed."""
        self.raise_any()
        if self._questions:
            raise InputError(*self._questions)

    def set_aside(self, places: Collection[int], reason: str) -> None:
        if places:
            numbers = (self.rows[place].number for place in sorted(places))
            self.notes.append(f"Set aside as {reason}: {row_list(numbers)}.")
            self.rows = [row for place, row in enumerate(self.rows) if place not in places]

    def columns_called(self, keys: Collection[str], taken: Collection[int | None] = ()) -> list[int]:
        return [
            column for column, header in enumerate(self.headers) if header.key in keys and column not in taken
        ]

    def filled_columns(self) -> list[int]:
        """Those with a header, or with something in the first rows."""
        filled = {place for row in self.rows[:200] for place, cell in enumerate(row.cells) if cell != ""}
        return [column for column, header in enumerate(self.headers) if header.text or column in filled]

    def describe_columns(self) -> str:
        if not self.has_header:
            return f"the table has no header, so its columns go by the numbers 1 to {len(self.headers)}"
        return f"the header has {listed(shown(header.text) for header in self.headers if header.text)}"

    def named_column(self, option: str) -> int | None:
        """The column that an option names: by its header, with or without the unit, or by its number."""
        given = getattr(self.options, option)
        if given is None or (option in _OPTIONAL_COLUMNS and str(given).casefold() == "none"):
            return None
        return self.column_named(given, option)

    def column_named(self, given: str | int, option: str) -> int:
        wanted, columns = parse_header(tidy(str(given))), list(enumerate(self.headers))
        for found in (
            [column for column, header in columns if header.text == wanted.text],
            [column for column, header in columns if header.text.casefold() == wanted.text.casefold()],
            [column for column, _ in columns if str(column + 1) == wanted.text],
            [
                c
                for c, header in columns
                if header.words == wanted.words != () and wanted.unit in (None, header.unit)
            ],
        ):
            if len(found) > 1:
                self.refuse(
                    f"several columns are called {given!r}; give {self.options.spelled(option)} a number"
                )
            if found:
                return found[0]
        self.refuse(f"{self.options.spelled(option, given)} names no column; {self.describe_columns()}")

    def only(self, found: Sequence[int], what: str, option: str) -> int | None:
        if len(found) > 1:
            self.ask(
                f"{' and '.join(map(self.title, found[:5]))} could each hold {what}; "
                f"choose one, as in {self.options.spelled(option, self.handle(found[0]))}"
                + f", or neither with {self.options.spelled(option, 'none')}"
                * (option in _OPTIONAL_COLUMNS)
            )
        return found[0] if found else None

    def needed(
        self, found: Sequence[int], what: str, usual: str, option: str, likely: Sequence[int], also: str = ""
    ) -> int:
        """If none is found, the first that is `likely` is offered."""
        if (column := self.only(found, what, option)) is not None:
            return column
        spelled = self.options.spelled(option, self.handle(likely[0]) if likely else None)
        question = (
            f"no column holds {what} ({self.describe_columns()}); head it {usual}, or name it"
            f"{', as in' if likely else ' with'} {spelled}{also}"
        )
        if not likely:
            self.refuse(question)
        self.ask(question)
        return likely[0]

    def note_unused(self, used: Collection[int | None]) -> None:
        if unused := [column for column in self.filled_columns() if column not in used]:
            self.notes.append(f"Not used: {listed(map(self.title, unused))}.")


def _recogniser(roles: Mapping[str, Collection[str]], options: DataOptions) -> Recognise:
    role_of = {key: role for role, keys in roles.items() for key in keys}
    for option in _COLUMN_OPTIONS:
        given = str(getattr(options, option) or "")
        if given and not given.isdigit() and given.casefold() != "none":
            role_of[parse_header(tidy(given)).key] = option
    role_of.pop("", None)

    def recognise(cells: Sequence[Cell]) -> int:
        keys = (parse_header(cell).key for cell in cells if isinstance(cell, str) and cell)
        return len({role_of[key] for key in keys if key in role_of})

    return recognise


def _read_sheet(path: Path, options: DataOptions, recognise: Recognise) -> Sheet:
    content = read_bytes(path, MAX_BYTES)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return read_workbook(content, path, options, recognise)
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start) and (start != b"PAR1" or content.endswith(start)):
            raise InputError(f"{path} is {kind}; save the table as plain xlsx or CSV")
    if options.sheet is not None:
        raise InputError(f"{path} is a text file, which has no sheets; leave out {options.spelled('sheet')}")
    mend = f"save it as UTF-8, or name its encoding, as in {options.spelled('encoding', 'cp1251')}"
    sheet = read_delimited(decode(content, path, options.codec(), mend), path, recognise)
    if options.encoding is None and is_legacy(content):
        sheet.notes.append(f"The file was read as Windows-1252. If its letters look wrong, {mend}.")
    return sheet


def _without_skipped(sheet: Sheet, options: DataOptions, notes: list[str]) -> list[Row]:
    spans, kept, skipped = options.skipped_spans()[::-1], [], []
    if not spans:
        return sheet.rows
    for row in sheet.rows:
        while spans and spans[-1][1] < row.number:
            spans.pop()
        if spans and spans[-1][0] <= row.number:
            skipped.append(row.number)
        else:
            kept.append(row)
    notes.append(
        f"Left out by {options.spelled('skip_rows')}: {row_list(skipped) if skipped else 'nothing'}."
    )
    return kept


def _check_shape(table: Table, header: Row, above: Sequence[Row]) -> None:
    if strays := [row.number for row in above if layout.looks_like_data(row, table.rows[0])]:
        table.refuse(
            f"there seems to be data above the header (row {header.number}), in {row_list(strays)}; move it, "
            f"or leave it out with {table.options.spelled('skip_rows', f'1-{header.number - 1}')}"
        )
    width = len(header.cells)
    for place, (_, cells) in enumerate(table.rows if table.sheet.delimiter else ()):
        if len(cells) > width and any(cells[width:]):
            mend = (
                "put quotes around a cell that holds a comma"
                if table.sheet.delimiter == ","
                else "name every column"
            )
            table.complain(place, f"it has {len(cells)} cells, but the header has {width}; {mend}")
    table.raise_any()


def _check_first_row(table: Table) -> None:
    number, cells = table.rows[0]
    for column, cell in enumerate(cells):
        if layout.stands_apart(cell, {cell_at(row, column) for row in table.rows[1:200]}):
            table.refuse(
                f"row {number}: {shown(cell)} could be a header or a result; put the header result above it, "
                f"or leave it out with {table.options.spelled('skip_rows', number)}"
            )


def _titles(sheet: Sheet, header: Row, above: Sequence[Row], units: Row | None) -> list[str]:
    titles = [text_of(cell) for cell in header.cells]
    # In a header of two rows, a column with one title has it in a cell that spans both.
    for column, spans in sheet.merged.items():
        if above and (above[-1].number, header.number) in spans:
            titles += [""] * (column + 1 - len(titles))
            titles[column] = text_of(cell_at(above[-1], column))
    for column, unit in enumerate(units.cells[: len(titles)] if units else ()):
        if unit not in ("", "-"):
            titles[column] += f" ({text_of(unit).strip('()[]')})"
    return titles


def read_table(
    path: Path, options: DataOptions, roles: Mapping[str, Collection[str]], *, has_totals: bool = True
) -> Table:
    """`roles` has the usual names of each wanted column, by which the header is known."""
    options.decimal_mark()
    options.codec()
    recognise, failure = _recogniser(roles, options), _failure_word(options)
    sheet = _read_sheet(path, options, recognise)
    place, notes = str(path) + (f", sheet {sheet.name!r}" if sheet.name else ""), list(sheet.notes)
    rows = _without_skipped(sheet, options, notes)
    if not rows:
        raise NoDataError(f"{place} is empty; give it a header and rows of data")

    start, has_header, is_certain = layout.find_start(rows, recognise, failure)
    both = tuple(row.number for row in rows[start : start + 2])
    if has_header and any(both in spans for spans in sheet.merged.values()):
        start += 1
    above, header, below = rows[:start], rows[start] if has_header else None, rows[start + has_header :]
    units = below.pop(0) if header and len(below) > 1 and layout.is_units_row(*below[:2]) else None
    body = layout.sort_rows(below, header, failure, has_totals=has_totals)
    if not body.rows:
        raise NoDataError(f"{place} has no rows of data below row {rows[start].number}; add some")

    filled = {row.number for row in sheet.rows} | sheet.continued
    aside = {
        "a title": [row.number for row in above],
        "the header": [header.number] if header and not is_certain else [],
        "the header's units": [units.number] if units else [],
        "blank": [number for number in range(rows[0].number, rows[-1].number) if number not in filled],
        **body.aside,
    }
    notes += [f"Set aside as {reason}: {row_list(numbers)}." for reason, numbers in aside.items() if numbers]
    if not has_header:
        notes.append(f"There is no header: row {body.rows[0].number} is data.")
    titles = _titles(sheet, header, above, units) if header else []
    titles += [""] * (max(len(row.cells) for row in body.rows) - len(titles))
    headers, totals = list(map(parse_header, titles)), body.aside.get("totals", ())
    table = Table(place, options, sheet, headers, has_header, body.rows, notes, totals)
    if header:
        _check_shape(table, header, above)
    else:
        _check_first_row(table)
    return table
