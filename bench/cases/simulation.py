"""Simulated sweeps against vectorised NumPy."""

from collections.abc import Iterator

import numpy as np

import simcore
from bench.baselines import simulation as baseline
from bench.harness import Row, Settings, check_close, timed
from simcore.sweeps.simulated.api import simulate

N = np.arange(1, 401)


def _row(settings: Settings, policies: int, theta: float, at_least: float | None) -> Row:
    replicates = 20_000 if settings.quick else 2_000_000
    levels = np.linspace(0.8, 0.99, policies)
    rules = [simcore.Bayes(theta_crit=theta, prior="vacuous", level=level) for level in levels]
    ours, result = timed(
        lambda: simulate(rules, n=N, theta=theta, replicates=replicates, seed=1, jobs=settings.jobs), settings
    )
    # The baseline is handed the boundaries.
    theirs, shares = timed(
        lambda: baseline.simulate(result.accept_max, result.reject_min, theta, replicates, settings.jobs),
        settings,
        warm_up=False,
    )
    for name, expected in zip(("p_accept", "p_reject"), shares, strict=True):
        found = getattr(result, name)[..., 0]
        # On this scale, the difference of two shares has the deviation 1 / sqrt(2 replicates).
        check_close(name, *np.arcsin(np.sqrt([found, expected])), atol=5 / np.sqrt(2 * replicates))
    name = (
        f"simulated: {replicates:,} x 400 n, theta {theta}, {policies} polic{'ies' if policies > 1 else 'y'}"
    )
    return Row(name, ours, theirs, at_least=at_least)


def simulation(settings: Settings) -> Iterator[Row]:
    yield _row(settings, 1, 0.05, 20)
    yield _row(settings, 10, 0.05, 20)
    # The cost goes with the failures, so this is where we gain least.
    yield _row(settings, 1, 0.5, None)


CASES = {"simulation": simulation}
