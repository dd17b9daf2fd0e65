"""Exact sweeps in a finite lot against scipy.stats.hypergeom."""

from collections.abc import Iterator

import numpy as np

import simcore
from bench.baselines import finite_lot as baseline
from bench.harness import Row, Settings, check_close, timed


def _row(settings: Settings, what: str, rules: list, n: np.ndarray, theta: np.ndarray, lot_size: int) -> Row:
    n = n[: 20 if settings.quick else None]
    ours, result = timed(
        lambda: simcore.sweep(rules, n=n, theta=theta, finite_lot=lot_size, jobs=settings.jobs), settings
    )
    theirs, expected = timed(
        lambda: baseline.sweep(result.accept_max, n, result.bad_units[0], lot_size, settings.jobs),
        settings,
        warm_up=False,
    )
    # SciPy's own error grows with the lot.
    check_close("p_accept", result.p_accept, expected, rtol=1e-7, atol=1e-200)
    name = f"lot of {lot_size:,}: {len(rules)} {what} x {n.size:,} n x {theta.size} theta"
    # Up to 170 units SciPy looks factorials up in a table, and the whole sweep takes it milliseconds.
    return Row(name, ours, theirs, at_least=30 if lot_size > 170 else None)


def finite_lot(settings: Settings) -> Iterator[Row]:
    plans = [simcore.Fixed(max_failures=c) for c in range(10)]
    levels = [simcore.Classical(theta_crit=0.02, level=level) for level in (0.6, 0.8, 0.9, 0.95, 0.99)]
    yield _row(settings, "acceptance numbers", plans, np.arange(1, 151), np.arange(1, 31) / 150, 150)
    yield _row(settings, "acceptance numbers", plans, np.arange(1, 501), np.arange(1, 51) / 1000, 1000)
    yield _row(settings, "levels", levels, np.arange(1, 2001), np.arange(1, 51) / 1000, 500_000)
    yield _row(settings, "levels", levels, np.arange(50, 2001, 50), np.arange(1, 51) / 1000, 10_000)


CASES = {"finite-lot": finite_lot}
