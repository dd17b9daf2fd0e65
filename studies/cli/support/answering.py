"""Handing over the answer to a one-off question: in the terminal, as JSON, and as a one-page report."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from simcore.errors import InputError
from studies.cli.support.options import show_json
from studies.cli.support.repeats import noted_repeats
from studies.cli.support.terminal import show_summary, warn
from studies.presentation.summary import Summary
from studies.presentation.wording import number

if TYPE_CHECKING:
    from studies.presentation.picture import Picture

report_option = click.option(
    "--report", metavar="FILE.html", type=Path, help="Also write the answer as one printable page."
)


def check_target(flag: str, target: Path | None, endings: Sequence[str] = (".html", ".htm")) -> None:
    if target is None:
        return
    if target.suffix.lower() not in endings:
        raise InputError(f"{flag} {target}: the name must end in {', '.join(endings)}")
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(
            f"{flag} {target}: {'it is a folder' if target.is_dir() else 'its folder does not exist'}"
        )


def _command_line() -> str:
    """The question as it was asked, without the options that only choose the output."""
    context = click.get_current_context()
    words = ["simcore", str(context.command.name)]
    for option in context.command.params:
        given = context.params.get(str(option.name))
        if given is None or given is False or option.name in ("report", "plot", "save", "as_json"):
            continue
        for value in given if isinstance(given, tuple) else [given]:
            words.append(option.opts[0])
            words += [number(value) if isinstance(value, float) else str(value)] * (value is not True)
    return shlex.join(words)


def write_report(target: Path, title: str, summary: Summary, draw: Callable[[], "Picture"]) -> None:
    from studies.report.sheet import write_sheet

    warned = replace(summary, warnings=[*noted_repeats(), *summary.warnings])
    write_sheet(target, title, warned, draw, _command_line())


def show_answer(summary: Summary, content: Mapping[str, Any] | None, **written: Path | None) -> None:
    """`content` is the JSON, if that was asked for. `written` are the files to point to, by what they are."""
    if content is not None:
        warn(summary.warnings)
        show_json(content)
        return
    show_summary(summary, is_first=True)
    for name, path in written.items():
        if path:
            click.echo(f"{name.capitalize()}: {path}")
