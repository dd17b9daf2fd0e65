"""Results go to standard output; warnings and errors to standard error."""

import shutil
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import click

from simcore.errors import InputError
from studies.presentation.summary import Summary, TextTable

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

_MOST_PROBLEMS = 50


def exit_code(error: BaseException) -> int:
    return BAD_INPUT if isinstance(error, InputError) else FAILED


def complain(error: BaseException) -> None:
    problems = error.problems if isinstance(error, InputError) else (str(error) or "out of memory",)
    for problem in problems[:_MOST_PROBLEMS]:
        click.echo(f"error: {problem}", err=True)
    if len(problems) > _MOST_PROBLEMS:
        click.echo(f"error: and {len(problems) - _MOST_PROBLEMS:,} more", err=True)


def inform(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"note: {note}", err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"warning: {warning}", err=True)


def _columns(text: str) -> int:
    """A Chinese or Japanese letter takes two columns of a terminal, and a combining accent none."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _layout(table: TextTable, fold_header: bool) -> list[str]:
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


def show_table(table: TextTable) -> None:
    """Cells are never cut or wrapped, so a label can be copied into --where."""
    lines = _layout(table, fold_header=False)
    if max(map(len, lines)) > shutil.get_terminal_size((100, 24)).columns:
        lines = _layout(table, fold_header=True)
    click.echo("\n".join(text for text in (table.title, *lines, table.note) if text))


def show_summary(summary: Summary) -> None:
    warn(summary.warnings)
    for table in summary.tables:
        click.echo()
        show_table(table)
    click.echo()
    for sentence in summary.answer:
        click.echo(sentence)
