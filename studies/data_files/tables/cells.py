"""What a file holds before any meaning is given to it, and the limits on its size."""

import gc
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

MAX_BYTES = 50_000_000
MAX_ROWS = 1_048_576  # a full worksheet
MAX_CELLS = 10_000_000
MAX_COLUMNS = 16_384

# Only a workbook gives a float; its decimal mark is then not in doubt.
Cell = str | float

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\x1a]")
_ERROR = re.compile(r"#(N/A|NV|DIV/0!|[A-Z_\u00dc]{3,12}[!?]|#+)|Err:\d+")


class Row(NamedTuple):
    number: int
    cells: list[Cell]


@dataclass
class Sheet:
    """`rows` leaves out the blank ones. `merged` has, for a column, the first and last rows of its merged cells."""

    rows: list[Row]
    name: str | None = None
    delimiter: str | None = None
    merged: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    continued: set[int] = field(default_factory=set)  # the later lines of a quoted cell
    notes: list[str] = field(default_factory=list)


def cell_at(row: Row, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


@contextmanager
def collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching a million of them for some again and again doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def tidy(text: str) -> str:
    if text.isascii():
        return text.strip(" \t\n\v\f\x1a")
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ").strip()


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def shown(cell: Cell) -> str:
    text = text_of(cell)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(items: Iterable[str], most: int = 12) -> str:
    texts = list(items)
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def row_list(numbers: Iterable[int]) -> str:
    """Such as "rows 3, 7-9", from rising numbers."""
    spans: list[list[int]] = []
    for number in numbers:
        if spans and number == spans[-1][1] + 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    noun = "row" if len(spans) == 1 and spans[0][0] == spans[0][1] else "rows"
    return f"{noun} {listed(str(first) if first == last else f'{first}-{last}' for first, last in spans)}"


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def fault_of(cell: Cell) -> str | None:
    """Why a cell has no value of any kind, and the mend."""
    if cell == "":
        return "is empty; fill it in"
    if is_error(cell):
        return f"holds the spreadsheet error {cell}; mend the cell"
    if isinstance(cell, str) and cell.startswith("="):
        return (
            f"holds the formula {shown(cell)} but not its value; open the file in a spreadsheet and save it"
        )
    return None
