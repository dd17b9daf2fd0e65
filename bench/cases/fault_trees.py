"""Fault trees' top probabilities, against SCRAM. SIMCORE_BENCH_MODELS names a folder of Open-PSA files.

Our time is from the file to the number, in a warm process. SCRAM's is that of its command, so its start-up is shown
too, and so is our whole command, which works out and stores much more than the top probability.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.etree import ElementTree

from bench.harness import SIMCORE, Row, Settings, check_close, run_process
from simcore import Component, InputError
from simcore.system.model import DEFAULT_GRID, Model
from simcore.system.moments.program import MEAN, evaluate
from simcore.system.structure.common_cause import Group
from studies.data_files.open_psa.fault_tree import read_fault_tree

FOLDER = "SIMCORE_BENCH_MODELS"
# The limit on the order of cut sets spares it listing them, and does not change the probability.
SCRAM = ("scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", "1")
SCRAM_SECONDS = 20
QUICK_MODELS = 3

# The median seconds, and the probability.
Solved = tuple[float, float]


def our_probability(path: Path) -> float | None:
    try:
        tree = read_fault_tree([path])
        components = {name: Component(probability=chance.point) for name, chance in tree.events.items()}
        groups = {name: Group(tuple(members), beta) for name, (members, beta) in tree.groups.items()}
        model = Model(tree.structure, components, tree.blocks, DEFAULT_GRID, groups)
    except InputError:
        return None
    return float(evaluate(model.means_only, model.tables[0], model.corners[:, :1])[MEAN, 0])


def scram_probability(path: Path) -> float | None:
    try:
        report = subprocess.run([*SCRAM, path], capture_output=True, check=True, timeout=SCRAM_SECONDS).stdout
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        return None
    tops = ElementTree.fromstring(report).findall("results/sum-of-products")
    return float(tops[0].attrib["probability"]) if len(tops) == 1 else None


def _solved(solve: Callable[[Path], float | None], path: Path, repeats: int) -> Solved | None:
    seconds, probability = [], 0.0
    for _ in range(repeats):
        start = time.perf_counter()
        if (probability := solve(path)) is None:
            return None
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), probability


def _command_seconds(path: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return run_process([*SIMCORE, "run", path, "--no-report", "--out", Path(folder) / "result"])[0]


def _comparison(both: dict[Path, tuple[Solved, Solved]]) -> Iterator[Row]:
    for path, (ours, theirs) in both.items():
        # It prints six digits.
        check_close(f"the top probability of {path.name}", ours[1], theirs[1], rtol=5.1e-6)
    times = {path: (ours[0], theirs[0]) for path, (ours, theirs) in both.items()}
    our_times, their_times = zip(*times.values(), strict=True)
    name = f"top probabilities of the {len(both)} that both solve"
    yield Row(f"{name}, in total", sum(our_times), sum(their_times), at_least=1)
    yield Row(f"{name}, median", statistics.median(our_times), statistics.median(their_times))
    worst = max(times, key=lambda path: times[path][0] / times[path][1])
    yield Row(f"our worst against SCRAM: {worst.name}", *times[worst])
    yield Row("SCRAM's start-up, for each model", run_process(["scram", "--version"])[0])
    _command_seconds(worst)  # compiles outside the measurement
    yield Row("our whole command on each, in total", sum(map(_command_seconds, both)), sum(their_times))


def fault_trees(settings: Settings) -> Iterator[Row]:
    folder = os.environ.get(FOLDER)
    paths = (
        sorted(Path(folder).resolve().glob("*.xml"), key=lambda path: path.stat().st_size) if folder else []
    )
    if not paths:
        print(f"{FOLDER} names no folder with Open-PSA files, so their case is skipped", file=sys.stderr)
        yield Row("fault trees against SCRAM (no models)", None)
        return
    paths = paths[: QUICK_MODELS if settings.quick else None]
    # This first pass also keeps compiling out of the timing.
    within_reach = [path for path in paths if our_probability(path) is not None]
    ours = {
        path: found for path in within_reach if (found := _solved(our_probability, path, settings.repeats))
    }
    yield Row(f"fault trees: we solve {len(ours)} of {len(paths)}", sum(found[0] for found in ours.values()))
    if not shutil.which("scram"):
        print("scram is not installed, so the answers are not compared with it", file=sys.stderr)
        yield Row("fault trees against SCRAM (not installed)", None)
        return
    theirs = {path: found for path in paths if (found := _solved(scram_probability, path, settings.repeats))}
    name = f"SCRAM solves {len(theirs)} of {len(paths)}, given {SCRAM_SECONDS} s for each"
    yield Row(name, None, sum(found[0] for found in theirs.values()))
    if both := {path: (ours[path], theirs[path]) for path in ours if path in theirs}:
        yield from _comparison(both)


CASES = {"fault-trees": fault_trees}
