"""Simulated sweeps against vectorised NumPy, each on one thread."""

from collections.abc import Iterator

import numpy as np

import simcore
from bench.baselines import simulation as baseline
from bench.harness import Row, Settings, check_close, timed
from simcore.sweeps.simulated.api import Truth, simulate

N = np.arange(1, 401)


def _row(
    settings: Settings,
    name: str,
    truth: Truth,
    at_least: float | None,
    theta: float = 0.05,
    policies: int = 1,
) -> Row:
    replicates = 20_000 if settings.quick else 200_000
    levels = np.linspace(0.8, 0.99, policies)
    rules = [simcore.Bayes(theta_crit=theta, prior="vacuous", level=level) for level in levels]
    ours, result = timed(
        lambda: simulate(rules, n=N, theta=theta, truth=truth, replicates=replicates, seed=1, jobs=1),
        settings,
    )
    # The baseline is handed the boundaries.
    theirs, shares = timed(
        lambda: baseline.simulate(result.accept_max, result.reject_min, theta, truth, replicates),
        settings,
        warm_up=False,
    )
    for outcome, expected in zip(("p_accept", "p_reject"), shares, strict=True):
        found = getattr(result, outcome)[..., 0]
        # On this scale, the difference of two shares has the deviation 1 / sqrt(2 replicates).
        check_close(outcome, *np.arcsin(np.sqrt([found, expected])), atol=5 / np.sqrt(2 * replicates))
    return Row(f"simulated: {replicates:,} x 400 n, theta {theta}, {name}", ours, theirs, at_least=at_least)


def _lots(size: int, **others: float) -> Truth:
    return Truth(lot_size=size, lot_correlation=0.05, **others)


def simulation(settings: Settings) -> Iterator[Row]:
    yield _row(settings, "plain", Truth(), 20)
    yield _row(settings, "plain, 10 policies", Truth(), 20, policies=10)
    yield _row(settings, "drift 2", Truth(drift=2), 12)
    yield _row(settings, "lots of 20", _lots(20), 20)
    yield _row(settings, "lots of 5", _lots(5), 20)
    yield _row(settings, "plain", Truth(), 10, theta=0.5)
    yield _row(settings, "plain", Truth(), 10, theta=0.3)
    yield _row(settings, "lots of 20, 10% missed", _lots(20, missed_failure=0.1), None)
    yield _row(settings, "lots of 20, drift 2", _lots(20, drift=2), None)


CASES = {"simulation": simulation}
