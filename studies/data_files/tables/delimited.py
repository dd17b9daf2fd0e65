"""Rows of a text file whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from simcore.errors import InputError
from studies.data_files.tables.cells import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Cell, Row, Sheet, row_list, tidy

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
# A test rig's console output may keep its colours.
_COLOURS = re.compile(r"\x1b\[[0-9;]{0,20}m")
_SAMPLE_LINES, _SAMPLE_WIDTH = 200, 2000

# How many of the wanted columns a row names.
Recognise = Callable[[Sequence[Cell]], int]


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    return rows


def _find_delimiter(lines: list[str], recognise: Recognise) -> str:
    """The one that reveals a header; failing that, the one that parts most rows alike."""
    sample = list(islice((line[:_SAMPLE_WIDTH] for line in lines if line.strip()), _SAMPLE_LINES))
    merits = {}
    for delimiter in "\t;,|":
        rows = [row for row in _split(sample, delimiter) if len(row) > 1]
        named = max(map(recognise, rows), default=0)
        if rows and (named > 1 or 2 * len(rows) >= len(sample)):
            merits[delimiter] = named, max(Counter(map(len, rows)).values())
    if merits:
        return max(merits, key=merits.__getitem__)
    tail = _split([line.strip() for line in sample[len(sample) // 2 :]], " ")
    in_columns = all(len(row) == len(tail[0]) > 1 and re.search(r"\d", "".join(row)) for row in tail)
    return " " if tail and in_columns else ","


def _swallows_rows(lines: list[str], cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines comes of a stray quote, such as a ditto mark."""
    try:
        list(csv.reader(map(str.strip, lines), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return (
        len(cells) > 1
        and any(line.count(delimiter) >= len(cells) - 1 for line in inner)
        and any(cell.startswith(("\n", delimiter)) for cell in cells)
    )


def read_delimited(text: str, path: Path, recognise: Recognise) -> Sheet:
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows; give counts, or split it")
    lines = [line + "\n" for line in _COLOURS.sub("", text).split("\n")]
    declared = _DECLARED.fullmatch(lines[0][:-1])
    if declared and declared[1] != '"':
        delimiter, lines[0] = declared[1], "\n"
    else:
        delimiter = _find_delimiter(lines, recognise)
    if delimiter == " ":
        lines = [line.strip() + "\n" for line in lines]
    if text.count(delimiter) > MAX_CELLS:
        raise InputError(f"{path} has more than the limit of {MAX_CELLS:,} cells; remove unused columns")

    sheet, folded, done = Sheet([], delimiter=delimiter), [], 0
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    unclosed = 'has a quote (") that is not closed; close it or remove it'
    try:
        for record in reader:
            if len(record) > MAX_COLUMNS:
                raise InputError(f"{path}: row {done + 1} has more than the limit of {MAX_COLUMNS:,} columns")
            if reader.line_num > done + 1:
                if _swallows_rows(lines[done : reader.line_num], record, delimiter):
                    raise InputError(f"{path}: row {done + 1} {unclosed}")
                folded.append(done + 1)
                sheet.continued.update(range(done + 2, reader.line_num + 1))
            cells: list[Cell] = list(map(tidy, record))
            if any(cells):
                sheet.rows.append(Row(done + 1, cells))
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f"{path}: row {done + 1} has a cell of more than {csv.field_size_limit():,} characters, or it {unclosed}"
        ) from None
    if folded:
        sheet.notes.append(f"A quoted cell runs over several lines, read as one row, at {row_list(folded)}.")
    return sheet
