"""`simcore export`."""

import sys
from pathlib import Path

import click

from simcore.errors import InputError
from studies.cli.terminal import warn
from studies.wording import counted


def _wanted(conditions: tuple[str, ...]) -> dict[str, list[str | None]]:
    wanted: dict[str, list[str | None]] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write it as COLUMN=VALUE, such as theta=0.04")
        wanted.setdefault(column.strip(), []).append(value or None)
    return wanted


@click.command("export")
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("view")
@click.option("--to", "target", metavar="FILE", type=Path, help="A .csv, .json or .parquet file to write.")
@click.option(
    "--where",
    "conditions",
    metavar="COLUMN=VALUE",
    multiple=True,
    help="Keep rows with this value. Repeat it for other columns, or for more values of one.",
)
def command(folder: Path, view: str, target: Path | None, conditions: tuple[str, ...]) -> None:
    """Write VIEW (such as curves) or any table of the results in DIR; by default as CSV on standard output."""
    from studies.views.export import write_csv, write_file
    from studies.views.folder import ResultFolder

    results = ResultFolder(folder)
    rows = results.view(view, _wanted(conditions))
    if target is None:
        count = write_csv(rows, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    else:
        count = write_file(rows, target, results)
        click.echo(f"Wrote {counted(count, 'row')} to {target}", err=True)
    if conditions and not count:
        warn([f"no row has {' and '.join(conditions)}"])
