"""Systems: hulls against NumPy with Qhull, a large system, and indices against RePyability."""

import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import count

import numpy as np

from bench.baselines import system as baseline
from bench.harness import Row, Settings, check_close, timed
from simcore import Prior, System
from simcore.distributions.prior import BOX_KEYS

STRUCTURE = "series(A, parallel(B, C))"
SCENARIO_3 = [(0.15, 0.20, 10, 12), (0.15, 0.55, 2, 5), (0.55, 0.60, 10, 12)]
PLANS = [(12, 0, 0), (0, 12, 0), (0, 0, 12), (4, 4, 4), (6, 6, 0), (6, 0, 6), (0, 6, 6)]
# Scenario 1, as the shapes of its betas.
SHAPES = {"A": (1.5, 8.5), "B": (0.3, 1.7), "C": (5.5, 4.5)}


def _our_hulls(grid: int, jobs: int) -> list[list[np.ndarray]]:
    priors = [Prior(**dict(zip(BOX_KEYS, box, strict=True))) for box in SCENARIO_3]
    system = System(STRUCTURE, dict(zip("ABC", priors, strict=True)), grid=grid)
    return [system.dispersion(dict(zip("ABC", plan, strict=True)), jobs=jobs).hulls for plan in PLANS]


def _peak_mebibytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def _reach(plans: list[list[np.ndarray]]) -> np.ndarray:
    """How far each hull extends in 720 directions, whichever all but collinear vertices it keeps."""
    angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    directions = np.array([np.cos(angles), 20 * np.sin(angles)])
    return np.array([(hull @ directions).max(axis=0) for hulls in plans for hull in hulls])


def hulls(settings: Settings) -> Iterator[Row]:
    grid = 3 if settings.quick else 7
    ours, answer = timed(lambda: _our_hulls(grid, settings.jobs), settings)
    theirs, expected = timed(
        lambda: baseline.hulls(SCENARIO_3, PLANS, grid, settings.jobs), settings, warm_up=False
    )
    check_close("the hulls", _reach(answer), _reach(expected), atol=1e-12)
    yield Row(f"scenario 3 hulls at grid {grid}", ours, theirs, at_least=40)
    for points in (grid, 3 * grid):
        name = f"scenario 3 hulls, memory for clouds of {points**6:,} points"
        yield Row(name, _peak_mebibytes(partial(_our_hulls, points, 1)), at_most=8, unit="MiB")


def _fifty() -> tuple[list[list[str]], dict[str, tuple[float, float]]]:
    """Ten pairs and ten triples in series."""
    rng, numbers = np.random.default_rng(0), count()
    stages = [[f"u{next(numbers)}" for _ in range(size)] for size in (2, 3) * 10]
    beliefs = {name: (rng.uniform(0.02, 0.2), rng.uniform(4, 30)) for stage in stages for name in stage}
    return stages, {
        name: (mean * strength, (1 - mean) * strength) for name, (mean, strength) in beliefs.items()
    }


def _system(stages: list[list[str]], shapes: dict[str, tuple[float, float]]) -> System:
    structure = ", ".join(f"parallel({', '.join(stage)})" for stage in stages)
    return System(f"series({structure})", {name: Prior(alpha=a, beta=b) for name, (a, b) in shapes.items()})


def _indices(system: System) -> np.ndarray:
    found = system.sensitivity()
    return np.array([system.moments().variance_low, *found.first_order_low, *found.total_low])


def large_system(settings: Settings) -> Iterator[Row]:
    stages, shapes = _fifty()

    def work():
        system = _system(stages, shapes)
        return _indices(system)[0], system.search(budget=200, jobs=settings.jobs)

    seconds, (variance, best) = timed(work, settings)
    works = squares = 1.0
    for stage in stages:
        a, b = np.array([shapes[name] for name in stage]).T
        mean, square = np.prod(a / (a + b)), np.prod(a * (a + 1) / ((a + b) * (a + b + 1)))
        works, squares = works * (1 - mean), squares * (1 - 2 * mean + square)
    check_close("the variance", variance, squares - works**2, rtol=1e-10)
    check_close("the tests bought", best.cost[0], 200)
    yield Row("50 components: moments, indices and 200 tests allocated", seconds, at_most=1)


def distribution(settings: Settings) -> Iterator[Row]:
    system = _system([["A"], ["B", "C"]], SHAPES)
    system.distribution(replicates=100)  # compiles outside the measurement
    for draws in (10**4, 10**5) if settings.quick else (10**7, 10**8):
        peak = _peak_mebibytes(partial(system.distribution, replicates=draws, seed=1, jobs=1))
        yield Row(f"distribution of theta, memory for {draws:,} draws", peak, at_most=100, unit="MiB")


def against_repyability(settings: Settings) -> Iterator[Row]:
    if not find_spec("repyability"):
        print(
            "repyability is not installed, so its case is skipped; install the extra `bench`", file=sys.stderr
        )
        yield Row("variance and indices against repyability (not installed)", None)
        return
    three = [["A"], ["B", "C"]], SHAPES
    # Loads the library outside the timing.
    baseline.repyability_indices(*three, 16, 0)
    # It evaluates the system draws x (components + 2) times, so the large one gets few draws.
    for case, draws in [(three, 256)] if settings.quick else [(three, 4096), (_fifty(), 256)]:
        ours, exact = timed(lambda case=case: _indices(_system(*case)), settings)
        theirs, sampled = timed(
            partial(baseline.repyability_indices, *case, draws, 1), settings, warm_up=False
        )
        check_close("the variance", exact[0], sampled[0], rtol=10 / draws**0.5)
        check_close("the indices", exact[1:], sampled[1:], atol=3 / draws**0.5)
        name, errors = f"{len(case[1])} components", 100 * np.abs(sampled - exact)
        worst = 1 + int(errors[1:].argmax())
        yield Row(f"{name}: variance and indices, against repyability with {draws:,} draws", ours, theirs)
        yield Row(
            f"{name}: its error in the variance, exactly {exact[0]:.6g}", errors[0] / exact[0], unit="%"
        )
        yield Row(
            f"{name}: its worst error in an index, exactly {exact[worst]:.4f}", errors[worst], unit="points"
        )


CASES = {
    "system-hulls": hulls,
    "large-system": large_system,
    "system-distribution": distribution,
    "repyability": against_repyability,
}
