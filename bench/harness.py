"""Timing, checking and reporting for benchmarks.

A case is a function of `Settings` that yields rows:

    def my_case(settings):
        ours, answer = timed(lambda: ..., settings)
        baseline, expected = timed(lambda: ..., settings, warm_up=False)
        check_close("the variance", answer, expected, rtol=1e-9)
        yield Row("my case", ours, baseline, at_least=20)
        yield Row("my case, time alone", ours, at_most=15)

    CASES = {"my-case": my_case}
"""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from simcore.threads import thread_count

Answer = TypeVar("Answer")

# Brief work is repeated for this long, since a few runs of it would mostly measure noise.
LEAST_SECONDS = 3

ROOT = Path(__file__).resolve().parents[1]
SIMCORE = (sys.executable, "-c", "import sys; from studies.cli.main import main; sys.exit(main())")

# On Linux a child inherits its parent's peak memory, so commands start from this small process.
_LAUNCHER = """
import subprocess, sys, time
start = time.perf_counter()
code = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
print(time.perf_counter() - start)
if sys.platform != "win32":
    import resource
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(peak / 2**20 if sys.platform == "darwin" else peak / 2**10)
sys.exit(code)
"""


class CaseError(Exception):
    """Answers disagree, or a command failed."""


@dataclass(frozen=True)
class Settings:
    quick: bool
    jobs: int
    repeats: int


@dataclass(frozen=True)
class Row:
    """One measurement; `ours` is None where it cannot be taken.

    `at_least` is a target for baseline / ours. `at_most` is a target for `ours` itself, in `unit`.
    """

    name: str
    ours: float | None
    baseline: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    unit: str = "s"

    def cells(self, judge: bool) -> list[str]:
        ratio = self.baseline / self.ours if self.ours and self.baseline else None
        target, met = "", None
        if self.at_least is not None:
            target, met = f">= {self.at_least:.3g}x", None if ratio is None else ratio >= self.at_least
        elif self.at_most is not None:
            target = f"<= {self.at_most:g} {self.unit}"
            met = None if self.ours is None else self.ours <= self.at_most
        return [
            self.name,
            "n/a" if self.ours is None else f"{_figure(self.ours)} {self.unit}",
            "" if self.baseline is None else f"{_figure(self.baseline)} {self.unit}",
            "" if ratio is None else f"{_figure(ratio)}x",
            target,
            "" if met is None or not judge else "yes" if met else "NO",
        ]


Case = Callable[[Settings], Iterable[Row]]


def _figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def timed(work: Callable[[], Answer], settings: Settings, *, warm_up: bool = True) -> tuple[float, Answer]:
    """The median wall time in seconds, and the last answer. A warm-up keeps compiling out of it."""
    seconds: list[float] = []
    answers: list[Answer] = []
    least_seconds = 0 if settings.quick else LEAST_SECONDS
    while len(seconds) < warm_up + settings.repeats or sum(seconds[warm_up:]) < least_seconds:
        answers.clear()  # outside the timing, and before the next answer needs the memory
        start = time.perf_counter()
        answers.append(work())
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[warm_up:]), answers[0]


def run_process(
    command: Sequence[str | Path], environment: dict[str, str] | None = None
) -> tuple[float, float | None]:
    """One run's wall time in seconds and peak memory in MiB (None on Windows)."""
    finished = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command],
        cwd=ROOT,
        env=os.environ | (environment or {}),
        capture_output=True,
        text=True,
        errors="replace",
    )
    if finished.returncode:
        raise CaseError(
            f"{' '.join(map(str, command))} exited with {finished.returncode}:\n{finished.stderr}"
        )
    seconds, *peak = map(float, finished.stdout.split())
    return seconds, peak[0] if peak else None


def timed_process(
    command: Sequence[str | Path],
    settings: Settings,
    *,
    before: Callable[[], object] = lambda: None,
    warm_up: bool = True,
) -> tuple[float, float | None]:
    """The median wall time and the highest peak memory. `before` runs untimed ahead of every run."""
    runs = []
    for _ in range(warm_up + settings.repeats):
        before()
        runs.append(run_process(command))
    seconds, peaks = zip(*runs[warm_up:], strict=True)
    return statistics.median(seconds), None if None in peaks else max(peaks)


def check_close(what: str, ours: ArrayLike, baseline: ArrayLike, *, rtol: float = 0, atol: float = 0) -> None:
    """Raise `CaseError` unless the two have one shape and agree (exactly, by default). NaN never agrees."""
    ours, baseline = np.atleast_1d(ours), np.atleast_1d(baseline)
    if ours.shape != baseline.shape or not ours.size:
        raise CaseError(f"{what} has shape {ours.shape}, and the baseline's {baseline.shape}")
    wrong = ~np.isclose(ours, baseline, rtol=rtol, atol=atol)
    if wrong.any():
        place = tuple(map(int, np.unravel_index(wrong.argmax(), wrong.shape)))
        raise CaseError(
            f"{what} differs from the baseline in {wrong.sum():,} of {wrong.size:,} places, "
            f"first at {place}: {ours[place]} against {baseline[place]}"
        )


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    details = Path("/proc/cpuinfo")
    if details.exists():
        names = (line for line in details.read_text().splitlines() if line.startswith("model name"))
        processor = next(names, processor).split(":")[-1].strip()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "pyarrow"))
    return (
        f"{processor}, {thread_count(None)} usable cores, {platform.system()}; "
        f"Python {platform.python_version()}, {libraries}"
    )


def table(rows: Iterable[Row], *, judge: bool = True) -> str:
    """A Markdown table."""
    lines = [["case", "ours", "baseline", "ratio", "target", "met"], *(row.cells(judge) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
