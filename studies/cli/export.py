"""`simcore export`."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from simcore.errors import InputError
from simcore.limits import TIE_TOLERANCE
from studies.cli.terminal import warn
from studies.presentation.wording import counted

if TYPE_CHECKING:
    from studies.kinds.folder import ResultFolder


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


def _nearest(results: "ResultFolder", wanted: dict[str, list[str | None]]) -> Iterator[str]:
    """For values that are not on the study's axes, such as those that a summary has rounded."""
    from studies.kinds.selection import study_axis

    for key in ("n", "theta", "theta_crit"):
        for value in filter(None, wanted.get(key, ()) if key in results.study else ()):
            axis = study_axis(results, key)
            nearest = axis[abs(axis - min(float(value), axis[-1])).argmin()].item()
            if not math.isclose(nearest, float(value), rel_tol=TIE_TOLERANCE):
                yield f"the study has no {key}={value}; the nearest is {key}={nearest!r}"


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
    if conditions and not count:
        warn([f"no row has {' and '.join(conditions)}"])
    warn(_nearest(results, wanted))
