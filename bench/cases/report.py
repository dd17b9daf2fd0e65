"""The time and memory that a report takes on a large cube."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pyarrow.dataset as ds

from bench.cases.decision import LARGE_N, LARGE_STUDY, QUICK_N
from bench.harness import SIMCORE, CaseError, Row, Settings, check_close, run_process, timed_process

CELLS_PER_N = 1000 * 200
DISK_BYTES = 11e9


def large_report(settings: Settings) -> Iterator[Row]:
    """The bundled large-sweep at ten levels instead of one: 400 million cells, removed afterwards."""
    last = QUICK_N if settings.quick else LARGE_N
    text = LARGE_STUDY.read_text(encoding="utf-8").replace(f"to = {LARGE_N}", f"to = {last}")
    text = text.replace("level = 0.8", "level = { from = 0.8, to = 0.98, step = 0.02 }")
    with tempfile.TemporaryDirectory(prefix="simcore-bench-") as folder:
        if not settings.quick and shutil.disk_usage(folder).free < DISK_BYTES:
            raise CaseError(f"{folder} needs {DISK_BYTES / 1e9:.0f} GB free; set TMPDIR to a larger disk")
        study, out = Path(folder, "study.toml"), Path(folder, "results")
        study.write_text(text, encoding="utf-8")
        run_process([*SIMCORE, "run", study, "--out", out, "--no-report", "--jobs", str(settings.jobs)])
        cells = ds.dataset(out / "cube").count_rows()
        check_close("the number of cells", cells, CELLS_PER_N * last)
        seconds, peak = timed_process([*SIMCORE, "report", out], settings, warm_up=False)
        page = (out / "report.html").read_text(encoding="utf-8")
        check_close("the number of figures", len(re.findall("<img ", page)), 3)
    yield Row(f"report on {cells / 1e6:.0f} million cells", seconds, at_most=15)
    yield Row("report, peak memory", peak, at_most=512, unit="MiB")


CASES = {"large-report": large_report}
