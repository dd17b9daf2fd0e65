"""Writing the report of a result folder, from what its kind of study gives."""

from functools import partial
from pathlib import Path

from simcore.batch.runner import RunOutcome
from simcore.version import __version__
from studies.kinds.folder import ResultFolder
from studies.kinds.registry import kind_module
from studies.report.writing import PAGE, write_files


def write_report(results: ResultFolder) -> Path:
    """Gives the path of report.html."""
    content = partial(kind_module("report", results.kind).report, results)
    return write_files(results.folder, results.manifest, results.summary, results.warnings, content)


def refresh_report(results: ResultFolder, outcome: RunOutcome) -> Path:
    """Writes the report after a run, unless the run found it and the results already there.

    An earlier release's page is written again, since it may lack a warning.
    """
    noted = results.manifest.report_files
    is_there = PAGE in noted and all((results.folder / name).exists() for name in noted)
    is_current = (
        is_there and not outcome.completed_here and results.manifest.versions["simcore"] == __version__
    )
    return results.folder / PAGE if is_current else write_report(results)
