"""Rows of an xlsx workbook, with each cell as the spreadsheet would show it."""

import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from io import BytesIO
from itertools import islice, repeat
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from simcore.errors import InputError
from studies.data_files.tables.cells import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_ROWS,
    Cell,
    Row,
    Sheet,
    listed,
    row_list,
    shown,
    tidy,
)
from studies.data_files.tables.delimited import Recognise
from studies.data_files.tables.options import DataOptions

# openpyxl's streaming reader does not report these, and its other reader makes a cell for all that a range spans.
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'row r="(\d{1,7})"[^<>]{0,300} hidden="(?:1|true)"')
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')

# In a number format, _ pads by the width of the next character and * repeats it.
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")
# Strict Open XML differs from the usual kind, for a reader of cells, only in these names.
_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL_NAMES = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT
    + b"officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
_PREVIEW_ROWS = 100


def _unescaped(text: str) -> str:
    """A workbook stores a control character, such as the return in a wrapped header, as _x000D_."""
    if "_x00" not in text:
        return text
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text).replace("\r\n", "\n").replace("\r", "\n")


def _as_usual(archive: ZipFile) -> bytes:
    packed = BytesIO()
    with ZipFile(packed, "w") as usual:
        for name in dict.fromkeys(archive.namelist()):
            if name.endswith((".xml", ".rels")) and not name.startswith("xl/media/"):
                markup = archive.read(name).replace(b' conformance="strict"', b"")
                for strict, plain in _USUAL_NAMES.items():
                    markup = markup.replace(strict, plain)
                usual.writestr(name, markup)
    return packed.getvalue()


def _content(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return tidy(_unescaped(value)) if isinstance(value, str) else str(value).removesuffix(" 00:00:00")
    style = cell.number_format
    if "%" in style and "%" in _LITERALS.sub("", style):
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    return float(value)


class _Workbook:
    def __init__(self, content: bytes, path: Path) -> None:
        self.content, self.path, self.archive = content, path, ZipFile(BytesIO(content))
        if "xl/workbook.xml" not in self.archive.namelist():
            raise InputError(
                f"{path} is a zip archive but not an xlsx workbook; unpack it, or save the table as xlsx or CSV"
            )
        # Unpacking stops at the size that a member declares, so the declared sizes can be trusted.
        parts = (part for part in self.archive.infolist() if not part.filename.startswith("xl/media/"))
        if sum(part.file_size for part in parts) > MAX_BYTES:
            raise InputError(
                f"{path} unpacks to more than the limit of {MAX_BYTES // 10**6} MB; save the table alone, as CSV"
            )
        if _STRICT in self.archive.read("xl/workbook.xml"):
            self.content = _as_usual(self.archive)
        self.sheets: dict[str, Any] = {sheet.title: sheet for sheet in self._open(values=True).worksheets}
        self.cells_seen = 0

    def _open(self, *, values: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(BytesIO(self.content), read_only=True, data_only=values, keep_links=False)

    def _rows(self, sheet: Any, *, is_counted: bool = True) -> Iterator[Any]:
        # The size that a sheet declares is often wrong.
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(), 1):
            self.cells_seen += (len(row) or 1) * is_counted
            if number > MAX_ROWS or self.cells_seen > MAX_CELLS:
                raise InputError(
                    f"{self.path} has more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells; "
                    "delete unused rows and columns"
                )
            yield row

    def preview(self, name: str) -> list[list[Cell]]:
        rows = ([_content(cell) for cell in row] for row in self._rows(self.sheets[name]))
        return list(islice((row for row in rows if row.count("") < len(row)), _PREVIEW_ROWS))

    def read(self, name: str) -> Sheet:
        from openpyxl.utils import column_index_from_string

        markup = self.archive.read(self.sheets[name]._worksheet_path)
        formulas = (
            self._rows(self._open(values=False)[name], is_counted=False)
            if _FORMULA.search(markup)
            else repeat(())
        )
        # Programs that cannot calculate store nothing, or a 0, as a formula's value.
        missing = (None, 0) if _NEVER_CALCULATED.search(self.archive.read("xl/workbook.xml")) else (None,)
        sheet = Sheet([], name)
        for number, (row, written) in enumerate(
            zip(self._rows(self.sheets[name]), formulas, strict=False), 1
        ):
            cells = [_content(cell) for cell in row]
            for place, cell in enumerate(written):
                if cell.data_type == "f" and row[place].data_type == "n" and row[place].value in missing:
                    cells[place] = str(getattr(cell.value, "text", cell.value))
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                sheet.rows.append(Row(number, cells))
        for letters, first, last in _MERGED.findall(markup):
            column = column_index_from_string(letters.decode()) - 1
            sheet.merged.setdefault(column, []).append((int(first), int(last)))
        hidden = set(map(int, _HIDDEN_ROW.findall(markup))) & {row.number for row in sheet.rows}
        if hidden:
            sheet.notes.append(f"Read although hidden or filtered out: {row_list(sorted(hidden))}.")
        return sheet


def _named_sheet(book: _Workbook, options: DataOptions) -> str:
    wanted, names = tidy(str(options.sheet)).casefold(), list(book.sheets)
    for spellings in ([tidy(name).casefold() for name in names], [str(n + 1) for n in range(len(names))]):
        if wanted in spellings:
            return names[spellings.index(wanted)]
    raise InputError(
        f"{book.path} has no sheet {options.sheet!r}; "
        f"give {options.spelled('sheet')} one of {listed(map(shown, names))}"
    )


def _only_sheet(book: _Workbook, options: DataOptions, recognise: Recognise) -> Sheet:
    if len(book.sheets) == 1:
        return book.read(*book.sheets)
    previews = {name: rows for name in book.sheets if (rows := book.preview(name))}
    if not previews:
        return Sheet([])
    visible = [name for name in previews if book.sheets[name].sheet_state == "visible"] or list(previews)
    fitting = [name for name in visible if any(map(recognise, previews[name]))] or visible
    if len(fitting) > 1:
        raise InputError(
            f"{book.path} has several sheets that could hold the table ({listed(map(shown, fitting))}); "
            f"choose one, as in {options.spelled('sheet', fitting[0])}"
        )
    sheet = book.read(fitting[0])
    if others := [
        shown(name) + " (hidden)" * (name not in visible) for name in previews if name != sheet.name
    ]:
        sheet.notes.append(f"Read the sheet {sheet.name!r}, and not {listed(others)}.")
    return sheet


def read_workbook(content: bytes, path: Path, options: DataOptions, recognise: Recognise) -> Sheet:
    try:
        # openpyxl warns of styles and extensions that it would lose on saving.
        with warnings.catch_warnings(action="ignore"):
            book = _Workbook(content, path)
            if options.sheet is None:
                return _only_sheet(book, options, recognise)
            return book.read(_named_sheet(book, options))
    except (InputError, MemoryError, ImportError):
        raise
    except (
        Exception
    ) as error:  # A damaged file makes zipfile, the XML parser and openpyxl raise almost anything.
        raise InputError(
            f"{path} is a damaged workbook ({error!s:.80}); open it in a spreadsheet and save it again"
        ) from None
