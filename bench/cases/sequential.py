"""Exact sequential sweeps against a NumPy recursion over looks."""

from collections.abc import Iterator

import numpy as np

import simcore
from bench.baselines import sequential as baseline
from bench.harness import Row, Settings, check_close, timed
from simcore.sweeps.sequential.api import sequential_sweep
from simcore.sweeps.sequential.work import VALUES

GOOD, BAD = 0.04, 0.06


def _row(settings: Settings, policies: int, looks: int, thetas: int) -> Row:
    risks, n = np.linspace(0.01, 0.2, 4 if settings.quick else policies), np.arange(1, looks + 1)
    theta = np.linspace(0.01, 0.1, thetas)
    rules = [
        simcore.Sprt(theta_good=GOOD, theta_bad=BAD, producer_risk=risk, consumer_risk=risk) for risk in risks
    ]
    ours, result = timed(lambda: sequential_sweep(rules, n=n, theta=theta, jobs=settings.jobs), settings)

    def theirs(jobs: int) -> tuple[float, np.ndarray]:
        return timed(
            lambda: baseline.sweep(*baseline.sprt_boundaries(GOOD, BAD, risks, n), theta, jobs),
            settings,
            warm_up=False,
        )

    # Small NumPy calls can be slower on several threads than on one, so the baseline takes the better.
    seconds, cube = min((theirs(jobs) for jobs in {1, settings.jobs}), key=lambda run: run[0])
    for name, expected in zip(VALUES, cube, strict=True):
        check_close(name, getattr(result, name), expected, rtol=1e-9, atol=1e-290)
    return Row(
        f"sequential: {len(rules)} SPRTs x {looks:,} looks x {thetas} theta", ours, seconds, at_least=20
    )


def sequential(settings: Settings) -> Iterator[Row]:
    yield _row(settings, 100, 2000, 20)
    yield _row(settings, 100, 400, 200)


CASES = {"sequential": sequential}
