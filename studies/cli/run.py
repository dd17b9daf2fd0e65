"""`simcore run`."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import click

from simcore.batch.admission import Study, free_space
from simcore.batch.files import readable_size
from simcore.batch.locks import Shard
from simcore.batch.runner import RunOptions, run_study
from simcore.errors import InputError
from studies.cli.support.progress import showing_progress
from studies.cli.support.terminal import (
    BAD_INPUT,
    complain,
    exit_code,
    inform,
    show_summary,
    show_table,
    warn,
)
from studies.data_files.text import at_home
from studies.kinds.folder import ResultFolder
from studies.kinds.reporting import refresh_report
from studies.kinds.study import default_folder, read_study
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted, duration

# Does something with a study and its folder, and gives the outcome in a word or two.
_Action = Callable[[Study, Path], str]


def _headline(study: Study) -> str:
    size = study.work.size
    return f"{study.name}: {size.shape} = {counted(size.cells, 'cell')} in {counted(study.work.part_count, 'part')}"


def _describe(study: Study, folder: Path) -> str:
    click.echo(_headline(study))
    needed, free = readable_size(study.work.size.disk_bytes), readable_size(free_space(folder))
    click.echo(f"Disk space: up to about {needed} in {folder}, where {free} is free. Nothing was written.")
    if study.work.size.advice:
        click.echo(study.work.size.advice)
    return "checked"


def run_and_show(study: Study, folder: Path, options: RunOptions, *, report: bool) -> str:
    started = time.monotonic()
    with showing_progress(study.name) as progress:
        outcome = run_study(study, folder, options, progress)
    took, state, shard = duration(time.monotonic() - started), outcome.state, options.shard
    if not state.is_complete and shard.count > 1:
        click.echo(
            f"{study.name}: shard {shard.number}/{shard.count} done in {took}. {folder} has {state.done:,} of "
            f"{counted(state.part_count, 'part')}; whichever shard finishes last completes it."
        )
        return "shard done"

    results = ResultFolder(folder, options.jobs)
    is_new = outcome.made or outcome.completed_here
    click.echo(f"{_headline(study)}, {f'done in {took}' if is_new else 'already complete'}")
    warn(
        f"{folder / path} is not simcore's, but other programs would read it as rows."
        for path in state.strays[:5]
    )
    show_summary(results.summary)
    computed = "".join(f"; {name} is computed on request" for name in results.manifest.computed_tables)
    click.echo(f"\nResults: {folder} (tables: {', '.join(results.stored_tables)}{computed})")
    if report:
        click.echo(f"Report:  {refresh_report(results, outcome)}")
    return "done" if is_new else "already complete"


def _read(source: str) -> Study:
    study = read_study(source)
    inform(study.notes)
    warn(f"{source}: {warning}" for warning in study.warnings)
    return study


def _for_several(sources: Sequence[str], out: Path | None, action: _Action) -> int:
    """Carries on past a study that fails. All are checked first, while someone is still there to see."""
    rows = {source: [source, "", "", ""] for source in sources}
    codes = set()

    def note_failure(source: str, error: Exception) -> None:
        complain(error)
        codes.add(exit_code(error))
        rows[source][1] = "bad input" if exit_code(error) == BAD_INPUT else "failed"
        rows[source][3] = str(error).partition("\n")[0].removeprefix(f"{source}: ")

    checked: dict[str, tuple[str, Study]] = {}
    for source in rows:
        try:
            study = _read(source)
            # Compared without case, as Windows and macOS would.
            first = checked.setdefault(study.name.casefold(), (source, study))[0]
            if first != source:
                raise InputError(
                    f"{source}: its results would go to the same folder as those of {first}; rename it"
                )
        except Exception as error:
            note_failure(source, error)
    for source, study in checked.values():
        started, folder = time.monotonic(), out / study.name if out else default_folder(study)
        try:
            rows[source][1], rows[source][3] = action(study, folder), str(folder)
        except Exception as error:
            note_failure(source, error)
        rows[source][2] = duration(time.monotonic() - started)
        click.echo()
    show_table(
        TextTable("Outcomes", ["study", "outcome", "time", "results"], list(rows.values()), text_columns=4)
    )
    return min(codes, default=0)


@click.command("run")
@click.argument("sources", metavar="STUDY...", nargs=-1, required=True)
@click.option(
    "--out",
    metavar="DIR",
    type=at_home,
    help="The result folder, or with several studies the folder that holds theirs.  [default: results/<study name>]",
)
@click.option(
    "--jobs", metavar="N", type=click.IntRange(1, 4096), help="Threads.  [default: all usable cores]"
)
@click.option("--dry-run", is_flag=True, help="Check the study and give its cells, parts and disk space.")
@click.option("--overwrite", is_flag=True, help="Replace another study's results in the folder.")
@click.option("--no-report", is_flag=True, help="Write the tables only.")
@click.option(
    "--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster, such as tcp://node1:8786."
)
@click.option(
    "--shard", metavar="I/K", default="1/1", help="Make only the I-th of K shares of the parts, I from 1."
)
def command(
    sources: tuple[str, ...],
    out: Path | None,
    jobs: int | None,
    dry_run: bool,
    overwrite: bool,
    no_report: bool,
    scheduler: str | None,
    shard: str,
) -> None:
    """Run each STUDY: a study file, an Open-PSA fault tree (.xml) or the name of a bundled example.

    The same command finishes a stopped run.
    """
    options = RunOptions(jobs=jobs, overwrite=overwrite, shard=Shard.parse(shard), scheduler=scheduler)
    action: _Action = _describe if dry_run else partial(run_and_show, options=options, report=not no_report)
    if len(sources) > 1:
        click.get_current_context().exit(_for_several(sources, out, action))
    study = _read(sources[0])
    action(study, out or default_folder(study))
