"""Results go to standard output; warnings and errors to standard error."""

import shutil
from collections.abc import Iterable

import click

from simcore.errors import InputError
from studies.presentation.summary import Summary, TextTable
from studies.presentation.text_layout import table_lines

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


def show_table(table: TextTable) -> None:
    """Cells are never cut or wrapped, so a label can be copied into --where."""
    lines = table_lines(table, fold_header=False)
    if max(map(len, lines)) > shutil.get_terminal_size((100, 24)).columns:
        lines = table_lines(table, fold_header=True)
    click.echo("\n".join(text for text in (table.title, *lines, table.note) if text))


def show_summary(summary: Summary, *, is_first: bool = False) -> None:
    """A blank line parts it from what was printed before, unless it `is_first`."""
    for place, paragraph in enumerate(filter(None, (summary.opening, summary.conclusion, summary.answer))):
        click.echo("\n" * (place > 0 or not is_first) + "\n".join(paragraph))
    warn(summary.warnings)
    for table in summary.tables:
        click.echo()
        show_table(table)
