"""`simcore report`."""

from pathlib import Path

import click

from studies.cli.support.terminal import warn


@click.command("report")
@click.argument("folder", metavar="DIR", type=Path)
def command(folder: Path) -> None:
    """Write report.html and figures/ for the results in DIR, and print the page's path."""
    from studies.kinds.folder import ResultFolder
    from studies.kinds.reporting import write_report

    results = ResultFolder(folder)
    warn(results.corrections)
    click.echo(write_report(results))
