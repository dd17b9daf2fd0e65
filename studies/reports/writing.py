"""Writing a result folder's figures."""

from pathlib import Path

from simcore.batch.admission import record_report_files
from simcore.batch.files import replacing
from simcore.batch.runner import RunOutcome
from studies.kinds import kind_module
from studies.views.folder import ResultFolder


def write_report(results: ResultFolder) -> Path:
    """Gives the path to open."""
    from studies.figures.style import house_style

    with house_style():
        pictures = kind_module("reports", results.kind).report(results).pictures
        record_report_files(results.folder, [f"figures/{picture.name}.png" for picture in pictures])
        (results.folder / "figures").mkdir(exist_ok=True)
        for picture in pictures:
            with replacing(results.folder / "figures" / f"{picture.name}.png") as draft:
                picture.figure.savefig(draft, format="png")
    return results.folder / "figures"


def refresh_report(results: ResultFolder, outcome: RunOutcome) -> Path:
    """Writes the report after a run, unless the run found it and the results already there."""
    target = results.folder / "figures"
    return write_report(results) if outcome.completed_here or not target.exists() else target
