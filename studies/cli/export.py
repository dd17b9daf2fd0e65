"""`simcore export`."""

import sys
from pathlib import Path

import click

from simcore.errors import InputError
from studies.cli.support.terminal import warn
from studies.presentation.wording import counted


def _wanted(conditions: tuple[str, ...]) -> dict[str, list[str | None]]:
    wanted: dict[str, list[str | None]] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals or column.rstrip().endswith(("<", ">", "!")):
            raise InputError(
                f"--where {condition}: write it as COLUMN=VALUE, such as theta=0.04, once for each value to keep"
            )
        wanted.setdefault(column.strip(), []).append(value or None)
    return wanted


@click.command("export")
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("view")
@click.option(
    "--to", "target", metavar="FILE", type=Path, help="A .csv, .json, .parquet or .xlsx file to write."
)
@click.option(
    "--where",
    "conditions",
    metavar="COLUMN=VALUE",
    multiple=True,
    help="Keep rows with this value. Repeat it for other columns, or for more values of one.",
)
def command(folder: Path, view: str, target: Path | None, conditions: tuple[str, ...]) -> None:
    """Write VIEW (such as curves) or any table of the results in DIR; by default as CSV on standard output."""
    from studies.kinds.filter_warnings import filter_warnings
    from studies.kinds.folder import ResultFolder
    from studies.results.export import write_csv, write_file

    results = ResultFolder(folder)
    warn(results.corrections)
    wanted = _wanted(conditions)
    rows = results.view(view, wanted)
    if target is None:
        count = write_csv(rows, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    else:
        count = write_file(rows, target, results)
        click.echo(f"Wrote {counted(count, 'row')} to {target}", err=True)
    warn(filter_warnings(results, wanted, count))
