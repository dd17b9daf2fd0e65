"""Exact decision sweeps against SciPy."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
import pyarrow.dataset as ds
import pyarrow.parquet as pq

import simcore
from bench.baselines import decision as baseline
from bench.harness import (
    ROOT,
    SIMCORE,
    CaseError,
    Row,
    Settings,
    check_close,
    run_process,
    timed,
    timed_process,
)
from simcore.arrays import Floats, Ints
from simcore.distributions.prior import BOX_KEYS
from simcore.threads import map_threads

PROBABILITIES = ("p_accept", "p_reject", "p_no_decision")
LARGE_STUDY = ROOT / "studies" / "examples" / "large-sweep.toml"
LARGE_N, QUICK_N = 2000, 60


@dataclass(frozen=True)
class Workload:
    """A Bayes rule for each row of `boxes`."""

    boxes: Floats
    n: Ints
    theta: Floats
    theta_crit: float = 0.05
    level: float = 0.8

    def time_ours(self, settings: Settings, jobs: int) -> tuple[float, simcore.Sweep]:
        priors = [simcore.Prior(**dict(zip(BOX_KEYS, box, strict=True))) for box in self.boxes.tolist()]
        rules = [simcore.Bayes(theta_crit=self.theta_crit, prior=prior, level=self.level) for prior in priors]
        return timed(lambda: simcore.sweep(rules, n=self.n, theta=self.theta, jobs=jobs), settings)


def large_workload(settings: Settings) -> Workload:
    """The bundled study large-sweep."""
    boxes = [(low / 250, high / 250, 20, 100) for low, high in product(range(1, 11), range(11, 21))]
    last = QUICK_N if settings.quick else LARGE_N
    return Workload(np.array(boxes), np.arange(1, last + 1), np.arange(1, 201) / 1000)


def _check_probability(name: str, ours: Floats, expected: Floats, rtol: float) -> None:
    # The baseline's p_no_decision comes from a subtraction, and its far tails give out before ours.
    check_close(name, ours, expected, rtol=rtol, atol=rtol if name == "p_no_decision" else 1e-200)


def _in_memory(name: str, work: Workload, settings: Settings, *, at_least: float, rtol: float = 1e-9) -> Row:
    ours, result = work.time_ours(settings, settings.jobs)
    theirs, (limits, cube) = timed(
        lambda: baseline.sweep(**vars(work), jobs=settings.jobs), settings, warm_up=False
    )
    check_close("the boundaries", [result.accept_max, result.reject_min], limits)
    for column, expected in zip(PROBABILITIES, cube, strict=True):
        _check_probability(column, getattr(result, column), expected, rtol)
    return Row(name, ours, theirs, at_least=at_least)


def large_sweep(settings: Settings) -> Iterator[Row]:
    yield _in_memory("large sweep, in memory", large_workload(settings), settings, at_least=100)


def many_priors(settings: Settings) -> Iterator[Row]:
    side = 10 if settings.quick else 100
    grid = product(np.linspace(0.001, 0.1, side), np.linspace(2, 200, side))
    boxes = np.array([(mean, mean, strength, strength) for mean, strength in grid])
    work = Workload(boxes, np.arange(1, 401), np.array([0.04, 0.06]))
    yield _in_memory(f"{len(boxes):,} precise priors x 400 n x 2 theta", work, settings, at_least=30)


def many_mixtures(settings: Settings) -> Iterator[Row]:
    side = 3 if settings.quick else 20
    grid = product((0.5, 0.7, 0.8, 0.9, 0.95), np.linspace(0.001, 0.1, side), np.linspace(2, 200, side))
    parts = np.array([[(w, s * t, s * (1 - t)), (1 - w, 1, 1)] for w, t, s in grid])
    n, theta = np.arange(1, 401), np.array([0.04, 0.06])
    priors = [simcore.Mixture([(w, simcore.Prior(alpha=a, beta=b)) for w, a, b in one]) for one in parts]
    rules = [simcore.Bayes(theta_crit=0.05, prior=prior, level=0.8) for prior in priors]
    ours, result = timed(lambda: simcore.sweep(rules, n=n, theta=theta, jobs=settings.jobs), settings)
    theirs, (accept_max, p_accept) = timed(
        lambda: baseline.mixture_sweep(parts, n, theta, 0.05, 0.8, settings.jobs), settings, warm_up=False
    )
    check_close("the boundaries", result.accept_max, accept_max)
    _check_probability("p_accept", result.p_accept, p_accept, 1e-9)
    yield Row(f"{len(rules):,} robust mixtures x 400 n x 2 theta", ours, theirs, at_least=30)


def sparse_n(settings: Settings) -> Iterator[Row]:
    boxes = np.array([(0.01 * i, 0.01 * i, 50 * i, 50 * i) for i in range(1, 11)])
    n = np.geomspace(10, 1e8, 100).round().astype(np.int64)
    work = Workload(boxes, n, np.linspace(0.0001, 0.1, 50 if settings.quick else 1000))
    name = f"100 n to 1e8 x {len(work.theta):,} theta x 10 policies"
    yield _in_memory(name, work, settings, at_least=2, rtol=1e-7)


def two_cores(settings: Settings) -> Iterator[Row]:
    work = large_workload(settings)
    one, expected = work.time_ours(settings, 1)
    two, result = work.time_ours(settings, 2)
    for column in ("accept_max", "reject_min", *PROBABILITIES):
        check_close(column, getattr(result, column), getattr(expected, column))
    yield Row("large sweep, two cores against one", two, one)

    def touch(jobs: int) -> Floats:
        cube = np.empty((len(work.boxes), 3 * result.p_accept[0].size))
        map_threads(lambda row: row.fill(1), list(cube), jobs)
        return cube

    one, two = (timed(partial(touch, jobs), settings)[0] for jobs in (1, 2))
    yield Row("only filling that much new memory, two cores against one", two, one)


def _check_written(work: Workload, ours: Path, our_cube: Path, theirs: Path) -> None:
    """Compare the two cubes cell by cell, whatever the order of their rows."""
    shape = len(work.boxes), len(work.n), len(work.theta)
    policies = pq.read_table(ours / "policies")
    numbers = {tuple(box): number for number, box in enumerate(work.boxes.tolist())}
    their_numbers = [numbers.get(tuple(row[key] for key in BOX_KEYS), -1) for row in policies.to_pylist()]
    check_close("the set of policies", sorted(their_numbers), np.arange(shape[0]))
    labels = policies["policy"].take(np.argsort(their_numbers)).cast("string").combine_chunks()

    def read(folder: Path, labelled: bool) -> Floats:
        cube, rows = np.full((3, *shape), np.nan), 0
        for batch in ds.dataset(folder).to_batches():
            policy = pc.index_in(batch["policy"].cast("string"), labels) if labelled else batch["policy"]
            cell = [policy.to_numpy()]
            for key, axis in (("n", work.n), ("theta", work.theta)):
                values = batch[key].to_numpy()
                cell.append(np.searchsorted(axis[:-1], values))
                check_close(key, values, axis[cell[-1]])
            for target, column in zip(cube, PROBABILITIES, strict=True):
                target[tuple(cell)] = batch[column].to_numpy()
            rows += len(batch)
        check_close("the number of rows", rows, cube[0].size)
        return cube

    for column, *pair in zip(PROBABILITIES, read(our_cube, True), read(theirs, False), strict=True):
        _check_probability(column, *pair, rtol=1e-9)


def without_cube(study: str) -> str:
    return f'store = "boundaries"\n{study}'


def whole_command(settings: Settings) -> Iterator[Row]:
    """The script always computes and writes the cube, so it does more work than a run that stores boundaries."""
    work, jobs = large_workload(settings), str(settings.jobs)
    if not LARGE_STUDY.exists():
        raise CaseError(f"{LARGE_STUDY} is missing")
    text = LARGE_STUDY.read_text(encoding="utf-8").replace(f"to = {LARGE_N}", f"to = {work.n[-1]}")
    with tempfile.TemporaryDirectory(prefix="simcore-bench-") as folder:
        study, inputs, ours, theirs = (Path(folder, x) for x in ("study.toml", "inputs.npz", "ours", "scipy"))

        def run(text: str) -> tuple[float, float | None]:
            study.write_text(text, encoding="utf-8")
            return timed_process(
                [*SIMCORE, "run", study, "--out", ours, "--no-report", "--jobs", jobs],
                settings,
                before=lambda: ours.exists() and shutil.rmtree(ours),
            )

        np.savez(inputs, **vars(work))
        seconds, peak = run(text)
        their_seconds, their_peak = timed_process(
            [sys.executable, baseline.__file__, inputs, theirs, jobs],
            settings,
            before=lambda: theirs.exists() and shutil.rmtree(theirs),
            warm_up=False,
        )
        _check_written(work, ours, ours / "cube", theirs)
        brief_seconds, _ = run(without_cube(text))
        exported = Path(folder, "cube.parquet")
        export_seconds, _ = run_process([*SIMCORE, "export", ours, "cube", "--to", exported])
        _check_written(work, ours, exported, theirs)
    yield Row("large sweep, whole command", seconds, their_seconds, at_least=10)
    yield Row("large sweep, peak memory", peak, their_peak, at_most=1024, unit="MiB")
    name = 'large sweep, whole command with store = "boundaries" (different work: no cube is written)'
    yield Row(name, brief_seconds, their_seconds, at_least=15)
    yield Row("large sweep, export of the whole cube from its boundaries to Parquet", export_seconds)


CASES = {
    "large-sweep": large_sweep,
    "whole-command": whole_command,
    "two-cores": two_cores,
    "many-priors": many_priors,
    "many-mixtures": many_mixtures,
    "sparse-n": sparse_n,
}
