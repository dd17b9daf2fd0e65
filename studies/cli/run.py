"""`simcore run`."""

import time
from pathlib import Path

import click

from simcore.batch.admission import Study, free_space
from simcore.batch.files import readable_size
from simcore.batch.runner import RunOptions, run_study
from studies.cli.progress import showing_progress
from studies.cli.terminal import show_summary, warn
from studies.inputs.study import default_folder, read_study
from studies.kinds import kind_module
from studies.reports.writing import refresh_report
from studies.views.folder import ResultFolder
from studies.wording import counted, duration


def _headline(study: Study) -> str:
    size = study.work.size
    return f"{study.name}: {size.shape} = {counted(size.cells, 'cell')} in {counted(study.work.part_count, 'part')}"


def _describe(study: Study, folder: Path) -> None:
    click.echo(_headline(study))
    needed, free = readable_size(study.work.size.disk_bytes), readable_size(free_space(folder))
    click.echo(f"Disk space: up to about {needed} in {folder}, where {free} is free. Nothing was written.")


def run_and_show(study: Study, folder: Path, options: RunOptions, *, report: bool) -> None:
    started = time.monotonic()
    with showing_progress(study.name) as progress:
        outcome = run_study(study, folder, options, progress)
    took = duration(time.monotonic() - started)
    is_new = outcome.made or outcome.completed_here
    click.echo(f"{_headline(study)}, {f'done in {took}' if is_new else 'already complete'}")
    results = ResultFolder(folder)
    show_summary(kind_module("views", results.kind).summary(results))
    click.echo(f"\nResults: {folder} (tables: {', '.join(results.tables)})")
    if report:
        click.echo(f"Report:  {refresh_report(results, outcome)}")


@click.command("run")
@click.argument("source", metavar="STUDY")
@click.option("--out", metavar="DIR", type=Path, help="The result folder.  [default: results/<study name>]")
@click.option(
    "--jobs", metavar="N", type=click.IntRange(1, 4096), help="Threads.  [default: all usable cores]"
)
@click.option("--dry-run", is_flag=True, help="Check the study and give its cells, parts and disk space.")
@click.option("--overwrite", is_flag=True, help="Replace another study's results in the folder.")
@click.option("--no-report", is_flag=True, help="Write the tables only.")
def command(
    source: str, out: Path | None, jobs: int | None, dry_run: bool, overwrite: bool, no_report: bool
) -> None:
    """Run STUDY, a study file or the name of a bundled example. The same command finishes a stopped run."""
    study = read_study(source)
    warn(study.warnings)
    folder = out or default_folder(study)
    if dry_run:
        _describe(study, folder)
    else:
        run_and_show(study, folder, RunOptions(jobs=jobs, overwrite=overwrite), report=not no_report)
