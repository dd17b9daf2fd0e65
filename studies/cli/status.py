"""`simcore status`."""

from itertools import groupby
from pathlib import Path

import click

from simcore.batch.audit import audit
from simcore.batch.files import readable_size
from studies.cli.support.terminal import FAILED, warn
from studies.kinds.system.corrections import corrections
from studies.presentation.wording import counted

_MOST_LISTED = 20


def _ranges(parts: list[int]) -> str:
    runs = [[part for _, part in run] for _, run in groupby(enumerate(parts), lambda pair: pair[1] - pair[0])]
    texts = [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:_MOST_LISTED]]
    return ", ".join(texts) + (", ..." if len(runs) > _MOST_LISTED else "")


@click.command("status")
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--verify", is_flag=True, help="Also check every file's hash.")
@click.pass_context
def command(context: click.Context, folder: Path, verify: bool) -> None:
    """Say which parts of the results in DIR are done. Exits 0 only if they are complete and sound."""
    from studies.results.stored import manifest_in

    manifest = manifest_in(folder)
    warn(corrections(folder, manifest))
    state = audit(folder, manifest, verify=verify)
    size = readable_size(sum(record["bytes"] for files in manifest.parts.values() for record in files))
    click.echo(
        f"{folder}: {manifest.study['kind']} study {manifest.name}, "
        f"{state.done:,} of {counted(state.part_count, 'part')} done, {size}"
    )
    for name in manifest.computed_tables:
        click.echo(f"The table {name} is not stored: simcore computes its rows on request.")
    if state.missing:
        click.echo(f"Missing: {counted(len(state.missing), 'part')} ({_ranges(state.missing)})")
    findings = [f"{path}: {fault}" for path, fault in state.faults.items()]
    findings += [
        f"{path}: not simcore's, but other programs would read it as rows; move it" for path in state.strays
    ]
    for finding in findings[:_MOST_LISTED]:
        click.echo(finding)
    if len(findings) > _MOST_LISTED:
        click.echo(f"... and {len(findings) - _MOST_LISTED:,} more")

    if not state.is_complete:
        click.echo("Incomplete. Unless a run is still at work, run the study again to finish it.")
    elif not state.strays:
        click.echo(
            "Complete, and every hash is right." if verify else "Complete. Add --verify to check the hashes."
        )
    context.exit(0 if state.is_complete and not state.strays else FAILED)
