"""Simulating whole adaptive tests, beside SciPy for Neyer's design; and the wait for one piece of advice."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from bench.baselines import designs as baseline
from bench.harness import SIMCORE, Row, Settings, check_close, timed, timed_process
from simcore.arrays import Floats
from simcore.distributions.streams import stream
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.designs.simulation import draw_scores, fit_tests, simulate_tests

GUESSES = {"low": -4, "high": 4, "sigma_guess": 1, "probability": 0.999}
SHOTS = 30


def _fitted_tests(name: str, count: int) -> Floats:
    """A row of stresses for each test, and then its mu and sigma."""
    x, failed = simulate_tests(Design.checked(name, **GUESSES), SHOTS, "probit", 0, 1, stream(1), count)
    return np.column_stack([x, *fit_tests(x, failed, "probit")])


def simulation(settings: Settings) -> Iterator[Row]:
    count, sample = (200, 10) if settings.quick else (10_000, 200)
    what = f"tests of {SHOTS} shots, with their fits, one core"
    seconds = {name: timed(partial(_fitted_tests, name, count), settings)[0] for name in DESIGNS}
    thresholds = draw_scores("probit", SHOTS, stream(1), sample)
    theirs, expected = timed(
        lambda: np.array([baseline.neyer_test(units, -4, 4, 1) for units in thresholds]),
        settings,
        warm_up=False,
    )
    # Stresses lie on both sides of 0, so their errors are judged against the range of the guesses.
    check_close(
        "the stresses and fits",
        np.nan_to_num(_fitted_tests("neyer", sample)) + 8,
        np.nan_to_num(expected) + 8,
        rtol=1e-4,
    )
    for name, ours in seconds.items():
        yield Row(f"designs: {count:,} {name} {what}", ours, at_most=3 if name == "neyer" else None)
    yield Row(
        f"designs: the neyer tests beside SciPy's, scaled up from {sample}",
        seconds["neyer"],
        theirs * count / sample,
    )


def advice(settings: Settings) -> Iterator[Row]:
    flags = [word for key, value in GUESSES.items() for word in (f"--{key.replace('_', '-')}", str(value))]
    with tempfile.TemporaryDirectory() as folder:
        for name in ("neyer", "bayes"):
            (x,), (failed,) = simulate_tests(
                Design.checked(name, **GUESSES), 50, "probit", 0, 1, stream(1), 1
            )
            log = Path(folder) / "shots.csv"
            np.savetxt(log, np.column_stack([x, failed]), "%g", ",", header="stress,failed", comments="")
            seconds = timed_process([*SIMCORE, "next", log, "--design", name, *flags], settings)[0]
            yield Row(f"simcore next --design {name} after 50 shots, warm", seconds, at_most=1)


CASES = {"design-simulation": simulation, "next-stress": advice}
