"""How long the one-off questions keep a user waiting, and estimator risk against SciPy."""

import sys
from collections.abc import Iterator

import numpy as np

import simcore
from bench.baselines import everyday as baseline
from bench.harness import SIMCORE, Row, Settings, check_close, timed, timed_process


def start_up(settings: Settings) -> Iterator[Row]:
    def seconds(line: str) -> float:
        return timed_process([*SIMCORE, *line.split()], settings)[0]

    yield Row("python -c 'import numba'", timed_process([sys.executable, "-c", "import numba"], settings)[0])
    yield Row("simcore --help", seconds("--help"), at_most=0.3)
    yield Row(
        "simcore assess, warm", seconds("assess --tests 100 --failures 1 --theta-crit 0.05"), at_most=1.5
    )
    for reliability in ("0.9", "0.999999"):
        yield Row(
            f"simcore plan --reliability {reliability}, warm", seconds(f"plan --reliability {reliability}")
        )


def two_point_plan(settings: Settings) -> Iterator[Row]:
    good, bad = 0.01, 0.012 if settings.quick else 0.0102
    risks = {"producer_risk": 0.05, "consumer_risk": 0.1}
    ours, found = timed(lambda: simcore.plan(theta_good=good, theta_bad=bad, **risks), settings)
    theirs, expected = timed(lambda: baseline.smallest_plan(good, bad, **risks), settings)
    check_close("the plan", (found.n, found.max_failures), expected)
    yield Row(f"smallest plan for {good} against {bad}", ours, theirs)


def estimator_risk(settings: Settings) -> Iterator[Row]:
    shapes = [(1.0, 1.0), (1.1, 25.0), (4.0, 96.0)]
    priors = [simcore.Prior(alpha=a, beta=b) for a, b in shapes]
    n, theta = np.arange(1, 40 if settings.quick else 1001), np.arange(1, 101) / 1013
    ours, found = timed(
        lambda: simcore.compare_estimators(n=n, theta=theta, prior=priors, jobs=1).risk, settings
    )
    theirs, expected = timed(
        lambda: baseline.coverage_and_expected_bound(shapes, n, theta, 0.95), settings, warm_up=False
    )
    check_close("the risk", [found["coverage_low"], found["expected_upper_bound_low"]], expected, rtol=1e-9)
    yield Row(f"estimator risk, 3 priors x {len(n):,} n x 100 theta, one core", ours, theirs)


CASES = {"start-up": start_up, "two-point-plan": two_point_plan, "estimator-risk": estimator_risk}
