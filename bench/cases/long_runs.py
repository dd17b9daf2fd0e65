"""How time, memory and bookkeeping grow with the size of a run."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import simcore
import studies
from bench.cases.decision import LARGE_STUDY
from bench.harness import SIMCORE, Row, Settings, check_close, timed, timed_process
from simcore.batch import columns
from simcore.batch.admission import Study
from simcore.batch.runner import RunOptions, run_study
from simcore.batch.work import Size, Tables, Work

_SCHEMA = columns.schema({"part": columns.COUNT})


class _OneRowEach(Work):
    """Parts with nothing to compute, which leaves only the bookkeeping."""

    def __init__(self, part_count: int) -> None:
        self.schemas, self.part_count = {"rows": _SCHEMA}, part_count
        self.size = Size(part_count, "rows", 4096 * part_count)

    def compute(self, part: int, seed: int) -> Tables:
        return {"rows": columns.table(_SCHEMA, {"part": [part]})}


def _run_large(folder: Path, last_n: int, settings: Settings) -> tuple[float, float | None]:
    study, out = folder / "study.toml", folder / "out"
    study.write_text(
        LARGE_STUDY.read_text(encoding="utf-8").replace("to = 2000", f"to = {last_n}"), encoding="utf-8"
    )
    command = [*SIMCORE, "run", study, "--out", out, "--no-report", "--jobs", str(settings.jobs)]
    return timed_process(command, settings, before=lambda: shutil.rmtree(out, ignore_errors=True))


def ten_times(settings: Settings) -> Iterator[Row]:
    last_n = 20 if settings.quick else 2000
    with tempfile.TemporaryDirectory(prefix="simcore-bench-") as name:
        folder = Path(name)
        once, _ = _run_large(folder, last_n, settings)
        tenfold, peak = _run_large(folder, 10 * last_n, settings)
        policy = studies.load(folder / "out").table("policies").iloc[57]
        reading, curve = timed(
            lambda: studies.load(folder / "out").view("curves", policy=policy.policy, theta=0.04), settings
        )
    prior = simcore.Prior(**policy[["mean_low", "mean_high", "strength_low", "strength_high"]].to_dict())
    rule = simcore.Bayes(theta_crit=0.05, prior=prior, level=0.8)
    expected = simcore.sweep(rule, n=np.arange(1, 10 * last_n + 1), theta=0.04).p_accept.ravel()
    check_close("the curve", curve.p_accept, expected, rtol=1e-9)
    yield Row("ten times the large sweep, whole command", tenfold)
    yield Row("ten times the large sweep, against once", tenfold / once, at_most=11, unit="times")
    yield Row("ten times the large sweep, peak memory", peak, at_most=1024, unit="MiB")
    yield Row("one policy's curve from that cube", reading)


def many_parts(settings: Settings) -> Iterator[Row]:
    def seconds_for(count: int) -> float:
        with tempfile.TemporaryDirectory(prefix="simcore-bench-") as name:
            started = time.perf_counter()
            study = Study("rows", {"kind": "rows"}, _OneRowEach(count))
            outcome = run_study(study, Path(name), RunOptions(jobs=settings.jobs))
            seconds = time.perf_counter() - started
        check_close("the parts done", outcome.state.done, count)
        return seconds

    count = 500 if settings.quick else 100_000
    few, many = seconds_for(count // 10), seconds_for(count)
    yield Row(f"{count:,} one-row parts, each", 1000 * many / count, unit="ms")
    yield Row(f"{count:,} one-row parts, against {count // 10:,}", many / few, at_most=15, unit="times")


CASES = {"ten-times": ten_times, "many-parts": many_parts}
