"""The whole `export` command against Arrow's CSV writer alone, which is handed the rows in memory."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pyarrow.csv

from bench.cases.decision import LARGE_N, LARGE_STUDY
from bench.harness import SIMCORE, CaseError, Row, Settings, run_process, timed, timed_process
from studies.kinds.folder import ResultFolder

# For starting Python, and for reading and joining the stored tables.
SPARE_SECONDS = 1


def _row(results: Path, view: str, settings: Settings) -> Row:
    ours, theirs = results.with_name("ours.csv"), results.with_name("arrow.csv")
    seconds, _ = timed_process(
        [*SIMCORE, "export", results, view, "--to", ours],
        settings,
        before=lambda: ours.unlink(missing_ok=True),
    )
    table = ResultFolder(results).view(view, {}).collect()
    their_seconds, _ = timed(lambda: pyarrow.csv.write_csv(table, theirs), settings)
    # Arrow puts every name of the header in quotes.
    header, lines = theirs.read_bytes().split(b"\n", 1)
    if ours.read_bytes() != header.replace(b'"', b"") + b"\n" + lines:
        raise CaseError(f"the CSV file of {view} differs from Arrow's")
    name = f"export of {table.num_rows:,} rows of {view} to CSV, whole command"
    return Row(name, seconds, their_seconds, at_most=round(their_seconds + SPARE_SECONDS, 2))


def export(settings: Settings) -> Iterator[Row]:
    text = LARGE_STUDY.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory(prefix="simcore-bench-") as folder:
        study, results = Path(folder, "study.toml"), Path(folder, "results")
        # The large sweep with five values of theta in place of 200.
        text = text.replace("from = 0.001, to = 0.2, step = 0.001", "from = 0.03, to = 0.07, step = 0.01")
        study.write_text(text.replace(f"to = {LARGE_N}", "to = 60") if settings.quick else text, "utf-8")
        run_process([*SIMCORE, "run", study, "--out", results, "--no-report"])
        for view in ("curves", "cube"):
            yield _row(results, view, settings)


CASES = {"export": export}
