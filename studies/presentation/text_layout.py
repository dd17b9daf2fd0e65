"""A table as lines of fixed-width text."""

import textwrap
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

from studies.presentation.summary import TextTable


def _columns(text: str) -> int:
    """A Chinese or Japanese letter takes two columns of a terminal, and a combining accent none."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def table_lines(table: TextTable, fold_header: bool) -> list[str]:
    widths = [
        max((_columns(row[place]) for row in table.rows), default=0) for place in range(len(table.header))
    ]
    headers = [
        textwrap.wrap(title, max(width, 9), break_long_words=False, break_on_hyphens=False)
        if fold_header
        else [title]
        for title, width in zip(table.header, widths, strict=True)
    ]
    widths = [max([width, *map(_columns, lines)]) for width, lines in zip(widths, headers, strict=True)]

    def line(cells: Sequence[str]) -> str:
        padded = (
            (cell.ljust if place < table.text_columns else cell.rjust)(width + len(cell) - _columns(cell))
            for place, (cell, width) in enumerate(zip(cells, widths, strict=True))
        )
        return "  ".join(padded).rstrip()

    head = list(zip_longest(*(lines[::-1] for lines in headers), fillvalue=""))[::-1]
    return [*map(line, head), line(["-" * width for width in widths]), *map(line, table.rows)]
