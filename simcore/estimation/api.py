"""Estimators compared in memory: the sample proportion with each interval, and the posterior under each prior."""

import math
from collections.abc import Container
from dataclasses import dataclass, field
from itertools import product
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.distributions.doubts import doubt_about_requirement
from simcore.distributions.posterior import posterior
from simcore.distributions.prior import Mixture
from simcore.errors import InputError
from simcore.estimation.bounds import Box, box_of
from simcore.estimation.risk import (
    KINKED_TERMS,
    MIXTURE,
    POSTERIOR,
    SMOOTH_TERMS,
    Method,
    fill_risk,
    fill_trajectories,
)
from simcore.limits import check_probability
from simcore.notices import announce
from simcore.rules.arguments import Intervals, Mistakes, Priors, methods, requirement
from simcore.rules.definitions import INTERVALS
from simcore.shown import Shown
from simcore.sweeps.axes import n_axis, theta_axis
from simcore.sweeps.cautions import WALD_WARNING, prior_warnings
from simcore.threads import map_threads, thread_count

ENDS = ("low", "high")
RISK_COLUMNS = tuple(map("_".join, product(("bias", "mse", "coverage", "expected_upper_bound"), ENDS)))
TRAJECTORY_COLUMNS = tuple(map("_".join, product(("estimate", "upper_bound", "p_meets"), ENDS)))
MAX_CELLS_IN_MEMORY = 2 * 10**7
_BLOCK_NANOSECONDS = 5e7

# An interval's name, a box of priors, or a mixture's parts.
Source = str | Box | Floats


def method_of(source: Source, level: float) -> Method:
    z, no_box, no_parts = NormalDist().inv_cdf(level), (0.0, 0.0, 0.0, 0.0), np.empty((0, 3))
    if isinstance(source, str):
        return INTERVALS.index(source), no_box, level, z, no_parts
    if isinstance(source, tuple):
        return POSTERIOR, source, level, z, no_parts
    return MIXTURE, no_box, level, z, source


def interval_label(name: str, prior_names: Container[str]) -> str:
    """Jeffreys gave his name to an interval and to a prior."""
    return f"{name} interval" if name in prior_names else name


def cell_cost(is_kinked: bool, n: int, theta: Floats) -> float:
    """Roughly the nanoseconds that a cell takes at this n, the bounds that it shares with others included."""
    spread = math.sqrt(n * float(np.max(theta * (1 - theta))))
    terms = min(n + 1, 20 + 18 * min(spread, 2 * (KINKED_TERMS if is_kinked else SMOOTH_TERMS)))
    new_bounds = min(terms + math.log2(n + 2), (n + 1) / len(theta)) + 2
    per_term = 10 if spread < 2 * (KINKED_TERMS if is_kinked else SMOOTH_TERMS) else 100
    return 1000 + per_term * terms + new_bounds * (7000 if is_kinked else 2000)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Shown):
    """The result of `compare_estimators`. Both mappings go from a column's name to an array of shape
    (estimators, n, theta), with NaN where a value does not apply. `warnings` are sentences, which
    the call also logs.
    """

    estimator: tuple[str, ...]
    n: Ints
    theta: Floats
    risk: dict[str, Floats]
    trajectories: dict[str, Floats]
    warnings: tuple[str, ...] = ()
    level: float | None = field(default=None, kw_only=True)
    theta_crit: float | None = field(default=None, kw_only=True)


def compare_estimators(
    *,
    n: ArrayLike,
    theta: ArrayLike,
    theta_crit: float | None = None,
    reliability: float | None = None,
    level: float = 0.95,
    interval: Intervals | None = None,
    prior: Priors | None = None,
    jobs: int | None = None,
) -> Comparison:
    """Bias, mean squared error, coverage and trajectories at every n and true failure probability.

    Args:
        n: The numbers of tests, as a number or a list in any order.
        theta: The true failure probabilities, as a number or a list in any order.
        theta_crit: The highest failure probability that is acceptable. Without a requirement, `p_meets` is NaN.
        reliability: The requirement as 1 - theta_crit, in its place.
        level: The confidence of the one-sided upper bounds on theta.
        interval: The name of a classical interval, or a list of names, as in `assess`.
        prior: A `Prior`, a `Mixture` or a built-in name, a list of them, or a dict from names to them, as in `assess`.
        jobs: The number of threads, by default all usable cores. The numbers do not depend on it.

    >>> compare_estimators(n=10, theta=0.5, interval="wald").risk["mse_high"].tolist()
    [[[0.025]]]
    """
    mistakes = Mistakes()
    tests, thetas = mistakes.check(n_axis, n), mistakes.check(theta_axis, theta)
    is_unset = theta_crit is None and reliability is None
    limit = math.nan if is_unset else mistakes.check(requirement, theta_crit, reliability)
    level = mistakes.check(check_probability, "level", level)
    chosen, threads = mistakes.check(methods, interval, prior), mistakes.check(thread_count, jobs)
    mistakes.raise_any()

    intervals, priors = chosen
    sources: list[Source] = [*intervals]
    sources += [posterior(one).parts if isinstance(one, Mixture) else box_of(one) for one in priors.values()]
    if (cells := len(sources) * len(tests.given) * len(thetas.given)) > MAX_CELLS_IN_MEMORY:
        raise InputError(
            f"these estimators, n and theta make {cells:,} cells, and the limit in memory is "
            f"{MAX_CELLS_IN_MEMORY:,}; shorten an axis, or run an estimation study, which streams to disk"
        )
    shape = len(sources), len(tests.distinct), len(thetas.distinct)
    risk, trajectories = np.empty((*shape, len(RISK_COLUMNS))), np.empty((*shape, len(TRAJECTORY_COLUMNS)))

    blocks = []
    for place, source in enumerate(sources):
        method = method_of(source, level)
        cost = cell_cost(
            method[0] == MIXTURE or method[1][2] < method[1][3], int(tests.distinct[-1]), thetas.distinct
        )
        width = max(1, int(_BLOCK_NANOSECONDS / cost))
        height = max(1, width // shape[2])
        blocks += [
            (method, (place, slice(row, row + height), slice(column, column + width)))
            for row, column in product(range(0, shape[1], height), range(0, shape[2], width))
        ]

    def fill(block: tuple[Method, tuple[int, slice, slice]]) -> None:
        # A block is whole rows or part of one row, so it is contiguous either way.
        method, where = block
        axes = tests.distinct[where[1]], thetas.distinct[where[2]]
        fill_risk(method, *axes, risk[where])
        fill_trajectories(method, limit, *axes, trajectories[where])

    map_threads(fill, blocks, threads)

    def by_column(names: tuple[str, ...], values: Floats) -> dict[str, Floats]:
        return {name: values[:, tests.places[:, None], thetas.places, k] for k, name in enumerate(names)}

    warnings = (
        *[WALD_WARNING] * ("wald" in intervals),
        *doubt_about_requirement(limit),
        *prior_warnings((prior, None if is_unset else limit, name) for name, prior in priors.items()),
    )
    announce(warnings)
    return Comparison(
        (*(interval_label(name, priors) for name in intervals), *priors),
        tests.given,
        thetas.given,
        by_column(RISK_COLUMNS, risk),
        by_column(TRAJECTORY_COLUMNS, trajectories),
        warnings,
        level=level,
        theta_crit=None if is_unset else limit,
    )
