"""What a run costs beyond writing its tables, and what the first run costs beyond a later one."""

import itertools
import shutil
import statistics
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path

from bench.cases.decision import LARGE_STUDY, QUICK_N
from bench.harness import SIMCORE, CaseError, Row, Settings, run_process
from simcore.batch.encoding import as_parquet
from simcore.batch.files import flush_to_disk, write_part
from simcore.batch.runner import RunOptions, run_study
from simcore.threads import map_threads
from studies.kinds.study import read_study

_RISKS = "--producer-risk 0.05 --consumer-risk 0.1"
# Each with its target in seconds. The last has to compile.
FIRST_QUESTIONS = {
    "assess": ("assess --tests 100 --failures 1 --reliability 0.9", 2),
    "plan, to demonstrate": ("plan --reliability 0.95 --level 0.9 --failures 1", 2),
    "plan, two risks in a lot": (f"plan --theta-good 0.02 --theta-bad 0.08 {_RISKS} --lot-size 5000", 2),
    "prior": ("prior --tests 500 --failures 3 --weight 0.5 --reliability 0.98", 2),
    "plan, two risks 0.1% apart": (f"plan --theta-good 0.02 --theta-bad 0.02002 {_RISKS}", None),
}


def against_writing(settings: Settings) -> Iterator[Row]:
    document = tomllib.loads(LARGE_STUDY.read_text(encoding="utf-8"))
    study = read_study(document | {"n": {"from": 1, "to": QUICK_N}} if settings.quick else document)
    tables = {
        f"{name}/part-{part:06d}.parquet": table
        for part in range(study.work.part_count)
        for name, table in study.work.compute(part, 0).items()
    }

    def write_only(folder: Path) -> None:
        def write(path: str) -> None:
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            write_part(folder / path, memoryview(as_parquet(tables[path])).cast("B"))
            flush_to_disk(folder / path)

        # With spare threads to wait for the disk, as a run has.
        map_threads(write, list(tables), settings.jobs + 2)

    def seconds(fill: Callable[[Path], object], folder: Path) -> float:
        shutil.rmtree(folder, ignore_errors=True)
        started = time.perf_counter()
        fill(folder)
        return time.perf_counter() - started

    with tempfile.TemporaryDirectory(prefix="simcore-bench-") as name:
        ours, theirs = Path(name, "run"), Path(name, "written")
        options = RunOptions(jobs=settings.jobs)
        # In turns, since a disk's speed drifts. The first pair warms up.
        pairs = [
            (seconds(lambda folder: run_study(study, folder, options), ours), seconds(write_only, theirs))
            for _ in range(1 + settings.repeats)
        ]
        if any((ours / path).read_bytes() != (theirs / path).read_bytes() for path in tables):
            raise CaseError("the run's files differ from the same tables written alone")
    run, writing = map(statistics.median, zip(*pairs[1:], strict=True))
    yield Row("large sweep, computing and writing against only writing", run, writing, at_least=1 / 1.3)


def first_run(settings: Settings) -> Iterator[Row]:
    with tempfile.TemporaryDirectory(prefix="simcore-bench-") as name:
        outs = (Path(name, f"out-{number}") for number in itertools.count())

        def seconds(cache: int) -> float:
            command = [*SIMCORE, "run", "prior-quality", "--no-report", "--out", next(outs)]
            return run_process(command, {"NUMBA_CACHE_DIR": str(Path(name, f"cache-{cache}"))})[0]

        pairs = [(seconds(cache), seconds(cache)) for cache in range(settings.repeats)]
    cold, warm = map(statistics.median, zip(*pairs, strict=True))
    yield Row("prior-quality, compiling on the first run", cold - warm, at_most=15)
    yield Row("prior-quality, whole command after that", warm)


def first_question(settings: Settings) -> Iterator[Row]:
    def cold(question: str) -> float:
        with tempfile.TemporaryDirectory(prefix="simcore-bench-") as cache:
            return run_process([*SIMCORE, *question.split()], {"NUMBA_CACHE_DIR": cache})[0]

    for name, (question, at_most) in FIRST_QUESTIONS.items():
        seconds = statistics.median(cold(question) for _ in range(settings.repeats))
        yield Row(f"{name}, on an empty cache", seconds, at_most=at_most)


CASES = {"against-writing": against_writing, "first-run": first_run, "first-question": first_question}
